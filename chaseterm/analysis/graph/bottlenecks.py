"""Estimates how much of a strongly connected component hangs on each rule, from its dominators."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator

from chaseterm.analysis.graph.digraph import Adjacency, Digraph

_STEPS_AN_EDGE = 20


def bottlenecks(graph: Digraph, hub: int) -> Counter[int]:
    """For each rule, the edges that only it joins to the hub. No edge may leave the component."""
    behind = Counter[int]()
    for out, into in (graph.out, graph.into), (graph.into, graph.out):
        for label, weight in _sole_entries(out, into, hub):
            id_ = ~label if label < 0 else label
            behind[id_] = behind.get(id_, 0) + weight
    return behind


def _sole_entries(out: Adjacency, into: Adjacency, hub: int) -> Iterator[tuple[int, int]]:
    """Each label by which alone a node is reached from the hub, with the edges behind that node."""
    # Numbered breadth first, a node comes after all that dominate it.
    nodes, number, above = [hub], {hub: 0}, [0]
    for place, node in enumerate(nodes):
        for target in out[node][::2]:
            if target not in number:
                number[target] = len(nodes)
                nodes.append(target)
                above.append(place)
    sources = [list(map(number.__getitem__, into[node][::2])) for node in nodes]
    _lift_to_dominators(above, sources)

    weight = [len(out[node]) // 2 for node in nodes]
    size = [1] * len(nodes)
    for place in range(len(nodes) - 1, 0, -1):
        weight[above[place]] += weight[place]
        size[above[place]] += size[place]
    # The nodes that one dominates get the slots that follow its own.
    slot, free = [0] * len(nodes), [1] * len(nodes)
    for place in range(1, len(nodes)):
        slot[place] = free[above[place]]
        free[above[place]] += size[place]
        free[place] = slot[place] + 1

    for place in range(1, len(nodes)):
        first, end, entry = slot[place], slot[place] + size[place], None
        labels = into[nodes[place]][1::2]
        for index, source in enumerate(sources[place]):
            if not first <= slot[source] < end and labels[index] != entry:
                if entry is not None:
                    break
                entry = labels[index]
        else:
            if entry is not None:
                yield entry, weight[place]


def _lift_to_dominators(above: list[int], sources: list[list[int]]) -> None:
    """Turns a breadth-first tree into the tree of dominators, or as nearly as the steps allow."""
    steps = _STEPS_AN_EDGE * sum(map(len, sources))
    changed = True
    while changed:
        changed = False
        for place, own in enumerate(sources):
            common = above[place]
            for source in own:
                if not common:
                    break
                steps -= 1
                while source != common:
                    steps -= 1
                    if source > common:
                        source = above[source]
                    else:
                        common = above[common]
                if steps < 0:
                    return
            if common != above[place]:
                above[place], changed = common, True
