"""A rule keeps what was written: conditions, expressions and alternatives."""

import pytest

import chaseterm
from chaseterm.model.rules import UNKNOWN, Constant, Feature, Operation, strengthened, weakened
from chaseterm.model.templates import compact, expand
from tests.support.reading import read_facts, read_rules


def rule_of(text, dialect="nemo"):
    (rule,) = read_rules(text, dialect)
    return rule


def shown(tree):
    if isinstance(tree, Operation):
        return f"({' '.join([tree.operator, *map(shown, tree.operands)])})"
    return tree.text if isinstance(tree, Constant) else getattr(tree, "text", tree.name)


@pytest.mark.parametrize(
    ("dialect", "written", "tree"),
    [
        ("nemo", "?x + ?y * 2 - 1", "(- (+ x (* y 2)) 1)"),
        ("nemo", "(?x + ?y) / -?x", "(/ (+ x y) (- x))"),
        ("nemo", "concat(STR(?x), $k)", "(CONCAT (STR x) ($ $k))"),
        ("nemo", "#sum(?x, ?y)", "(#SUM x y)"),
        ("nemo", "(?x, 0x10)", "(() x 16)"),
        ("nemo", "(?x,)", "(() x)"),
        ("nemo", 'f"no. {?y}"', "(CONCAT no.  (STR y) )"),
        ("nemo", 'f"{?y + 1}"', "(FORMAT {?y + 1} y)"),
        ("vadalog", "X - Y - 1", "(~- (~- X Y) 1)"),
        ("vadalog", "X > 1 || !Y && X == Y", "(~OR (~> X 1) (~AND (?! Y) (~= X Y)))"),
        ("vadalog", "msum(X, <Y>)", "(?msum X (?contributors Y))"),
        ("vadalog", "#f([X], {Y})", "(?#f (?[] X) (?{} Y))"),
    ],
)
def test_a_computed_value_keeps_its_expression(dialect, written, tree):
    text = "r(?z) :- p(?x, ?y), ?z = {} ." if dialect == "nemo" else "r(Z) :- p(X, Y), Z = {}."
    (computed,) = rule_of(text.format(written), dialect).computed
    assert shown(computed.expression) == tree


@pytest.mark.parametrize(
    ("dialect", "text", "trees"),
    [
        ("nemo", "r(?x) :- p(?x), ?y = ?x, ?y * 2 < 3 .", ["(< (* x 2) 3)"]),
        ("nemo", "r(?x) :- p(?x), ?x = ?x * 2 .", ["(= x (* x 2))"]),
        ("nemo", "r(?x) :- p(?x, ?x + 1) .", ["(= ?x + 1 (+ x 1))"]),
        ("nemo", "r(?x) :- p(?x), ~isIri(?x) .", ["(NOT (ISIRI x))"]),
        ("nemo", "r(?x) :- p(?x), ?y = ?x + 1, ~q(?y) .", ["(= y (+ x 1))"]),
        ("nemo", "r(?x) :- p(?x), ?y > 1, ~q(?y) .", ["(> y 1)", "(NOT (?q y))"]),
        ("vadalog", "r(X) :- p(X, Y), X > 1 && Y < 2.", ["(~AND (~> X 1) (~< Y 2))"]),
        ("vadalog", "r(X) :- p(X), X !in {1, 2}.", ["(?!in X (?{} 1 2))"]),
        ("vadalog", "r(Z) :- p(X), Z = X + 1.", []),
    ],
)
def test_conditions_are_kept_as_trees(dialect, text, trees):
    rule = rule_of(text, dialect)
    assert list(map(shown, rule.conditions)) == trees


def test_the_compact_form_keeps_the_kinds_of_constants():
    rule = rule_of('r(7, a) :- p(?x), ~q("b"), ?x != "1", ?x != 1 .')
    again = expand(compact(rule, keep_kinds=True))
    written = [*again.head[0].terms, *again.negated[0].terms]
    written += [condition.operands[1] for condition in again.conditions]
    assert [c.kind for c in written] == ["number", "name", "string", "string", "number"]


def test_an_expression_too_deep_to_walk_is_unknown_and_keeps_its_inputs():
    (computed,) = rule_of(f"r(?x{' + 1' * 5000}) :- p(?x) .").computed
    assert (computed.expression, len(computed.inputs)) == (UNKNOWN, 1)


@pytest.mark.parametrize(
    ("text", "features"),
    [
        ("r(?x1, ?x1, !x2) :- p(?x1) .", ""),
        ("r(?x1) :- p(?x1, ?x1) .", "REPEATED_VARIABLE"),
        ("r(?x1) :- p(?x1, a, a), q(?x1) .", "CONSTANT JOIN"),
        ("r(!x1) :- .", "EMPTY_BODY"),
        ("r(?x1) :- p(?x1), ~q(?x1), ?x1 < 3 .", "NEGATION CONDITION"),
        ("r(?x2) :- p(?x1), ?x2 = ?x3 + 1, ?x3 = ?x1 * 2 .", "COMPUTATION CONDITION"),
        ("r(?x1), s(?x1) | t(?x1) :- p(?x1) .", "DISJUNCTION"),
    ],
)
def test_the_compact_form_keeps_the_rule_and_its_features(text, features):
    rule = rule_of(text)
    assert rule.features == compact(rule)[0].features == {Feature[n] for n in features.split()}
    assert expand(compact(rule)) == rule


def test_a_choice_lies_between_its_weakening_and_its_strengthening():
    rule = rule_of("r(?x), s(?x) | r(?x), t(?x) :- p(?x) .")
    assert [[atom.name for atom in part] for part in rule.alternatives] == [["r", "s"], ["r", "t"]]
    assert weakened(rule) == rule_of("r(?x) :- p(?x) .")
    assert strengthened(rule) == rule_of("r(?x), s(?x), r(?x), t(?x) :- p(?x) .")


def test_a_rule_with_tests_can_only_be_strengthened():
    rule = rule_of("r(?x) :- p(?x), ~q(?x), ?x < 3 .")
    assert (weakened(rule), strengthened(rule)) == (None, rule_of("r(?x) :- p(?x) ."))


@pytest.mark.parametrize(
    ("text", "verdict"),
    [
        ("emp(?e, ?b, _) -> emp(?b, ?c, ?d) .", "does-not-terminate"),
        ("emp(e, b, _) -> exists c: emp(b, c, _) .", "does-not-terminate"),
        ("emp(e, _, _) -> S(e) . S(e) -> boss(e, m), S(m) .", "does-not-terminate"),
        ("emp(_, _, _) -> emp(_, _, _) .", "terminates"),
        ('emp(?e, ?b, "_") -> emp(?b, ?c, "_") .', "terminates"),
    ],
)
def test_each_underscore_in_tgd_is_a_variable_of_its_own(text, verdict):
    assert chaseterm.check(f"emp(ann, bob, sales) . {text}", assume="data").verdict == verdict


def test_an_underscore_in_a_fact_is_a_null_and_a_printed_null_is_a_name():
    terms = [
        term for fact in read_facts("p(_, _) . p(_, _n1) . p(_n1, a) .") for term in fact.terms
    ]
    assert (len(set(terms)), terms[3:5]) == (5, [Constant("_n1")] * 2)
