"""Rule sets whose chase stops, with its real size."""

import random
from collections import Counter
from functools import partial
from itertools import count

from chaseterm.model.rules import Atom, Constant, Rule, Variable
from tests.data.test_every_source import written
from tests.support import brute_force


def doubling(rules, head="r{n}(?x, ?y), s{n}(?x, ?z), p{m}(?y), p{m}(?z)"):
    """One row of p0 becomes 2^n rows of each pn."""
    return "".join(f"p{n}(?x) -> {head.format(n=n, m=n + 1)} .\n" for n in range(rules))


def text_of(rules, facts=()):
    lines = [f"{written(rule.body)} -> {written(rule.head)} .\n" for rule in rules]
    return "".join([*lines, *(f"{written([fact])} .\n" for fact in facts)])


def _layered_rules(rng, max_body, prefix):
    """Most lead on to later predicates, so that the chase gets deep and yet stops."""
    arities = [rng.randint(1, 3) for _ in range(rng.randint(3, 6))]

    def atom(number, names):
        terms = (
            Constant("k") if rng.random() < 0.07 else Variable(rng.choice(names))
            for _ in range(arities[number])
        )
        return Atom(f"{prefix}{number}", tuple(terms))

    def rule():
        level = rng.randrange(len(arities) - 1)
        read = [level, *(rng.randint(0, level) for _ in range(rng.randrange(max_body)))]
        body = tuple(atom(number, "uvwxy"[: 1 + 2 * arities[number]]) for number in read)
        names = [t.name for a in body for t in a.terms if isinstance(t, Variable)] + ["n", "m"]
        first = 0 if rng.random() < 0.2 else level + 1
        heads = (rng.randrange(first, len(arities)) for _ in range(rng.randint(1, 3)))
        return Rule(body, tuple(atom(number, names) for number in heads))

    return [rule() for _ in range(rng.randint(2, 7))]


def stopping_cases(seed, chase="semi-oblivious", max_body=1):
    """Rules, facts, and each predicate's atoms in one naive run."""
    rng = random.Random(seed)
    for number in count():
        rules = _layered_rules(rng, max_body, f"t{number}_")
        facts = list(dict.fromkeys(brute_force.random_facts(rng, rules, 6, ("a", "b", "k"))))
        run = partial(brute_force.chase, rules, facts, max_depth=8, max_atoms=200, rng=rng)
        if run().finished and (real := run(chase)).finished and len(real.facts) > len(facts):
            yield rules, facts, Counter(atom.name for atom in real.facts)


def holds(size, atoms):
    bounds = [(size, atoms.total()), *((b, atoms[name]) for name, b in size.predicates.items())]
    return all(b.least <= real and (b.most is None or real <= b.most) for b, real in bounds)
