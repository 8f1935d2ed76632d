"""One way to fill and open a database of any kind. Names and values are quoted independently."""

import itertools
import sqlite3
from contextlib import closing

from chaseterm.data.options import DataOptions
from chaseterm.data.sources import open_source
from chaseterm.model.jobs import Job
from chaseterm.model.rules import Predicate
from tests.support.databases import SPARK_MASTER


def shapes(source, name, arity, constants=()):
    found = source.shapes(Predicate(name, arity), constants, Job())
    assert not found.doubtful, found.doubt
    return set(found.counts)


def matched(source, name, *patterns):
    found = source.matching(Predicate(name, len(patterns[0])), patterns, Job())
    assert not found.doubtful, found.doubt
    return set(found.counts)


class Database:
    mark, text, options = '"', "TEXT", DataOptions()

    def quote(self, name):
        return self.mark + name.replace(self.mark, self.mark * 2) + self.mark

    def literal(self, value):
        if isinstance(value, str):
            return "'" + value.replace("'", "''") + "'"
        return "NULL" if value is None else str(value)

    def create(self, name, columns, rows=()):
        """`columns` is an arity, or maps names to types."""
        if isinstance(columns, int):
            columns = {f"c{i}": self.text for i in range(columns)}
        listed = ", ".join(f"{self.quote(column)} {kind}" for column, kind in columns.items())
        statements = [f"CREATE TABLE {self.quote(name)} ({listed})"]
        if rows:
            values = ", ".join(f"({', '.join(map(self.literal, row))})" for row in rows)
            statements.append(f"INSERT INTO {self.quote(name)} VALUES {values}")
        self.run(*statements)

    def create_blind(self, name, rows):
        """With the columns x and y, whose collation ignores case."""
        if self.kind == "postgresql":
            self.run(
                "CREATE COLLATION blind "
                "(provider = icu, locale = 'und-u-ks-level1', deterministic = false)"
            )
        self.create(name, dict.fromkeys("xy", self.blind_text), rows)

    def open(self, **options):
        return open_source(self.spec, self.options._replace(**options))


class Sqlite(Database):
    kind, blind_text = "sqlite", "TEXT COLLATE NOCASE"

    def __init__(self, path):
        self.spec = str(path)

    def run(self, *statements):
        with closing(sqlite3.connect(self.spec, isolation_level=None)) as connection:
            connection.execute("PRAGMA synchronous = OFF")
            return [connection.execute(statement).fetchall() for statement in statements][-1]

    def script(self, text):
        with closing(sqlite3.connect(self.spec)) as connection:
            connection.executescript(text)


class Duck(Sqlite):
    kind = "duckdb"

    def run(self, *statements):
        import duckdb

        with duckdb.connect(self.spec) as connection:
            return [connection.execute(statement).fetchall() for statement in statements][-1]


class Pg(Database):
    kind, blind_text = "postgresql", "TEXT COLLATE blind"

    def __init__(self, server, driver=None):
        self.server, self.driver, self.name = server, driver, server.create_database()
        self.spec = self.url()

    def url(self, **login):
        return self.server.url(self.name, driver=self.driver, **login)

    def run(self, *statements):
        return self.server.execute(self.name, *statements)

    script = run


class Maria(Pg):
    kind, mark, blind_text = "mariadb", "`", "TEXT COLLATE utf8mb4_general_ci"

    def literal(self, value):
        return super().literal(value).replace("\\", "\\\\")


class Spark(Database):
    kind, mark, text, blind_text = "spark", "`", "STRING", "STRING COLLATE UTF8_LCASE"
    spec, _numbers = SPARK_MASTER, itertools.count()

    def __init__(self, session):
        self.session, schema = session, f"test{next(self._numbers)}"
        self.options = DataOptions(schema=schema)
        self.run(f"CREATE DATABASE {schema}", f"USE {schema}")

    def literal(self, value):
        if isinstance(value, str):
            return "'" + value.replace("\\", "\\\\").replace("'", "\\'") + "'"
        return super().literal(value)

    def run(self, *statements):
        return [list(map(tuple, self.session.sql(text).collect())) for text in statements][-1]
