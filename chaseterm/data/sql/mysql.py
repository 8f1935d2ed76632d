"""MySQL and MariaDB."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from pathlib import Path

from sqlalchemy import event
from sqlalchemy.engine import URL, Connection

from chaseterm.data.sql.alchemy import AlchemySession
from chaseterm.data.sql.dialects import MYSQL
from chaseterm.data.sql.mysql_login import Login
from chaseterm.data.sql.queries import Statement
from chaseterm.data.sql.session import Running
from chaseterm.data.store import Entry
from chaseterm.model.errors import DataError
from chaseterm.model.jobs import Job

_TABLES = """
SELECT table_schema, table_name FROM information_schema.tables
WHERE table_schema NOT IN ('information_schema', 'mysql', 'performance_schema', 'sys')"""
_NO_SUCH_TABLE = 1146


class MysqlSession(AlchemySession):
    dialect = MYSQL

    def __init__(self, url: URL, base: Path | None, label: str, timeout: float) -> None:
        # The `mysql` dialect serves MariaDB too, while `mariadb` refuses MySQL.
        driver = url.drivername.partition("+")[2] or "pymysql"
        url = url.set(drivername=f"mysql+{driver}").update_query_dict({"charset": "utf8mb4"})
        self._database = url.database
        if driver != "pymysql":  # the others are built on the database's own client
            super().__init__(url, label, timeout)
            return
        login, seconds = Login(url, base), math.ceil(timeout) + 2
        arguments = {"connect_timeout": min(seconds, 15), "read_timeout": seconds}
        super().__init__(login.url, label, timeout, connect_args=arguments)
        event.listen(self.engine, "do_connect", lambda *given: login.connect(given[-1]))

    def prepare(self, connection: Connection, running: Running) -> Callable[[], object] | None:
        if "thread" not in connection.info:
            run = connection.exec_driver_sql
            thread, version = run("SELECT CONNECTION_ID(), VERSION()").one()
            seconds = math.ceil(self.timeout) + 1
            if "mariadb" in version.lower():
                run(f"SET SESSION max_statement_time = {seconds}")
            else:
                run(f"SET SESSION max_execution_time = {seconds * 1000}")
            run("SET SESSION sql_select_limit = 18446744073709551615")
            run("SET SESSION TRANSACTION READ ONLY")
            connection.rollback()
            connection.info["thread"] = int(thread)
        thread = connection.info["thread"]

        def kill() -> None:
            with self.engine.connect() as other:
                other.exec_driver_sql(f"KILL QUERY {thread}")

        return kill

    def entries(self, schema: str | None, job: Job) -> Sequence[Entry]:
        home = schema or self._database
        if not home:
            raise DataError(f"{self.label} names no database; add `/NAME` to the URL")
        tables = self.fetch(Statement(_TABLES), None, job)
        places = {place for place, _ in tables}
        if home not in places:  # a server that ignores case reports names in lower case
            home = next((place for place in places if place.lower() == home.lower()), home)
        if schema is not None and home not in places:
            raise DataError(f"{self.label} has no tables in the schema `{schema}` (`data.schema`)")
        return [
            Entry(name, name, place)
            if place == home
            else Entry(name, f"{place}.{name}", place, in_scope=False, foreign=True)
            for place, name in tables
        ]

    def hides_tables(self, schema: str | None, job: Job) -> bool:
        """Only a user with rights on the whole database is told that a table does not exist."""
        absent = self.quoted(Entry("chaseterm: no such table", "", schema or self._database))

        def probe(running: Running) -> list[bool]:
            try:
                list(self.execute(Statement(f"SELECT 1 FROM {absent}"), running))
            except Exception as error:
                code = getattr(getattr(error, "orig", None), "args", ())[:1]
                if code and code[0] in (_NO_SUCH_TABLE, 1044, 1142):
                    return [code[0] != _NO_SUCH_TABLE]
                raise
            return [False]

        return bool(self.call(probe, job)[0])
