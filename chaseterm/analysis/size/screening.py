"""Rules out a blow-up in one pass: each atom that one row leads to is at the end of a path."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence

from chaseterm.analysis.graph.digraph import Adjacency, cyclic_components
from chaseterm.analysis.graph.positions import PositionGraph
from chaseterm.model.jobs import Job
from chaseterm.model.rules import Predicate
from chaseterm.model.templates import CompactRule

_PAST_ANY_THRESHOLD = 1e100


def rough_yields(
    rules: Mapping[int, CompactRule], oblivious: bool, enough: float, job: Job
) -> dict[Predicate, float]:
    """The predicates of which one row may become `enough` atoms by the linear rules, and how many
    at most. Paths are counted between predicates and, if that is too rough, between positions.
    """
    linear = {id_: rule for id_, rule in rules.items() if rule[0].is_linear}
    graph = PositionGraph(linear, oblivious)
    arcs, arities = graph.arcs.out, [arity for _, arity in graph.keys]
    templates = {rule[0] for rule in linear.values() if rule[0].has_constants}
    constants = len({t for one in templates for atom in one.head for t in atom if type(t) is str})

    def rows_among(states: Sequence[int], free: int = 0) -> float:
        """Of one predicate, over the values of a row that goes round a cycle."""
        width = max(map(arities.__getitem__, states))
        return float(min((width + constants) ** (width - free), _PAST_ANY_THRESHOLD))

    def on_a_cycle(states: Sequence[int]) -> float:
        inside = set(states)
        pairs = (pair for s in states for pair in zip(arcs[s][::2], arcs[s][1::2], strict=True))
        invents = any(target in inside and linear[id_][0].invents for target, id_ in pairs)
        return _PAST_ANY_THRESHOLD if invents else rows_among(states)

    yields = _paths(arcs, on_a_cycle, job)
    if max(yields) >= enough:
        state_of = graph.state_of
        finer = _paths(graph.edges.out, lambda own: rows_among([state_of[n] for n in own], 1), job)
        through = [sum(map(finer.__getitem__, nodes)) for nodes in graph.nodes]
        apart = sum(1 + through[graph.states[predicate]] for predicate in _begun_anew(linear))
        yields = [
            min(one, apart + (other or 1)) for one, other in zip(yields, through, strict=True)
        ]
    return {graph.predicate(state): most for state, most in enumerate(yields) if most >= enough}


def _begun_anew(rules: Mapping[int, CompactRule]) -> Iterator[tuple[str, int]]:
    """For each head atom with a value, or a whole row, that no path of positions leads to."""
    for template, _, *names in rules.values():
        has_frontier = any(
            type(term) is int and term in atom
            for atom in template.head
            for term in template.body[0]
        )
        for name, atom in zip(names, template.head, strict=True):
            if not (has_frontier and atom) or str in map(type, atom):
                yield name, len(atom)


def _paths(out: Adjacency, visits: Callable[[list[int]], float], job: Job) -> list[float]:
    """From each node. Each node of a cycle is taken to be visited so many times."""
    leader = list(range(len(out)))
    weights, targets = [1.0] * len(out), [edges[::2] for edges in out]
    own = weights.copy()
    for members in list(cyclic_components(out, check=job.check)):
        first, inside = members[0], set(members)
        weights[first] = visits(members)
        own[first] = len(members)
        targets[first] = [t for member in members for t in out[member][::2] if t not in inside]
        for member in members:
            leader[member] = first
    paths = [0.0] * len(out)
    for root in set(leader):
        job.check()
        stack = [root]
        while stack:
            node = stack.pop()
            if not paths[node]:
                after = [leader[target] for target in targets[node]]
                if waiting := [target for target in after if not paths[target]]:
                    stack += [node, *waiting]
                else:
                    further = own[node] + sum(map(paths.__getitem__, after))
                    paths[node] = min(weights[node] * further, _PAST_ANY_THRESHOLD)
    return list(map(paths.__getitem__, leader))
