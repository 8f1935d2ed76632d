"""SQLite files, opened read-only."""

from __future__ import annotations

import sqlite3
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import quote

from sqlalchemy.engine import URL, Connection
from sqlalchemy.pool import QueuePool

from chaseterm.data.sql.alchemy import AlchemySession
from chaseterm.data.sql.dialects import SQLITE
from chaseterm.data.sql.queries import Statement
from chaseterm.data.sql.session import Running
from chaseterm.data.store import Entry, file_stamp
from chaseterm.model.jobs import Job

_KEPT_OPEN_SECONDS = 0.5


class SqliteSession(AlchemySession):
    dialect = SQLITE

    def __init__(self, path: Path, label: str, timeout: float) -> None:
        def connect() -> sqlite3.Connection:
            # Not `as_uri`, which makes a share's server a host, and SQLite refuses those.
            uri = f"file:{quote(bytes(path.resolve()), safe='')}?mode=ro"
            connection = sqlite3.connect(uri, uri=True, timeout=timeout, check_same_thread=False)
            connection.text_factory = lambda raw: raw.decode("utf-8", "surrogateescape")
            connection.execute("PRAGMA query_only = ON")
            return connection

        super().__init__(URL.create("sqlite"), label, timeout, creator=connect, poolclass=QueuePool)
        self._path, self._stamp = path, file_stamp(path)
        self._closing: threading.Timer | None = None

    @contextmanager
    def connection(self, running: Running) -> Iterator[Connection]:
        """A new connection parses the whole schema, so a run of statements shares one.

        It is not kept for long: it would read a file that has been replaced, or on Windows lock it.
        """
        if (stamp := file_stamp(self._path)) != self._stamp:
            self._stamp = stamp
            self.engine.dispose()
        try:
            with super().connection(running) as connection:
                yield connection
        finally:
            if self._closing is None:
                self._closing = timer = threading.Timer(_KEPT_OPEN_SECONDS, self.close)
                timer.daemon = True
                timer.start()

    def close(self) -> None:
        timer, self._closing = self._closing, None
        if timer:
            timer.cancel()
        super().close()

    def prepare(self, connection: Connection, running: Running) -> Callable[[], object] | None:
        driver = connection.connection.driver_connection
        return driver.interrupt if driver else None

    def entries(self, schema: str | None, job: Job) -> Sequence[Entry]:
        statement = Statement("SELECT name FROM sqlite_master WHERE type IN ('table', 'view')")
        names = [name for (name,) in self.fetch(statement, None, job)]
        return [Entry(name, name) for name in names if not name.startswith("sqlite_")]
