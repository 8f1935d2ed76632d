"""Cases in which rules have alternatives, or negate what other rules derive."""

import random

from tests.soundness.dialects import DIALECTS
from tests.soundness.generator import random_case
from tests.soundness.logic import Atom, strata, terms_of


def choosing_case(seed):
    """Has no EGDs or comparisons, so that an `unknown` is due to neither."""
    rng = random.Random(seed)
    while True:
        case = random_case(seed, rng, source=rng.choice(["inline", "inline", "facts", "sqlite"]))
        dialect = DIALECTS[case.dialect]
        if any(rule.equated or rule.comparisons for rule in case.rules):
            continue
        rules = list(case.rules)
        for _ in range(rng.randint(1, 2)):
            n = rng.randrange(len(rules))
            if dialect.bar and not rules[n].choices and (seed % 2 or not dialect.negation):
                rules[n] = _with_alternative(rules[n], case, rng)
            elif dialect.negation:
                rules[n] = _with_negation(rules[n], case, rng)
        if tuple(rules) != case.rules and strata(rules):
            return case._replace(rules=tuple(rules))


def _derived_atom(case, terms, rng):
    name = rng.choice([atom.name for rule in case.rules for atom in rule.head])
    return Atom(name, tuple(rng.choices(terms or case.constants, k=case.arities[name])))


def _with_alternative(rule, case, rng):
    """It often has a part in common with the first, and its existential variables."""
    terms = [*terms_of(rule.body + rule.head, str), "m"]
    other = [atom for atom in rule.head if rng.random() < 0.6]
    other.append(_derived_atom(case, terms, rng))
    first, second = rng.sample([rule.head, tuple(other)], 2)
    return rule._replace(head=first + second, choices=(len(first), len(second)))


def _with_negation(rule, case, rng):
    bound = terms_of(rule.body, str)
    return rule._replace(negated=(_derived_atom(case, bound, rng),)) if bound else rule
