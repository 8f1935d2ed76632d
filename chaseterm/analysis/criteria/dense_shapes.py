"""A shortcut for dense rule sets: if a part of the shape graph blames every rule that the whole
could, the rest has nothing to add.
"""

from __future__ import annotations

from chaseterm.analysis.graph.shape_graph import ShapeGraph
from chaseterm.analysis.linear.focus import Focus
from chaseterm.analysis.linear.following import result_of_shapes, seed_core, shape_graph
from chaseterm.analysis.linear.kept import KeptShapes
from chaseterm.analysis.result import Result

# Rules for each predicate, past which a few shapes are likely to put every rule on a cycle.
_DENSE = 100
_BREADTH = 6


def search(focus: Focus, kept: KeptShapes) -> Result | None:
    # The whole graph is kept under edits, so once there are any it is the cheaper way.
    is_edited = kept.graph is not None or focus.positions.version > 0
    if is_edited or focus.setting.needs_feeders or focus.has_constants or focus.is_wide:
        kept.sketch = None
    elif kept.sketch is None:
        kept.sketch = _sketch(focus)
    return result_of_shapes(kept.sketch, focus, None) if kept.sketch else None


def _sketch(focus: Focus) -> ShapeGraph | None:
    if len(focus.rules) < _DENSE * len(focus.core):
        return None
    graph = shape_graph(focus, backward=False, breadth=_BREADTH)
    seed_core(graph, focus)
    graph.grow()
    blames_all = any(len(part.rules) == len(graph.members) for part in graph.components.special)
    return graph if blames_all else None
