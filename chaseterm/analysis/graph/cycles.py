"""Shortest cycles through special edges."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

from chaseterm.analysis.graph.components import Component
from chaseterm.analysis.graph.digraph import path_to_root
from chaseterm.analysis.graph.flow_graph import Application, FlowGraph
from chaseterm.model.outcome import Step
from chaseterm.model.shapes import Shape

RuleOrder = Callable[[int], Any]
Edge = tuple[int, int, int]

# Up to here, ties are broken by the rules' order, so that an answer never depends on past edits.
SMALL_GRAPH = 3000
# Past here, reversing the graph costs more than searching from both ends saves.
_REVERSIBLE_RULES = 300_000
_WORTH_REVERSING = 0.2  # the share of the nodes that a component must have
# A rule that applies to this many shapes may be in many components, so it is gone through once.
_MANY_APPLICATIONS = 64


class Cycle(NamedTuple):
    steps: tuple[Step, ...]  # the first is special; `Step.rule` is a rule's id
    shapes: tuple[Shape, ...] = ()  # of the row that each step reads, where shapes were used

    @property
    def rules(self) -> list[int]:
        return list(dict.fromkeys(step.rule for step in self.steps))


class CycleFinder:
    def __init__(self, graph: FlowGraph[Any], order: RuleOrder) -> None:
        self.graph = graph
        self.work = 0  # roughly, in edges looked at
        self.is_small = len(graph.rules) <= SMALL_GRAPH and len(graph.states) <= SMALL_GRAPH
        self._order = order
        self._two_way = graph.edges.has_into or len(graph.rules) <= _REVERSIBLE_RULES
        self._node_order = self._node_key if self.is_small else None
        self._by_source: dict[int, dict[int, list[Application]]] = {}

    def state_key(self, state: int) -> str:
        return repr(self.graph.keys[state])

    def _node_key(self, node: int) -> tuple[str, int]:
        return self.state_key(self.graph.state_of[node]), node

    def first(self, rules: Sequence[int]) -> int:
        return min(rules, key=self._order) if self.is_small and len(rules) > 1 else rules[0]

    def _applications(self, id_: int, nodes: set[int]) -> list[Application]:
        """At least those that start at one of the nodes."""
        if id_ not in self._by_source:
            applications = list(self.graph.applications(id_))
            if len(applications) < _MANY_APPLICATIONS or len(nodes) > 100 * len(applications):
                return applications
            self.work += 20 * len(applications)
            self._by_source[id_] = {}
            for application in applications:
                self._by_source[id_].setdefault(application.source, []).append(application)
        by_source = self._by_source[id_]
        states = by_source.keys() & map(self.graph.state_of.__getitem__, nodes)
        return [application for state in sorted(states) for application in by_source[state]]

    def _edges_inside(self, id_: int, component: Component, special: bool) -> list[Edge]:
        graph, nodes = self.graph, component.nodes
        applications = self._applications(id_, nodes)
        self.work += 20 * len(applications)
        if self.is_small:
            applications.sort(key=lambda a: (self.state_key(a.source), self.state_key(a.target)))
        return [
            edge
            for application in applications
            for edge in graph.labelled_edges(id_, application)
            if edge[0] in nodes and edge[1] in nodes and (edge[2] < 0) == special
        ]

    def through_inventor(self, id_: int, component: Component) -> Cycle:
        """The shortest cycle on which this rule invents."""
        edges = self._edges_inside(id_, component, special=True)
        # Special edges join every frontier position to every new value, state by state.
        groups: dict[tuple[int, ...], dict[int, None]] = {}
        for target in dict.fromkeys(edge[1] for edge in edges):
            sources = tuple(source for source, other, _ in edges if other == target)
            groups.setdefault(sources, {})[target] = None
        best: list[int] = []
        for sources, targets in groups.items():
            limit = len(best) - 1 if best else len(component.nodes)
            best = self._path(list(targets), sources, component.nodes, limit) or best
        return self._cycle([(best[-1], best[0], ~id_), *self._edges_along(best)])

    def through_carrier(self, id_: int, inventor: int, component: Component) -> Cycle:
        """A short closed walk on which one rule invents and another carries the value."""
        nodes = component.nodes
        special = self._edges_inside(inventor, component, special=True)
        carrying = self._edges_inside(id_, component, special=False)
        there = self._path([e[1] for e in special], [e[0] for e in carrying], nodes, len(nodes))
        special = [edge for edge in special if edge[1] == there[0]]
        carrying = [edge for edge in carrying if edge[0] == there[-1]]
        back = self._path([e[1] for e in carrying], [e[0] for e in special], nodes, len(nodes))
        return self._cycle(
            [
                (back[-1], there[0], ~inventor),
                *self._edges_along(there),
                (there[-1], back[0], id_),
                *self._edges_along(back),
            ]
        )

    def _path(
        self, starts: Sequence[int], goals: Sequence[int], nodes: set[int], limit: int
    ) -> list[int]:
        """A shortest path of at most `limit` nodes, or none."""
        ahead: dict[int, int | None] = dict.fromkeys(starts)
        behind: dict[int, int | None] = dict.fromkeys(goals)
        rims = {True: list(ahead), False: list(behind)}
        met = [node for node in ahead if node in behind]
        length = 1
        # A small part of a large graph is not worth reversing the whole for.
        is_worth = self.graph.edges.has_into or len(nodes) > _WORTH_REVERSING * len(
            self.graph.state_of
        )
        two_way = self._two_way and (self.is_small or (len(nodes) > SMALL_GRAPH and is_worth))
        while not met and length < limit:
            length += 1
            forward = not two_way or len(rims[True]) <= len(rims[False])
            edges = self.graph.edges.out if forward else self.graph.edges.into
            seen, other = (ahead, behind) if forward else (behind, ahead)
            rim: list[int] = []
            for node in rims[forward]:
                neighbours = edges[node][::2]
                self.work += 30 + len(neighbours)
                found = nodes.intersection(neighbours).difference(seen)
                new = sorted(found, key=self._node_order) if self.is_small else found
                seen.update(dict.fromkeys(new, node))
                rim += new
                if not other.keys().isdisjoint(found):
                    met = [node for node in new if node in other]
                    break
            rims[forward] = rim
        if not met or length > limit:
            return []
        return path_to_root(ahead, met[0])[::-1] + path_to_root(behind, met[0])[1:]

    def _edges_along(self, path: list[int]) -> list[Edge]:
        edges = []
        for source, target in pairwise(path):
            labels = self.graph.edges.labels(source, target)
            copying = [label for label in labels if label >= 0]
            label = self.first(copying) if copying else ~self.first([~label for label in labels])
            edges.append((source, target, label))
        return edges

    def _cycle(self, edges: list[Edge]) -> Cycle:
        graph, steps = self.graph, []
        self.work += 200 * len(edges)
        for source, target, label in edges:
            id_, special = (~label, True) if label < 0 else (label, False)
            pair = graph.position(source), graph.position(target)
            flows = graph.flows_between(id_, graph.state_of[source], graph.state_of[target])
            flow = next(f for f in flows if pair in (f.invented if special else f.copied))
            steps.append(Step(id_, flow.body_atom, pair[0], flow.head_atom, pair[1], special))
        return Cycle(tuple(steps), tuple(graph.shape(graph.state_of[edge[0]]) for edge in edges))
