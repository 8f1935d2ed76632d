"""Heads with alternatives, the extensions of DLGP, and LaTeX."""

import pytest

import chaseterm
from chaseterm.model.errors import InputError
from chaseterm.model.templates import compact
from chaseterm.syntax.detection import detect_dialect
from tests.support.command import run, write
from tests.support.reading import read_rules, read_statements

TREE = "node(x) -> leaf(x) | inner(x), edge(x, y) ."
FUNCTIONS = "@computed f: <stdfct>.\n"


def meaning(text, dialect="tgd"):
    return [(rule[0].key(), *rule[1:]) for rule in map(compact, read_rules(text, dialect))]


@pytest.mark.parametrize(
    ("dialect", "text"),
    [
        ("tgd", "node(x) → leaf(x) ∨ ∃y. (inner(x) ∧ edge(x, y)) ."),
        ("tgd", "node(?x) -> exists ?y (leaf(?x) | inner(?x) & edge(?x, ?y)) ."),
        (
            "tgd",
            r"\forall x\,\big(node(x)\to leaf(x)\lor\exists y\,.\,inner(x)\land edge(x,y)\big).",
        ),
        ("tgd", r"node(x) \Rightarrow leaf(x) \vee \\ \quad (inner(x) \wedge edge(x, y)) ."),
        ("nemo", "leaf(?x) | inner(?x), edge(?x, !y) :- node(?x) ."),
        ("dlgp", "leaf(X) | (inner(X), edge(X, Y)) :- node(X)."),
        ("dlgp", "[leaf(X), (inner(X), edge(X, Y))] % why\n:- node(X)."),
        ("dlgp", "[tree(X)] [leaf(X),\n(inner(X), edge(X, Y))] :- node(X)."),
    ],
)
def test_spellings_of_one_rule(tmp_path, dialect, text):
    assert read_rules(TREE)[0].choices == (1, 2)
    assert meaning(text, dialect) == meaning(TREE)
    write(tmp_path, {"a.txt": text})
    assert run("format", "a.txt", "--dialect", dialect, cwd=tmp_path).code == 0
    assert meaning((tmp_path / "a.txt").read_text(), dialect) == meaning(TREE)


def test_latex_has_a_reversed_arrow_and_falsity():
    assert meaning(r"B(x) \leftarrow A(x) .") == meaning("A(x) -> B(x) .")
    assert read_statements(r"A(x) \implies \bot .")[0].kind == "constraint"


@pytest.mark.parametrize("text", ["a(k) | b(k).", "[a(k), b(k)]."])
def test_a_choice_between_facts_is_a_rule(text):
    (statement,) = read_statements(text, "dlgp")
    assert (statement.facts, statement.rule.choices) == ((), (1, 1))


def test_negation_in_dlgp():
    plain = meaning("a(?x) :- not(?x), ~c(?x), ~d(?x, _) .", "nemo")
    assert meaning("a(X) :- not(X), not c(X), -d(X, Y).", "dlgp") == plain


@pytest.mark.parametrize("negation", ["not ", "-"])
def test_a_text_with_negation_is_not_guessed_to_be_dlgp(negation):
    assert detect_dialect("a.rules", f"a(X, k) :-\n  b(X), {negation}c(X).").dialect != "dlgp"


@pytest.mark.parametrize(
    ("rule", "stops"),
    [
        ("n(f:sum(X, 1)) :- n(X), f:isSmallerThan(X, 9).", True),
        ("n(Y) :- n(X), f:sum(X, 1, Y), f:isSmallerThan(X, 9, true).", True),
        ("n(f:max(X, Y)) :- n(X), m(Y).", True),
        ("n(Y) :- n(X), f:sum(X, 1, Y).", False),
        ("n(Y) :- n(X), f:sum(Y, 1, X).", False),
        ("n(f:sum(X, 1)) :- n(X), not f:isSmallerThan(X, 0).", False),
        ("n(f:sum(X, 1)) :- n(X), f:isSmallerThan(X, 0, false).", False),
        ("@computed g: <own.json>.\nn(g:max(X, Y)) :- n(X), m(Y).", False),
    ],
)
@pytest.mark.usefixtures("impatient")
def test_a_function_is_no_table(rule, stops):
    report = chaseterm.check(f"{FUNCTIONS}n(0). m(1).\n{rule}", dialect="dlgp", assume="data")
    assert (report.verdict == "terminates") == stops


@pytest.mark.parametrize(
    ("dialect", "text", "error"),
    [
        ("tgd", r"A(x), \neg B(x) \to C(x) .", "1:7: .*no negation"),
        ("tgd", r"\mathit{A}(x) \to C(x) .", "1:1: .*of LaTeX, only"),
        ("tgd", "A(x) | B(x) -> C(x) .", "1:6: expected"),
        ("nemo", "a(k) | b(k) .", "a fact is one atom"),
        ("dlgp", FUNCTIONS + "f:sum(X, X, X) :- n(X).", "2:1: `f:sum` is a function"),
        ("dlgp", "a(X) :- n(X), not (b(X), c(X)).", "1:20: `b` is no function"),
    ],
)
def test_errors(dialect, text, error):
    with pytest.raises(InputError, match=error):
        read_statements(text, dialect)


def test_conversion_keeps_a_choice_or_refuses_it(tmp_path):
    write(tmp_path, {"a.tgd": TREE})
    for dialect in ("dlgp", "tgd"):
        converted = run("convert", "a.tgd", "--to", dialect, cwd=tmp_path).out
        assert meaning(converted, dialect) == meaning(TREE)
    for dialect in ("chasebench", "nemo", "paper", "rulewerk", "vadalog", "vlog"):
        refusal = run("convert", "a.tgd", "--to", dialect, cwd=tmp_path).err
        assert f"cannot write disjunction as {dialect}" in refusal
