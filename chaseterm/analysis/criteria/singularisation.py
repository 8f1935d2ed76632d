"""The chase stops under the EGDs if it does with every join widened to what they may merge."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from itertools import chain, count

from chaseterm.analysis.criteria import critical_instance, data_chase, joint_acyclicity
from chaseterm.analysis.keys.singularising import singularised
from chaseterm.analysis.result import Result, Search, stopping
from chaseterm.analysis.search.inquiry import Inquiry
from chaseterm.analysis.search.race import within
from chaseterm.model.gaps import ABOUT_EGDS
from chaseterm.model.methods import SINGULARISATION
from chaseterm.model.proofs import Clues, Stops
from chaseterm.model.rules import Predicate
from chaseterm.model.templates import compact

# Once all values are one to it, a widened chase grows wide long before it gets deep.
_PATIENCE, _STEPS_A_ROW = 2, 500


def search(inquiry: Inquiry) -> Search:
    for widened in widenings(inquiry):
        found = joint_acyclicity.search(widened) or (
            yield from first_of(widened, critical_instance.search, data_chase.search)
        )
        if found:
            return stopping(with_egds(found)._replace(covers=inquiry.skolem.and_lazier))
    return None


def widenings(inquiry: Inquiry) -> Iterator[Inquiry]:
    """Any choice of the places that supply values is sound. One off the cycles does best."""
    if not inquiry.egds or any(rule.computed for rule in inquiry.rules):
        return
    is_oblivious = inquiry.skolem_chase == "oblivious"

    def is_on_cycle(predicate: Predicate, position: int) -> bool:
        return (inquiry.program.number(predicate), position + 1) in inquiry.cycles.positions

    def is_last_column(predicate: Predicate, position: int) -> int:
        return 2 * is_on_cycle(predicate, position) + (position == predicate.arity - 1)

    tried = None
    for preference in (is_on_cycle, is_last_column):
        rules = singularised(inquiry.rules, inquiry.egds, is_oblivious, preference)
        ids = chain(inquiry.ids, count(-1, -1))
        given = dict(zip(ids, map(compact, inquiry.meter.each(rules, 100)), strict=False))
        if given != tried:
            yield inquiry.about(given, "semi-oblivious" if is_oblivious else inquiry.program.chase)
        tried = given


def first_of(widened: Inquiry, *searches: Callable[[Inquiry], Search]) -> Search:
    steps = _PATIENCE * widened.patience + _STEPS_A_ROW * len(widened.world.known_facts)
    for one in searches:
        if found := (yield from within(steps, one(widened), widened.meter)):
            return found
    return None


def with_egds(found: Result) -> Stops:
    """The proof about the widened rules, as one about the real ones."""
    (proof,) = found.stops
    survives = proof.survives | ABOUT_EGDS
    return proof._replace(method=SINGULARISATION, survives=survives, clues=Clues())
