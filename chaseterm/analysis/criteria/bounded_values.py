"""Computed values stay in a finite range, or a counter bounds how often the rules go round."""

from __future__ import annotations

from chaseterm.analysis.criteria.joint_acyclicity import MOST_STEPS, SURVIVES, cyclic_rules
from chaseterm.analysis.result import Result
from chaseterm.analysis.search.inquiry import Inquiry
from chaseterm.model.methods import BOUNDED_VALUES


def search(inquiry: Inquiry) -> Result | None:
    computing = inquiry.computing
    if not all(recursion.computes_finitely() for recursion in computing):
        return None
    # The lowest endless recursion would now be so by its nulls, which any criterion can rule out.
    inquiry.computing = []
    finite = set[int]().union(*(r.rules for r in inquiry.recursions if not r.open_loops))
    stops = (computing or finite) and finite.issuperset(cyclic_rules(inquiry, MOST_STEPS))
    return inquiry.skolem_stops(BOUNDED_VALUES, SURVIVES) if stops else None
