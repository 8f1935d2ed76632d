"""What every database must get right, whatever its types, collations and quoting."""

import pytest

from chaseterm.data.options import METHODS, TableMapping
from chaseterm.model.errors import DataError
from chaseterm.model.jobs import Job
from chaseterm.model.rules import Atom, Constant, Predicate, Variable
from chaseterm.model.shapes import most_general
from tests.data.engines import matched, shapes

R2 = Predicate("r", 2)


def methods(database):
    return ("auto",) if database.kind == "spark" else METHODS


def test_nulls_are_equal_unless_set_to_be_distinct(database):
    database.create("r", 3, [(None, None, "a"), (None, "", "NULL")])
    for method in methods(database):
        assert shapes(database.open(method=method), "r", 3) == {(1, 1, 2), (1, 2, 3)}
        assert matched(database.open(method=method), "r", (1, 1, 2), ("", 1, 2)) == {(1, 1, 2)}
        assert shapes(database.open(method=method, nulls="distinct"), "r", 3) == {(1, 2, 3)}
        assert not matched(database.open(method=method, nulls="distinct"), "r", (1, 1, 2))


def test_values_of_different_types_compare_as_text(database):
    columns = {"n": "INTEGER", "t": database.text, "m": "BIGINT"}
    database.create("r", columns, [(7, "007", 8), (7, "7", 7), (0, "zero", 1)])
    for method in methods(database):
        assert shapes(database.open(method=method), "r", 3) == {(1, 2, 3), (1, 1, 1)}
        patterns = [("007", 1, 2), ("7", "007", "8"), ("7.0", 1, 2), (1, "0", 2)]
        assert matched(database.open(method=method), "r", *patterns) == {("7", "007", "8")}


def test_case_accents_and_trailing_blanks_matter_under_any_collation(database):
    rows = [("a", "A"), ("a", "a "), ("é", "e"), ("😀", "😁")]
    database.create_blind("r", rows)
    assert database.run("SELECT 1 FROM r WHERE x = y"), "the collation should ignore case"
    for method in methods(database):
        source = database.open(method=method)
        assert matched(source, "r", (1, 1), ("A", 1), ("a ", 1), ("é", 1)) == {("é", 1)}
        assert shapes(source, "r", 2, ["A", "😀"]) == {(1, "A"), (1, 2), ("😀", 1)}


def test_reserved_words_and_quotes_in_names(database):
    name = "select" if database.kind == "spark" else "se\"l'e`ct :x %s ?; --"
    columns = dict.fromkeys(["from", "a\"b'c`d", ":p0 100% \\"], database.text)
    database.create(name, columns, [("a", "a", "k")])
    for method in methods(database):
        assert shapes(database.open(method=method), name, 3, ["k"]) == {(1, 1, "k")}
        assert matched(database.open(method=method), name, (1, 1, "k")) == {(1, 1, "k")}


def test_a_constant_that_holds_sql_stays_text(database):
    hostile = ["'; DROP TABLE r; --", "\\' OR 1=1 --", "%s :p0 $1 ${x}"]
    database.create("r", 2, [(constant, "b") for constant in hostile[:2]])
    source = database.open()
    assert matched(source, "r", *((c, 1) for c in hostile)) == {(c, 1) for c in hostile[:2]}
    assert shapes(source, "r", 2, hostile) == {(c, 1) for c in hostile[:2]}
    for constant in hostile[:2]:
        assert database.run(source.offending_rows(R2, (constant, 1))) == [(constant, "b")]


def test_an_empty_table_a_missing_one_and_a_wrong_column_count(database):
    database.create("r", 2)
    source = database.open()
    assert list(source.resolve([R2, Predicate("absent", 1)], Job())) == [R2]
    assert not matched(source, "r", (1, 2))
    assert shapes(source, "r", 2) == shapes(source, "absent", 1) == set()
    with pytest.raises(DataError, match="r has 2 columns, but `r` has 3 arguments"):
        source.resolve([Predicate("r", 3)], Job())


def test_names_fold_case_as_in_sql_and_near_matches_are_refused(database):
    database.create("reports_to", 1, [("a",)])
    assert shapes(database.open(), "Reports_To", 1) == {(1,)}
    with pytest.raises(DataError, match="reports_to is a near match"):
        database.open().resolve([Predicate("reportsTo", 1)], Job())


def test_views_mappings_and_queries(database):
    database.create("staff", 3, [("a", "b", "a"), ("c", "c", "d")])
    database.run("CREATE VIEW v AS SELECT c0, c1 FROM staff WHERE c2 = 'd'")
    source = database.open(
        predicates={
            "picked": TableMapping("staff", ("c2", 1)),
            "asked": TableMapping(query="SELECT c1, c2 FROM staff WHERE c0 LIKE 'a%' -- ok\n;"),
        }
    )
    assert shapes(source, "v", 2) == {(1, 1)}
    assert shapes(source, "picked", 2, ["d"]) == {(1, 1), ("d", 1)}
    assert shapes(source, "asked", 2, ["b"]) == {("b", 1)}
    assert {t.predicate.name for t in source.tables(Job())} == {"staff", "v", "picked", "asked"}


def test_joins_run_in_the_database(database):
    database.create("r", 2, [("a", "b"), ("c", None)])
    database.create("s", 2, [("b", "k"), (None, "n"), ("A", "m")])
    x, y = Variable("x"), Variable("y")

    def holds(source, variable, constant):
        return source.holds([Atom("r", (x, y)), Atom("s", (variable, Constant(constant)))], Job())

    source = database.open()
    assert [holds(source, y, "k"), holds(source, y, "n"), holds(source, x, "m")] == [
        True,
        True,
        False,
    ]
    assert holds(database.open(nulls="distinct"), y, "n") is False
    assert source.rows(R2, 1, Job()) is None
    assert sorted(source.rows(R2, 2, Job())) == [("a", "b"), ("c", "⟨null⟩")]


def test_a_wide_table_costs_only_its_patterns_comparisons(database):
    database.create("r", 200, [[f"v{i % 199}" for i in range(200)]])
    first_is_last, first_is_second = (*range(1, 200), 1), (1, *range(1, 200))
    source = database.open()
    patterns = (first_is_last, first_is_second, most_general(200))
    assert matched(source, "r", *patterns) == {first_is_last, most_general(200)}
    query = source.offending_rows(Predicate("r", 200), first_is_last)
    assert "c199" in query and "c100" not in query


@pytest.mark.parametrize(
    "query",
    [
        "DELETE FROM r",
        "SELECT 1) t; COMMIT; DELETE FROM r; SELECT * FROM (SELECT 1",
        "WITH gone AS (DELETE FROM r RETURNING *) SELECT * FROM gone",
        "SELECT 1) a, (SELECT 2",
        "SELECT c0 INTO copy FROM r",
        "SELECT 1 /*! , 2 */",
        "SELECT 'unclosed",
    ],
)
def test_a_configured_query_must_be_one_select(make_database, query):
    database = make_database("sqlite")
    database.create("r", 1, [("a",)])
    with pytest.raises(DataError, match=r"`data.predicates.q.query` must be one SELECT"):
        shapes(database.open(predicates={"q": TableMapping(query=query)}), "q", 1)


def test_a_changed_database_file_is_read_again(make_database):
    for database in map(make_database, ("sqlite", "duckdb")):
        database.create("r", 2, [("a", "b")])
        source = database.open()
        assert shapes(source, "r", 2) == {(1, 2)}
        assert not source.stale()
        database.run("INSERT INTO r VALUES ('c', 'c')")
        assert source.stale()
        assert shapes(source, "r", 2) == {(1, 2), (1, 1)}
        assert not source.stale()


@pytest.mark.database
def test_spark_reads_a_folder_of_parquet_tables(spark, make_database, tmp_path):
    database = make_database("spark")
    rows = spark.sql("SELECT * FROM VALUES ('a', 'a'), ('a', 'k') AS t(x, y)")
    rows.write.parquet(str(tmp_path / "my lake" / "R"))
    rows.limit(0).write.parquet(str(tmp_path / "my lake" / "S.parquet"))
    database.spec += f"?parquet={tmp_path}/my lake"
    assert shapes(database.open(), "R", 2, ["k"]) == {(1, 1), (1, "k")}
    assert [table.predicate for table in database.open().tables(Job())] == [("R", 2), ("S", 2)]
    database.spec = str(tmp_path / "my lake")  # what Spark wrote needs no Spark to be read
    assert shapes(database.open(), "R", 2, ["k"]) == {(1, 1), (1, "k")}
