import random

import pytest

from chaseterm.analysis.chase import entails, run_chase
from chaseterm.model.errors import InputError
from chaseterm.model.jobs import Cancelled, Job
from chaseterm.model.rules import UNKNOWN, Atom, Constant, Egd, Rule, Variable
from tests.support import brute_force
from tests.support.reading import read_facts, read_rules

X, Y, Z = map(Variable, "xyz")
KEY = Egd((Atom("R", (X, Y)), Atom("R", (X, Z))), ((Y, Z),))


def run(rules, facts, chase="semi-oblivious", max_atoms=100, **options):
    rules = read_rules(rules) if isinstance(rules, str) else rules
    return run_chase(rules, read_facts(facts), chase, max_atoms, Job(), **options)


def shown(atoms):
    def term(t):
        return t.text if isinstance(t, Constant) else t.name

    return " ".join(f"{atom.name}({','.join(map(term, atom.terms))})" for atom in atoms)


def unless(text, name):
    (rule,) = read_rules(text)
    return rule._replace(negated=(Atom(name, (X, Variable("anything"))),))


@pytest.mark.parametrize(
    ("chase", "added"),
    [
        ("restricted", "S(c,n1)"),
        ("semi-oblivious", "S(a,n1) S(c,n2)"),
        ("oblivious", "S(a,n1) S(a,n2) S(c,n3)"),
    ],
)
def test_the_three_chases_differ(chase, added):
    result = run("R(x, y) -> S(x, z).", "R(a, a). R(a, b). R(c, a). S(a, k).", chase)
    assert result.finished
    assert shown(result.facts[4:]) == added


def test_restricted_chase_applies_rules_without_existentials_first():
    result = run("l(x, y) -> l(y, z). l(x, y) -> l(y, x).", "l(a, b).", "restricted")
    assert (shown(result.facts), result.finished) == ("l(a,b) l(b,a)", True)


def test_an_endless_rule_does_not_starve_the_others():
    result = run("R(x, y) -> R(y, z). A(x) -> B(x, z).", "R(a, b). A(c).", max_atoms=5)
    assert shown(result.facts) == "R(a,b) A(c) R(b,n1) B(c,n2) R(n1,n3)"
    assert not result.finished


def test_a_chase_that_just_fits_is_finished():
    assert run("A(x) -> B(x), B(x).", "A(a).", max_atoms=2).finished
    assert not run("A(x) -> B(x).", "A(a).", max_atoms=1).finished


def test_the_trace_shows_each_firing_with_what_it_added():
    result = run("A(x) -> R(x, y), A(x), B(y). B(y) -> C(y).", "A(a).", trace=True)
    assert [(step.firing.rule, shown(step.added)) for step in result.trace] == [
        (0, "R(a,n1) B(n1)"),
        (1, "C(n1)"),
    ]
    assert result.trace[0].firing.binding == {X: Constant("a"), Y: Variable("n1")}


def test_new_nulls_avoid_the_names_of_given_ones():
    given = [Atom("A", (Variable("n1"),))]
    result = run_chase(read_rules("A(x) -> R(x, y)."), given, "semi-oblivious", 9, Job())
    assert shown(result.facts) == "A(n1) R(n1,n2)"


def test_rules_without_a_body_or_without_columns():
    rules = [Rule((), (Atom("On", ()), Atom("A", (X,)))), Rule((Atom("On", ()),), (Atom("B", ()),))]
    assert shown(run(rules, "").facts) == "On() A(n1) B()"


def test_a_negated_predicate_is_complete_before_it_is_tested():
    rules = [unless("A(x) -> Lone(x).", "R"), *read_rules("B(x) -> C(x). C(x) -> R(x, y).")]
    result = run(rules, "A(a). A(b). B(b).")
    assert shown(atom for atom in result.facts if atom.name == "Lone") == "Lone(a)"


def test_negation_sees_every_match_of_a_variable_that_the_head_drops():
    result = run([unless("A(x), B(y) -> C(y).", "R")], "A(a). A(b). B(c). R(a, a).")
    assert shown(result.facts[4:]) == "C(c)"


def test_what_cannot_be_run_is_refused():
    with pytest.raises(InputError, match="its own negation"):
        run([unless("A(x) -> R(x, x).", "R")], "A(a).")
    with pytest.raises(InputError, match="a part of the rule is not understood"):
        run([read_rules("A(x) -> B(x).")[0]._replace(conditions=(UNKNOWN,))], "A(a).")


def test_an_egd_merges_nulls_and_so_can_stop_the_chase():
    result = run("A(x) -> R(x, y), A(y).", "A(a). R(a, a).", egds=[KEY], trace=True)
    assert (shown(result.facts), result.finished) == ("A(a) R(a,a)", True)


def test_an_egd_that_equates_constants_fails_the_chase():
    with pytest.raises(InputError, match='equates the constants "b" and "c"'):
        run("", "R(a, b). R(a, c).", egds=[KEY])


def test_a_long_body_needs_no_recursion():
    links = [Atom("E", (Variable(f"v{n}"), Variable(f"v{n + 1}"))) for n in range(40)]
    result = run([Rule(tuple(links), (Atom("Far", links[0].terms[:1]),))], "E(a, a). E(b, c).")
    assert shown(result.facts[2:]) == "Far(a)"


def test_a_cancelled_job_stops_the_chase():
    job = Job()
    job.cancel()
    with pytest.raises(Cancelled):
        run_chase(
            read_rules("R(x, y) -> R(y, z)."), read_facts("R(a, b)."), "oblivious", 10**9, job
        )


@pytest.mark.parametrize("chase", ["semi-oblivious", "oblivious"])
def test_the_result_is_that_of_the_naive_chase(chase):
    def without_nulls(facts):
        rows = (
            (a.name, [t.text if isinstance(t, Constant) else "" for t in a.terms]) for a in facts
        )
        return sorted(rows)

    finished = 0
    for seed in range(120):
        rng = random.Random(seed)
        rules = brute_force.random_rules(rng, max_body=3)
        facts = brute_force.random_facts(rng, rules)
        naive = brute_force.chase(rules, facts, chase, max_depth=16, max_atoms=16)
        result = run_chase(rules, facts, chase, 16, Job())
        assert result.finished == naive.finished
        if naive.finished:
            assert without_nulls(result.facts) == without_nulls(naive.facts)
            finished += 1
    assert finished > 50


def test_the_restricted_chase_fires_only_what_is_unsatisfied_and_ends_in_a_model():
    for seed in range(150):
        rng = random.Random(seed)
        rules = brute_force.random_rules(rng)
        facts = brute_force.random_facts(rng, rules)
        result = run_chase(rules, facts, "restricted", 40, Job(), trace=True)
        for (index, binding), added in result.trace:
            rule, tables = rules[index], brute_force.tables_of(facts)
            assert brute_force.holds(rule.body, tables, binding)
            assert not brute_force.holds(rule.head, tables, {v: binding[v] for v in rule.frontier})
            facts += added
        tables = brute_force.tables_of(facts)
        for rule in rules if result.finished else ():
            for match in brute_force.matches(rule.body, tables, {}):
                assert brute_force.holds(rule.head, tables, match)


@pytest.mark.parametrize(
    ("rules", "rule", "expected"),
    [
        ("A(x) -> B(x). B(x) -> R(x, y).", "A(x) -> R(x, z).", True),
        ("A(x) -> R(x, y).", "A(x) -> R(x, x).", False),
        ("", "R(x, y) -> R(x, z).", True),
        ("R(x, y) -> R(y, z).", "R(x, y) -> R(y, u), R(u, v).", True),
        ("R(x, y) -> R(y, z).", "R(x, y) -> R(y, x).", False),
        ('A("a") -> B("a").', "A(a) -> B(a).", False),
    ],
)
def test_entailment(rules, rule, expected):
    assert entails(read_rules(rules), read_rules(rule)[0], 50, Job()) is expected


def test_a_guarded_rule_is_no_premise():
    (rule,) = read_rules("A(x) -> B(x).")
    assert entails([rule], rule._replace(conditions=(UNKNOWN,)), 50, Job())
    assert not entails([rule._replace(conditions=(UNKNOWN,))], rule, 50, Job())
