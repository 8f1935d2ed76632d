"""The position graph of those rules that can fire, in the numbers of a compiled program."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from chaseterm.analysis.chase.joins import Pattern
from chaseterm.analysis.chase.program import Program
from chaseterm.analysis.graph.positions import PositionGraph
from chaseterm.model.rules import Predicate, strengthened
from chaseterm.model.templates import CompactRule, compact

Position = tuple[int, int]  # a predicate, and a column counted from 1
_NEIGHBOURHOOD = 150


def positions_of(patterns: Sequence[Pattern]) -> dict[int, list[Position]]:
    """Where each variable occurs."""
    found: dict[int, list[Position]] = {}
    for pattern in patterns:
        for column, entry in enumerate(pattern):
            if entry < 0:
                found.setdefault(~entry, []).append((pattern[0], column))
    return found


class Cycles:
    def __init__(self, program: Program, live: Iterable[int]) -> None:
        self._meter = meter = program.meter
        rules: dict[int, CompactRule] = {}
        self._graph = graph = PositionGraph(rules, program.chase == "oblivious")
        for index in meter.each(live, 30):
            rules[index] = compact(strengthened(program.source[index]))
            graph.add(index)
        special = graph.find_components(meter.job.check).special
        # The rules with a special edge inside a component, and those components' positions.
        self.inventing = sorted(set().union(*(part.inventors for part in special)))
        self.positions = {
            (program.number(graph.predicate(graph.state_of[node])), graph.position(node) + 1)
            for part in special
            for node in meter.each(part.nodes)
        }

    def last_column_recurs(self, predicate: Predicate) -> bool:
        graph = self._graph
        return any(graph.nodes[s][-1] in graph.components.of for s in graph.states_of([predicate]))

    def shortest_first(self, rules: Iterable[int]) -> list[int]:
        """Inventing rules, with those on short cycles at the front."""
        return sorted(rules, key=self._cycle_length)

    def _cycle_length(self, index: int) -> float:
        graph = self._graph
        edges = (e for a in graph.applications(index) for e in graph.labelled_edges(index, a))
        special = [edge for edge in self._meter.each(edges, 1) if edge[2] < 0]
        goals, layer = {edge[0] for edge in special}, {edge[1] for edge in special}
        seen: set[int] = set()
        length = 1
        while layer and len(seen) < _NEIGHBOURHOOD:
            if not layer.isdisjoint(goals):
                return length
            seen |= layer
            layer = {target for node in layer for target in graph.edges.out[node][::2]} - seen
            self._meter.spend(1 + len(layer) // 4)
            length += 1
        return float("inf")
