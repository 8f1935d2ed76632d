"""`chaseterm shapes`, and `chaseterm check` on what it reads and writes."""

import json
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from chaseterm.cli import run

RULES = 'R(?x, "k", ?y) -> S(?y, ?z) .\nS(?x, ?y) -> S(?y, ?z) .\n'


@pytest.fixture
def command(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    Path("data").mkdir()
    Path("data/R.csv").write_text("7,7,secret\n8,8,9\n1,2,3\n")
    Path("rules.tgd").write_text(RULES)
    return lambda line: (run(line.split()), *capsys.readouterr())


def take_snapshot(command, arguments):
    code, out, _ = command(f"shapes {arguments} --format json")
    assert code == 0
    Path("shapes.json").write_text(out)
    return json.loads(out)


def test_the_listing(command):
    Path("data/Empty.csv").write_text("")
    Path("data/T.csv").write_text("id,boss\n1,1\n")
    code, out, err = command("shapes data")
    assert (code, out.splitlines()) == (
        0,
        [
            "Empty       no rows",
            "R(a, a, b)  2 rows",
            "R(a, b, c)  1 row",
            "T(a, a)     1 row",
            "T(a, b)     in doubt",
            "3 shapes in 3 tables",
        ],
    )
    assert "T.csv may be a header" in err
    Path("chaseterm.toml").write_text("data.header = true")
    assert "in doubt" not in command("shapes data")[1]


def test_a_snapshot_answers_only_for_the_constants_that_it_was_taken_with(command):
    snapshot = take_snapshot(command, "data")
    assert (snapshot["version"], snapshot["shapes"]) == (1, {"R": [[1, 1, 2], [1, 2, 3]]})
    code, out, _ = command("check rules.tgd --data shapes.json")
    assert code == 3 and "--rules" in out

    assert "secret" not in str(take_snapshot(command, "data --rules rules.tgd"))
    assert command("check rules.tgd --data shapes.json")[0] == 0
    Path("data/R.csv").write_text("1,k,1\n")
    assert take_snapshot(command, "data --rules rules.tgd")["shapes"]["R"] == [[1, "k", 1]]
    assert command("check rules.tgd --data shapes.json")[0] == 1


def test_a_snapshot_is_as_wary_of_near_matches_as_its_source(command):
    Path("data/S.xlsx").write_text("")
    take_snapshot(command, "data")
    code, out, err = command("check rules.tgd --data shapes.json")
    assert code == 2 and "near match" in out + err


@pytest.mark.parametrize("taken_with_the_mapping", [True, False])
def test_a_snapshot_follows_the_mappings(command, taken_with_the_mapping):
    Path("data/links.csv").write_text("1,2\n")
    Path("chaseterm.toml").write_text('data.predicates.S = "links"' * taken_with_the_mapping)
    take_snapshot(command, "data")
    Path("chaseterm.toml").write_text('data.predicates.S = "links"')
    assert command("check rules.tgd --data shapes.json")[0] == 1


@pytest.mark.parametrize("method", ["auto", "scan", "exists", "memory"])
def test_a_file_of_facts(command, method):
    Path("facts.tgd").write_text("R(a, k, a) .\n")
    out = command(f"shapes facts.tgd --method {method} --rules rules.tgd")[1]
    assert out == 'R(a, "k", a)  1 row\n1 shape in 1 table\n'


def test_the_triggers_are_printed_and_not_installed(command):
    with closing(sqlite3.connect("hr.db", isolation_level=None)) as database:
        database.execute("CREATE TABLE R (a, b, c)")
        code, script, _ = command("shapes hr.db --emit-sql --rules rules.tgd")
        assert code == 0 and len(database.execute("SELECT * FROM sqlite_master").fetchall()) == 1
        database.executescript(script)
        assert command("check rules.tgd --data hr.db")[0] == 0
        database.execute("INSERT INTO R VALUES (1, 'k', 2)")
        assert database.execute("SELECT n FROM chaseterm_shape_counts").fetchall() == [(1,)]
    assert command("check rules.tgd --data hr.db")[0] == 1


def test_weakly_acyclic_rules_read_no_row(command):
    with closing(sqlite3.connect("hr.db")) as database:
        database.execute("CREATE TABLE t AS SELECT 'not JSON' AS a")
        database.execute("CREATE VIEW R AS SELECT a, json(a) AS b, 3 AS c FROM t")
    assert command("check rules.tgd --data hr.db")[0] == 2
    Path("rules.tgd").write_text(RULES.splitlines()[0])
    assert command("check rules.tgd --data hr.db")[0] == 0


def test_a_header_that_decides_the_verdict_is_named_with_its_setting(command):
    Path("data/S.csv").write_text("id,boss\n")
    code, out, _ = command("check rules.tgd --data data")
    assert code == 3 and "data.header" in out
    for header, expected in (("true", 0), ("false", 1)):
        Path("chaseterm.toml").write_text(f"data.header = {header}")
        assert command("check rules.tgd --data data")[0] == expected


def test_a_written_snapshot_changes_only_with_the_shapes(command):
    assert command("shapes data --rules rules.tgd -o shapes.json")[0] == 0
    written = Path("shapes.json").read_text()
    assert '    "R": [\n      [1, 1, 2],\n      [1, 2, 3]\n    ],\n' in written
    assert command("check rules.tgd --data shapes.json")[0] == 0
    Path("data/R.csv").write_text("4,5,6\n1,1,2\n")
    assert "unchanged" in command("shapes data --rules rules.tgd -o shapes.json")[1]
    assert Path("shapes.json").read_text() == written


@pytest.mark.parametrize("rules", ["", "--rules rules.tgd"])
def test_a_snapshot_is_checked_against_its_source(command, rules):
    take_snapshot(command, f"data {rules}")
    Path("data/R.csv").write_text("4,5,6\n1,1,2\n")
    assert command("shapes data --check shapes.json")[0] == 0
    Path("data/R.csv").write_text("4,5,6\n")
    Path("data/S.csv").write_text("1,1\n")
    code, out, _ = command("shapes data --check shapes.json")
    assert (code, out.splitlines()[:2]) == (1, ["- R(a, a, b)", "+ S(a, a)"])


def test_a_check_uses_the_constants_of_the_snapshot_and_of_the_rules(command):
    command("shapes data --rules rules.tgd -o shapes.json")
    Path("rules.tgd").write_text(RULES + 'U(?x, "m") -> S(?x, ?x) .')
    code, out, _ = command("shapes data --rules rules.tgd --check shapes.json")
    assert (code, out.splitlines()[:2]) == (1, ['+ constant "m"', "+ predicate U"])
    Path("data/R.csv").write_text("1,1,2\n1,2,3\n1,k,2\n")
    assert command("shapes data --check shapes.json")[1].startswith('+ R(a, "k", b)\n')


def test_the_configured_source_is_the_default(command, monkeypatch):
    Path("chaseterm.toml").write_text('[rule-sets.a]\nfiles = "rules.tgd"\ndata = "data"\n')
    monkeypatch.chdir("data")
    assert command("shapes")[1].endswith("2 shapes in 1 table\n")
    with Path("../chaseterm.toml").open("a") as config:
        config.write('[rule-sets.b]\nfiles = "b.tgd"\ndata = "other"\n')
    assert "`a`, `b` differ" in command("shapes")[2]
    assert command("shapes --rules ../rules.tgd")[0] == 0


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("shapes missing", "no such file"),
        ("shapes data --emit-sql", "only for PostgreSQL and SQLite"),
        ("shapes data --rules missing.tgd", "missing.tgd"),
        ("shapes rules.tgd", "this is a rule"),
        ("shapes", "name a SOURCE"),
        ("shapes data --check missing.json", "missing.json"),
        ("shapes data --check rules.tgd", "not valid JSON"),
        ("shapes data -o rules.tgd", "left unchanged"),
        ("shapes data/R.csv -o data/R.csv", "is the source too"),
    ],
)
def test_bad_input(command, line, message):
    code, out, err = command(line)
    assert (code, out) == (2, "") and message in err
