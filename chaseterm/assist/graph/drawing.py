"""What to draw of a dependency graph: all of it, or one cycle and what is near."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from itertools import islice
from typing import Any, NamedTuple

from chaseterm.analysis.findings import GraphFinding
from chaseterm.analysis.graph.digraph import Adjacency, path_to_root
from chaseterm.analysis.graph.flow_graph import FlowGraph
from chaseterm.analysis.linear.shape_graph import ShapeGraph
from chaseterm.assist.cycle_choice import Shown
from chaseterm.assist.phrases import plural, shape_text, short_name
from chaseterm.model.rules import Predicate
from chaseterm.model.shapes import Shape
from chaseterm.syntax.document import Document
from chaseterm.workspace.rule_set import RuleSet

# How many nodes each width adds to the cycle. Past the last, a drawing is a ball of wool.
WIDTHS = (0, 4, 10, 24, 60)
_LONGEST_CYCLE = 150
_SEARCHED_NODES = 20_000

# An `Edge` without its last field.
Link = tuple[int, int, int, bool]


class Node(NamedTuple):
    label: str
    predicate: Predicate
    position: int  # from 1
    shape: Shape | None
    on_cycle: bool


class Edge(NamedTuple):
    source: int
    target: int
    rule: int  # a statement's id
    special: bool
    on_cycle: bool


class Drawing(NamedTuple):
    nodes: list[Node]
    edges: list[Edge]
    extent: str  # what is drawn and what is not, as a sentence
    can_widen: bool = False


def whole_graph(rule_set: RuleSet) -> Drawing:
    """Every position. An edge is on a cycle if the verdict, or a latent cycle, rests on it."""
    graph = rule_set.statements.engine.positions
    suspects = rule_set.assessment().rules_of("proven", "latent", "unproven")
    special = {node: part for part in graph.components.special for node in part.nodes}
    kept = [node for state in graph.states.values() for node in graph.nodes[state]]
    index = {node: place for place, node in enumerate(kept)}
    edges = []
    for node in kept:
        inside = special[node].nodes if node in special else ()
        for target, label in _pairs(graph.edges.out, node):
            rule = max(label, ~label)
            on_cycle = target in inside and rule in suspects
            edges.append(Edge(index[node], index[target], rule, label < 0, on_cycle))
    on_cycles = {edge.source for edge in edges if edge.on_cycle}
    document = rule_set.files[0].document
    nodes = [_node(graph, node, document, index[node] in on_cycles) for node in kept]
    return Drawing(nodes, edges, f"All {plural(len(nodes), 'position')} of the rules.")


def cycle_graph(rule_set: RuleSet, shown: Shown, width: int = 0) -> Drawing:
    """The cycle first. Widening adds the shortest detours, and then what leads in and out."""
    graph, walk = _walk(rule_set, shown)
    steps = shown.cycle.steps[:_LONGEST_CYCLE]
    ring = dict.fromkeys(walk[: len(steps) + 1])
    width = min(width, len(WIDTHS) - 1)
    near = _surroundings(graph, list(ring))
    chosen = dict(ring)
    while len(chosen) < len(ring) + WIDTHS[width] and (more := next(near, None)):
        chosen.update(dict.fromkeys(more))
    index = {node: place for place, node in enumerate(chosen)}

    closed = [*walk[1:], walk[0]]
    cycle = dict.fromkeys(
        (index[source], index[target], step.rule, step.special)
        for step, source, target in zip(steps, walk, closed, strict=False)
    )
    others = _edges_among(graph, index, cycle.keys(), rule_set.statements.order)
    room = 3 * len(chosen) if width else 0
    edges = [Edge(*edge, True) for edge in cycle] + [Edge(*edge, False) for edge in others[:room]]

    document = rule_set.statements.file_of(shown.rule).document
    nodes = [_node(graph, node, document, node in ring) for node in chosen]
    more_to_show = bool(others[room:]) or any(node not in chosen for path in near for node in path)
    extent = _extent(shown, edges, len(others[room:]) if width else 0)
    return Drawing(nodes, edges, extent, more_to_show and width < len(WIDTHS) - 1)


def _extent(shown: Shown, edges: list[Edge], edges_left_out: int) -> str:
    length, tangled = len(shown.cycle.steps), shown.finding.rules
    words = f"A cycle of {plural(length, 'step')}"
    if length > _LONGEST_CYCLE:
        words += f", of which the first {_LONGEST_CYCLE} are drawn"
    if hidden := len(tangled) - len({edge.rule for edge in edges if edge.rule in tangled}):
        words += f". Not drawn: {plural(hidden, 'more rule')} in the same tangle of cycles"
    elif edges_left_out:
        words += f". Not drawn: {plural(edges_left_out, 'more edge')}"
    return f"{words}."


def _walk(rule_set: RuleSet, shown: Shown) -> tuple[FlowGraph[Any], list[int]]:
    """The graph that the cycle was found in, and the node that each of its steps leaves."""
    engine, (steps, shapes) = rule_set.statements.engine, shown.cycle
    rules = [engine.rules[step.rule] for step in steps]
    names = [rule[1 + step.body_atom] for rule, step in zip(rules, steps, strict=True)]
    graph = shown.finding.finder.graph if isinstance(shown.finding, GraphFinding) else None
    keys: list[Any] = list(zip(names, shapes, strict=False))
    if not (isinstance(graph, ShapeGraph) and all(key in graph.states for key in keys)):
        graph = engine.positions
        arities = (rule[0].arities[step.body_atom] for rule, step in zip(rules, steps, strict=True))
        keys = list(zip(names, arities, strict=True))
    states = map(graph.states.__getitem__, keys)
    return graph, [
        graph.nodes[s][step.body_position] for s, step in zip(states, steps, strict=True)
    ]


def _surroundings(graph: FlowGraph[Any], ring: list[int]) -> Iterator[list[int]]:
    """Paths that leave the ring and come back, shortest first; then single nodes, nearest first."""
    since, until = _nearest(graph.edges.out, ring), _nearest(graph.edges.into, ring)
    both = (node for node in since if node in until and since[node] is not None)
    detours = (
        path_to_root(since, node)[::-1] + path_to_root(until, node)
        for node in islice(both, 10 * WIDTHS[-1])
    )
    yield from sorted(detours, key=len)
    seen, rim = set(ring), ring
    while rim:
        sides = (graph.edges.into, graph.edges.out)
        found = dict.fromkeys(other for node in rim for side in sides for other in side[node][::2])
        rim = [node for node in found if node not in seen]
        seen.update(rim)
        yield from ([node] for node in rim)


def _nearest(edges: Adjacency, starts: list[int]) -> dict[int, int | None]:
    """A breadth-first tree, cut short so that the size of the rule set does not matter."""
    parents: dict[int, int | None] = dict.fromkeys(starts)
    queue = list(starts)
    for node in queue:
        if len(queue) > _SEARCHED_NODES:
            break
        found = [other for other in dict.fromkeys(edges[node][::2]) if other not in parents]
        parents.update(dict.fromkeys(found, node))
        queue += found
    return parents


def _edges_among(
    graph: FlowGraph[Any],
    index: dict[int, int],
    drawn: Iterable[Link],
    order: Callable[[int], Any],
) -> list[Link]:
    """Those that join two nodes for the first time come first, so that a cap strands no node."""
    taken = set(drawn)
    joined = {edge[:2] for edge in taken}
    edges = [
        (place, index[target], max(label, ~label), label < 0)
        for node, place in index.items()
        for target, label in _pairs(graph.edges.out, node)
        if target in index
    ]
    reached = {edge[0] for edge in taken}
    ranked: list[tuple[bool, bool, int, Link]] = []
    for edge in sorted(set(edges) - taken, key=lambda e: (max(e[:2]), order(e[2]), e)):
        ranked.append((edge[:2] in joined, max(edge[:2]) in reached, len(ranked), edge))
        joined.add(edge[:2])
        reached.add(max(edge[:2]))
    return [entry[-1] for entry in sorted(ranked)]


def _pairs(edges: Adjacency, node: int) -> Iterable[tuple[int, int]]:
    return dict.fromkeys(zip(edges[node][::2], edges[node][1::2], strict=True))


def _node(graph: FlowGraph[Any], node: int, document: Document, on_cycle: bool) -> Node:
    state, position = graph.state_of[node], graph.position(node) + 1
    predicate = graph.predicate(state)
    shape = graph.shape(state) if isinstance(graph, ShapeGraph) else None
    if shape:
        name = shape_text(predicate.name, shape, document)
    else:
        name = short_name(predicate.name, document)
    return Node(f"{name}[{position}]", predicate, position, shape, on_cycle)
