"""The shape graph that is kept under edits, for as long as the shapes are few."""

from __future__ import annotations

from chaseterm.analysis.graph.cycles import SMALL_GRAPH
from chaseterm.analysis.graph.positions import PositionGraph
from chaseterm.analysis.graph.shape_graph import ShapeGraph
from chaseterm.analysis.linear.focus import Focus
from chaseterm.analysis.linear.following import few_shapes, seed_core, shape_graph

# Past this many rules, asking the data for all its shapes is cheaper than working out patterns.
_MANY_RULES = 1000


class KeptShapes:
    def __init__(self) -> None:
        self.graph: ShapeGraph | None = None
        self.sketch: ShapeGraph | None = None  # stands in for it until the first edit
        self._core: set[int] | None = None

    def drop(self, positions: PositionGraph) -> None:
        self.graph = self.sketch = positions.components.journal = None

    def forget(self, id_: int) -> None:
        """For a rule that is about to go."""
        if self.graph and id_ in self.graph.members:
            if _is_redone(self.graph):
                self.graph = None
            else:
                self.graph.remove(id_)

    def update(self, focus: Focus) -> ShapeGraph:
        """Narrow rules without constants have few shapes, and are followed to the end."""
        asks_patterns = focus.setting.data_rows is not None and len(focus.rules) < _MANY_RULES
        backward = focus.has_constants or focus.is_wide or asks_patterns
        graph = self.graph
        if graph is None or graph.backward != backward or not self._follow(graph, focus):
            graph = self.graph = shape_graph(focus, backward)
            self._core = None
        focus.positions.components.journal = None if focus.setting.needs_feeders else set()
        # A graph that has spent one allowance grows no more.
        allowance = few_shapes(len(graph.members)) if graph.was_finished else 0
        if focus.core is not self._core:
            seed_core(graph, focus)
            self._core = focus.core
        graph.grow(allowance if backward else float("inf"))
        return graph

    def _follow(self, graph: ShapeGraph, focus: Focus) -> bool:
        """Gives the graph the rules that matter now. False: it is better made anew."""
        components, held = focus.positions.components, graph.members
        changed = None if focus.setting.needs_feeders else components.journal
        if changed is None or len(changed) * len(components.special) > len(focus.index.rules):
            wanted = focus.rules
        else:
            wanted, held = {id_ for id_ in changed if focus.has_any_of({id_})}, changed & held
        gone, new = held - wanted, wanted - held - focus.index.not_linear
        if _is_redone(graph) and (gone or new or focus.core is not self._core):
            return False
        for id_ in gone:
            graph.remove(id_)
        graph.add(new)
        return True


def _is_redone(graph: ShapeGraph) -> bool:
    """What an unfinished graph holds depends on its past, so a small one starts again."""
    return not graph.was_finished and len(graph.members) <= SMALL_GRAPH
