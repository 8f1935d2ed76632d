"""Every cycle is marked and has a fix, and fixes are such as an author would accept."""

import random

import pytest

import chaseterm
from chaseterm.assist.fixes import cycle_fixes, fixes_at
from chaseterm.model.choices import Choices
from chaseterm.model.jobs import Job
from chaseterm.syntax.statements import Span
from chaseterm.workspace.loading import load_paths, rule_set_of_text
from chaseterm.workspace.options import Options
from tests.size.cases import text_of
from tests.support import brute_force
from tests.support.environment import corpus

TWO_IN_A_TANGLE = """\
R(x, y), A(y) -> R(y, z), A(z) .
R(x, y), B(y) -> R(y, z), B(z) .
R(x, y), C(y) -> R(y, z) .
"""
PARENTS = "person(?x) -> parent(?x, ?y), person(?y) .\n"


def settled(text, dialect="tgd", **choices):
    rule_set = rule_set_of_text(text, Options(Choices(**choices), dialect=dialect))
    rule_set.settle(Job())
    return rule_set


def inventors(rule_set, *kinds):
    findings = (f for f in rule_set.assessment().findings if f.kind in kinds)
    return sorted({id_ for finding in findings for id_ in finding.inventors})


def marked_lines(rule_set, *kinds):
    return [rule_set.statements.locate(id_).line for id_ in inventors(rule_set, *kinds)]


def offered(text, dialect="tgd", **choices):
    rule_set = settled(text, dialect, **choices)
    return list(cycle_fixes(rule_set, inventors(rule_set, "proven", "unproven")[0]))


@pytest.mark.parametrize("chase", ["semi-oblivious", "restricted"])
def test_each_cycle_of_a_tangle_is_proven_and_a_harmless_rule_is_not_marked(chase):
    rule_set = settled(TWO_IN_A_TANGLE, chase=chase)
    assert (
        marked_lines(rule_set, "proven") == marked_lines(rule_set, "proven", "unproven") == [1, 2]
    )
    for id_ in inventors(rule_set, "proven"):
        rule_set.settle(Job())
        assert {"fresh-predicate", "comment-out"} <= {f.kind for f in cycle_fixes(rule_set, id_)}


def test_a_linear_cycle_does_not_hide_one_with_a_join():
    report = chaseterm.check("R(x, y) -> R(y, z) .\nR(x, y), A(y) -> R(y, z), A(z) .\n")
    assert [blame.line for blame in report.blamed] == [1, 2]


def test_a_cycle_that_only_another_starts_is_marked():
    text = "P(a) .\nP(x), P(w) -> R(x, y), P(y), B(y) .\nR(x, y), B(y) -> R(y, z), B(z) .\n"
    assert marked_lines(settled(text, assume="data"), "proven", "unproven") == [2, 3]


def test_the_chase_stops_without_the_marked_rules():
    rng, tried = random.Random(15), 0
    while tried < 25:
        rules = brute_force.random_rules(rng, max_rules=5, max_arity=2, constants=())
        rule_set = settled(text_of(rules))
        if rule_set.assessment().verdict == "does-not-terminate":
            marked, tried = marked_lines(rule_set, "proven", "unproven"), tried + 1
            rest = [rule for line, rule in enumerate(rules, 1) if line not in marked]
            run = brute_force.chase(rest, brute_force.critical_instance(rest), max_atoms=300)
            assert run.finished or run.depth <= 5, text_of(rules)


def test_a_fix_that_needs_the_costly_criteria_is_found_among_many_rules():
    others = "".join(f"p{n}(?x) :- p{n + 1}(?x) .\n" for n in range(300))
    text = "k(?y, !z) :- k(?x, ?y) .\nk(?y, ?x) :- k(?x, ?y) .\n"
    assert offered(text + others, "nemo")[0].kind == "add-consequences"


def test_where_trials_give_up_that_is_said():
    others = "".join(f"p{n}(?x) :- p{n + 1}(?x) .\n" for n in range(5001))
    rule_set = settled("k(?y, !z) :- k(?x, ?y) .\nk(?y, ?x) :- k(?x, ?y) .\n" + others, "nemo")
    *fixes, remark = fixes_at(rule_set, rule_set.files[0].document, Span(1, 1))
    assert all(fix.edits for fix in fixes) and "could not be checked" in remark.title


@pytest.mark.parametrize(
    ("more", "is_offered"),
    [
        ("", True),
        ("parent(?x, ?x) -> false .", False),
        ("parent(?x, ?y), robot(?y) -> false .", True),
        (
            "parent(?x, ?y) -> old(?y) . baby(?x) -> person(?x) . baby(?x), old(?x) -> false .",
            False,
        ),
        ("parent(?x, ?y) -> old(?y) . person(?x), old(?x) -> false .", True),
    ],
)
def test_no_fix_makes_a_body_unsatisfiable(more, is_offered):
    assert ("reuse-variable" in [fix.kind for fix in offered(PARENTS + more)]) == is_offered


def test_a_rule_that_would_feed_nothing_is_named():
    assert "feeds no rule" in offered("A(x) -> R(x, y) .\nR(x, y) -> A(y) .\n")[0].title
    assert "feeds no rule" not in offered(PARENTS)[0].title


@pytest.mark.parametrize(("value", "is_implied"), [("a", True), ('"a"', False)])
def test_a_name_is_not_a_string_when_a_rule_is_implied(value, is_implied):
    text = f"r(Y, Z, a) :- r(X, Y, W).\nr(Y, Y, {value}) :- r(X, Y, W).\n"
    assert ("drop-implied" in [fix.kind for fix in offered(text, "dlgp")]) == is_implied


@pytest.mark.shared
def test_every_cycle_of_a_real_ontology_with_joins_has_a_fix():
    rule_set = load_paths([str(corpus("oxford", "00114.dlgp"))], Options())
    rule_set.settle(Job())
    for id_ in inventors(rule_set, "proven", "unproven"):
        assert next(cycle_fixes(rule_set, id_), None)
