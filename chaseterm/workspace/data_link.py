"""A rule set's line to a data source. Asking never waits: what is not known yet is noted."""

from __future__ import annotations

import os
import threading
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import contextmanager
from itertools import count
from pathlib import Path
from typing import Literal

from chaseterm.model.errors import DataChanged, DataError, InputError
from chaseterm.model.facts import CompactFact
from chaseterm.model.jobs import Cancelled, Job
from chaseterm.model.limits import Limits
from chaseterm.model.rules import Atom, Predicate
from chaseterm.model.shapes import Shape
from chaseterm.model.source import DataSource, Found, Table, doubted
from chaseterm.model.templates import CompactRule
from chaseterm.model.values import Spellings
from chaseterm.syntax.constants import values_dialect
from chaseterm.syntax.statements import Statement
from chaseterm.workspace.files import RuleFile, stamp_of
from chaseterm.workspace.options import Connection
from chaseterm.workspace.tasks import Task

# Patterns to match; or the constants to label all the shapes with, as a tuple.
Ask = tuple[Predicate, frozenset[Shape] | tuple[str, ...]]

READING = "the data is still being read"
_versions = count(1)
_MOST_ANSWERS = 50_000


def open_connection(
    connection: Connection,
    limits: Limits,
    spellings: Spellings | None = None,
    rule_files: Collection[Path] = (),
) -> DataSource:
    """May block, for a file of facts."""
    from chaseterm.data import sources
    from chaseterm.data.options import DataOptions

    spec, options = connection.spec, connection.options or DataOptions()
    if not isinstance(spec, str):
        return spec
    if not connection.trusted and ("${" in spec or sources.needs_trust(spec)):
        raise DataError(f"{sources.redact(spec)} is not opened until the workspace is trusted")
    if connection.configured:
        from chaseterm.workspace.config import expand_environment

        spec = expand_environment(spec, os.environ)
    path = Path(connection.base or "", spec)
    if not (sources.is_fact_file(spec, connection.base) and stamp_of(path)):
        return sources.open_source(
            spec, options, connection.base, connection.password, spellings, rule_files
        )

    from chaseterm.syntax.reading import facts_of, raise_first_error

    file = RuleFile(spec, path, limits=limits)
    if file.error:
        raise file.error
    raise_first_error(file.document)
    facts: list[Atom | CompactFact] = []
    for block in file.document.text.blocks:
        facts += block.facts()
        entries = zip(block.ids, block.entries, strict=True) if block.types - {CompactFact} else ()
        for id_, entry in entries:
            if isinstance(entry, CompactFact):
                continue
            if what := _other_than_facts(entry):
                line = file.document.locate(id_).line
                raise DataError(f"a data file holds facts, and this {what}", spec, line)
            facts += facts_of(entry, id_)
    return sources.facts_source(facts, spec, options, values_dialect(file.document), spellings)


def _other_than_facts(entry: CompactRule | Statement) -> str:
    """What in it could add or merge rows, and would be lost if only its facts were taken."""
    if not isinstance(entry, Statement) or entry.rule or entry.kind in ("rule", "egd"):
        return "is a rule"
    if entry.egd:
        return "is an equality"
    if entry.imports or entry.includes:
        return "imports or computes them; name the file with the rules instead"
    return "is not supported" if any(p.gap for p in entry.problems) else ""


def label_of(connection: Connection) -> str:
    from chaseterm.data.specs import redact

    return redact(connection.spec) if isinstance(connection.spec, str) else connection.spec.label


class DataLink:
    def __init__(
        self,
        label: str,
        open_source: Callable[[], DataSource],
        before_asking: Callable[[], object],
        file: Path | None = None,
    ) -> None:
        """`file` is one that the source does not watch by itself."""
        self.label, self._open, self.file = label, open_source, file
        self._before_asking = before_asking
        self._source: DataSource | None = None
        self._lock = threading.Lock()  # a source serves one thread at a time
        self._reset()

    def _reset(self) -> None:
        self.version = self._generation = next(_versions)
        self.error: InputError | None = None
        self.tables: dict[Predicate, Table] = {}
        self.catalogue: Sequence[Table] | None = None
        self._wants_catalogue = False
        self._resolved: frozenset[Predicate] | None = None
        self._answers: dict[Ask, Found] = {}
        self._pending: dict[Ask, None] = {}
        self._is_asked = False  # something that has no answer yet

    @contextmanager
    def source(self, job: Job) -> Iterator[DataSource]:
        """Blocks: for tasks only."""
        lock = self._lock  # `refresh` may put a new one in its place meanwhile
        while not lock.acquire(timeout=0.05):
            job.check()
        try:
            source = self._source
            if source is None and lock is self._lock:
                source = self._open()
            if source is None or lock is not self._lock:
                raise Cancelled  # what was opened may be older than the refresh
            self._source = source
            yield source
        finally:
            lock.release()

    def peek(self, ask: Ask) -> Found | None:
        """The answer if it is to hand; otherwise the next task will fetch it."""
        found = self._answers.get(ask)
        if found is None and self.error is None:
            self._pending[ask], self._is_asked = None, True
        return found

    @property
    def state(self) -> Literal["connecting", "ready", "failed"]:
        """When it is ready, `tables` has been filled in."""
        return "failed" if self.error else "connecting" if self._resolved is None else "ready"

    @property
    def is_reading(self) -> bool:
        return self.state == "connecting" or (self.state == "ready" and self._is_asked)

    @property
    def has_questions(self) -> bool:
        return bool(self._pending)

    def rows(self, predicate: Predicate, patterns: frozenset[Shape] | None) -> Found:
        found = self.peek((predicate, () if patterns is None else patterns))
        if found is not None:
            return found
        doubt = f"the data could not be read ({self.error.message})" if self.error else READING
        return doubted(patterns or [(1,) * predicate.arity], doubt)

    def known_tables(self) -> Sequence[Table]:
        self._wants_catalogue = True
        return self.catalogue or list(self.tables.values())

    def offending_rows(self, predicate: Predicate, pattern: Shape) -> str | None:
        return self._source.offending_rows(predicate, pattern) if self._source else None

    def task(self, predicates: Collection[Predicate]) -> Task | None:
        in_use = frozenset(predicates)
        listing = self._wants_catalogue and self.catalogue is None
        if in_use == self._resolved and (self.error or not (self._pending or listing)):
            return None
        if self.error and self._resolved is not None and self._resolved <= in_use:
            return None  # more predicates cannot mend it; fewer may
        asks = [ask for ask in self._pending if ask[0] in in_use]
        self._pending.clear()
        if asks:
            self._before_asking()
        generation, resolved = self._generation, in_use == self._resolved

        def record(update: Callable[[], None]) -> Callable[[], None]:
            def finish() -> None:
                if generation == self._generation:
                    self._resolved = in_use
                    update()

            return finish

        def run(job: Job) -> Callable[[], None]:
            try:
                with self.source(job) as source:
                    tables = None if resolved else dict(source.resolve(in_use, job))
                    catalogue = _tables_of(source, job) if listing else None
                    answers = {}
                    for done, ask in enumerate(asks):
                        job.progress(f"Reading {ask[0].name}", done / len(asks))
                        answers[ask] = _answer(source, ask, job)
            except DataChanged:
                return record(self.refresh)
            except InputError as error:
                return record(lambda error=error: self.fail(error))  # type: ignore[misc]
            return record(lambda: self._learn(tables, catalogue, answers))

        return Task(
            f"Reading {self.label}",
            run,
            lambda reason: record(lambda: self.fail(DataError(reason)))(),
            lambda: generation == self._generation,
            reads_data=True,
            subject=(generation, resolved, listing, frozenset(asks)),
        )

    def fail(self, error: InputError) -> None:
        self.error, self.version = error, next(_versions)
        self._answers.clear()

    def _learn(
        self,
        tables: dict[Predicate, Table] | None,
        catalogue: Sequence[Table] | None,
        answers: dict[Ask, Found],
    ) -> None:
        if tables is not None:
            changed = {p for p in {*tables, *self.tables} if tables.get(p) != self.tables.get(p)}
            self._answers = {ask: a for ask, a in self._answers.items() if ask[0] not in changed}
            self.tables = tables
            if self.error or changed:
                self.error, self.version = None, next(_versions)
        if catalogue is not None:
            self.catalogue = catalogue
        if len(self._answers) > _MOST_ANSWERS and len(answers) < _MOST_ANSWERS // 100:
            self._answers.clear()
        self._answers.update(answers)
        for ask in answers:
            self._pending.pop(ask, None)
        self._is_asked = bool(self._pending)

    def follow_files(self) -> bool:
        """Whether a file behind the answers has changed, so that they must be asked again."""
        if not self._lock.acquire(blocking=False):
            return False
        try:
            stale = self._source is not None and self._source.stale()
        finally:
            self._lock.release()
        if stale:
            self._reset()
        return stale

    def refresh(self) -> None:
        """Starts again on a new connection, so that one that hangs holds nothing up."""
        source, lock = self._source, self._lock
        self._source, self._lock = None, threading.Lock()
        self._reset()

        def close() -> None:
            with lock:
                if source is not None:
                    source.close()

        if source is not None:
            threading.Thread(target=close, daemon=True).start()

    def close(self) -> None:
        """For a caller that has no task running."""
        source, self._source = self._source, None
        if source is not None:
            source.close()


def _answer(source: DataSource, ask: Ask, job: Job) -> Found:
    predicate, wanted = ask
    if isinstance(wanted, tuple):
        return source.shapes(predicate, wanted, job)
    return source.matching(predicate, wanted, job)


def _tables_of(source: DataSource, job: Job) -> Sequence[Table]:
    """Only for suggestions: a table that no rule uses must not spoil the verdict."""
    try:
        return source.tables(job)
    except DataError:
        return ()
