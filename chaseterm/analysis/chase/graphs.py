"""Components and paths of a graph over any kind of node, by numbering them."""

from __future__ import annotations

from collections.abc import Collection, Hashable, Mapping
from typing import Generic, TypeVar

from chaseterm.analysis.chase.meter import Meter
from chaseterm.analysis.graph.digraph import Digraph, cyclic_components, path_to_root, search_tree

Node = TypeVar("Node", bound=Hashable)


class Numbered(Generic[Node]):
    def __init__(self, successors: Mapping[Node, Collection[Node]], meter: Meter) -> None:
        """A node without an entry leads nowhere, and is left out."""
        self._nodes = list(successors)
        self._numbers = numbers = {node: number for number, node in enumerate(successors)}
        self._graph = Digraph()
        for source in self._graph.add_nodes(len(numbers)):
            for target in meter.each(successors[self._nodes[source]], 2):
                if target in numbers:
                    self._graph.add(source, numbers[target], 0)
        components = enumerate(cyclic_components(self._graph.out, check=meter.job.check))
        # Only of the nodes that are on cycles.
        self.component = {self._nodes[node]: n for n, members in components for node in members}

    def shortest_path(self, source: Node, goal: Node) -> list[Node]:
        """Both ends included. There must be one."""
        tree = search_tree(self._graph.out, [self._numbers[source]])
        return [self._nodes[node] for node in path_to_root(tree, self._numbers[goal])[::-1]]


def on_cycles(successors: Mapping[Node, Collection[Node]], meter: Meter) -> Collection[Node]:
    return Numbered(successors, meter).component.keys()
