import random
from itertools import product

from chaseterm.analysis.chase.joins import Join
from chaseterm.analysis.chase.meter import Meter
from chaseterm.analysis.chase.store import Store
from chaseterm.model.jobs import Job


def matches(patterns, facts, width, wanted):
    """And the steps that they took."""
    store = Store(meter := Meter(Job()))
    for fact in facts:
        store.facts[fact] = None
        store.publish(fact)
    return list(Join(patterns, (), width, wanted, {}, meter).matches(store)), meter.steps


def test_no_wanted_values_are_skipped():
    rng, found = random.Random(1), 0
    for _ in range(300):
        pairs = [(new, rng.randrange(new)) for new in range(1, 5)]
        pairs += [rng.choices(range(5), k=2) for _ in range(rng.randrange(3))]
        patterns = [
            (rng.randrange(3), ~one, ~other) for one, other in rng.sample(pairs, len(pairs))
        ]
        facts = [fact for fact in product(range(3), repeat=3) if rng.random() < 0.45]
        wanted = rng.sample(range(5), rng.randrange(4))
        every = {
            values
            for values in product(range(3), repeat=5)
            if all((name, values[~one], values[~other]) in facts for name, one, other in patterns)
        }
        own, _ = matches(patterns, facts, 5, wanted)
        assert every.issuperset(own)
        assert {(*(m[v] for v in wanted),) for m in own} == {
            (*(m[v] for v in wanted),) for m in every
        }
        found += bool(own)
    assert found > 100


def test_independent_branches_are_not_tried_in_every_combination():
    patterns = [p for n in range(1, 9) for p in ((0, ~0, ~n), (n, ~n))]
    facts = [fact for y in range(5) for fact in [(0, 0, y), *((n, y) for n in range(1, 9))]]
    for rows, count in [(facts, 1), ([fact for fact in facts if fact[0] != 8], 0)]:
        own, steps = matches(patterns, rows, 9, [0])
        assert len({values[0] for values in own}) == count and steps < 2000
