"""Computed values stay in a finite range, or a counter bounds how often the rules go round."""

from __future__ import annotations

from collections.abc import Collection
from typing import TYPE_CHECKING

from chaseterm.analysis.criteria.joint_acyclicity import MOST_STEPS, SURVIVES, cyclic_rules
from chaseterm.analysis.result import Result
from chaseterm.analysis.search.inquiry import Inquiry
from chaseterm.model.methods import BOUNDED_VALUES

if TYPE_CHECKING:  # most rules compute nothing
    from chaseterm.analysis.values.recursions import Recursion


def search(inquiry: Inquiry) -> Result | None:
    finite = [recursion for recursion in inquiry.recursions if not recursion.open_loops]
    if not (finite or inquiry.computing):
        return None
    # With none left, the lowest endless recursion is so by its nulls, as any criterion can tell.
    inquiry.computing = [r for r in inquiry.computing if not r.computes_finitely()]
    return given_finite(inquiry, finite, inquiry.skolem_stops(BOUNDED_VALUES, SURVIVES))


def given_finite(inquiry: Inquiry, finite: Collection[Recursion], proof: Result) -> Result:
    """The proof, if no other recursion may be endless. Otherwise, just that these are not."""
    rules = set[int]().union(*(recursion.rules for recursion in finite))
    computes_on = any(recursion not in finite for recursion in inquiry.computing)
    if not computes_on and rules.issuperset(cyclic_rules(inquiry, MOST_STEPS)):
        return proof
    return Result(cleared=frozenset(() if inquiry.egds else (inquiry.ids[n] for n in rules)))
