"""Grows a shape graph past the point where it is quick, under the budget."""

from __future__ import annotations

from collections.abc import Callable, Iterator

from chaseterm.analysis.chase.meter import Meter
from chaseterm.analysis.graph.shape_graph import ShapeGraph
from chaseterm.analysis.linear.focus import Focus
from chaseterm.analysis.linear.following import few_shapes

_STRIDE = 2_000  # positions between two pauses


def grow(graph: ShapeGraph, positions: float, meter: Meter) -> Iterator[None]:
    """Leaves the graph with its components found."""
    graph.forget_components()
    while positions > 0 and not graph.is_complete:
        graph.grow(_STRIDE)
        positions -= _STRIDE
        meter.spend(_STRIDE)
        yield
    graph.find_components(meter.job.check)


def grow_to_limit(
    graph: ShapeGraph, focus: Focus, meter: Meter, is_enough: Callable[[], bool]
) -> Iterator[None]:
    """Looks for cycles a few times on the way, since one may settle the question."""
    shapes, rules = focus.setting.limits.shapes, len(graph.members)
    most = 10 * shapes + 200 * rules
    for positions in (few_shapes(rules), most / 8, most / 4, most / 2):
        yield from grow(graph, positions, meter)
        if graph.is_complete or is_enough() or len(graph.states) >= shapes:
            return
