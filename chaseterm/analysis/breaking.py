"""The fewest rules whose removal breaks every special cycle."""

from __future__ import annotations

from collections.abc import Callable, Mapping

from chaseterm.analysis.engine import Engine
from chaseterm.analysis.setting import Setting
from chaseterm.model.jobs import Job
from chaseterm.model.templates import CompactRule

# The problem is NP-hard, so the search for a smaller set ends after this many analyses.
_MOST_TRIES = 200


def fewest_to_remove(
    rules: Mapping[int, CompactRule], oblivious: bool, preferred: int, job: Job
) -> tuple[list[int], bool]:
    """The rules, in the given order, and whether no fewer will do."""
    place = {id_: n for n, id_ in enumerate(rules)}
    engine = Engine(dict(rules), oblivious, order=place.__getitem__)
    setting = Setting("oblivious" if oblivious else "semi-oblivious")
    absent: set[int] = set()

    def cycle_without(removed: set[int]) -> list[int]:
        """The rules of one cycle that is left, the inventors first."""
        nonlocal absent
        job.check()
        engine.apply(removed - absent, [(id_, rules[id_]) for id_ in absent - removed])
        absent = set(removed)
        findings = engine.assess(setting).findings
        if not findings:
            return []
        finding = min(findings, key=lambda found: min(map(place.__getitem__, found.inventors)))
        first = (
            preferred
            if preferred in finding.inventors
            else min(finding.inventors, key=place.__getitem__)
        )
        return sorted(finding.cycle_through(first).rules, key=lambda i: i not in finding.inventors)

    best: set[int] = set()
    while cycle := cycle_without(best):
        best.add(cycle[0])
    for id_ in sorted(best, key=place.__getitem__, reverse=True):
        if not cycle_without(best - {id_}):
            best.remove(id_)
    best, is_least = smallest(best, cycle_without)
    is_exact = is_least and all(rule[0].is_linear for rule in rules.values())
    return sorted(best, key=place.__getitem__), is_exact


def smallest(
    best: set[int], cycle_without: Callable[[set[int]], list[int]]
) -> tuple[set[int], bool]:
    """A set that breaks every cycle and is no larger, and whether none is smaller still."""
    # Every solution holds a rule of each cycle, so branching on one cycle misses none.
    pending, seen = [frozenset[int]()], set[frozenset[int]]()
    while pending and len(seen) < _MOST_TRIES:
        removed = pending.pop()
        if len(removed) >= len(best) or removed in seen:
            continue
        seen.add(removed)
        if cycle := cycle_without(set(removed)):
            pending += [removed | {id_} for id_ in reversed(cycle) if len(removed) + 1 < len(best)]
        else:
            best = set(removed)
    return best, not pending
