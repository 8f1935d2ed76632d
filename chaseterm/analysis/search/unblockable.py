"""Triggers of the restricted chase that every fair run must fire.

The test builds a finite picture of all that any run can derive without the trigger. The trigger's
skeleton (its key, and all that those values were made from) keeps its identity there, and other
nulls are summarised. If the head is not satisfied in the picture, only the trigger can satisfy it.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from itertools import chain, product
from math import prod

from chaseterm.analysis.chase.program import CompiledRule, Network
from chaseterm.analysis.chase.saturation import Full, Saturation
from chaseterm.analysis.chase.store import Fact, Store
from chaseterm.analysis.chase.terms import Birth, Values
from chaseterm.analysis.search.inquiry import Inquiry

_MOST_BACKGROUND_ROWS = 20_000


class _Background(Store):
    """Holds every fact over some constants, without storing them."""

    def __init__(self, inquiry: Inquiry, constants: list[int]) -> None:
        super().__init__(inquiry.meter)
        self._inquiry, self._constants = inquiry, constants
        self.everywhere = inquiry.program.constants.union(constants)

    def may_hold(self, predicates: frozenset[int]) -> bool:
        return True

    def implies(self, fact: Fact) -> bool:
        return self.everywhere.issuperset(fact[1:])

    def rows(self, predicate: int) -> Iterable[Fact]:
        columns = [
            dict.fromkeys([*self._constants, *self._inquiry.columns.constants(predicate, c + 1)])
            for c in range(self._inquiry.program.predicates[predicate].arity)
        ]
        if prod(map(len, columns)) > _MOST_BACKGROUND_ROWS:
            raise Full
        return chain(product([predicate], *columns), super().rows(predicate))


class Unblockable:
    def __init__(self, inquiry: Inquiry) -> None:
        self._inquiry, self._program = inquiry, inquiry.program
        self._network = Network(inquiry.program, inquiry.satisfying)
        self._summaries: dict[int, Values] = {}
        self._answers: dict[Birth, bool] = {}

    def anywhere(self, rule: CompiledRule, values: Values) -> bool:
        """On every database: anything at all may hold of the constants."""
        terms = self._program.terms
        key = values[: rule.key_width]
        if not any(terms.depths[value] for value in key):
            return False
        constants = [v for v in self._skeleton(key) if not terms.depths[v]]
        renamed = [v for v in constants if v not in self._program.constants]
        key = terms.substitute(key, {v: terms.anonymous(n) for n, v in enumerate(renamed)})
        birth = (rule.index, key)
        if birth not in self._answers:
            constants = [v for v in self._skeleton(key) if not terms.depths[v]]
            background = _Background(self._inquiry, [self._inquiry.star, *constants])
            self._answers[birth] = self._stays_unsatisfied(birth, (), background)
        return self._answers[birth]

    def on(self, database: Sequence[Fact], rule: CompiledRule, values: Values) -> bool:
        """On the databases that hold the known rows, and map into this one leaving those alone."""
        return self._stays_unsatisfied((rule.index, values[: rule.key_width]), database, None)

    @cached_property
    def _known(self) -> Store:
        """No run fires a trigger that the known rows satisfy."""
        store = Store(self._inquiry.meter)
        for fact in self._inquiry.meter.each(self._inquiry.world.known_facts, 1):
            store.facts[fact] = None
            store.publish(fact)
        return store

    def _skeleton(self, key: Values) -> list[int]:
        skeleton = self._program.terms.ancestry(key)
        self._program.meter.spend(3 * len(skeleton))
        return skeleton

    def _birth_facts(self, skeleton: list[int]) -> Iterator[Fact]:
        terms = self._program.terms
        for birth in dict.fromkeys(terms.births[value] for value in skeleton):
            if birth is not None:
                rule = self._program.rules[birth[0]]
                unused = (self._inquiry.star,) * (rule.width - rule.key_width)
                yield from rule.output(birth[1] + unused, terms.nulls[birth])

    def _stays_unsatisfied(
        self, trigger: Birth, database: Sequence[Fact], background: _Background | None
    ) -> bool:
        inquiry, terms = self._inquiry, self._program.terms
        skeleton = self._skeleton(trigger[1])
        exact = set(skeleton)
        births = {terms.births[value] for value in skeleton}
        summarised: set[int] = set()

        def invent(birth: Birth, count: int) -> Values:
            rule, key = birth
            if birth in births:
                return terms.nulls[birth]
            if background and background.everywhere.issuperset(key):
                # Everything holds of `*` already, so it can play the part of these nulls.
                return (inquiry.star,) * count
            if not exact.isdisjoint(key) and summarised.isdisjoint(key):
                nulls = terms.invent(birth, count)
            else:
                if rule not in self._summaries:
                    self._summaries[rule] = tuple(terms.fresh() for _ in range(count))
                nulls = self._summaries[rule]
            summarised.update(nulls)
            return nulls

        def may_fire(rule: CompiledRule, values: Values) -> bool:
            key = values[: rule.key_width]
            if (rule.index, key) == trigger:
                return False
            return bool(background) or not self._program.head_test(rule).holds(self._known, key)

        picture = Saturation(
            self._network,
            chain(database, self._birth_facts(skeleton)),
            inquiry.max_atoms,
            admit=may_fire,
            invent=invent,
            store=background,
        )
        rule = self._program.rules[trigger[0]]
        deadline = inquiry.meter.steps + inquiry.patience + 100 * len(database)
        try:
            for generation_done in picture.rounds():
                if generation_done and not picture.unsatisfied(rule, trigger[1]):
                    return False
                if inquiry.meter.steps > deadline:
                    return False
        except Full:
            return False
        return True
