"""Undoes the linear rules for as long as the budget and the limit on shapes allow."""

from __future__ import annotations

from chaseterm.analysis.linear.following import (
    ask_for_patterns,
    result_of_shapes,
    seed_core,
    shape_graph,
)
from chaseterm.analysis.linear.growing import grow_to_limit
from chaseterm.analysis.result import Result, Search
from chaseterm.analysis.search.inquiry import Inquiry


def search(inquiry: Inquiry) -> Search:
    if not inquiry.needs_shapes:
        return None
    focus = inquiry.focus
    graph = shape_graph(focus, backward=True)
    seed_core(graph, focus)

    def so_far() -> Result:
        return result_of_shapes(graph, focus, ask_for_patterns(graph, focus))

    yield from grow_to_limit(
        graph, focus, inquiry.meter, lambda: bool(graph.components.special and so_far().proofs)
    )
    return inquiry.took_shapes(so_far())
