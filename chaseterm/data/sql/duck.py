"""DuckDB: its own files, and its readers of Parquet and CSV."""

from __future__ import annotations

import threading
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING

from chaseterm.data.open_files import descriptor_of
from chaseterm.data.sql.copies import PrivateCopy
from chaseterm.data.sql.dialects import DUCKDB, Column
from chaseterm.data.sql.failures import ConnectError, file_failure
from chaseterm.data.sql.queries import Statement
from chaseterm.data.sql.session import BATCH_ROWS, Batches, Running, Session
from chaseterm.data.store import Entry, missing_extra
from chaseterm.model.errors import DataError
from chaseterm.model.jobs import Job

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection

_COLUMNS = """
SELECT database_name, schema_name, table_name, column_name, data_type FROM duckdb_columns()
WHERE database_name = current_database() AND NOT internal
ORDER BY schema_name, table_name, column_index"""
_INTEGERS = {"TINYINT", "SMALLINT", "INTEGER", "BIGINT"}
_LOGS = (".wal", ".wal.checkpoint", ".wal.recovery")
_OPEN_HERE = "with a different configuration"

_own_uses: Counter[Path] = Counter()  # of files, by all sessions
_own_uses_lock = threading.Lock()


def _open(file: Path | None) -> DuckDBPyConnection:
    import duckdb

    return duckdb.connect(
        str(file.resolve()) if file else ":memory:",
        read_only=file is not None,
        config={
            "autoinstall_known_extensions": False,
            "autoload_known_extensions": False,
            "python_enable_replacements": False,
            "enable_external_access": file is None,  # a file's views are not ours to trust
        },
    )


def _open_or_share(file: Path) -> DuckDBPyConnection:
    """A file that this process has open is shared only by those who ask for the same settings."""
    import duckdb

    try:
        return _open(file)
    except duckdb.ConnectionException as error:
        if _OPEN_HERE not in str(error):
            raise
    for read_only in (True, False):
        with suppress(duckdb.ConnectionException):
            return duckdb.connect(str(file), read_only).execute("BEGIN TRANSACTION READ ONLY")
    raise ConnectError("this program has it open with a `config` of its own; close it first")


@cache
def _in_memory() -> DuckDBPyConnection:
    import duckdb

    connection = _open(None)
    with suppress(duckdb.Error):  # older versions have no such cache
        connection.execute("SET GLOBAL enable_external_file_cache = false")
    return connection


class DuckSession(Session):
    """Opens a file anew for each statement, since an open one is locked against its writers."""

    dialect = DUCKDB

    def __init__(self, file: Path | None, label: str, timeout: float) -> None:
        super().__init__(label, timeout)
        if not find_spec("duckdb"):
            raise missing_extra(label, "duckdb")
        self._file, self._copy = file, PrivateCopy(_LOGS)
        self._columns: dict[Entry, list[Column]] = {}
        self._database = ""

    @contextmanager
    def _opened(self, file: Path) -> Iterator[DuckDBPyConnection]:
        with _own_uses_lock:
            # Even a failed attempt to open it would end the calling program's lock on it.
            is_held = not _own_uses[file] and descriptor_of(file) is not None
            _own_uses[file] += not is_held
        try:
            with _open(self._copy.of(file)) if is_held else _open_or_share(file) as connection:
                yield connection
        finally:
            with _own_uses_lock:
                _own_uses[file] -= not is_held

    def execute(self, statement: Statement, running: Running) -> Batches:
        file = self._file
        with self._opened(file.resolve()) if file else _in_memory().cursor() as connection:
            running.interrupt = connection.interrupt
            connection.execute("SET enable_progress_bar = false")
            connection.execute(statement.render(lambda n: f"${n + 1}"), list(statement.values))
            yield [_column(name, str(kind)) for name, kind, *_ in connection.description or ()]
            while batch := connection.fetchmany(BATCH_ROWS):
                yield batch

    def entries(self, schema: str | None, job: Job) -> Sequence[Entry]:
        home = schema or "main"
        self._columns = defaultdict(list)
        for database, place, name, column, kind in self.fetch(Statement(_COLUMNS), None, job):
            entry = Entry(name, name if place == home else f"{place}.{name}", place, place == home)
            self._columns[entry].append(_column(column, kind))
            self._database = database
        if schema is not None and not any(entry.in_scope for entry in self._columns):
            raise DataError(f"{self.label} has no tables in the schema `{schema}` (`data.schema`)")
        return list(self._columns)

    def quoted(self, entry: Entry) -> str:
        # A file named like one of its schemas would make the shorter name ambiguous.
        clashes = self._database.casefold() == (entry.schema or "").casefold()
        return (f"{self.dialect.quote(self._database)}." if clashes else "") + super().quoted(entry)

    def table_columns(self, entry: Entry, job: Job) -> Sequence[Column]:
        return self._columns[entry]

    def cause(self, error: BaseException) -> str:
        said = super().cause(error).partition("\n\nLINE ")[0]
        return file_failure(said) if self._file else said

    def close(self) -> None:
        self._copy.remove()


def _column(name: str, kind: str) -> Column:
    return Column(name, "integer" if kind in _INTEGERS else None)
