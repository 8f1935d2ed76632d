"""Random migrations give the tables and keys that they give in a real database."""

import random
import sqlite3
from contextlib import closing, contextmanager

import pytest

from chaseterm.workspace.loading import load_paths
from chaseterm.workspace.options import Options
from tests.support.command import write
from tests.support.databases import Postgres

# The last is so long that PostgreSQL shortens the names of its constraints.
TABLES, COLUMNS = ["a", "b", "c", "d" * 58], ["id", "p", "q", "r"]
NAMINGS = ["V{}__x.sql", "V1_{}__x.sql", "{}_x.up.sql", "{}_x/migration.sql"]
COMMON = [
    *["CREATE TABLE {new} (id int PRIMARY KEY, p int UNIQUE, q int)"] * 2,
    "CREATE TABLE IF NOT EXISTS {new} (id int PRIMARY KEY, q int REFERENCES {u})",
    "CREATE TABLE {new} (p int, id int, PRIMARY KEY (id), FOREIGN KEY (p) REFERENCES {u} ({y}))",
    "ALTER TABLE {t} ADD COLUMN {z} int",
    *["ALTER TABLE {t} ADD COLUMN {z} int REFERENCES {u} ({y})"] * 2,
    "ALTER TABLE {t} RENAME TO {new}",
    "ALTER TABLE {t} RENAME COLUMN {x} TO {z}",
    "ALTER TABLE {t} DROP COLUMN {x}",
    "DROP TABLE IF EXISTS {new}",
]


class Sqlite:
    errors, statements = sqlite3.Error, COMMON

    def __init__(self, connection):
        self.execute = connection.execute

    def rows(self, query, *values):
        return self.execute(query, values).fetchall()

    def constraints(self):
        return []

    def tables(self):
        names = self.rows("SELECT name FROM sqlite_master WHERE type = 'table'")
        query = "SELECT name FROM pragma_table_info(?)"
        return {name: tuple(column for (column,) in self.rows(query, name)) for (name,) in names}

    def keys(self):
        query = """
            SELECT t.name, "from", "table",
                coalesce("to", (SELECT name FROM pragma_table_info("table") WHERE pk))
            FROM sqlite_master t, pragma_foreign_key_list(t.name) WHERE t.type = 'table'"""
        return self.rows(query)


class Postgresql(Sqlite):
    statements = (
        *COMMON,
        *["ALTER TABLE {t} ADD FOREIGN KEY ({x}) REFERENCES {u}"] * 3,
        *["ALTER TABLE {t} ADD CONSTRAINT {k} FOREIGN KEY ({x}) REFERENCES public.{u} ({y})"] * 2,
        "ALTER TABLE {t} ADD COLUMN IF NOT EXISTS {z} int REFERENCES {u}",
        "ALTER TABLE {t} ADD PRIMARY KEY ({x})",
        "ALTER TABLE {t} ADD UNIQUE ({x})",
        "CREATE UNIQUE INDEX {k}_index ON {t} ({x})",
        "DROP INDEX {k}_index CASCADE",
        *["ALTER TABLE {t} DROP CONSTRAINT {held}"] * 2,
        "ALTER TABLE {t} DROP CONSTRAINT {held} CASCADE",
        "ALTER TABLE {t} DROP CONSTRAINT IF EXISTS {t}_{x}_fkey",
        "ALTER TABLE {t} ADD FOREIGN KEY ({x}) REFERENCES {u}, DROP CONSTRAINT {held}",
        "ALTER TABLE {t} RENAME CONSTRAINT {held} TO {k}",
        "ALTER TABLE {t} DROP COLUMN {x} CASCADE",
        "DROP TABLE {t} CASCADE",
    )

    def __init__(self, connection):
        super().__init__(connection)
        self.errors = connection.Error
        self.execute("DROP SCHEMA public CASCADE; CREATE SCHEMA public")

    def constraints(self):
        return self.rows("""
            SELECT conrelid::regclass::text, conname FROM pg_constraint
            WHERE connamespace = 'public'::regnamespace AND contype <> 'n' ORDER BY 1, 2""")

    def tables(self):
        query = """
            SELECT relname, array_agg(attname::text ORDER BY attnum)
            FROM pg_class c JOIN pg_attribute ON attrelid = c.oid
            WHERE relnamespace = 'public'::regnamespace AND relkind = 'r'
                AND attnum > 0 AND NOT attisdropped GROUP BY 1 ORDER BY 1"""
        return {name: tuple(columns) for name, columns in self.rows(query)}

    def keys(self):
        return self.rows("""
            SELECT conrelid::regclass::text, own.attname, confrelid::regclass::text, theirs.attname
            FROM pg_constraint
            JOIN pg_attribute own ON (own.attrelid, own.attnum) = (conrelid, conkey[1])
            JOIN pg_attribute theirs ON (theirs.attrelid, theirs.attnum) = (confrelid, confkey[1])
            WHERE contype = 'f'""")


def migrate(database, seed):
    """Runs random statements. Gives the files of those that the database took."""
    rng, files, version = random.Random(seed), {}, 0
    naming = rng.choice(NAMINGS)
    for _ in range(14):
        taken = []
        for _ in range(4):
            tables = database.tables() or {"a": ("id",)}
            t, u = rng.choices(sorted(tables), k=2)
            held = [name for table, name in database.constraints() if table == t] or ["k0"]
            statement = rng.choice(database.statements).format(
                t=t,
                u=u,
                x=rng.choice(tables[t]),
                y=rng.choice(tables[u][:2]),
                z=rng.choice(COLUMNS),
                new=rng.choice(TABLES),
                k=f"k{rng.randrange(3)}",
                held=rng.choice(held),
            )
            if len(tables[t]) > 1 or "DROP COLUMN" not in statement:
                try:
                    database.execute(statement)
                except database.errors:
                    continue
                taken.append(f"{statement};\n")
        version += rng.randint(1, 3)
        files[naming.format(version)] = "".join(taken) + "-- +goose Down\nDROP TABLE a, b, c;\n"
    return files


def computed(folder):
    """The tables, the keys, and whether anything was left out."""
    with closing(load_paths([str(folder)], Options())) as rule_set:
        statements = [s.statement for file in rule_set.files for s in file.document.statements()]
        tables = {t.predicate.name: t.columns for s in statements for t in s.tables}
        keys = [
            (body.name, column, head.name, tables[head.name][head.terms.index(term)])
            for statement in statements
            if statement.rule
            for body, head in zip(statement.rule.body, statement.rule.head, strict=True)
            for column, term in zip(tables[body.name], body.terms, strict=True)
            if term in head.terms
        ]
        return tables, sorted(keys), bool(rule_set.problems())


def compare(connect, seeds, folder):
    compared = 0
    for seed in seeds:
        with connect() as database:
            files = migrate(database, seed)
            tables, keys = database.tables(), database.keys()
        # SQLite keeps a key whose table or column is gone.
        whole = sorted(key for key in keys if key[3] in tables.get(key[2], ()))
        expected = tables, whole, len(whole) < len(keys)
        assert computed(write(folder / str(seed), files)) == expected, (seed, files)
        compared += len(whole)
    assert compared > len(seeds)


@contextmanager
def in_sqlite():
    with closing(sqlite3.connect(":memory:", isolation_level=None)) as connection:
        yield Sqlite(connection)


def test_in_sqlite(tmp_path):
    compare(in_sqlite, range(8, 16), tmp_path)


@pytest.mark.database
def test_in_postgresql(tmp_path):
    @contextmanager
    def connect():
        with closing(server.connect()) as connection:
            yield Postgresql(connection)

    with Postgres() as server:
        compare(connect, range(60), tmp_path)
