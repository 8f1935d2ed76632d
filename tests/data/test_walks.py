"""Whether a depth along a table stops, asked of PostgreSQL by a query and of others in memory."""

import random

import networkx
import pytest

import chaseterm
from chaseterm.data.sql.relation import SqlRelation
from chaseterm.model.jobs import Job
from chaseterm.model.rules import Predicate
from chaseterm.model.source import Link, Walk
from tests.support.command import write

DEPTH = "depth(?c, 0) :- top(?c) .\ndepth(?c, ?d + 1) :- under(?c, ?p), depth(?p, ?d) .\n"
UNDER = Link(Predicate("under", 2), (1, 2), 1, 0)
DRIVERS = [pytest.param(name, marks=pytest.mark.database) for name in ("psycopg", "pg8000")]


def graphs(count):
    """Each with where a walk starts, and whether it can reach a loop."""
    rng = random.Random(16)
    for _ in range(count):
        edges = {tuple(sorted(rng.sample(range(1, 10), 2))) for _ in range(9)}
        edges |= {(rng.randint(1, 9), rng.randint(1, 9)) for _ in range(rng.randint(0, 3))}
        graph, starts = networkx.DiGraph(sorted(edges)), rng.choice([None, [1], [3, 5]])
        graph.add_nodes_from(starts or ())
        reached = {n for s in starts or graph for n in (s, *networkx.descendants(graph, s))}
        yield sorted(edges), starts, not networkx.is_directed_acyclic_graph(graph.subgraph(reached))


def method_of(text, data=None):
    report = chaseterm.check(text, data=data, dialect="nemo", assume="data")
    assert report.exit_code != 2
    return report.verdict == "terminates" and report.method


@pytest.mark.parametrize("driver", DRIVERS)
@pytest.mark.parametrize(("kind", "name"), [("INTEGER", str), ("TEXT", "n'{}".format)])
def test_the_query_finds_just_the_loops_that_can_be_reached(make_database, driver, kind, name):
    database = make_database(driver)
    for edges, starts, has_loop in graphs(25):
        database.run("DROP TABLE IF EXISTS under")
        rows = [(name(child), name(parent)) for parent, child in edges]
        database.create("under", {"c": kind, "p": kind}, [*rows, (name(1), None)])
        source = database.open()
        found = source.rows_of_a_loop(
            Walk((UNDER,), starts and frozenset(map(name, starts))), Job()
        )
        source.close()
        assert bool(found) == has_loop and found is not None, (edges, starts)
        assert {row for _, row in found} <= set(rows)
        assert networkx.is_directed_acyclic_graph(networkx.DiGraph(r for _, r in found)) != has_loop


@pytest.mark.database
def test_a_hierarchy_gets_its_verdict_without_being_read(make_database, monkeypatch):
    database = make_database("psycopg")
    database.run(
        "CREATE TABLE under AS SELECT n AS c, n / 2 AS p FROM generate_series(2, 50000) n",
        "CREATE TABLE top AS SELECT 1 AS c",
    )
    read, stream = [], SqlRelation.stream
    monkeypatch.setattr(SqlRelation, "stream", lambda *a: read.append(a[0].label) or stream(*a))
    assert method_of(DEPTH, database.spec) == "loop-free-rows" and read == ["public.top"]
    database.run("INSERT INTO under VALUES (7, NULL), (NULL, 40000)")
    database.run("INSERT INTO under VALUES (1, NULL)")
    assert not method_of(DEPTH, database.spec)


def test_in_memory_it_finds_the_same(tmp_path):
    for edges, starts, has_loop in graphs(25):
        facts = "".join(f"under({child}, {parent}) . " for parent, child in edges)
        facts += "".join(f"top({start}) . " for start in starts or range(1, 10))
        assert (method_of(DEPTH + facts) == "loop-free-rows") != has_loop, facts


@pytest.mark.parametrize(
    ("rules", "stops"),
    [
        ("under(?c, ?p) :- emp(?c, boss, ?p) .", True),
        ("under(?c, ?p) :- emp(?c, _, ?p) .", False),
        ("under(?c, ?p) :- emp(?c, boss, ?p) . under(?p, ?c) :- under(?c, ?p) .", False),
        ("under(?c, ?p) :- emp(?c, boss, ?p) . under(?c, ?p) :- top(?c), emp(?p, _, _) .", False),
        ("under(?c, ?p) :- emp(?c, boss, ?p) . depth(?c, ?d + 1) :- depth(?c, ?d) .", False),
        ("under(?c, ?p) :- emp(?c, boss, ?p) . depth(?c, ?d) :- depth(?p, ?d), top(?c) .", False),
        ("under(?c, ?p) :- emp(?c, odd, ?p) .", True),
        ("under(?c, ?p) :- emp(?c, odd, ?p) . top(z) :- emp(_, _, _) .", False),
    ],
)
def test_the_steps_may_come_from_rules(tmp_path, rules, stops):
    rows = "b,boss,a\nc,boss,b\na,friend,c\nz,odd,z\n"
    write(tmp_path, {"emp.csv": rows})
    imports = f'@import emp :- csv {{ resource = "{(tmp_path / "emp.csv").as_posix()}" }} .\n'
    assert bool(method_of(f"{DEPTH}{rules}\ntop(a) .\n{imports}")) == stops
