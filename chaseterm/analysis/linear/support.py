"""Which states the rows that are there, or that are assumed, lead to."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from itertools import pairwise
from typing import Any, NamedTuple

from chaseterm.analysis.graph.components import Component
from chaseterm.analysis.graph.cycles import CycleFinder
from chaseterm.analysis.graph.digraph import Digraph, path_to_root, search_tree
from chaseterm.model.rules import Predicate
from chaseterm.model.shapes import Shape
from chaseterm.model.source import Found, Rows


class Seed(NamedTuple):
    shape: Shape
    found: Found | None = None  # None: the row is only assumed


class Support:
    def __init__(self, finder: CycleFinder, arcs: Digraph, seeds: Mapping[int, Seed]) -> None:
        self._finder, self._arcs, self.seeds = finder, arcs, seeds
        order: Any = finder.state_key if finder.is_small else None
        self._parents = search_tree(arcs.out, seeds, order)

    def _state(self, component: Component) -> int:
        return self._finder.graph.state_of[next(iter(component.nodes))]

    def reaches_state(self, state: int) -> bool:
        return state in self._parents

    def reaches(self, component: Component) -> bool:
        return self._state(component) in self._parents

    def seed_of(self, component: Component) -> Seed:
        return self.seeds[path_to_root(self._parents, self._state(component))[-1]]

    def lead_in(self, state: int) -> tuple[int, list[tuple[int, int]]]:
        """The seed that leads to a state, and the rules and head atoms on the way."""
        path = path_to_root(self._parents, state)[::-1]
        steps = []
        for source, target in pairwise(path):
            id_ = self._finder.first(self._arcs.labels(source, target))
            flow = next(self._finder.graph.flows_between(id_, source, target))
            steps.append((id_, flow.head_atom))
        return path[0], steps


class Seeds(NamedTuple):
    certain: dict[Any, Seed]
    doubtful: dict[Any, Seed]

    def gather(
        self,
        rows: Rows,
        questions: Iterable[tuple[Predicate, frozenset[Shape] | None]],
    ) -> None:
        """Adds seeds, keyed by predicate name and shape."""
        for predicate, patterns in questions:
            found = rows(predicate, patterns)
            for seeds, shapes in ((self.certain, found.counts), (self.doubtful, found.doubtful)):
                for shape in shapes:
                    if patterns is None or shape in patterns:
                        seeds.setdefault((predicate.name, shape), Seed(shape, found))
