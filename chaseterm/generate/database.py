"""Loads generated tables into SQLite, DuckDB, PostgreSQL or MySQL.

The statements hold only generated names and integers, and none of the user's text.
"""

from __future__ import annotations

import os
import tempfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any, NamedTuple
from urllib.parse import unquote

from chaseterm.data.specs import Kind, normalised, path_of, redact
from chaseterm.data.sql.failures import ConnectError, file_failure
from chaseterm.data.store import missing_extra
from chaseterm.generate.data import Table, csv_lines
from chaseterm.generate.files import already_there, batches, make_folder
from chaseterm.model.errors import DataError, InputError

_SERVERS = ("postgresql", "postgres", "mysql", "mariadb")
_TIMEOUT = 600.0


class _Target(NamedTuple):
    """An open transaction."""

    execute: Callable[[str], object]
    existing: Iterable[str]
    quote: str = '"'
    bulk_load: Callable[[Table], None] | None = None


def write_database(spec: str, kind: Kind, tables: list[Table], force: bool) -> None:
    """In one transaction, except in MySQL, which commits each table as it makes the next."""
    spec = normalised(spec)
    label, path = redact(spec), path_of(spec, None)
    if kind in ("url", "spark"):
        scheme, _, rest = spec.partition("://")
        backend = scheme.partition("+")[0].lower()
        if backend in _SERVERS:
            with _server(spec) as target:
                return _load(target, tables, force, label)
        if backend not in ("sqlite", "duckdb") or rest[:1] != "/" or not rest[1:]:
            raise InputError(
                f"cannot write to {label}: give a SQLite or DuckDB file, "
                "or a postgresql:// or mysql:// URL"
            )
        kind = "sqlite" if backend == "sqlite" else "duckdb"
        path = path_of(unquote(rest[1:].partition("?")[0]), None)
    make_folder(path.parent)
    is_new = not os.path.lexists(path)
    try:
        with (_sqlite if kind == "sqlite" else _duckdb)(path, label) as target:
            _load(target, tables, force, label)
    except BaseException:
        if is_new:
            path.unlink(missing_ok=True)
        raise


def _load(target: _Target, tables: list[Table], force: bool, label: str) -> None:
    existing = {name.lower() for name in target.existing}
    taken = [table.predicate.name for table in tables if table.predicate.name.lower() in existing]
    if taken and not force:
        raise already_there([f"table {name}" for name in taken], f" in {label}")
    for table in tables:
        name = f"{target.quote}{table.predicate.name}{target.quote}"
        columns = ", ".join(f"c{n + 1} BIGINT NOT NULL" for n in range(table.predicate.arity))
        if table.predicate.name.lower() in existing:
            target.execute(f"DROP TABLE IF EXISTS {name}")
        target.execute(f"CREATE TABLE {name} ({columns})")
        if target.bulk_load:
            target.bulk_load(table)
            continue
        for batch in batches(table.rows):
            values = "),(".join(",".join(map(str, row)) for row in batch)
            target.execute(f"INSERT INTO {name} VALUES ({values})")


@contextmanager
def _sqlite(path: Path, label: str) -> Iterator[_Target]:
    import sqlite3

    try:
        with closing(sqlite3.connect(path.absolute(), isolation_level=None)) as connection:
            connection.execute("BEGIN IMMEDIATE")
            names = connection.execute("SELECT name FROM sqlite_master").fetchall()
            yield _Target(connection.execute, [name for (name,) in names])
            connection.execute("COMMIT")
    except sqlite3.Error as error:
        raise DataError(f"cannot write to {label}: {file_failure(str(error))}") from None


@contextmanager
def _duckdb(path: Path, label: str) -> Iterator[_Target]:
    try:
        import duckdb
    except ImportError:
        raise missing_extra(label, "duckdb") from None

    def bulk_load(table: Table) -> None:
        """DuckDB reads a file many times faster than it parses `INSERT` statements."""
        with tempfile.TemporaryDirectory() as folder:
            staged = Path(folder, "rows.csv")
            with staged.open("w") as file:
                file.writelines(csv_lines(table))
            source = "read_csv(?, header = false, delim = ',', all_varchar = true)"
            connection.execute(f'INSERT INTO "{table.predicate.name}" FROM {source}', [str(staged)])

    settings: dict[str, Any] = {"autoinstall_known_extensions": False}
    try:
        with duckdb.connect(str(path.absolute()), config=settings) as connection:
            connection.execute("SET enable_progress_bar = false")
            connection.execute("BEGIN")
            names = [name for (name,) in connection.execute("SHOW TABLES").fetchall()]
            yield _Target(connection.execute, names, bulk_load=bulk_load)
            connection.execute("COMMIT")
    except duckdb.Error as error:
        cause = file_failure(str(error)).splitlines()[0]
        raise DataError(f"cannot write to {label}: {cause}") from None


@contextmanager
def _server(spec: str) -> Iterator[_Target]:
    import sqlalchemy

    from chaseterm.data.sql.connect import server_session

    # The reader's way to connect, without its read-only transactions.
    try:
        session = server_session(spec, _TIMEOUT)
    except ConnectError as error:
        raise DataError(f"cannot write to {redact(spec)}: {error.words}") from None
    with closing(session):
        try:
            with session.engine.begin() as connection:
                inspector = sqlalchemy.inspect(connection)
                if inspector.default_schema_name is None:
                    raise DataError(f"{redact(spec)} names no database or schema to write to")
                names = [*inspector.get_table_names(), *inspector.get_view_names()]
                quote = connection.dialect.identifier_preparer.initial_quote
                yield _Target(connection.exec_driver_sql, names, quote)
        except (sqlalchemy.exc.SQLAlchemyError, ConnectError, OSError, ValueError) as error:
            raise DataError(f"cannot write to {redact(spec)}: {session.explain(error)}") from None
