"""Every verdict on random rules is held against the naive chase."""

import os
import random
from collections import Counter

import pytest

from chaseterm.analysis.chase import run_chase
from chaseterm.analysis.search import world
from chaseterm.model.answers import CHASES
from chaseterm.model.jobs import Job
from chaseterm.model.limits import Limits
from chaseterm.model.outcome import Start
from chaseterm.model.rules import UNKNOWN, Computed, Constant, Rule, variables_of
from tests.analysis.costly.asking import ask, source_of
from tests.support import brute_force

# For a longer run: CHASETERM_SEEDS=5000 pytest ...
SEEDS = range(int(os.environ.get("CHASETERM_SEEDS", "12")))

pytestmark = pytest.mark.usefixtures("impatient")


def stops(rules, facts, chase, rng):
    run = brute_force.chase(rules, facts, chase, max_depth=25, max_atoms=100, rng=rng)
    # A chase that is wide but finite is too slow for the naive one.
    wide = not run.finished and run.depth <= 25
    return run.finished or (wide and run_chase(rules, facts, chase, 500_000, Job()).finished)


def goes_on(rules, facts, chase, rng):
    naive = brute_force.chase(rules, facts, chase, max_depth=6, max_atoms=30, rng=rng)
    atoms = 60 if chase == "oblivious" else 200
    longer = run_chase(rng.sample(rules, len(rules)), facts, chase, atoms, Job())
    return not (naive.finished or longer.finished)


def random_start(rng, rules, kind):
    """The start, and a way to draw databases that it allows."""
    predicates = brute_force.predicates_of(rules)
    facts = [] if kind == "any" else brute_force.random_facts(rng, rules, rng.randint(1, 4))
    some = frozenset(rng.sample(predicates, 1))
    start = {
        "any": Start(),
        "facts": Start(frozenset(), tuple(facts)),
        "tables": Start(frozenset(), tuple(facts[:1]), data=source_of(facts[1:])),
        "sources": Start(some, tuple(facts[:1])),
        "unknown": Start(frozenset(), tuple(facts), some),
    }[kind]
    known = facts[:1] if kind == "sources" else facts
    open_ = {"any": predicates, "sources": some, "unknown": some}.get(kind, ())

    def draw():
        extra = brute_force.random_facts(rng, rules, rng.randint(1, 5))
        return known + [fact for fact in extra if fact.predicate in open_]

    return start, known, open_, draw


def check(outcome, meanings, chase, start, known, open_, draw, rng):
    """`meanings` are pure rule sets, each a way that the rules asked about might behave."""
    for rules in meanings:
        if outcome.verdict == "terminates":
            databases = [draw(), draw(), known + brute_force.critical_instance(rules, open_)]
            assert all(stops(rules, facts, chase, rng) for facts in databases)
        elif outcome.divergence:
            witness = list(outcome.divergence.witness)
            assert goes_on(rules, witness, chase, rng)
            if start.unconstrained is not None:
                chosen = [fact for fact in witness if fact.predicate in start.unconstrained]
                # The witness chooses what the sources hold, but unknown rows may be anything.
                assert goes_on(rules, draw() if start.unknown else known + chosen, chase, rng)


def recursive_rules(rng, **options):
    """Most random rules are dull, so this draws until some go deep on the worst case."""
    while True:
        rules = brute_force.random_rules(rng, **options)
        facts = brute_force.critical_instance(rules)
        if len(facts) < 40 and brute_force.chase(rules, facts, max_depth=1, max_atoms=60).depth > 1:
            return rules


@pytest.mark.parametrize("chase", CHASES)
@pytest.mark.parametrize("kind", ["any", "facts", "tables", "sources", "unknown"])
def test_pure_rules(chase, kind, monkeypatch):
    verdicts = Counter()
    for seed in SEEDS:
        rng = random.Random(f"{kind} {seed}")
        rules = recursive_rules(rng)
        # Every other time the tables are too large to read, and are asked queries instead.
        monkeypatch.setattr(world, "_ROWS_A_TABLE", 100 * (seed % 2))
        databases = random_start(rng, rules, kind)
        outcome = ask(rules, chase, databases[0])
        print(seed, outcome.verdict, outcome.method)
        check(outcome, [rules], chase, *databases, rng)
        verdicts[outcome.verdict] += 1
    assert verdicts["terminates"] and verdicts["does-not-terminate"], verdicts


@pytest.mark.parametrize("chase", CHASES)
def test_filtered_and_computed_rules(chase):
    verdicts = Counter()
    for seed in SEEDS:
        rng = random.Random(seed)
        *others, rule = rng.sample(rules := recursive_rules(rng), len(rules))
        if rule.existentials and rng.random() < 0.5:
            result, inputs = rule.existentials[0], variables_of(rule.body)[:1]
            asked = rule._replace(computed=(Computed(result, inputs),))
            heads = [
                tuple(atom.substitute({result: value}) for atom in rule.head)
                for value in (*inputs, Constant("k"), Constant("a"), Constant("7"))
            ]
            meanings = [[*others, Rule(rule.body, head)] for head in heads]
        else:
            asked, meanings = rule._replace(conditions=(UNKNOWN,)), [others, [*others, rule]]
        databases = random_start(rng, rules, rng.choice(["any", "facts"]))
        outcome = ask([*others, asked], chase, databases[0])
        print(seed, outcome.verdict, outcome.method)
        check(outcome, meanings, chase, *databases, rng)
        verdicts[outcome.verdict] += 1
    assert len(verdicts) == 3, verdicts


@pytest.mark.parametrize("chase", CHASES)
def test_materialisation(chase):
    verdicts = Counter()
    for seed in SEEDS:
        rng = random.Random(seed)
        rules = recursive_rules(rng, max_body=1, max_arity=2, max_rules=2)
        databases = random_start(rng, rules, rng.choice(["any", "facts"]))
        outcome = ask(
            rules, chase, databases[0], limits=Limits(chase_atoms=1_000), materialise=True
        )
        check(outcome, [rules], chase, *databases, rng)
        verdicts[outcome.verdict] += 1
    assert verdicts["terminates"] and verdicts["does-not-terminate"], verdicts
