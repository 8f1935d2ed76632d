"""Naming a source, rule files' own imports, and unions."""

import subprocess
import sys

import pytest
from sqlalchemy.dialects import registry
from sqlalchemy.dialects.sqlite.pysqlite import SQLiteDialect_pysqlite

from chaseterm.data.sources import (
    facts_source,
    foreign_keys_ddl,
    import_source,
    is_fact_file,
    needs_trust,
    open_source,
    redact,
    union,
)
from chaseterm.model.errors import DataError
from chaseterm.model.jobs import Job
from chaseterm.model.rules import Atom, Constant, Predicate, Variable
from chaseterm.model.source import DataImport
from tests.data.engines import matched, shapes

R = Predicate("R", 2)
X, Y, Z = map(Variable, "xyz")


def facts(name, *rows):
    return facts_source([Atom(name, tuple(map(Constant, row))) for row in rows], "facts.tgd")


@pytest.mark.parametrize(
    ("spec", "shown"),
    [
        ("postgresql://ann:hush@db/hr", "postgresql://ann:***@db/hr"),
        ("postgresql://ann:hu@s/h?x@db:5432/hr", "postgresql://ann:***@db:5432/hr"),
        (
            "mysql://db/hr?user=ann&password=hu@sh&ssl=1",
            "mysql://db/hr?user=ann&password=***&ssl=1",
        ),
        ("mssql+pyodbc:///?odbc_connect=PWD%3Dhush", "mssql+pyodbc:///?odbc_connect=***"),
        ("sc://db:15002/;token=hush", "sc://db:15002/;token=***"),
        ("local[2]?spark.fs.secret.key=hush", "local[2]?spark.fs.secret.key=***"),
        ("host=db password=hush", "host=db password=***"),
        ("postgresql://ann@db:5432/hr", "postgresql://ann@db:5432/hr"),
    ],
)
def test_an_address_needs_trust_and_is_shown_without_its_password(spec, shown):
    assert redact(spec) == open_source(spec).label == shown
    assert needs_trust(spec) and not is_fact_file(spec)


def test_kinds_of_path(tmp_path, make_database):
    make_database("sqlite").create("R", 1)
    (tmp_path / "data.sqlite").rename(tmp_path / "odd.name")
    assert not any(is_fact_file(s, tmp_path) for s in (".", "odd.name", "a.CSV.gz", "s.json"))
    assert is_fact_file("facts.tgd", tmp_path)
    assert [needs_trust(s) for s in ("data", "${URL}", r"\\host\share")] == [False, True, True]


def test_opening_a_source_loads_no_heavy_library():
    program = (
        "import sys, chaseterm.workspace.config, chaseterm.data.sources as s\n"
        "s.open_source('postgresql://127.0.0.1/x').stale()\n"
        "print({'sqlalchemy', 'duckdb', 'pyspark', 'sqlglot', 'tomllib'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", program], text=True) == "set()\n"


@pytest.mark.parametrize(
    ("spec", "message"),
    [
        ("", "empty text"),
        ("missing.db", "no such file"),
        ("sqlite:///missing.db", "no such file"),
        ("junk.db", "file is not a database"),
        ("junk.duckdb", "not a valid DuckDB"),
        ("junk.parquet", "cannot read junk.parquet"),
        ("sqlite://", "names no file"),
        ("https://127.0.0.1/data.csv", "not fetched"),
        ("nosuch://ann:hush@127.0.0.1/x", "knows no database `nosuch`"),
        ("postgresql://ann:hush@127.0.0.1:port/x", "not a database URL"),
        ("host=127.0.0.1 password=hush", "not a database URL"),
        ("mssql+pymssql://ann:hush@127.0.0.1/x", "-m pip install pymssql"),
    ],
)
def test_what_is_not_a_source_says_so(tmp_path, spec, message):
    for name in ("junk.db", "junk.duckdb", "junk.parquet"):
        (tmp_path / name).write_text("junk\n" * 100)
    with pytest.raises(DataError, match=message) as caught:
        open_source(spec, base=tmp_path).tables(Job())
    assert "hush" not in str(caught.value) and not (tmp_path / "missing.db").exists()


class OtherDialect(SQLiteDialect_pysqlite):
    supports_statement_cache = True


def test_an_engine_that_chaseterm_does_not_know_is_compared_in_memory(make_database):
    registry.impls["other"] = lambda: OtherDialect
    database = make_database("sqlite")
    database.create_blind("order", [("a", "A"), ("7", 7)])
    source = open_source(f"other:///{database.spec}")
    assert matched(source, "order", (1, 1), ("A", 1)) == {(1, 1)}
    assert shapes(source, "order", 2, ["a"]) == {(1, 1), ("a", 1)}
    assert source.holds([Atom("order", (X, Y)), Atom("order", (Y, Constant("A")))], Job()) is False


def test_foreign_keys_of_a_sqlite_file(make_database, tmp_path):
    database = make_database("sqlite")
    database.run('CREATE TABLE "a""b" (id INTEGER PRIMARY KEY, up NOT NULL REFERENCES "a""b")')
    assert '  FOREIGN KEY ("up") REFERENCES "a""b" ("id")\n' in foreign_keys_ddl(database.spec)
    with pytest.raises(DataError, match="no foreign keys to read"):
        foreign_keys_ddl(str(tmp_path))


def test_facts_of_the_wrong_arity_are_an_error_unless_that_one_is_in_use_too():
    with pytest.raises(DataError, match="1 column, but `R` has 2"):
        facts("R", "a").resolve([R], Job())
    assert list(facts("R", "a").resolve([R, Predicate("R", 1)], Job())) == [("R", 1)]


def test_a_union_joins_across_its_sources():
    both = union([facts("R", "ab"), facts("R", "bc", "dd")])
    assert both.shapes(R, (), Job()).counts == {(1, 2): 2, (1, 1): 1}
    assert both.holds([Atom("R", (Constant("a"), X)), Atom("R", (X, Constant("c")))], Job())
    assert both.holds([Atom("R", (Constant("a"), X)), Atom("R", (X, X))], Job()) is False
    assert both.rows(R, 2, Job()) is None and len(both.rows(R, 3, Job())) == 3


@pytest.mark.parametrize("path", [None, "missing.csv", "//host/share/r.csv"])
def test_an_import_that_cannot_be_read_may_hold_anything(tmp_path, path):
    source = import_source([(DataImport("R", None, path, origin="the resource"), (tmp_path,))])
    assert list(source.resolve([R, Predicate("r", 2)], Job())) == [R]
    found = source.matching(R, [(1, 1), ("k", 1)], Job())
    assert found.doubtful == {(1, 1), ("k", 1)} and "the resource" in found.doubt
    assert source.shapes(R, ["k"], Job()).doubtful == {(1, 1), (1, "k"), ("k", 1), ("k", "k")}
    assert source.rows(R, 9, Job()) is None
    assert source.holds([Atom("R", (X, Y)), Atom("R", (Y, Z))], Job()) is None


def test_imports_follow_their_own_settings_and_notice_a_new_file(tmp_path):
    (tmp_path / "a.dsv").write_text('x;y;z\n"a;b;"a\n')
    first = DataImport("R", 2, "a.dsv", ";", header=True, quoted=False, columns=(0, 2))
    source = import_source([(first, (tmp_path,)), (DataImport("R", None, "b.csv"), (tmp_path,))])
    found = source.matching(R, [(1, 1), ("id", 1)], Job())
    assert (set(found.counts), found.doubtful) == ({(1, 1)}, {("id", 1)})
    (tmp_path / "b.csv").write_text("id,name\n")
    assert source.stale()
    assert shapes(source, "R", 2, ["id"]) == {(1, 1), ("id", 1)}


@pytest.mark.parametrize("row", ["7,007", "7.0,+7", "<7>, 7", "07,70e-1"])
def test_texts_that_a_typed_import_may_convert_to_one_value(tmp_path, row):
    (tmp_path / "r.csv").write_text(f"{row}\n8,9\n")
    typed = DataImport("R", 2, "r.csv", typed=True)
    found = import_source([(typed, (tmp_path,))]).matching(
        R, [(1, 1), (1, "0007"), ("9", 1)], Job()
    )
    assert (found.counts, found.doubtful) == ({}, {(1, 1), (1, "0007")})
    assert not matched(import_source([(typed._replace(typed=False), (tmp_path,))]), "R", (1, 1))
