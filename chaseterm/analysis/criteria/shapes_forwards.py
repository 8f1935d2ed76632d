"""Wide rules may have too many patterns to undo, and yet derive few shapes from the worst rows."""

from __future__ import annotations

from chaseterm.analysis.linear.following import (
    few_shapes,
    result_of_shapes,
    seed_core,
    seed_rows,
    shape_graph,
)
from chaseterm.analysis.linear.growing import grow
from chaseterm.analysis.result import Result
from chaseterm.analysis.search.inquiry import Inquiry


def search(inquiry: Inquiry) -> Result | None:
    if not inquiry.needs_shapes or inquiry.focus.has_constants:
        return None
    focus = inquiry.focus
    graph = shape_graph(focus, backward=False)
    seed_core(graph, focus)
    starts = seed_rows(graph, focus)
    for _ in grow(graph, few_shapes(len(graph.members)), inquiry.meter):
        pass
    return inquiry.took_shapes(result_of_shapes(graph, focus, starts))
