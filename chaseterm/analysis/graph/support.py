"""Which states the rows that are there, or that are assumed, lead to."""

from __future__ import annotations

from collections.abc import Mapping
from itertools import pairwise
from typing import Any, NamedTuple

from chaseterm.analysis.graph.components import Component
from chaseterm.analysis.graph.cycles import CycleFinder
from chaseterm.analysis.graph.digraph import Digraph, path_to_root, search_tree
from chaseterm.analysis.graph.shape_graph import ShapeKey
from chaseterm.model.gaps import Gap, GapKind
from chaseterm.model.rules import Predicate
from chaseterm.model.shapes import Shape, all_equal
from chaseterm.model.source import Found, Rows

# For each predicate, the patterns to match; None asks for all its shapes.
Asks = Mapping[Predicate, frozenset[Shape] | None]


class Seed(NamedTuple):
    """A row, known by its shape, from which a graph is followed."""

    shape: Shape
    found: Found | None = None  # None: the row is only assumed


class Support:
    def __init__(self, finder: CycleFinder, arcs: Digraph, seeds: Mapping[int, Seed]) -> None:
        self._finder, self._arcs, self.seeds = finder, arcs, seeds
        order: Any = finder.state_key if finder.is_small else None
        self._parents = search_tree(arcs.out, seeds, order)

    def reaches_state(self, state: int) -> bool:
        return state in self._parents

    def reaches(self, component: Component) -> bool:
        return self._finder.graph.state_in(component) in self._parents

    def gaps_of(self, component: Component) -> tuple[Gap, ...]:
        """Those of the table whose row leads there."""
        state = self._finder.graph.state_in(component)
        found = self.seeds[path_to_root(self._parents, state)[-1]].found
        return found.gaps if found else ()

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
    certain: dict[ShapeKey, Seed]
    doubtful: dict[ShapeKey, Seed]
    gaps: list[Gap]  # that these rest on, but for those that `doubtful` stands for

    @property
    def possible(self) -> list[ShapeKey]:
        return [*self.certain, *self.doubtful]

    def plus(self, other: Seeds) -> Seeds:
        certain, doubtful = other.certain | self.certain, other.doubtful | self.doubtful
        return Seeds(certain, doubtful, self.gaps + other.gaps)


def found_seeds(rows: Rows | None, asks: Asks) -> Seeds:
    seeds = Seeds({}, {}, [])
    if rows is None:
        return seeds
    for predicate, patterns in asks.items():
        found = rows(predicate, patterns)
        seeds.gaps.extend(gap for gap in found.gaps if gap.kind is not GapKind.DOUBTFUL_ROWS)
        for kept, shapes in ((seeds.certain, found.counts), (seeds.doubtful, found.doubtful)):
            for shape in shapes:
                if patterns is None or shape in patterns:
                    kept[predicate.name, shape] = Seed(shape, found)
    return seeds


def assumed_seeds(asks: Asks) -> Seeds:
    """For predicates that may hold anything."""
    certain = {
        (name, shape): Seed(shape)
        for (name, arity), patterns in asks.items()
        for shape in patterns or [all_equal(arity)]
    }
    return Seeds(certain, {}, [])


class Starts(NamedTuple):
    assumed: Seeds  # the rows that the verdict is about
    known: Seeds  # those that are really there
