"""A labelled multigraph on integers, and searches over it. None of them recurses."""

from __future__ import annotations

import sys
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from typing import Any

from chaseterm.analysis.graph.walks import nearest_first

# For each node, a flat list `[neighbour, label, neighbour, label, ...]`. Appending to one is
# several times faster than counting edges in a dictionary, and slicing it runs at C speed.
Adjacency = list[list[int]]

Check = Callable[[], None]  # raises to stop a long search

_CHECK_MASK = 1023  # one node in so many calls it
_FINISHED = sys.maxsize
_RECENT = 128


class Digraph:
    def __init__(self) -> None:
        self.out: Adjacency = []
        self._into: Adjacency | None = None

    @property
    def into(self) -> Adjacency:
        """Built on first use: a batch check of a large rule set never needs it."""
        if self._into is None:
            into: Adjacency = [[] for _ in self.out]
            for source, edges in enumerate(self.out):
                pairs = iter(edges)
                for target, label in zip(pairs, pairs, strict=True):
                    into[target] += (source, label)
            self._into = into
        return self._into

    @property
    def has_into(self) -> bool:
        return self._into is not None

    def add_nodes(self, count: int) -> tuple[int, ...]:
        nodes = tuple(range(len(self.out), len(self.out) + count))
        self.out += [[] for _ in nodes]
        if self._into is not None:
            self._into += [[] for _ in nodes]
        return nodes

    def add(self, source: int, target: int, label: int) -> None:
        self.out[source] += (target, label)
        if self._into is not None:
            self._into[target] += (source, label)

    def remove(self, source: int, target: int, label: int) -> None:
        _remove(self.out[source], target, label)
        if self._into is not None:
            _remove(self._into[target], source, label)

    def labels(self, source: int, target: int) -> list[int]:
        edges = self.out[source]
        targets, found, index = edges[::2], [], -1
        for _ in range(targets.count(target)):
            index = targets.index(target, index + 1)
            found.append(edges[2 * index + 1])
        return found


def _remove(edges: list[int], neighbour: int, label: int) -> None:
    # The rule that is being typed is the likeliest to go, and its edges are the last.
    for start in (max(len(edges) - _RECENT, 0), 0):
        with suppress(ValueError):
            index = edges.index(label, start)
            while index % 2 == 0 or edges[index - 1] != neighbour:
                index = edges.index(label, index + 1)
            del edges[index - 1 : index + 1]
            return
    raise KeyError((neighbour, label))


def carry_on() -> None:
    """The `check` of a search that nobody can stop."""


def cyclic_components(
    out: Adjacency, within: set[int] | None = None, check: Check = carry_on
) -> Iterator[list[int]]:
    """The strongly connected components that hold an edge, by the path-based algorithm."""
    number: Any = [0] * len(out) if within is None else defaultdict(lambda: _FINISHED)
    if within is not None:
        number.update(dict.fromkeys(within, 0))
    stack: list[int] = []
    bounds: list[int] = []
    for root in range(len(out)) if within is None else within:
        if number[root]:
            continue
        stack.append(root)
        number[root] = 1
        bounds.append(1)
        path, pending = [root], [iter(out[root][::2])]
        while pending:
            for target in pending[-1]:
                seen = number[target]
                if seen:
                    while seen < bounds[-1]:
                        bounds.pop()
                elif out[target]:
                    if not target & _CHECK_MASK:
                        check()
                    stack.append(target)
                    number[target] = depth = len(stack)
                    bounds.append(depth)
                    path.append(target)
                    pending.append(iter(out[target][::2]))
                    break
            else:
                pending.pop()
                node = path.pop()
                if not node & _CHECK_MASK:
                    check()
                if bounds[-1] == number[node]:
                    members = stack[bounds.pop() - 1 :]
                    del stack[-len(members) :]
                    for member in members:
                        number[member] = _FINISHED
                    if len(members) > 1 or node in out[node][::2]:
                        yield members


def closure(edges: Adjacency, starts: Iterable[int], within: set[int] | None = None) -> set[int]:
    seen = set(starts)
    pending = list(seen)
    while pending:
        found = set(edges[pending.pop()][::2])
        found = (found if within is None else found & within) - seen
        seen |= found
        pending += found
    return seen


def search_tree(
    edges: Adjacency, starts: Iterable[int], order: Callable[[int], Any] | None = None
) -> dict[int, int | None]:
    """Each node that the starts reach, nearest first, with the one that it is reached from."""
    parents: dict[int, int | None] = {}

    def unseen(node: int) -> list[int]:
        return sorted(set(edges[node][::2]).difference(parents), key=order)

    for node, parent in nearest_first(sorted(starts, key=order), unseen):
        parents[node] = parent
    return parents


def path_to_root(parents: dict[int, int | None], node: int) -> list[int]:
    path = [node]
    while (parent := parents[path[-1]]) is not None:
        path.append(parent)
    return path
