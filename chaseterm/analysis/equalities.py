"""Where equality-generating dependencies stand in the way of a proof."""

from __future__ import annotations

from collections.abc import Collection, Iterable
from functools import cached_property

from chaseterm.analysis.graph.positions import PositionGraph
from chaseterm.model.answers import Assumption
from chaseterm.model.rules import Egd
from chaseterm.model.templates import head_predicates


class Equalities:
    def __init__(
        self, positions: PositionGraph, egds: Collection[Egd], core: set[int], assumes: Assumption
    ) -> None:
        """`core` has the predicates that are on special cycles."""
        self._positions, self._egds, self._core, self._assumes = positions, egds, core, assumes

    @cached_property
    def _watched(self) -> set[int]:
        """The predicates whose values can get to an EGD."""
        bodies = (atom.predicate for egd in self._egds for atom in egd.body)
        return self._positions.feeding(self._positions.states_of(bodies))

    def can_stop(self, rules: Iterable[int]) -> bool:
        """Whether merging, or a clash of constants, may cut short what these rules do."""
        if not self._egds:
            return False
        positions = self._positions
        heads = (head for id_ in rules for head in head_predicates(positions.rules[id_]))
        return any(positions.states[head] in self._watched for head in heads)

    def can_start(self, rests_on_data: bool) -> bool:
        """Whether merging may make equalities that a proof of termination has ruled out.

        Any EGD may merge two values of the data, which matters to a proof that rests on the data.
        """
        if not self._egds:
            return False
        if self._assumes != "any" and rests_on_data:
            return True
        positions = self._positions
        feeders = (
            id_ for state in positions.feeding(self._core) for id_ in positions.writers(state)
        )
        return self.can_stop(feeders)
