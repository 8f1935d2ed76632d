"""The few rules that hold the most of a tangle together.

Which rules are tried is a guess. What is said of them is not: the tangle's components are found
anew without them.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Sequence
from itertools import compress, count
from operator import not_
from typing import NamedTuple

from chaseterm.analysis.findings import Finding, GraphFinding
from chaseterm.analysis.graph.bottlenecks import bottlenecks
from chaseterm.analysis.graph.components import Component, Components
from chaseterm.analysis.graph.cycles import SMALL_GRAPH, RuleOrder
from chaseterm.analysis.graph.digraph import Adjacency, Digraph
from chaseterm.analysis.graph.shape_graph import ShapeGraph

_MOST_CAUSES = 3
# For each cause, rules are tried until so many edges have been searched; at least one is.
_MOST_TRIES, _EDGES_A_CAUSE = 8, 8000
_SMALL_TANGLE = 12
_LEAVING_EDGES = 10  # so many cost as much to pass over as one inside does to search


class Cause(NamedTuple):
    rule: int
    # The rules that are off the tangle's cycles without this one and the causes before it.
    freed: int
    # More may be: without a rule, some shapes are no longer derived.
    at_least: bool


def _in_graph(findings: Sequence[Finding]) -> list[GraphFinding]:
    """Empty, unless their graph has all the edges that the rules give."""
    found = [finding for finding in findings if isinstance(finding, GraphFinding)]
    graph = found[0].finder.graph if found else None
    return [] if isinstance(graph, ShapeGraph) and not graph.is_complete else found


def effort_for(findings: Sequence[Finding], most: int) -> int | None:
    """What `find_causes` takes, in edges. None: more than `most`, or it cannot be asked."""
    effort, found = 0, _in_graph(findings)
    for finding in found:
        part, out = finding.component, finding.finder.graph.edges.out
        if effort + max(len(part.rules), len(part.nodes)) > most:
            return None
        inside = sum(part.rules.values())
        every = sum(map(len, map(out.__getitem__, part.nodes))) // 2
        effort += inside + (every - inside) // _LEAVING_EDGES
    return effort if found and effort <= most else None


def state_of(findings: Sequence[Finding]) -> object:
    """Their causes stay the same while this does."""
    return [
        (f.finder.graph, len(f.rules), set(f.component.nodes), dict(f.component.rules))
        for f in _in_graph(findings)
    ]


def find_causes(findings: Sequence[Finding], order: RuleOrder) -> list[Cause]:
    """Of findings in one graph. Each is the best of those tried, without the ones before it."""
    found = _in_graph(findings)
    rules = set[int]().union(*(finding.rules for finding in found))
    inventors = set[int]().union(*(finding.inventors for finding in found))
    # Ties go to a rule that invents, and then to the first.
    preferred = sorted(rules, key=order if len(rules) <= SMALL_GRAPH else None)
    preferred.sort(key=inventors.__contains__, reverse=True)
    copied = _Copy(found)
    by_shapes = isinstance(found[0].finder.graph, ShapeGraph)
    causes: list[Cause] = []
    rest, left = copied.whole, rules
    while left and len(causes) < _MOST_CAUSES:
        candidates = list(filter(left.__contains__, preferred))
        tries = min(max(_EDGES_A_CAUSE // rest.edge_count(), 1), _MOST_TRIES)
        promise = copied.promise(rest)
        tried = set(sorted(candidates, key=promise.__getitem__, reverse=True)[:tries])
        rests = {id_: rest.without(id_) for id_ in filter(tried.__contains__, candidates)}
        lefts = {id_: left & own.rules() for id_, own in rests.items()}
        best = min(lefts, key=lambda id_: len(lefts[id_]))
        if not _stands_out(len(left) - len(lefts[best]), len(left)):
            break
        rest, left = rests[best], lefts[best]
        causes.append(Cause(best, len(rules) - len(left), by_shapes and bool(left)))
    return causes


def _stands_out(freed: int, of: int) -> bool:
    """Any rule frees itself, and in a large tangle many free a partner."""
    return freed == of or freed > (1 if of <= _SMALL_TANGLE else 2)


class _Rest(NamedTuple):
    """What is left of a tangle."""

    out: Adjacency
    special: Collection[Component]

    def rules(self) -> set[int]:
        return set[int]().union(*(part.rules for part in self.special))

    def edge_count(self) -> int:
        return sum(sum(part.rules.values()) for part in self.special)

    def without(self, id_: int) -> _Rest:
        graph, labels = Digraph(), {id_, ~id_}
        graph.out = list(self.out)
        for source in compress(count(), map(not_, map(labels.isdisjoint, self.out))):
            pairs = iter(self.out[source])
            edges = zip(pairs, pairs, strict=True)
            graph.out[source] = [part for edge in edges if edge[1] not in labels for part in edge]
        return _Rest(graph.out, Components(graph).special)


class _Copy:
    """The edges inside some components, on nodes of their own, so that rules can be taken out."""

    def __init__(self, findings: Sequence[GraphFinding]) -> None:
        self.whole = _Rest([], [finding.component for finding in findings])
        self._hanging = Counter[int]()
        for finding in findings:
            self._add(finding)

    def _add(self, finding: GraphFinding) -> None:
        graph, own, first = finding.finder.graph, Digraph(), len(self.whole.out)
        number = {node: place for place, node in enumerate(finding.component.nodes)}
        for node in number:
            edges = graph.edges.out[node]
            own.out.append(kept := list[int]())
            for index in range(0, len(edges), 2):
                if edges[index] in number:
                    kept += (number[edges[index]], edges[index + 1])
        degrees = [len(a) * len(b) for a, b in zip(own.out, own.into, strict=True)]
        most = max(degrees)
        hub = min(
            (node for node, place in number.items() if degrees[place] == most),
            key=lambda node: (finding.finder.state_key(graph.state_of[node]), node),
        )
        self._hanging.update(bottlenecks(own, number[hub]))
        for edges in own.out if first else ():
            edges[::2] = [first + target for target in edges[::2]]
        self.whole.out.extend(own.out)

    def promise(self, rest: _Rest) -> dict[int, int]:
        """For each rule, a guess at the edges that would go with it."""
        guesses = Counter[int]()
        for part in sorted(rest.special, key=lambda part: -len(part.rules)):  # one is only copied
            guesses.update(part.rules)
            for id_ in self._hanging.keys() & part.rules.keys():
                guesses[id_] += min(self._hanging[id_], len(part.rules))
        return guesses
