"""Few random cases would notice a lost detail. This picks those whose answer turns on one."""

import random

from tests.soundness.generator import random_case
from tests.soundness.logic import SQL_NULL, Value, substituted, terms_of
from tests.soundness.oracle import objection

_MOST_DRAWS = 300


def _merge_lookalikes(case):
    values = [*case.constants, *terms_of(case.facts + case.rows)]
    first = {value.text.strip("0"): value for value in values}
    images = {value: first[value.text.strip("0")] for value in values}
    rules = tuple(rule.substituted(images) for rule in case.rules)
    facts, rows = (substituted(atoms, images) for atoms in (case.facts, case.rows))
    return case._replace(rules=rules, facts=facts, rows=rows)


def _misread_numbers(case):
    images = {v: Value("other", v.text) for v in case.constants if v.kind == "number"}
    return case._replace(rows=substituted(case.rows, images))


def _equate_nulls(case):
    return case._replace(rows=substituted(case.rows, {SQL_NULL: Value("other", "")}))


def _lose_a_row(case):
    return case._replace(rows=case.rows[1:])


def _lose_egds(case):
    return case._replace(rules=tuple(rule for rule in case.rules if not rule.equated))


def _lose_guards(case):
    rules = (rule._replace(negated=(), comparisons=()) for rule in case.rules)
    return case._replace(rules=tuple(rules))


def _take_another_chase(case):
    return case._replace(chase="oblivious" if case.chase == "semi-oblivious" else "semi-oblivious")


_ON_DATA = {"assume": "data"}
_RESTRICTED = {"assume": "data", "chase": "restricted"}
# A loss, whether the chase is to be endless without it, and where to look for such a case.
_LOSSES = [
    (_merge_lookalikes, True, _RESTRICTED),
    (_merge_lookalikes, True, _RESTRICTED | {"source": "import"}),
    (_merge_lookalikes, False, _ON_DATA),
    (_misread_numbers, True, _ON_DATA),
    (_equate_nulls, True, _RESTRICTED),
    (_lose_a_row, True, _ON_DATA),
    (_lose_egds, True, _ON_DATA),
    (_lose_egds, False, _RESTRICTED),
    (_lose_egds, False, {}),
    (_lose_guards, True, _RESTRICTED),
    (_lose_guards, False, {}),
    (_take_another_chase, False, {}),
]


def is_endless(case):
    return objection(case, "terminates") is not None


def delicate_case(seed):
    """Every other one is as it comes, and so is the last draw where none was delicate."""
    rng = random.Random(seed)
    if seed % 2:
        return random_case(seed, rng)
    lose, truth, settings = _LOSSES[seed // 2 % len(_LOSSES)]
    for _ in range(_MOST_DRAWS):
        case = random_case(seed, rng, **settings)
        blurred = lose(case)
        if blurred != case and is_endless(case) == truth != is_endless(blurred):
            break
    return case
