"""Negations that no order of the rules can evaluate, since they lie on a cycle of predicates."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from chaseterm.analysis.chase.graphs import Numbered
from chaseterm.analysis.chase.meter import Meter
from chaseterm.analysis.graph.positions import PositionGraph
from chaseterm.analysis.graph.rule_index import RuleIndex
from chaseterm.model.jobs import Job
from chaseterm.model.rules import Predicate
from chaseterm.model.templates import body_predicates, negated_predicates

_MOST_RULES = 20_000  # it runs after every key


class Unstratified(NamedTuple):
    rule: int
    predicate: Predicate  # that it negates
    through: list[int]  # the rules that lead from its head to that predicate, itself not included


def unstratified(index: RuleIndex, positions: PositionGraph) -> Iterator[Unstratified]:
    rules = index.rules
    negating = sorted(id_ for id_ in index.not_linear if rules[id_][0].negated)
    # A rule needs its body's predicates, and a predicate the rules that derive it.
    needs: dict[int | Predicate, list[int] | list[Predicate]] = {}
    pending: list[int | Predicate] = [p for i in negating for p in negated_predicates(rules[i])]
    left = _MOST_RULES
    while pending and left:
        node = pending.pop()
        if node in needs:
            continue
        if isinstance(node, int):
            needs[node] = body_predicates(rules[node]) + negated_predicates(rules[node])
            left -= 1
        else:
            needs[node] = [w for s in positions.states_of([node]) for w in positions.writers(s)]
        pending += needs[node]
    graph = Numbered(needs, Meter(Job()))
    for id_ in filter(graph.component.__contains__, negating):
        for predicate in dict.fromkeys(negated_predicates(rules[id_])):
            if graph.component.get(predicate) == graph.component[id_]:
                path = graph.shortest_path(predicate, id_)[-2::-1]
                yield Unstratified(id_, predicate, [n for n in path if isinstance(n, int)])
