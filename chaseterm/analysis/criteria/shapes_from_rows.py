"""Follows only the shapes of the assumed rows, and so finds no latent cycle."""

from __future__ import annotations

from chaseterm.analysis.linear.following import result_of_shapes, seed_rows, shape_graph
from chaseterm.analysis.linear.growing import grow_to_limit
from chaseterm.analysis.result import Result
from chaseterm.analysis.search.inquiry import Inquiry


def search(inquiry: Inquiry) -> Result | None:
    if not inquiry.needs_shapes or inquiry.assumes == "any" or inquiry.focus.has_constants:
        return None
    focus = inquiry.focus
    graph = shape_graph(focus, backward=False)
    starts = seed_rows(graph, focus)
    # A doubtful row has every equality, and no more shapes can make it certain.
    is_doubted = bool(starts and starts.assumed.doubtful)
    for _ in grow_to_limit(
        graph, focus, inquiry.meter, lambda: is_doubted or bool(graph.components.special)
    ):
        pass
    return inquiry.took_shapes(result_of_shapes(graph, focus, starts))
