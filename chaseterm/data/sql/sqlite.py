"""SQLite files, opened read-only."""

from __future__ import annotations

import sqlite3
import threading
from collections.abc import Callable, Hashable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import quote

from sqlalchemy.engine import URL, Connection
from sqlalchemy.pool import QueuePool

from chaseterm.data.open_files import first_bytes
from chaseterm.data.sql.alchemy import AlchemySession
from chaseterm.data.sql.copies import PrivateCopy
from chaseterm.data.sql.dialects import SQLITE
from chaseterm.data.sql.failures import ConnectError, Fault, file_failure
from chaseterm.data.sql.queries import Statement
from chaseterm.data.sql.session import Running
from chaseterm.data.sql.tables import contents_stamp
from chaseterm.data.store import Entry, file_stamp
from chaseterm.model.jobs import Job

_KEPT_OPEN_SECONDS = 0.5
_WAL_MODE = b"\2\2"  # bytes 18 and 19 of the file


class SqliteSession(AlchemySession):
    dialect = SQLITE

    def __init__(self, path: Path, label: str, timeout: float) -> None:
        super().__init__(
            URL.create("sqlite"), label, timeout, creator=self._connect, poolclass=QueuePool
        )
        self._path, self._copy = path, PrivateCopy(["-wal"])
        self._stamp, self._is_unlocked = self._stamp_now(), False
        self._closing: threading.Timer | None = None

    def _stamp_now(self) -> tuple[Hashable, Hashable]:
        return file_stamp(self._path), contents_stamp(Path(f"{self._path.resolve()}-wal"))

    def _connect(self) -> sqlite3.Connection:
        path = self._path.resolve()
        try:
            return self._open(path)
        except sqlite3.OperationalError as error:
            if not any(sign in str(error) for sign in ("unable to open", "readonly database")):
                raise
        if not (top := first_bytes(path)):
            raise Fault.FORBIDDEN.error()
        if top[18:20] != _WAL_MODE:
            raise ConnectError("a write to it was cut short; open it once with the right to write")
        # To read in WAL mode, SQLite makes files beside the database, and here it cannot.
        if self._stamp_now()[1]:  # `immutable` would miss the rows in the log
            return self._open(self._copy.of(path))
        self._is_unlocked = True
        return self._open(path, "&immutable=1")

    def _open(self, path: Path, more: str = "") -> sqlite3.Connection:
        # Not `as_uri`, which makes a share's server a host, and SQLite refuses those.
        uri = f"file:{quote(bytes(path), safe='')}?mode=ro{more}"
        patience = self.timeout * 0.9  # so that a lock is reported as one, and not as a timeout
        connection = sqlite3.connect(uri, uri=True, timeout=patience, check_same_thread=False)
        connection.text_factory = lambda raw: raw.decode("utf-8", "surrogateescape")
        try:
            connection.execute("PRAGMA query_only = ON")
            connection.execute("PRAGMA schema_version").close()  # the first read
        except sqlite3.Error:
            connection.close()
            raise
        return connection

    @contextmanager
    def connection(self, running: Running) -> Iterator[Connection]:
        """A new connection parses the whole schema, so a run of statements shares one.

        It is not kept for long: it would read a file that has been replaced, or on Windows lock it.
        """
        if (stamp := self._stamp_now()) != self._stamp:
            self._stamp = stamp
            self.engine.dispose()
        try:
            with super().connection(running) as connection:
                yield connection
            if self._is_unlocked and self._stamp_now() != stamp:
                raise Fault.CHANGING.error()
        finally:
            if self._closing is None:
                self._closing = timer = threading.Timer(_KEPT_OPEN_SECONDS, self._release)
                timer.daemon = True
                timer.start()

    def _release(self) -> None:
        timer, self._closing = self._closing, None
        if timer:
            timer.cancel()
        self.engine.dispose()

    def close(self) -> None:
        self._release()
        self._copy.remove()

    def cause(self, error: BaseException) -> str:
        return file_failure(super().cause(error))

    def prepare(self, connection: Connection, running: Running) -> Callable[[], object] | None:
        driver = connection.connection.driver_connection
        return driver.interrupt if driver else None

    def entries(self, schema: str | None, job: Job) -> Sequence[Entry]:
        statement = Statement("SELECT name FROM sqlite_master WHERE type IN ('table', 'view')")
        names = [name for (name,) in self.fetch(statement, None, job)]
        return [Entry(name, name) for name in names if not name.startswith("sqlite_")]
