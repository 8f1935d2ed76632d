"""Every kind of source gives true bounds, whether its rows are fetched or only counted."""

from itertools import islice

import pytest

import chaseterm
from chaseterm.analysis.size import measuring
from chaseterm.data.options import DataOptions
from chaseterm.data.sources import open_source
from chaseterm.data.sql.relation import SqlRelation
from chaseterm.model.jobs import Job
from chaseterm.model.rules import Predicate
from chaseterm.workspace import sizing
from tests.data.test_every_source import FILES, SERVERS, SLOW, write_files
from tests.size.cases import holds, stopping_cases, text_of
from tests.support.brute_force import predicates_of
from tests.support.command import write


@pytest.mark.parametrize(
    "kind",
    [*FILES, "sqlite", "duckdb", *(pytest.param(s, marks=pytest.mark.database) for s in SERVERS)],
)
def test_the_bounds_hold(kind, make_database, tmp_path, monkeypatch):
    database = None if kind in FILES else make_database(kind)
    schema = database and database.options.schema
    settings = "[data]\nheader = false\n" + (f'schema = "{schema}"' if schema else "")
    for number, (rules, facts, atoms) in enumerate(
        islice(stopping_cases(5), 1 if kind in SLOW else 5)
    ):
        folder = write(
            tmp_path / str(number), {"r.tgd": text_of(rules), "chaseterm.toml": settings}
        )
        tables = {
            predicate: [tuple(t.text for t in f.terms) for f in facts if f.predicate == predicate]
            for predicate in predicates_of(rules)
        }
        for (name, arity), rows in tables.items() if database else ():
            database.create(name, arity, rows * 2)
        (folder / "data").mkdir()
        spec = database.spec if database else write_files(kind, folder / "data", facts, tables)
        fetched = chaseterm.size(folder / "r.tgd", spec)
        with monkeypatch.context() as as_if_large:
            as_if_large.setattr(sizing, "_ROWS_A_TABLE", 0)
            as_if_large.setattr(measuring, "_ROWS_TO_LIST", 0)
            counted = chaseterm.size(folder / "r.tgd", spec)
        assert holds(fetched, atoms) and holds(counted, atoms), (text_of(rules, facts), atoms)
        assert counted.most is not None and counted.least > 0
        assert fetched.least == fetched.most or kind == "snapshot"


def test_a_database_counts_tuples_itself(database, monkeypatch):
    rows = [("a", "a"), ("a", "A"), ("a", "a"), ("b", None), ("b", None), (None, None)]
    database.create_blind("t", rows)
    monkeypatch.delattr(SqlRelation, "stream")
    asks = [((1, 2), [0, 1]), ((1, 2), [0]), ((1, 1), [0]), (("a", 1), [1]), (("z", 1), [])]
    for nulls, expected in (("equal", [4, 3, 2, 2, 0]), ("distinct", [5, 3, 1, 2, 0])):
        source = database.open(nulls=nulls)
        found = [source.count(Predicate("t", 2), *ask, Job()).bounds for ask in asks]
        source.close()
        assert found == [(count, count) for count in expected]


def test_a_row_that_may_be_a_header_widens_the_bounds(tmp_path):
    write(tmp_path, {"r.tgd": "t(x, y) -> u(x, z) .", "data/t.csv": "id,name\n1,al\n2,bo\n"})
    size = chaseterm.size(tmp_path / "r.tgd", tmp_path / "data")
    assert (size.least, size.most) == (4, 6) and "data.header" in size.notes[0]


def test_a_count_that_meets_a_changed_file_leaves_earlier_answers_stale(tmp_path):
    source, table = (
        open_source(str(write(tmp_path, {"t.csv": "1,2\n"})), DataOptions()),
        Predicate("t", 2),
    )
    source.shapes(table, (), Job())
    write(tmp_path, {"t.csv": "1,2\n3,3\n"})
    assert source.count(table, (1, 2), [0], Job()).bounds == (2, 2)
    assert source.stale()
    source.resolve([table], Job())
    assert not source.stale()
