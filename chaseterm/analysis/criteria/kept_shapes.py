"""The exact method for linear rules, while their shapes are few enough to keep under edits."""

from __future__ import annotations

from chaseterm.analysis.linear.focus import Focus
from chaseterm.analysis.linear.following import ask_for_patterns, result_of_shapes, seed_rows
from chaseterm.analysis.linear.kept import KeptShapes
from chaseterm.analysis.result import Result


def search(focus: Focus, kept: KeptShapes) -> Result | None:
    if focus.is_simple or kept.sketch:
        return None
    graph = kept.update(focus)
    if not graph.backward:
        starts = seed_rows(graph, focus)
        graph.grow()
    elif graph.is_complete or focus.setting.assumes == "any":
        starts = ask_for_patterns(graph, focus)
    else:
        return Result(graph=graph)  # the data is not asked for patterns that settle too little
    return result_of_shapes(graph, focus, starts)
