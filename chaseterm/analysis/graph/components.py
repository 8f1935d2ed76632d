"""Strongly connected components, kept right as edges come and go.

An edge's label is its rule's id, or `~id` if the edge is special. A component is special when a
special edge has both ends in it.
"""

from __future__ import annotations

from collections import Counter, deque
from collections.abc import Callable, Iterable, Iterator
from itertools import chain, compress
from operator import not_

from chaseterm.analysis.graph.digraph import (
    Adjacency,
    Check,
    Digraph,
    carry_on,
    closure,
    cyclic_components,
)

_BATCH = 2000  # entries at a time: few enough to stay in the processor's cache
_NEARLY_ALL = 0.95


class Component:
    __slots__ = ("inventors", "nodes", "rules")

    def __init__(self, nodes: set[int]) -> None:
        self.nodes = nodes
        self.rules: Counter[int] = Counter()  # each rule's number of edges inside
        self.inventors: dict[int, int] = {}  # and of special ones

    def count(self, label: int, change: int) -> None:
        rule = ~label if label < 0 else label
        for counts in (self.rules, self.inventors) if label < 0 else (self.rules,):
            counts[rule] = counts.get(rule, 0) + change
            if not counts[rule]:
                del counts[rule]


def _labels(
    edges: Adjacency, nodes: Iterable[int], neighbours: set[int], check: Check = carry_on
) -> Iterator[int]:
    """The labels of the nodes' edges with these neighbours."""
    lists = list(map(edges.__getitem__, nodes))
    size = max(_BATCH * len(lists) // (1 + sum(map(len, lists))), 1)

    def batch(start: int) -> Iterator[int]:
        check()
        flat = list(chain.from_iterable(lists[start : start + size]))
        return compress(flat[1::2], map(neighbours.__contains__, flat[::2]))

    return chain.from_iterable(map(batch, range(0, len(lists), size)))


def _few_outside(out: Adjacency, nodes: set[int]) -> list[int] | None:
    """The labels of the edges that do not have both ends among the nodes. None if they are many."""
    labels: list[int] = []
    most = (1 - _NEARLY_ALL) * sum(map(len, out)) / 2
    for node, edges in enumerate(out):
        if node not in nodes:
            labels += edges[1::2]
        elif not nodes.issuperset(targets := edges[::2]):
            labels += compress(edges[1::2], map(not_, map(nodes.__contains__, targets)))
        if len(labels) > most:
            return None
    return labels


class _Search:
    """One direction of a search that goes round the largest component, and not through it."""

    def __init__(self, edges: Adjacency, start: int, avoided: set[int]) -> None:
        self.edges, self.avoided = edges, avoided
        self.meets = start in avoided
        self.seen = set() if self.meets else {start}
        self.pending = list(self.seen)
        self.border: list[int] = []

    def step(self) -> None:
        node = self.pending.pop()
        found = set(self.edges[node][::2])
        if not found.isdisjoint(self.avoided):
            self.meets = True
            self.border.append(node)
        found = found - self.avoided - self.seen
        self.seen |= found
        self.pending += found

    @property
    def is_whole(self) -> bool:
        return not (self.pending or self.meets)


class Components:
    """Tell it of each edge after the graph has changed, and call `settle` after removals."""

    def __init__(
        self, graph: Digraph, check: Check = carry_on, whole: Callable[[], Component] | None = None
    ) -> None:
        """`whole` counts the labels of all the edges without visiting them."""
        self._graph = graph
        self.of: dict[int, Component] = {}  # a node on no cycle has none
        self.special: dict[Component, None] = {}
        self.version = 0  # changes when the nodes of the special components do
        # If set, it collects the rules that may have entered or left a special component.
        self.journal: set[int] | None = None
        self.work = 0  # nodes visited by updates
        self._steps = 0  # nodes visited by repairs
        self._largest = Component(set())
        self._doubted: dict[Component, set[int]] = {}
        self._find(None, check, whole)

    def _find(
        self,
        within: set[int] | None,
        check: Check = carry_on,
        whole: Callable[[], Component] | None = None,
    ) -> None:
        out = self._graph.out
        nearly_all = _NEARLY_ALL * sum(map(len, out)) if whole else 0
        for members in cyclic_components(out, within, check):
            nodes = set(members)
            is_large = whole and sum(map(len, map(out.__getitem__, members))) > nearly_all
            if whole and is_large and (outside := _few_outside(out, nodes)) is not None:
                component = whole()
                component.nodes = nodes
                for label in outside:
                    component.count(label, -1)
            else:
                component = Component(nodes)
                rules = component.rules
                rules.update(_labels(out, members, nodes, check))
                special = [label for label in rules if label < 0]
                component.inventors = {~label: rules.pop(label) for label in special}
                for rule, count in component.inventors.items():
                    rules[rule] = rules.get(rule, 0) + count
            self.of.update(dict.fromkeys(members, component))
            self._review(component, resized=True)

    def _review(self, component: Component, resized: bool = False) -> None:
        was_special = component in self.special
        if component.inventors:
            self.special[component] = None
        else:
            self.special.pop(component, None)
        if was_special != bool(component.inventors) or (resized and was_special):
            self.version += 1
        if was_special != bool(component.inventors) and self.journal is not None:
            self.journal.update(component.rules)
        if len(component.nodes) > len(self._largest.nodes):
            self._largest = component

    def _count(self, component: Component, labels: Iterable[int], change: int) -> None:
        for label in labels:
            component.count(label, change)
            if self.journal is not None:
                self.journal.add(max(label, ~label))

    def added(self, source: int, target: int, label: int) -> None:
        component = self.of.get(source)
        if component is not None and target in component.nodes:
            self._count(component, [label], 1)
            self._review(component)
        elif joined := self._joined_by(source, target):
            self._merge(joined)

    def _joined_by(self, source: int, target: int) -> set[int]:
        """The nodes on cycles through a new edge; of the largest component, only one node."""
        out, into, largest = self._graph.out, self._graph.into, self._largest.nodes
        ahead, behind = _Search(out, target, largest), _Search(into, source, largest)
        while (ahead.pending or behind.pending) and not (ahead.is_whole or behind.is_whole):
            for search in (ahead, behind):
                if search.pending:
                    search.step()
        self.work += len(ahead.seen) + len(behind.seen)
        if ahead.is_whole:
            return closure(into, {source} & ahead.seen, ahead.seen)
        if behind.is_whole:
            return closure(out, {target} & behind.seen, behind.seen)
        before = closure(into, [*ahead.border, *({source} & ahead.seen)], ahead.seen)
        return {next(iter(largest)), *before, *closure(out, behind.border, behind.seen)}

    def _merge(self, nodes: set[int]) -> None:
        parts = {self.of[node] for node in nodes if node in self.of}
        keeper = max(parts, key=lambda part: len(part.nodes), default=None) or Component(set())
        newcomers = nodes - keeper.nodes
        for part in parts - {keeper}:
            newcomers |= part.nodes
            self._dissolve(part)
        labels = list(_labels(self._graph.into, newcomers, keeper.nodes))
        keeper.nodes |= newcomers
        self._count(keeper, chain(labels, _labels(self._graph.out, newcomers, keeper.nodes)), 1)
        self.of.update(dict.fromkeys(newcomers, keeper))
        self._review(keeper, resized=True)

    def _dissolve(self, component: Component) -> None:
        for node in component.nodes:
            del self.of[node]
        component.nodes, component.inventors = set(), {}
        component.rules.clear()
        self._review(component)

    def removed(self, source: int, target: int, label: int) -> None:
        component = self.of.get(source)
        if component is not None and target in component.nodes:
            self._count(component, [label], -1)
            self._review(component)
            if target not in self._graph.out[source][::2]:
                self._doubted.setdefault(component, set()).update((source, target))

    def settle(self) -> None:
        while self._doubted:
            self._repair(*self._doubted.popitem())

    def _repair(self, component: Component, ends: set[int]) -> None:
        """What is left is strongly connected if the ends of all its lost edges reach each other."""
        anchor = None
        # Past this, one search of the whole component is cheaper than going on.
        patience = self._steps + 50 + len(component.nodes)
        while ends:
            node = ends.pop()
            if node not in component.nodes:
                continue
            if anchor not in component.nodes:
                anchor = node
                continue
            assert anchor is not None
            part = self._cut(anchor, node, component.nodes) or self._cut(
                node, anchor, component.nodes
            )
            if self._steps > patience:
                part = set(component.nodes)
            if part:
                self._steps += 10
                ends |= self._peel(component, part)
                ends.add(node)
        if not component.rules:
            self._dissolve(component)

    def _cut(self, source: int, target: int, nodes: set[int]) -> set[int] | None:
        """None if there is a path. Otherwise nodes that no edge leaves, or that none enters."""
        if source == target:
            return None
        sides = [
            (self._graph.out, {source}, deque([source])),
            (self._graph.into, {target}, deque([target])),
        ]
        while True:
            if len(sides[0][1]) > len(sides[1][1]):
                sides.reverse()
            edges, seen, pending = sides[0]
            if not pending:
                return seen
            self._steps += 1
            found = nodes.intersection(edges[pending.popleft()][::2]) - seen
            if not found.isdisjoint(sides[1][1]):
                return None
            seen |= found
            pending += found

    def _peel(self, component: Component, part: set[int]) -> set[int]:
        """Splits whole components off, and gives the nodes left that had edges with them."""
        out, into = self._graph.out, self._graph.into
        labels = list(_labels(out, part, component.nodes))
        component.nodes -= part
        self._count(component, chain(labels, _labels(into, part, component.nodes)), -1)
        neighbours: set[int] = set()
        for node in part:
            del self.of[node]
            neighbours.update(out[node][::2], into[node][::2])
        self._review(component, resized=True)
        self._find(part)
        return neighbours & component.nodes
