"""Where equality-generating dependencies stand in the way of a proof. No criterion applies them."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator
from functools import cached_property

from chaseterm.analysis.linear.focus import Focus
from chaseterm.model.gaps import Gap, GapKind
from chaseterm.model.proofs import Proof, Stops
from chaseterm.model.rules import Egd, Feature, Predicate
from chaseterm.model.templates import head_predicates

_CAN_MERGE = "an equality-generating dependency can merge"
_ON_CYCLE = Gap(GapKind.EGD_ON_CYCLE, f"{_CAN_MERGE} the values on the cycle")
_BEFORE_CYCLE = Gap(GapKind.EGD_BEFORE_CYCLE, f"{_CAN_MERGE} values that lead to the cycle")
_ON_ROWS = Gap(GapKind.EGD_ON_ROWS, f"{_CAN_MERGE} values of the data")


class Equalities:
    def __init__(self, focus: Focus, egds: Collection[Egd]) -> None:
        self._focus, self._positions, self._egds = focus, focus.positions, egds

    def gaps_before(self, proof: Proof) -> Iterator[Gap]:
        if isinstance(proof, Stops):
            is_on_the_way = self._watches_feeders
        else:
            is_on_the_way = self._watches(proof.witnessed_by)
            if self._watches_heads_of(proof.rules):
                yield _ON_CYCLE
        # Without unique names, any EGD may make one value of two of the rules' constants.
        if is_on_the_way or Feature.CONSTANT in self._focus.index.features:
            yield _BEFORE_CYCLE
        if self._focus.setting.assumes != "any":
            yield _ON_ROWS

    @cached_property
    def _watched(self) -> set[int]:
        """The predicates whose values can get to an EGD."""
        bodies = (atom.predicate for egd in self._egds for atom in egd.body)
        return self._positions.feeding(self._positions.states_of(bodies))

    def _watches(self, predicates: Iterable[Predicate]) -> bool:
        return any(self._positions.states[predicate] in self._watched for predicate in predicates)

    def _watches_heads_of(self, ids: Iterable[int]) -> bool:
        return self._watches(p for id_ in ids for p in head_predicates(self._positions.rules[id_]))

    @cached_property
    def _watches_feeders(self) -> bool:
        feeders = self._positions.feeding(self._focus.core)
        return self._watches_heads_of(id_ for s in feeders for id_ in self._positions.writers(s))
