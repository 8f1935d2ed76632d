"""Whether two spellings are one value: the dialect decides, and a table that cannot tell doubts."""

import json

import pytest

from chaseterm.data.options import METHODS, DataOptions
from chaseterm.data.sources import facts_source, import_source, open_source
from chaseterm.model.gaps import GapKind
from chaseterm.model.jobs import Job
from chaseterm.model.rules import Atom, Predicate, Variable
from chaseterm.model.source import DataImport
from chaseterm.model.values import Spellings, Value
from tests.support.command import run, write
from tests.support.lsp import Client
from tests.support.reading import read_facts

R, S = Predicate("R", 2), Predicate("S", 1)
X, Y = Variable("x"), Variable("y")
NO_HEADER = {"chaseterm.toml": "[data]\nheader = false\n"}


def typed(spec, options=None, written=()):
    spellings = Spellings(["nemo"])
    spellings.write([set(written)])
    return open_source(str(spec), options or DataOptions(header=0), spellings=spellings)


def answer(source, pattern):
    """The same whether the pattern is asked for, or worked out from all the shapes."""
    answers = set()
    for _ in range(2):
        found = source.matching(R, [pattern], Job())
        assert bool(found.doubtful) == bool(found.gaps)
        answers.add("yes" if found.counts else "maybe" if found.doubtful else "no")
        source.shapes(R, [entry for entry in pattern if isinstance(entry, str)], Job())
    assert len(answers) == 1
    return answers.pop()


def kinds(source, predicate):
    return {gap.kind for gap in source.gaps(predicate)}


def verdict(folder, files, *arguments):
    return run("check", *arguments, "--format", "json", cwd=write(folder, files)).json["verdict"]


def dlgp(constant):
    return f"p(X) :- s(X, {constant}).\nr(X, Y), p(Y) :- p(X).\n"


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("row", "pattern", "expected"),
    [
        ("k,1.5", (1, "1.5"), "yes"),
        ("k,1.50", (1, "1.5"), "maybe"),
        ("k,15e-1", ("k", "1.5"), "maybe"),
        ("k,1.50", ("m", "1.5"), "no"),
        ("k,+007", (1, "7"), "maybe"),
        ("k,4", (1, "4.0"), "maybe"),
        ("k,1.51", (1, "1.5"), "no"),
        ("k,TRUE", (1, "true"), "maybe"),
        ("k,0", (1, "false"), "maybe"),
        ("k,0", (1, "true"), "no"),
        ("k,<http://e.org/a>", (1, "http://e.org/a"), "maybe"),
        ('k,"""chat""@en-GB"', (1, "chat@en-gb"), "maybe"),
        ("k,chat", (1, "chat@en"), "no"),
        ("k,2020-01-02", (1, "2020-01-02^^xsd:date"), "maybe"),
        ("k,2020-01-02T00:00:00", (1, "2020-01-02"), "maybe"),
        ("1.5,1.50", (1, 1), "maybe"),
        ("9007199254740992,9007199254740993", (1, 1), "no"),
        ("a,A", (1, 1), "no"),
    ],
)
def test_a_text_that_may_be_another_spelling(tmp_path, method, row, pattern, expected):
    write(tmp_path, {"R.csv": f"{row}\nx,y\n"})
    options = DataOptions(method, header=0)
    assert answer(typed(tmp_path, options), pattern) == expected
    assert answer(open_source(str(tmp_path), options), pattern) == expected.replace("maybe", "no")


def test_the_typed_columns_of_a_database(database):
    database.create("R", {"a": "INTEGER", "b": "DECIMAL(5, 2)"}, [(4, 4.0), (7, 1.5), (0, None)])
    for method in METHODS:
        options = database.options._replace(method=method)
        for pattern in [(1, 1), (1, "1.5"), (1, "1.50"), ("7.0", 1), ("false", 1)]:
            assert answer(typed(database.spec, options), pattern) != "no", (method, pattern)
        for pattern in [(1, "1.6"), ("4", "1.5"), ("true", 1), (1, "k")]:
            assert answer(typed(database.spec, options), pattern) == "no", (method, pattern)
    assert answer(database.open(), ("7.0", 1)) == "no"


def test_words_in_a_database_are_not_taken_for_numbers(database):
    database.create("R", 2, [("a", "b"), ("2020-01-01", "2020-01-02"), ("1e999999", "007")])
    source = typed(database.spec, database.options)
    assert [answer(source, p) for p in [(1, 1), ("0", 1), (1, "7")]] == ["no", "no", "maybe"]


@pytest.mark.parametrize(
    ("other", "written", "expected"),
    [
        ("2.50", [], set()),
        ("1.50", [], set()),
        ("1.5", [], {GapKind.DOUBTFUL_ROWS}),
        ("2", [Value("1.5", "number", "nemo")], {GapKind.DOUBTFUL_ROWS}),
        ("2", [Value("01.5", "string", "nemo")], set()),
    ],
)
def test_listed_rows_meet_other_tables_and_the_rules(tmp_path, other, written, expected):
    source = typed(write(tmp_path, {"R.csv": "k,1.50\n", "S.csv": f"{other}\n"}), None, written)
    assert source.rows(R, 9, Job()) == [("k", "1.50")] and source.rows(S, 9, Job())
    assert kinds(source, R) == expected
    joins = source.holds([Atom("R", (X, Y)), Atom("S", (Y,))], Job())
    assert joins is (True if other == "1.50" else None)


@pytest.mark.parametrize(
    ("text", "equal", "gaps"),
    [
        ('R(a, "a") .', "maybe", {GapKind.MERGED_VALUES}),
        ('R(1, "1") . R(1, 01) .', "yes", {GapKind.MERGED_VALUES}),
        ('R(a, b) . R("b", c) .', "no", {GapKind.MERGED_VALUES}),
        ('R(1, 1.0) . R("7", "007") .', "no", set()),
    ],
)
def test_a_file_of_facts_keeps_kinds_apart(text, equal, gaps):
    def source():
        facts = read_facts(text, "nemo")
        return facts_source(facts, "d.rls", dialect="nemo", spellings=Spellings(["nemo"]))

    assert answer(source(), (1, 1)) == equal
    listed, joined = source(), source()
    assert listed.rows(R, 9, Job()) and joined.holds([Atom("R", (X, Y))], Job())
    assert kinds(listed, R) == kinds(joined, R) == gaps


@pytest.mark.parametrize(
    ("types", "row", "expected"),
    [
        ("int string", "1,1", "maybe"),
        ("any string", "a,a", "maybe"),
        ("int double", "1,1", "maybe"),
        ("any int", "1,1", "yes"),
        ("int int", "1,01", "maybe"),
        ("string int", "01,1", "no"),
    ],
)
def test_the_typed_columns_of_an_import(tmp_path, types, row, expected):
    write(tmp_path, {"r.csv": f"{row}\n"})
    statement = DataImport("R", 2, "r.csv", typed=True, types=tuple(types.split()))
    source = import_source([(statement, (tmp_path,))])
    assert answer(source, (1, 1)) == expected
    assert source.rows(R, 9, Job()) == [tuple(row.split(","))]
    assert (GapKind.MERGED_VALUES in kinds(source, R)) == (
        expected == "maybe" and row[2:] == row[0]
    )


@pytest.mark.parametrize(
    ("nulls", "is_guess"), [(None, True), ("equal", False), ("distinct", False)]
)
def test_two_listed_nulls_are_a_guess_unless_it_is_set(make_database, tmp_path, nulls, is_guess):
    database = make_database("sqlite")
    database.create("R", 2, [("a", None)])
    database.create("S", 1, [(None,)])
    folder = write(tmp_path / "csv", {"R.csv": "a,\n", "S.csv": '""\n'})
    for spec in (database.spec, str(folder)):
        source = open_source(spec, DataOptions(nulls=nulls, header=0))
        assert source.rows(R, 9, Job()) and not source.gaps(R)
        assert source.rows(S, 9, Job())
        gaps = [(gap.kind, "data.nulls" in gap.reason) for gap in source.gaps(R)]
        assert gaps == [(GapKind.EQUAL_NULLS, True)] * is_guess


TGD = "s(?x, 1.50) -> p(?x) .\np(?x) -> r(?x, ?y), p(?y) .\n"


@pytest.mark.parametrize(
    ("rules", "facts", "expected"),
    [
        (("r.dlgp", dlgp("1.50")), ("d.dlgp", "s(k, 1.5e0)."), "does-not-terminate"),
        (("r.dlgp", dlgp("1")), ("d.dlgp", "s(k, 1.0)."), "terminates"),
        (("r.dlgp", dlgp("1.50")), ("d.tgd", "s(k, 1.50) ."), "unknown"),
        (("r.dlgp", dlgp("1.50")), ("d.tgd", "s(1.50, k) ."), "terminates"),
        (("r.dlgp", dlgp("4.0")), ("d.vada", 's("k", 4.0).'), "unknown"),
        (("r.dlgp", dlgp("a")), ("d.dlgp", 's(k, "a").'), "unknown"),
        (("r.dlgp", dlgp("a")), ("d.dlgp", 's(k, a). s("a", "k").'), "does-not-terminate"),
        (("r.tgd", TGD), ("d.dlgp", "s(k, 1.50)."), "unknown"),
        (("r.tgd", TGD), ("d.tgd", "s(k, 1.5) ."), "terminates"),
        (("r.tgd", TGD), ("s.csv", "k,1.5\n"), "terminates"),
        (("r.dlgp", dlgp("1.50")), ("s.csv", "k,1.50\n"), "unknown"),
    ],
)
def test_rules_against_data_and_against_its_snapshot(tmp_path, rules, facts, expected):
    files = dict([rules, facts]) | NO_HEADER
    assert verdict(tmp_path, files, rules[0], "--data", facts[0]) == expected
    taken = run("shapes", facts[0], "--rules", rules[0], "--format", "json", cwd=tmp_path)
    assert verdict(tmp_path, {"s.json": taken.out}, rules[0], "--data", "s.json") == expected


def test_rule_files_of_two_dialects(tmp_path):
    files = {"r.dlgp": dlgp("1.50"), "d.tgd": "s(k, 1.50) ."}
    assert verdict(tmp_path, files, *files, "--assume", "data") == "unknown"
    assert verdict(tmp_path, {"d.tgd": "s(k, 1.6) ."}, *files, "--assume", "data") == "terminates"


@pytest.mark.parametrize(
    ("body", "s", "t", "expected"),
    [
        ("s(X, Y), t(Y)", "k,1.50", "1.5", "unknown"),
        ("s(X, Y), t(Y)", "k,1.50", "1.50", "does-not-terminate"),
        ("s(X, Y), t(Y)", "k,1.50", "1.6", "terminates"),
        ("s(X, 1.5), t(X)", "k,1.50", "k", "unknown"),
        ("s(X, Y), t(Y)", "k,true", "TRUE", "unknown"),
    ],
)
def test_a_join_of_two_tables(tmp_path, body, s, t, expected):
    rules = f"p(X) :- {body}.\nr(X, Y), p(Y) :- p(X).\n"
    files = {"r.dlgp": rules, "d/s.csv": f"{s}\n", "d/t.csv": f"{t}\n"} | NO_HEADER
    assert verdict(tmp_path, files, "r.dlgp", "--data", "d") == expected


def test_an_edit_of_a_constant_reaches_the_file_of_facts(tmp_path):
    def at(column):
        return {"line": 0, "character": column}

    files = {"r.dlgp": dlgp("a"), "d.dlgp": "s(k, a)."}
    write(tmp_path, files | {"chaseterm.toml": 'files = ["r.dlgp"]\ndata = "d.dlgp"\n'})
    with Client(tmp_path) as editor:
        uri = editor.open("r.dlgp")
        assert editor.status(uri)["verdict"] == "does-not-terminate"
        editor.change(uri, '"a"', at(13), at(14))
        assert editor.status(uri)["verdict"] == "unknown"
        editor.change(uri, "a", at(13), at(16))
        assert editor.status(uri)["verdict"] == "does-not-terminate"


def test_a_label_of_a_snapshot_may_be_another_spelling(tmp_path):
    snapshot = {"version": 1, "shapes": {"s": [[1, "1.50"]]}, "constants": ["1.50", "1.5"]}
    files = {"r.dlgp": dlgp("1.5"), "s.json": json.dumps(snapshot)}
    assert verdict(tmp_path, files, "r.dlgp", "--data", "s.json") == "unknown"


@pytest.mark.parametrize(
    ("written", "cell", "expected"),
    [
        ("7", "7", "unknown"),
        ('"7"', "7", "unknown"),
        ("2024-01-31", "2024-01-31", "unknown"),
        ('"c"', "c", "terminates"),
    ],
)
def test_a_cell_of_no_known_type_is_not_counted_on_to_satisfy_a_head(
    tmp_path, written, cell, expected
):
    rules = (
        '@input("boss"). @bind("boss", "csv", ".", "boss.csv").\n'
        f'boss(Z, V), boss(Y, Y) :- boss(V, Y).\nboss("b", {written}).\n'
    )
    write(tmp_path, {"r.vada": rules, "boss.csv": f"{cell},{cell}\nb,b\n"})
    arguments = "check r.vada --chase restricted --assume data --format json"
    report = run(*arguments.split(), cwd=tmp_path).json
    assert report["verdict"] == expected
    assert expected != "unknown" or "another type" in report["reason"]
