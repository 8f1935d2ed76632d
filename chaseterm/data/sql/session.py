"""Runs statements so that no server, however it fails, can hold up the caller."""

from __future__ import annotations

import queue
import threading
import time
from abc import ABC, abstractmethod
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import closing, suppress
from typing import Any

from chaseterm.data.specs import scrub
from chaseterm.data.sql.dialects import Column, Dialect
from chaseterm.data.sql.failures import ConnectError
from chaseterm.data.sql.queries import Statement
from chaseterm.data.store import Entry
from chaseterm.model.errors import DataError
from chaseterm.model.jobs import Job

BATCH_ROWS = 5_000
_POLL_SECONDS = 0.05
_GRACE_SECONDS = 0.5
_LONGEST_CAUSE = 400

Batches = Generator[Sequence[Any], None, None]


class Running:
    """A statement under way in its own thread."""

    def __init__(self, streamed: bool) -> None:
        self.streamed = streamed  # its rows may be too many to fetch at once
        self.statement_length = 0
        self.abandoned = False
        self.interrupt: Callable[[], object] | None = None  # set by the engine, once it can


class Session(ABC):
    dialect: Dialect
    folds_case = True
    secrets: Sequence[str] = ()
    start_up_seconds = 0.0  # allowed on top of the timeout

    def __init__(self, label: str, timeout: float) -> None:
        self.label, self.timeout = label, timeout

    @abstractmethod
    def execute(self, statement: Statement, running: Running) -> Batches:
        """Yields the columns, and then batches of rows. It runs in a thread of its own."""

    def entries(self, schema: str | None, job: Job) -> Sequence[Entry]:
        return ()

    def quoted(self, entry: Entry) -> str:
        return ".".join(self.dialect.quote(part) for part in (entry.schema, entry.name) if part)

    def stored_name(self, name: str) -> str:
        """What a table is called once it has been created under this name."""
        return name

    def table_columns(self, entry: Entry, job: Job) -> Sequence[Column]:
        return self.columns(self.quoted(entry), entry.label, job)

    def hides_tables(self, schema: str | None, job: Job) -> bool:
        """Whether the catalogue may leave out tables that the user is not allowed to read."""
        return False

    def cause(self, error: BaseException) -> str:
        return str(error) or type(error).__name__

    def close(self) -> None:  # noqa: B027
        """Most engines are opened for one statement at a time."""

    def columns(self, source: str, subject: str, job: Job) -> Sequence[Column]:
        statement = Statement(f"SELECT * FROM {source} t WHERE 1 = 0")
        columns, *_ = self.watch(lambda run: self.execute(statement, run), subject, job)
        return columns

    def fetch(self, statement: Statement, subject: str | None, job: Job) -> list[Any]:
        _, *batches = self.watch(lambda run: self.execute(statement, run), subject, job)
        return [row for batch in batches for row in batch]

    def stream(self, statement: Statement, subject: str, job: Job) -> Iterator[Any]:
        batches = self.watch(lambda run: self.execute(statement, run), subject, job, streamed=True)
        with closing(batches):
            next(batches)
            for batch in batches:
                yield from batch

    def call(self, work: Callable[[Running], Sequence[Any]], job: Job) -> Sequence[Any]:
        def once(running: Running) -> Batches:
            yield work(running)

        (result,) = self.watch(once, None, job)
        return result

    def watch(
        self,
        work: Callable[[Running], Batches],
        subject: str | None,
        job: Job,
        *,
        streamed: bool = False,
    ) -> Batches:
        """Relays what `work` yields, and gives it up on cancellation or after a long silence."""
        job.check()
        running = Running(streamed)
        results: queue.Queue[Sequence[Any] | BaseException | None] = queue.Queue(maxsize=4)
        worker = threading.Thread(target=_produce, args=(work, running, results), daemon=True)
        allowed = self.timeout + self.start_up_seconds
        worker.start()
        finished = False
        try:
            while not finished:
                result = self._next(results, allowed, subject, job)
                finished = result is None or isinstance(result, BaseException)
                if isinstance(result, BaseException):
                    raise self._failure(result, subject) from None
                if result is not None:
                    yield result
        finally:
            if not finished:
                _abandon(running, worker)

    def _next(
        self,
        results: queue.Queue[Sequence[Any] | BaseException | None],
        allowed: float,
        subject: str | None,
        job: Job,
    ) -> Sequence[Any] | BaseException | None:
        deadline = time.monotonic() + allowed
        while time.monotonic() < deadline:
            job.check()
            with suppress(queue.Empty):
                return results.get(timeout=_POLL_SECONDS)
        raise DataError(
            f"cannot read {self._place(subject)}: timed out, with no answer in {allowed:g} s "
            "(raise `data.timeout` in chaseterm.toml)"
        )

    def _place(self, subject: str | None) -> str:
        return self.label if subject in (None, self.label) else f"{subject} in {self.label}"

    def _failure(self, error: BaseException, subject: str | None) -> DataError:
        if isinstance(error, DataError):
            return error
        return DataError(f"cannot read {self._place(subject)}: {self.explain(error)}")

    def explain(self, error: BaseException) -> str:
        """On one line, and with no secret in it."""
        if not isinstance(error, ConnectError):
            return self._shown(self.cause(error))
        return f"{error.words} ({self._shown(error.said)})" if error.said else error.words

    def _shown(self, said: str) -> str:
        return " ".join(scrub(said, self.secrets).split())[:_LONGEST_CAUSE]


def _produce(
    work: Callable[[Running], Batches],
    running: Running,
    results: queue.Queue[Sequence[Any] | BaseException | None],
) -> None:
    def deliver(result: Sequence[Any] | BaseException | None) -> bool:
        while not running.abandoned:
            with suppress(queue.Full):
                results.put(result, timeout=_POLL_SECONDS)
                return True
        return False

    try:
        with closing(work(running)) as batches:
            all(map(deliver, batches))
    except Exception as error:  # drivers raise all sorts, and each means "could not be read"
        deliver(error)
    else:
        deliver(None)


def _abandon(running: Running, worker: threading.Thread) -> None:
    def interrupt() -> None:
        # An interrupt that comes just before its statement starts is lost, so it is repeated.
        for _ in range(20):
            with suppress(Exception):  # the server may be gone, which is as good
                if stop := running.interrupt:
                    stop()
            worker.join(0.2)
            if not worker.is_alive():
                break

    running.abandoned = True
    threading.Thread(target=interrupt, daemon=True).start()
    worker.join(_GRACE_SECONDS)
