"""Parts of a dependency graph as plain values: all of it, or one cycle and what is near."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator
from itertools import islice
from typing import Any, NamedTuple

from chaseterm.analysis.graph.cycles import Cycle, RuleOrder
from chaseterm.analysis.graph.digraph import Adjacency, path_to_root
from chaseterm.analysis.graph.flow_graph import FlowGraph
from chaseterm.analysis.graph.positions import PositionGraph
from chaseterm.analysis.graph.shape_graph import ShapeGraph
from chaseterm.analysis.graph.walks import nearest_first
from chaseterm.model.rules import Predicate
from chaseterm.model.shapes import Shape
from chaseterm.model.templates import body_predicates

LONGEST_CYCLE = 150
# So that the size of the rule set does not matter.
_SEARCHED_NODES = 20_000
_MOST_DETOURS = 600
_EDGES_FOR_A_NODE = 3


class Position(NamedTuple):
    predicate: Predicate
    number: int  # from 1
    shape: Shape | None = None


class Edge(NamedTuple):
    source: int  # a place in `Excerpt.positions`, as is the next
    target: int
    rule: int
    special: bool
    on_cycle: bool = False


class Excerpt(NamedTuple):
    positions: list[Position]
    edges: list[Edge]
    edges_left_out: int = 0  # among these positions
    has_more_positions: bool = False


def position_of(graph: FlowGraph[Any], node: int) -> Position:
    state = graph.state_of[node]
    shape = graph.shape(state) if isinstance(graph, ShapeGraph) else None
    return Position(graph.predicate(state), graph.position(node) + 1, shape)


def whole(graph: PositionGraph, suspects: Collection[int]) -> Excerpt:
    nodes = [node for state in graph.states.values() for node in graph.nodes[state]]
    special = {node: part for part in graph.components.special for node in part.nodes}
    edges = []
    for edge in _edges_among(graph, nodes):
        part = special.get(nodes[edge.source])
        on_cycle = part and nodes[edge.target] in part.nodes and edge.rule in suspects
        edges.append(Edge(*edge[:4], on_cycle=True) if on_cycle else edge)
    return Excerpt([position_of(graph, node) for node in nodes], edges)


def around(
    positions: PositionGraph, found_in: object, cycle: Cycle, extra: int, order: RuleOrder
) -> Excerpt:
    """The cycle and about `extra` more nodes: the shortest detours, then what leads in and out."""
    graph, walk = _walk(positions, found_in, cycle)
    steps = cycle.steps[:LONGEST_CYCLE]
    ring = list(dict.fromkeys(walk[: len(steps) + 1]))
    near = _surroundings(graph, ring)
    chosen = dict.fromkeys(ring)
    while len(chosen) < len(ring) + extra and (path := next(near, None)):
        chosen.update(dict.fromkeys(path))

    places = [ring.index(node) for node in [*walk, walk[0]][: len(steps) + 1]]
    own = dict.fromkeys(
        Edge(source, target, step.rule, step.special)
        for step, source, target in zip(steps, places, places[1:], strict=False)
    )
    others = _most_telling_first(_edges_among(graph, chosen), own, order)
    room = _EDGES_FOR_A_NODE * len(chosen) if extra else 0
    return Excerpt(
        [position_of(graph, node) for node in chosen],
        [edge._replace(on_cycle=True) for edge in own] + others[:room],
        len(others[room:]),
        any(node not in chosen for path in near for node in path),
    )


def _walk(
    positions: PositionGraph, found_in: object, cycle: Cycle
) -> tuple[FlowGraph[Any], list[int]]:
    """The graph that still has the cycle, and the node that each of its steps leaves."""
    steps = cycle.steps
    read = [body_predicates(positions.rules[step.rule])[step.body_atom] for step in steps]
    shapes = [(predicate.name, shape) for predicate, shape in zip(read, cycle.shapes, strict=False)]
    graph: FlowGraph[Any]
    if isinstance(found_in, ShapeGraph) and all(key in found_in.states for key in shapes):
        graph, states = found_in, [found_in.states[key] for key in shapes]
    else:
        graph, states = positions, positions.states_of(read)
    pairs = zip(states, steps, strict=True)
    return graph, [graph.nodes[state][step.body_position] for state, step in pairs]


def _surroundings(graph: FlowGraph[Any], ring: list[int]) -> Iterator[list[int]]:
    """Paths that leave the ring and come back, shortest first; then single nodes, nearest first."""
    out, into = graph.edges.out, graph.edges.into

    def tree(edges: Adjacency) -> dict[int, int | None]:
        return dict(islice(nearest_first(ring, lambda node: edges[node][::2]), _SEARCHED_NODES))

    since, until = tree(out), tree(into)
    both = (node for node in since if node in until and since[node] is not None)
    detours = (
        path_to_root(since, node)[::-1] + path_to_root(until, node)
        for node in islice(both, _MOST_DETOURS)
    )
    yield from sorted(detours, key=len)
    either_way = nearest_first(ring, lambda node: into[node][::2] + out[node][::2])
    yield from ([node] for node, parent in either_way if parent is not None)


def _edges_among(graph: FlowGraph[Any], nodes: Iterable[int]) -> Iterator[Edge]:
    places = {node: place for place, node in enumerate(nodes)}
    for node, place in places.items():
        out = graph.edges.out[node]
        for target, label in dict.fromkeys(zip(out[::2], out[1::2], strict=True)):
            if target in places:
                special = label < 0
                yield Edge(place, places[target], ~label if special else label, special)


def _most_telling_first(
    edges: Iterable[Edge], drawn: Collection[Edge], order: RuleOrder
) -> list[Edge]:
    """Those that join two nodes for the first time come first, so that a cap strands no node."""
    joined = {edge[:2] for edge in drawn}
    reached = {edge.source for edge in drawn}
    repeats: dict[Edge, tuple[bool, bool]] = {}
    new = set(edges).difference(drawn)
    for edge in sorted(new, key=lambda edge: (max(edge[:2]), order(edge.rule), edge)):
        ends = edge[:2]
        repeats[edge] = ends in joined, max(ends) in reached
        joined.add(ends)
        reached.add(max(ends))
    return sorted(repeats, key=repeats.__getitem__)
