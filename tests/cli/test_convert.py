import random

import pytest

import chaseterm
from chaseterm.cli import run
from chaseterm.cli.convert import TARGETS
from chaseterm.syntax.conversion import convert
from chaseterm.syntax.dialects import dialect_named
from chaseterm.syntax.document import Document


@pytest.fixture
def converted(tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def convert_file(name, text, target):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return run(["convert", name, "--to", target]), *capsys.readouterr()

    return convert_file


@pytest.mark.parametrize(
    ("target", "expected"),
    [
        ("dlgp", "% why\n[up] parent(X, Y), <Person>(Y) :- <Person>(X).\n"),
        ("vadalog", "% why\n% [up]\nparent(X, Y), person(Y) :- person(X).\n"),
        ("vlog", "// why\n// [up]\nparent(X,Y),Person(Y) :- Person(X)\n"),
        ("paper", "% why\n% [up]\nparent(x,y),Person(y) :- Person(x).\n"),
        ("chasebench", "# why\n# [up]\nPerson(?x) -> parent(?x, ?y), Person(?y) .\n"),
        (
            "nemo",
            "% chaseterm: chase=semi-oblivious\n% why\n"
            '#[name("up")] parent(?x, !y), Person(!y) :- Person(?x) .\n',
        ),
    ],
)
def test_one_rule(converted, target, expected):
    text = "// why\n[up] Person(x) -> parent(x, y), Person(y) ."
    assert converted("a.tgd", text, target) == (0, expected, "")


def test_facts_egds_and_constraints_are_kept(converted):
    text = "r(a, 7).\n\nX = Y :- r(Z, X), % key\n r(Z, Y).\n! :- r(X, X).\n?(X) :- r(X, a)."
    code, out, err = converted("a.dlgp", text, "vadalog")
    assert (code, out) == (
        0,
        'r("a", 7).\n\n% key\nX = Y :- r(Z, X), r(Z, Y).\n#F :- r(X, X).\n% ?(X) :- r(X, a).\n',
    )
    assert "a.dlgp:6:1: a query is no rule" in err


def test_renaming_keeps_names_apart(converted):
    _, out, _ = converted("a.tgd", "P(?x, ?X), p(?x) -> a-b(?x), a_b(?X) .", "vadalog")
    assert out == "a_b_2(X_2), a_b(X) :- p_2(X_2, X), p(X_2).\n"
    _, out, _ = converted("a.dlgp", "p(X) :- p(X, Y).", "tgd")
    assert out == "p(?X, ?Y) -> p_2(?X) .\n"


def test_one_constant_gets_one_spelling(converted):
    _, out, _ = converted("a.tgd", 'p(a) . p("a") . p(007) .', "dlgp")
    assert out == 'p(a).\np(a).\np("007").\n'


def test_imports_and_included_files(converted, tmp_path):
    (tmp_path / "sub").mkdir()
    (tmp_path / "sub" / "b.rls").write_text('@source p[1] : load-csv("p.csv") . q(?x) :- p(?x) .')
    text = '@prefix s: <http://s/> . @import "sub/b.rls" . s:r(?x) :- q(?x), ~p(?x) .'
    assert converted("a.rls", text, "nemo")[1].splitlines() == [
        "@prefix s: <http://s/> .",
        '@import p :- csv { resource = "sub/p.csv" } .',
        "s:r(?x) :- q(?x), ~p(?x) .",
        "q(?x) :- p(?x) .",
    ]


def test_an_import_that_cannot_be_written_is_reported(converted):
    code, out, err = converted("a.rls", '@source p[1] : load-csv("p.csv") .', "dlgp")
    assert (code, out.splitlines()[-1]) == (0, '% @source p[1] : load-csv("p.csv") .')
    assert "a.rls:1:1: cannot write a data import as dlgp" in err


def test_a_negated_top_becomes_rules(converted):
    _, out, _ = converted("a.dlgp", "@top t\np(X) :- s(X), not t(X).", "nemo")
    assert any(line.startswith("t(") and ":- s(" in line for line in out.splitlines())


def test_top_becomes_rules(converted):
    _, out, _ = converted("a.dlgp", "@top t\nr(X, Y) :- t(X).", "tgd")
    assert chaseterm.check(out).verdict == "does-not-terminate"


@pytest.mark.parametrize(
    ("name", "text", "target", "error"),
    [
        (
            "a.rls",
            "p(a) .\n q(?x) :- p(?x), ~r(?x) .",
            "dlgp",
            "2:2: cannot write negation as dlgp",
        ),
        ("a.rls", "q(?x + 1) :- p(?x) .", "tgd", "1:1: cannot write negation, comparisons or"),
        ("a.rls", "q(SIN(1)) .", "tgd", "1:1: cannot write a computed value"),
        (
            "a.rls",
            'p(a) .\np("a") .',
            "tgd",
            '2:1: cannot write the difference between `a` and `"a"`',
        ),
        ("a.rls", "a(?x) | b(?x) :- c(?x) .", "vlog", "1:1: cannot write disjunction"),
        ("a.tgd", "r(x, y) -> x = y .", "nemo", "1:1: cannot write an equality-generating"),
        ("a.tgd", "r(a) .", "vlog", "1:1: cannot write facts"),
        ("a.tgd", "r(x) -> s() .", "dlgp", "1:1: cannot write an atom without arguments"),
        ("a.tgd", "r(x) -> ", "dlgp", "1:7: expected"),
        ("a.dlgp", "r(X).", "tgd", "1:1: cannot write a null in a fact"),
        ("a.vada", "A = B :- r(A, B), A > 1.", "dlgp", "1:1: cannot write negation or comparisons"),
    ],
)
def test_refusals_name_the_place(converted, name, text, target, error):
    code, out, err = converted(name, text, target)
    assert (code, out) == (2, "")
    assert f"{name}:{error}" in err


def random_rules(rng):
    arities = {"R": 2, "r": 2, "is-a": 3, "contains": 2, '"http://s/x#R"': 1}

    def atom(terms):
        name = rng.choice(list(arities))
        return f"{name}({', '.join(rng.choices(terms, k=arities[name]))})"

    terms = ["?x", "?x", "?X", "?X", "?z_1", rng.choice(["k", '"k"', "K", "7", "007", '"7"'])]
    return "\n".join(
        f"{atom(terms)} -> {', '.join(atom([*terms, '?n']) for _ in range(rng.choice([1, 2])))} ."
        for _ in range(4)
    )


def test_a_chain_of_conversions_keeps_the_verdict():
    rng, verdicts = random.Random(5), set()
    for _ in range(20):
        text, dialect = random_rules(rng), "tgd"
        expected = chaseterm.check(text).verdict
        verdicts.add(expected)
        for target in rng.sample(TARGETS, len(TARGETS)):
            document = Document("a", text, dialect_named(dialect))
            text, dialect = convert([document], dialect_named(target)).text, target
            report = chaseterm.check(text, dialect=dialect)
            assert (report.verdict, report.rules) == (expected, 4), text
    assert verdicts == {"terminates", "does-not-terminate"}
