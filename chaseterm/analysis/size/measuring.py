"""The size of one rule set's chase: counted, and narrowed by a real chase where that is needed."""

from __future__ import annotations

from collections.abc import Callable, Mapping

from chaseterm.analysis.size.counting import Counting
from chaseterm.analysis.size.given import Given
from chaseterm.analysis.size.origins import Origins
from chaseterm.analysis.size.rules import LiveRules
from chaseterm.analysis.size.sizes import Size, Subject, unknown_size
from chaseterm.model.bounds import NOTHING, Bounds
from chaseterm.model.jobs import BudgetSpent, Job
from chaseterm.model.limits import Limits

_ROWS_TO_LIST = 300_000
# Rules that permute many columns lead a walk through exponentially many projections.
_STEPS, _STEPS_A_RULE = 5_000, 30
_PATIENCE = 20  # for a size that was asked for


def count(subject: Subject, given: Given, job: Job, patience: int = 1) -> Size:
    """Without a chase. If the budget runs out, what has been counted stands."""
    size = unknown_size(subject.rules)._replace(is_sample=given.is_sample)
    predicates, firings = size.predicates, size.firings
    try:
        live = LiveRules(subject.rules, given.predicates, subject.variant, job)
        origins = Origins(live, given, patience * (_STEPS + _STEPS_A_RULE * len(live.rules)), job)
        counting, reached = Counting(live, given, origins), {*given.predicates, *live.writers}
        size = size._replace(given=given.size)
        merging = any(reached.issuperset(a.predicate for a in egd.body) for egd in subject.egds)
        loosen = _with_merging(live) if merging else lambda bounds: bounds
        for predicate in predicates:
            is_reached = predicate in reached
            predicates[predicate] = loosen(counting.rows_of(predicate)) if is_reached else NOTHING
        for id_ in firings:
            firings[id_] = loosen(counting.firings_of(id_)) if id_ in live.rules else NOTHING
        size = size._replace(chain=_chain(live, counting, origins, firings))
    except BudgetSpent as spent:
        size = size.noting(str(spent))
    return size.noting(*given.notes)


def _with_merging(live: LiveRules) -> Callable[[Bounds], Bounds]:
    """An EGD can make many atoms one, and let a body match that compares values."""
    compares = not all(rule[0].is_simple for rule in live.rules.values())
    return lambda bounds: Bounds(min(bounds.least, 1), None if compares else bounds.most)


def _chain(
    live: LiveRules, counting: Counting, origins: Origins, firings: Mapping[int, Bounds]
) -> list[int]:
    inventing = [id_ for id_, rule in live.rules.items() if rule[0].invents]
    last = max(inventing, key=lambda id_: firings[id_].estimate, default=None)
    fired = None if last is None else counting.every_firing(last)
    chain: dict[int, None] = {}
    while fired and fired.rule not in chain:
        chain[fired.rule] = None
        read = (counting.largest.get(part.plain) for part in origins.reading(fired))
        fired = next(filter(None, read), None)
    return list(reversed(chain))


def measure(subject: Subject, given: Given, limits: Limits, stops: bool, job: Job) -> Size:
    """A chase is run only if it is known to stop."""
    size = unknown_size(subject.rules)
    try:
        rows = given.size.most
        is_small = rows is not None and rows <= _ROWS_TO_LIST
        if is_small and given.unlisted:
            given.take_tables(set(given.unlisted), _ROWS_TO_LIST, _ROWS_TO_LIST)
        size = count(subject, given, job, _PATIENCE)
        if size.total.is_exact or not stops:
            return size
        if not is_small or size.total.least > limits.chase_atoms:
            return size if size.notes else size.noting("there are too many atoms for a real chase")
        from chaseterm.analysis.size.chasing import chased

        for found in chased(subject, given, limits, job):
            size = size.narrowed(found)
    except BudgetSpent as spent:
        return size.noting(str(spent))
    return size
