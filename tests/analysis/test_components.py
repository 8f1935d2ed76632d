import random
from collections import Counter

import networkx
import pytest

from chaseterm.analysis.graph.components import Components
from chaseterm.analysis.graph.digraph import Digraph


def described(components):
    return {
        frozenset(c.nodes): (dict(c.rules), c.inventors, c in components.special)
        for c in components.of.values()
    }


def expected(edges):
    result = {}
    for nodes in networkx.strongly_connected_components(networkx.DiGraph([e[:2] for e in edges])):
        labels = [label for source, target, label in edges if {source, target} <= nodes]
        inventors = Counter(~label for label in labels if label < 0)
        if labels:
            rules = Counter(max(label, ~label) for label in labels)
            result[frozenset(nodes)] = (dict(rules), dict(inventors), bool(inventors))
    return result


@pytest.mark.parametrize("seed", range(20))
def test_components_follow_any_edits(seed):
    rng = random.Random(seed)
    size = rng.choice([4, 12, 60])
    graph, edges = Digraph(), []
    graph.add_nodes(size)
    components = Components(graph)
    for _ in range(120):
        if rng.random() < len(edges) / (5 * size):
            for _ in range(min(rng.randint(1, 4), len(edges))):
                edge = edges.pop(rng.randrange(len(edges)))
                graph.remove(*edge)
                components.removed(*edge)
            components.settle()
        else:
            for _ in range(rng.randint(1, 4)):
                edges.append((rng.randrange(size), rng.randrange(size), rng.randrange(-2, 12)))
                graph.add(*edges[-1])
                components.added(*edges[-1])
        assert described(components) == expected(edges)
        assert set(components.special) <= set(components.of.values())
    assert described(Components(graph)) == expected(edges)


def test_a_long_ring_needs_no_recursion_to_find_or_to_break():
    graph = Digraph()
    nodes = graph.add_nodes(20_000)
    for node in nodes:
        graph.add(node, (node + 1) % len(nodes), ~node)
    components = Components(graph)
    assert [len(component.nodes) for component in components.special] == [20_000]
    graph.remove(7, 8, ~7)
    components.removed(7, 8, ~7)
    components.settle()
    assert not components.special
    assert not components.of
