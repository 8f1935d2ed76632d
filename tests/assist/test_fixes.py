import random
from collections import Counter

import pytest

import chaseterm
from chaseterm.assist.fixes import cycle_fixes, fixes_at
from chaseterm.model.choices import Choices
from chaseterm.model.jobs import BudgetSpent, Job
from chaseterm.model.rules import Constant, variables_of
from chaseterm.syntax.dialects.tgd import TGD
from chaseterm.syntax.statements import Span
from chaseterm.workspace.loading import rule_set_of_text
from chaseterm.workspace.options import Options
from tests.support import brute_force
from tests.support.command import run, write
from tests.support.environment import cases
from tests.support.reading import read_rules


def opened(text, **options):
    rule_set = rule_set_of_text(text, Options(**options))
    rule_set.settle(Job())
    return rule_set


def applied(text, fix):
    for (_, (start, end)), new in sorted(fix.edits, key=lambda e: e.place.span, reverse=True):
        text = text[:start] + new + text[end:]
    return text


def results(text, at="", **options):
    """Each fix's kind and the text that it leaves, in the order offered."""
    rule_set = opened(text, **options)
    span = Span(text.index(at), text.index(at) + len(at))
    return [
        (f.kind, applied(text, f)) for f in fixes_at(rule_set, rule_set.files[0].document, span)
    ]


def implies(premises, rule):
    frozen = {variable: Constant(f"_{variable.name}") for variable in variables_of(rule.body)}
    body = [atom.substitute(frozen) for atom in rule.body]
    runs = (brute_force.chase(premises, body, "restricted", 8, atoms) for atoms in (20, 300))
    return any(brute_force.holds(rule.head, brute_force.tables_of(r.facts), frozen) for r in runs)


def is_finite(rules, max_atoms):
    return brute_force.chase(
        rules, brute_force.critical_instance(rules), max_atoms=max_atoms
    ).finished


@pytest.mark.parametrize("max_body", [1, 2])
def test_every_offered_fix_does_what_it_says(max_body):
    rng, kinds = random.Random(max_body), Counter()
    while kinds["sets"] < (40 if max_body == 1 else 12):
        rules = brute_force.random_rules(rng, max_body=max_body)
        text = "".join(f"{TGD.print_rule(rule, {})}\n" for rule in rules)
        rule_set = opened(text, budget=0.5)
        before = rule_set.assessment()
        inventors = {id_ for finding in before.findings for id_ in finding.inventors}
        if before.verdict != "does-not-terminate":
            continue
        kinds["sets"] += 1
        for fix in list(cycle_fixes(rule_set, min(inventors))):
            kinds[fix.kind] += 1
            fixed = read_rules(applied(text, fix))
            if len(inventors) == 1 or fix.kind == "comment-out-fewest":
                assert is_finite(fixed, 3000), (text, fix.title)
            elif max_body == 1:
                after = opened(applied(text, fix)).assessment()
                left = {id_ for finding in after.findings for id_ in finding.inventors}
                assert len(left) < len(inventors), (text, fix.title)
            if fix.safe:
                assert all(implies(fixed, rule) for rule in rules), (text, fix.title)
                assert all(implies(rules, rule) for rule in fixed), (text, fix.title)
        assert rule_set.assessment().verdict == "does-not-terminate"
    assert kinds["drop-implied"] and kinds["reuse-variable"] and kinds["use-constant"]


@pytest.mark.shared
@pytest.mark.usefixtures("without_asides")
def test_each_endless_linear_case_gets_a_fix_that_keeps_its_rules():
    endless = [case for case in cases("linear.jsonl") if case["blamed_lines"]]
    for case in endless:
        text = case["rules"] + (case["facts"] or "")
        rule_set = rule_set_of_text(
            text, Options(Choices(assume="data" if case["facts"] else "any"))
        )
        fixes = cycle_fixes(rule_set, min(rule_set.assessment().blamed))
        count = case["rules"].count("->")
        assert any(len(read_rules(applied(text, fix))) >= count for fix in fixes), case
    assert len(endless) == 500


def test_the_fixes_of_one_rule_in_order():
    assert results("P(?x) -> has(?x, ?y), P(?y) . % why") == [
        ("fresh-predicate", "P(?x) -> has(?x, ?y), P_new(?y) . % why"),
        (
            "unroll",
            "P(?x) -> has(?x, ?y), P_1(?y) .\nP_1(?x) -> has(?x, ?y), P_2(?y) . % why",
        ),
        ("unroll", "P(?x) -> has(?x, ?y), P_1(?y) . % why"),
        ("reuse-variable", "P(?x) -> has(?x, ?x), P(?x) . % why"),
        ("use-constant", 'P(?x) -> has(?x, "some_y"), P("some_y") . % why'),
        ("comment-out", "% P(?x) -> has(?x, ?y), P(?y) . % why"),
    ]


@pytest.mark.parametrize(
    ("text", "first"),
    [
        (
            "A(k).\r\n  R(x,y) -> exists z: R(x,z), % kept\r\n Q(y) .",
            "A(k).\r\n  R(x,y) -> exists z: R(x,z) % kept\r\n .\r\n  R(x,y) ->  % kept\r\nQ(y) .",
        ),
        (
            "R(x,y) -> R(y,x). R(x,y) -> R(y,z). A(k).",
            "R(x,y) -> R(y,x). % R(x,y) -> R(y,z).\n A(k).",
        ),
        ("R(?boss, ?e) -> R(?e, ?bos) .", "R(?boss, ?e) -> R(?e, ?boss) ."),
        ("R(x,y) → ∃z (R(y,z)). R_new(a,b).", "R(x,y) → ∃z (R_new_2(y,z)). R_new(a,b)."),
        ("A(?x) -> B(?x) % note\nB(?x) -> C(?x) .", "A(?x) -> B(?x) . % note\nB(?x) -> C(?x) ."),
    ],
    ids=["split", "implied", "typo", "fresh", "stop"],
)
def test_the_first_fix(text, first):
    offered = results(text, text)
    assert offered[0][1] == first


def test_a_variable_that_is_no_longer_invented_leaves_its_quantifier():
    offered = results("R(x,y) -> exists z, w: R(y,z), S(z,w) .")
    assert ("reuse-variable", "R(x,y) -> exists w: R(y,x), S(x,w) .") in offered
    offered = results("R(x,y) → ∃z (R(y,z)).")
    assert ("reuse-variable", "R(?x, ?y) -> R(?y, ?x) .") in offered


def test_a_fix_that_would_start_another_cycle_is_not_offered():
    text = "A(x) -> R(x,z), A(z) .\nR(x,x) -> S(x,z) .\nS(x,y) -> A(y) ."
    assert "reuse-variable" not in dict(results(text))
    assert "reuse-variable" in dict(results(text.splitlines()[0]))


def test_the_fewest_rules_need_not_be_the_inventors():
    text = "A(x) -> R(x,z).\nA(x) -> S(x,z).\nR(x,y) -> B(y).\nS(x,y) -> B(y).\nB(x) -> A(x)."
    rule_set = opened(text)
    *_, fix = cycle_fixes(rule_set, min(rule_set.assessment().blamed))
    assert fix.title.startswith("Comment out 1 rule, the fewest that break every cycle: line 5")


@pytest.mark.parametrize(
    ("dialect", "text", "reused"),
    [
        ("dlgp", "@prefix s: <http://s/>\n[r] s:e(Y,Z) :- s:e(X,Y).", "[r] s:e(Y,X) :- s:e(X,Y)."),
        ("nemo", "e(?y,!z) :- e(?x,?y), ?x != 3 .", "e(?y,?x) :- e(?x,?y), ?x != 3 ."),
        ("rulewerk", "e(?y,!z) :- e(?x,?y) .", "e(?y,?x) :- e(?x,?y) ."),
        ("vadalog", "e(Y,Z) :- e(X,Y).", "e(Y,X) :- e(X,Y)."),
        ("vlog", "e(Y,Z) :- e(X,Y)\n", "e(Y,X) :- e(X,Y)\n"),
        ("paper", "e(y,z) :- e(x,y)\n", "e(y,x) :- e(x,y)\n"),
    ],
)
def test_fixes_are_written_in_the_dialect_of_the_file(dialect, text, reused):
    offered = results(text, ":-", dialect=dialect)
    assert {"fresh-predicate", "use-constant", "comment-out"} <= dict(offered).keys()
    assert any(fixed.endswith(reused) for _, fixed in offered)
    for _, fixed in offered:
        assert chaseterm.check(f"{fixed}\n", dialect=dialect).verdict == "terminates", fixed


class Rationed(Job):
    """Its budget is a number of checks."""

    def __init__(self, checks):
        super().__init__()
        self.checks = checks

    def check(self):
        self.checks -= 1
        if self.checks < 0:
            raise BudgetSpent


def test_a_budget_spent_at_any_point_leaves_the_rules_as_they_were():
    rule_set = opened("A(x) -> R(x,z).\nA(x) -> S(x,z).\nR(x,y) -> A(y).\nS(x,y) -> A(y).")
    rules, blamed = dict(rule_set.view.rules), set(rule_set.assessment().blamed)
    counted = Rationed(10**6)
    expected = list(cycle_fixes(rule_set, min(blamed), job=counted))
    places = set()
    for checks in range(10**6 - counted.checks):
        with pytest.raises(BudgetSpent) as spent:
            list(cycle_fixes(rule_set, min(blamed), job=Rationed(checks)))
        places.update(entry.name for entry in spent.traceback)
        assert (rule_set.view.rules, set(rule_set.assessment().blamed)) == (rules, blamed)
    assert {"entails", "fewest_to_remove"} <= places
    assert list(cycle_fixes(rule_set, min(blamed))) == expected


def test_a_check_suggests_a_fix_only_within_its_budget(tmp_path):
    path = write(tmp_path, {"r.tgd": "R(x,y) -> R(y,z) ."}) / "r.tgd"
    assert "= fix:" in run("check", path).out
    hurried = run("check", path, "--budget", "0")
    assert hurried.code == 1
    assert "= fix:" not in hurried.out
