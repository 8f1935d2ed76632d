"""The part of the rules that matters under one setting: the core, and what can feed it."""

from __future__ import annotations

from collections.abc import Collection, Iterable
from functools import cached_property
from itertools import chain

from chaseterm.analysis.graph.components import Component
from chaseterm.analysis.graph.cycles import RuleOrder
from chaseterm.analysis.graph.positions import ALWAYS, PositionGraph
from chaseterm.analysis.graph.rule_index import RuleIndex
from chaseterm.analysis.graph.support import Asks, Starts, assumed_seeds, found_seeds
from chaseterm.analysis.setting import Setting
from chaseterm.model.proofs import Variant
from chaseterm.model.rules import Predicate
from chaseterm.model.shapes import most_general


class Focus:
    """Good until the next edit. Predicates are states of the position graph."""

    def __init__(
        self, index: RuleIndex, positions: PositionGraph, setting: Setting, order: RuleOrder
    ) -> None:
        self.index, self.positions, self.setting, self.order = index, positions, setting, order
        self.core = positions.special_states()
        # The graphs speak of this chase. It is the keenest that they prove to stop.
        self.skolem = min(setting.variant, Variant.SEMI_OBLIVIOUS)

    @cached_property
    def feeders(self) -> set[int]:
        return self.positions.feeding(self.core) if self.setting.needs_feeders else set()

    @cached_property
    def rules(self) -> set[int]:
        if self.setting.needs_feeders:
            return set(chain.from_iterable(map(self.positions.writers, self.feeders)))
        return set().union(*(part.rules for part in self.positions.components.special))

    def has_any_of(self, ids: Collection[int]) -> bool:
        """Whether one is among `rules`, which are not listed for that unless they must be."""
        if self.setting.needs_feeders:
            return _overlap(self.rules, ids)
        return self._core_has_any_of(ids)

    def _core_has_any_of(self, ids: Collection[int]) -> bool:
        special = self.positions.components.special
        return bool(ids) and any(_overlap(part.rules.keys(), ids) for part in special)

    @cached_property
    def is_simple(self) -> bool:
        return not self.has_any_of(self.index.not_simple)

    @cached_property
    def is_linear(self) -> bool:
        """Under `any`, it does not matter what kind of rule leads to the core."""
        has_any_of = self._core_has_any_of if self.setting.assumes == "any" else self.has_any_of
        return not has_any_of(self.index.not_linear)

    @cached_property
    def has_constants(self) -> bool:
        return self.has_any_of(self.index.with_constants)

    @cached_property
    def is_wide(self) -> bool:
        return self.has_any_of(self.index.wide)

    def starts(self, asks: Asks) -> Starts:
        """Asks the rows."""
        setting, positions = self.setting, self.positions
        asked = {predicate: ask for predicate, ask in asks.items() if predicate != ALWAYS}
        own = found_seeds(setting.own_rows, asked)
        known = own.plus(found_seeds(setting.data_rows, asked))
        if setting.assumes == "sources":
            free = {
                p: ask for p, ask in asked.items() if not positions.writers(positions.states[p])
            }
            return Starts(own.plus(assumed_seeds(free)), known)
        if setting.assumes == "data":
            return Starts(known, known)
        # Any row will do, so these only give the witness its start.
        return Starts(assumed_seeds({p: asked[p] for p in asked if p in setting.imported}), known)

    @cached_property
    def filled(self) -> Starts:
        """The feeders that have rows, whatever their shapes."""
        return self.starts(_any_row(map(self.positions.predicate, self.feeders)))

    @cached_property
    def reached(self) -> list[Component]:
        """The special components that the assumed rows may lead to, going by predicates alone."""
        positions = self.positions
        special = list(positions.components.special)
        if self.setting.assumes == "any":
            return special
        filled = [positions.state_for(*key) for key in self.filled.assumed.possible]
        fed = positions.fed_by([positions.states[ALWAYS], *filled])
        return [part for part in special if positions.state_in(part) in fed]


def _any_row(predicates: Iterable[Predicate]) -> Asks:
    return {predicate: frozenset([most_general(predicate.arity)]) for predicate in predicates}


def _overlap(one: Collection[int], other: Collection[int]) -> bool:
    small, large = (one, other) if len(one) <= len(other) else (other, one)
    return any(map(large.__contains__, small))
