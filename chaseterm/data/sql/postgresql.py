"""PostgreSQL, through psycopg where it is installed and the pure-Python pg8000 otherwise."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from importlib.util import find_spec
from typing import Any

from sqlalchemy.engine import URL, Connection

from chaseterm.data.sql.alchemy import AlchemySession
from chaseterm.data.sql.dialects import POSTGRESQL, Column
from chaseterm.data.sql.failures import ConnectError
from chaseterm.data.sql.libpq.attempts import Attempt, Connector, through_libpq
from chaseterm.data.sql.libpq.settings import Settings
from chaseterm.data.sql.queries import Parameters, Statement
from chaseterm.data.sql.session import Running
from chaseterm.data.store import Entry
from chaseterm.model.errors import DataError
from chaseterm.model.jobs import Job

# Unlike information_schema, this lists what the user may not read, which must not pass for absent.
_TABLES = """
SELECT n.nspname, c.relname, pg_table_is_visible(c.oid)
FROM pg_class c JOIN pg_namespace n ON n.oid = c.relnamespace
WHERE c.relkind IN ('r', 'v', 'm', 'p', 'f')
  AND n.nspname !~ '^pg_' AND n.nspname <> 'information_schema'"""
_COLUMNS = """
SELECT a.attname, CASE
    WHEN a.atttypid IN (20, 21, 23) THEN 'integer'
    WHEN a.atttypid IN (25, 1043) AND a.attcollation = 100 THEN 'text'
    WHEN a.atttypid = 2950 THEN 'uuid' END
FROM pg_attribute a JOIN pg_class c ON c.oid = a.attrelid
  JOIN pg_namespace n ON n.oid = c.relnamespace
WHERE n.nspname = {} AND c.relname = {} AND a.attnum > 0 AND NOT a.attisdropped
ORDER BY a.attnum"""
_OWN_TIMEOUT = """
SELECT setting FROM pg_settings WHERE name = 'statement_timeout' AND source = 'client'"""
_DRIVERS = ("pg8000", "psycopg", "psycopg2", "psycopg2cffi")
_LONGEST_NAME_BYTES = 63
_LONGEST_COMPILED = 2_000


class PostgresqlSession(AlchemySession):
    dialect = POSTGRESQL

    def __init__(self, driver: str, settings: Settings, label: str, timeout: float) -> None:
        self._driver = driver or _best_driver()
        if self._driver not in _DRIVERS:
            raise ConnectError(f"the driver `{driver}` is not one of {', '.join(_DRIVERS)}")
        connector = Connector(settings, self._attempt, timeout)
        url = URL.create(f"postgresql+{self._driver}")
        super().__init__(url, label, timeout, creator=connector.connect)

    def _attempt(self, attempt: Attempt) -> Any:
        if self._driver != "pg8000":
            return through_libpq(self.engine.dialect.loaded_dbapi.connect, attempt)
        from chaseterm.data.sql.libpq.pure import through_pg8000

        return through_pg8000(attempt, self.timeout)

    def prepare(self, connection: Connection, running: Running) -> Callable[[], object] | None:
        if "milliseconds" not in connection.info:  # the user's `options` may allow fewer
            own = int(connection.exec_driver_sql(_OWN_TIMEOUT).scalar() or 0)
            ours = int(min(self.timeout + 1, 2e6) * 1000)
            connection.info["milliseconds"] = min(own or ours, ours)
        milliseconds = connection.info["milliseconds"]
        # For this transaction only: behind a pooler, the session belongs to others too.
        # Without row security, a policy that would hide rows is an error instead.
        # Compiling a short statement speeds a large scan up by a third. A long one is slow
        # to compile, and cannot be cancelled meanwhile.
        compiling = "set_config('jit', 'off', true)"
        if running.statement_length < _LONGEST_COMPILED:
            compiling = (
                "set_config('jit_inline_above_cost', '200000', true), "
                "set_config('jit_optimize_above_cost', '200000', true)"
            )
        process, *_ = connection.exec_driver_sql(
            "SELECT pg_backend_pid(), set_config('transaction_read_only', 'on', true), "
            f"set_config('statement_timeout', '{milliseconds}', true), "
            f"set_config('row_security', 'off', true), {compiling}"
        ).one()

        def cancel() -> None:
            with self.engine.connect() as other:
                other.exec_driver_sql(f"SELECT pg_cancel_backend({process:d})")

        return cancel

    def entries(self, schema: str | None, job: Job) -> Sequence[Entry]:
        tables = self.fetch(Statement(_TABLES), None, job)
        if schema is not None and all(place != schema for place, _, _ in tables):
            raise DataError(f"{self.label} has no tables in the schema `{schema}` (`data.schema`)")
        return [
            Entry(name, f"{place}.{name}", place, visible if schema is None else place == schema)
            for place, name, visible in tables
        ]

    def stored_name(self, name: str) -> str:
        return name.encode("utf-8", "replace")[:_LONGEST_NAME_BYTES].decode("utf-8", "ignore")

    def table_columns(self, entry: Entry, job: Job) -> Sequence[Column]:
        bind = Parameters()
        statement = bind.statement(_COLUMNS.format(bind(entry.schema or ""), bind(entry.name)))
        return [Column(*row) for row in self.fetch(statement, entry.label, job)]


def _best_driver() -> str:
    if find_spec("psycopg"):
        try:
            import psycopg  # noqa: F401
        except ImportError:  # installed, but with no libpq to use
            return "pg8000"
        return "psycopg"
    return "pg8000"
