"""What equalities, expressions and negation become in the model."""

import pytest

import chaseterm
from chaseterm.model.errors import InputError
from chaseterm.model.rules import Constant, Variable
from chaseterm.syntax.dialects.tgd import TGD
from tests.support.reading import read_facts, read_rules, read_statements


def only(text, dialect):
    (statement,) = read_statements(text, dialect)
    return statement


@pytest.mark.parametrize(
    ("dialect", "text", "meaning"),
    [
        ("dlgp", "s(Y) :- p(X), X = Y.", "p(?X) -> s(?X) ."),
        ("dlgp", "s(X, Z) :- Y = a, p(X, Y), X = Y.", 'p("a", "a") -> s("a", ?Z) .'),
        ("dlgp", "s(X, Z), Z = Y :- p(X, Y).", "p(?X, ?Y) -> s(?X, ?Y) ."),
        ("nemo", "s(?y, !z) :- p(?x), ?y = ?x .", "p(?x) -> s(?x, ?z) ."),
        ("vadalog", "s(X) :- p(X, N), N = 4.", "p(?X, 4) -> s(?X) ."),
    ],
)
def test_simple_equalities_are_substituted_away(dialect, text, meaning):
    assert TGD.print_rule(only(text, dialect).rule, {}) == meaning


@pytest.mark.parametrize(
    ("dialect", "text", "inputs"),
    [
        ("nemo", "r(?x + 1) :- p(?x, ?y) .", "x"),
        ("nemo", "r(?c) :- ?c = ?b * ?y, ?b = ?a, ?x - 1 = ?a, p(?x, ?y, ?z) .", "x y"),
        ("nemo", 'r(f"{?y}?x") :- p(?x, ?y) .', "y"),
        ("nemo", "r(f(?x)) :- p(?x, ?y) .", "x"),
        ("nemo", "r((?x, ?y)) :- p(?x, ?y) .", "x y"),
        ("nemo", "r(#count(?x)) :- p(?x, ?y) .", "x y"),
        ("nemo", "r(RAND()) :- p(?x, ?y) .", "x y"),
        ("nemo", "r($k) :- p(?x, ?y) .", ""),
        ("vadalog", "r(Z) :- p(X, Y), Z = #f(Y).", "Y"),
        ("vadalog", "r([X]) :- p(X, Y).", "X"),
        ("vadalog", "r(N) :- p(X, Y), N = mcount(1).", "X Y"),
    ],
)
def test_a_computed_value_lists_all_that_it_depends_on(dialect, text, inputs):
    rule = only(text, dialect).rule
    (computed,) = rule.computed
    assert sorted(variable.name for variable in computed.inputs) == inputs.split()
    assert not rule.existentials


@pytest.mark.parametrize(
    "body",
    [
        "?x < 3",
        "p(?x + 1)",
        "?x = ?x * 2",
        "?unused = 1 / ?x",
        "?y > ?x, ~q(?y)",
        "isIri(?x)",
        '~contains(?x, "a")',
        "a = b",
        "p($k)",
    ],
)
def test_what_can_only_hold_a_rule_back_is_a_filter(body):
    rule = only(f"r(?x) :- p(?x), {body} .", "nemo").rule
    assert (bool(rule.conditions), rule.negated, rule.computed) == (True, (), ())
    assert {atom.name for atom in rule.body} == {"p"}


@pytest.mark.parametrize("body", ["?y = ?x + 1, ~q(?y)", "~q(?x + 1)"])
def test_a_condition_defines_a_computed_value_that_is_negated(body):
    rule = only(f"r(?x) :- p(?x), {body} .", "nemo").rule
    assert [c.operands[:1] for c in rule.conditions] == [atom.terms for atom in rule.negated]


def test_each_wildcard_is_a_variable_of_its_own():
    rule = only("r(?x) :- p(?x, _, _), ~q(?x, _) .", "nemo").rule
    assert len({*rule.body[0].terms, *rule.negated[0].terms}) == 4
    assert not rule.conditions


def test_every_occurrence_of_a_variable_is_found():
    text = 'r(?x, ?x + 1, f"{?x}") :- p(?x), ~q(?x), ?x > 1 .'
    spans = only(text, "nemo").occurrences(Variable("x"))
    assert [text[start:end] for start, end in spans] == ["?x"] * 6


@pytest.mark.parametrize(
    ("dialect", "text"),
    [
        ("tgd", "c(x, y) -> a(x) | x = y ."),
        ("nemo", "n(?y) :- n(?y - 1) ."),
        ("nemo", "a(_:b) :- c(?x) ."),
        ("rulewerk", "a(?x) :- ~c(?x) ."),
        ("dlgp", "a(X) :- X = Y."),
        ("vadalog", "a(X) :- b(X), dom(*)."),
        ("vadalog", "a(X) :- [-](0,3] b(X)."),
        ("vadalog", "a(X) :- b(X) <S>[1,2] c(X)."),
        ("vlog", "a(X) :- owl:sameAs(X,Y)"),
        ("paper", "a(x) v x == y :- c(x,y)"),
    ],
)
def test_what_is_not_modelled_blocks_the_verdict(dialect, text):
    report = chaseterm.check(text, dialect=dialect)
    assert (report.verdict, report.rules) == ("unknown", 1)
    assert "unsupported-construct" in {diagnostic.code for diagnostic in report.diagnostics}


@pytest.mark.parametrize(
    ("dialect", "text", "verdict"),
    [
        ("nemo", "n(0) . n(?x + 1) :- n(?x) .", "does-not-terminate"),
        ("nemo", "m(?z) :- n(?x), ?y = ?x + 1, ?z = ?y . n(?x) :- m(?x) .", "does-not-terminate"),
        ("nemo", "m(?x + 1) :- n(?x) . n(?y) :- n(?x), e(?x, ?y) .", "terminates"),
        ("vadalog", "n(Y) :- n(X), Y = #f(X).", "unknown"),
        ("dlgp", "@top t\nr(X, Y) :- t(X).", "does-not-terminate"),
        ("nemo", 'r(?y, !z, "a") :- r(?x, ?y, a) .', "unknown"),
        ("dlgp", "r(Y, Z, 7) :- r(X, Y, 007).", "does-not-terminate"),
        ("dlgp", 'r(Y, Z, "7") :- r(X, Y, 7).', "unknown"),
    ],
)
def test_verdicts(dialect, text, verdict):
    assert chaseterm.check(text, dialect=dialect, chase="semi-oblivious").verdict == verdict


def test_a_head_is_not_taken_as_satisfied_by_a_constant_that_only_looks_alike():
    rules = "r(?x, !y, a), p(!y) :- p(?x) . r(?x, ?x, {}) :- p(?x) ."
    assert chaseterm.check(rules.format('"a"'), dialect="nemo").verdict != "terminates"


@pytest.mark.parametrize(
    ("dialect", "spellings", "text"),
    [
        ("dlgp", ["7", "+007", '"7"^^<http://www.w3.org/2001/XMLSchema#integer>'], "7"),
        ("dlgp", ["1e3", "1000.00"], "1000.0"),
        ("dlgp", ["a", "<a>", "<http://www.lirmm.fr/dlgp/a>"], "a"),
        ("rulewerk", ['"é"', "'\\u00e9'", "'''é'''"], "é"),
        ("rulewerk", ['"a"@en-GB', "'a'@en-gb"], "a@en-gb"),
        ("nemo", ["31", "0x1F", "0o37", "0b11111"], "31"),
        ("nemo", ['"a\\"', '"""a\\"""'], "a\\"),
        ("vadalog", ["4", "4.00"], "4"),
        ("vadalog", ['"a""b"'], 'a"b'),
        ("paper", ["ann", "'ann'"], "ann"),
    ],
)
def test_spellings_of_one_constant(dialect, spellings, text):
    facts = read_facts("\n".join(f"p({spelling}) ." for spelling in spellings), dialect)
    assert [fact.terms for fact in facts] == [(Constant(text),)] * len(spellings)


@pytest.mark.parametrize(
    ("dialect", "text", "error"),
    [
        ("nemo", "a(?y) :-\nb(?x) .", "1:3: `?y` is not in the body: write `!y`"),
        ("nemo", "a(?x) :- b(?x, !y) .", "1:16: the existential variable `!y` can only be"),
        ("nemo", "a(!x + 1) :- b(?y) .", "1:3: the existential variable `!x` can only be"),
        ("nemo", "a(1), b(2) .", "1:12: expected `:-` and a body"),
        ("rulewerk", "a(!x) :- b(?x) .", "1:3: `?x` is in the body, so `!x` cannot"),
        ("rulewerk", "a(?x) :- b(?x, _:n) .", "1:16: a body cannot hold the named null"),
        ("rulewerk", "a(?x) .", "1:3: a fact cannot hold the variable `?x`"),
        ("dlgp", "s:a(X) :- b(X).", "1:1: the prefix `s:` is not declared"),
        ("dlgp", "@prefix s: <a>\n@prefix s: <b>", "1:1: the prefix `s:` is declared again"),
        ("dlgp", "Person(X) :- b(X).", "is written `<Person>`"),
        ("dlgp", "a(X) -> b(X).", "--dialect"),
        ("dlgp", "X = Y :- b(X).", "1:5: `Y` must occur in the body"),
        ("dlgp", "a(“k”).", "use straight quotes"),
        ("vadalog", "a(X) :- b(X, ann).", 'a constant is written `"ann"`'),
        ("vlog", "a(X) :- b(X).", "no full stop"),
        ("vlog", "a(?x) :- b(?x)", "1:3: `?x` would be a constant"),
        ("paper", 'a(x) :- b(x,"k")', "write `'k'` for a constant"),
    ],
)
def test_errors_say_what_and_where(dialect, text, error):
    with pytest.raises(InputError) as raised:
        read_rules(text, dialect)
    assert error in str(raised.value)
