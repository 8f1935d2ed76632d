"""Looks for a pump: facts that derive a copy of themselves, in which some value has grown.

The search chases an *opening*, a match of one rule's body, until that body matches again. Mapping
the first match to the second can be repeated for ever. It proves divergence if some value comes
back, after one lap or several, inside a null that has taken its place.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from chaseterm.analysis.chase.program import CompiledRule, Network, Program
from chaseterm.analysis.chase.saturation import Admit, Full, Saturation
from chaseterm.analysis.chase.store import Fact
from chaseterm.analysis.chase.terms import Values
from chaseterm.analysis.search.loops import (
    Explanation,
    Loop,
    general_loop,
    image_of,
    values_of,
)

_MOST_SIDE_FACTS = 2_000
_STEPS_A_SIDE_FACT = 15
_MOST_OBSERVED_OPENINGS = 8


class Opening(NamedTuple):
    rule: CompiledRule
    values: Values
    side_facts: tuple[Fact, ...] = ()


def frozen_opening(program: Program, index: int) -> Opening:
    rule = program.rules[index]
    return Opening(rule, tuple(program.terms.fresh() for _ in range(rule.width)))


def observed_openings(chase: Saturation, suspects: set[int]) -> Iterator[Opening]:
    """The triggers behind the deepest null of a chase, each with all that holds of its values.

    They show which equalities and side facts a cycle needs.
    """
    program, terms = chase.program, chase.program.terms
    made = (t.nulls[0] for t in program.meter.each(chase.fired.values(), 1) if t.rule in suspects)
    deepest = max(made, key=terms.depths.__getitem__, default=None)
    if deepest is None:
        return
    births = dict.fromkeys(terms.births[value] for value in reversed(terms.ancestry([deepest])))
    triggers = [chase.fired[birth] for birth in births if birth and birth[0] in suspects]
    # The newest triggers have had no time to gather facts.
    for trigger in (triggers[1:] + triggers[:1])[:_MOST_OBSERVED_OPENINGS]:
        frozen = {value: terms.fresh() for value in trigger.values if terms.depths[value]}
        near: list[Fact] = []
        far: list[Fact] = []
        for fact in program.meter.each(chase.store.facts, 1):
            if all(value in frozen or not terms.depths[value] for value in fact[1:]):
                (far if frozen.keys().isdisjoint(fact[1:]) else near).append(fact)
        kept = near[:_MOST_SIDE_FACTS] + far[:_MOST_SIDE_FACTS]
        side_facts = tuple(image_of(fact, frozen) for fact in kept)
        values = tuple(frozen.get(value, value) for value in trigger.values)
        yield Opening(program.rules[trigger.rule], values, side_facts)


class Ration:
    """Lets each rule invent only so often, so that a search gets deep without getting wide."""

    def __init__(self, firings: int, admit: Admit | None = None) -> None:
        self._firings, self._admit = firings, admit
        self._fired: Counter[int] = Counter()
        self.ran_short = False

    def __call__(self, rule: CompiledRule, values: Values) -> bool:
        if self._fired[rule.index] >= self._firings:
            self.ran_short = True
            return False
        admitted = self._admit is None or self._admit(rule, values)
        self._fired[rule.index] += admitted
        return admitted


class PumpSearch:
    def __init__(
        self,
        network: Network,
        opening: Opening,
        firings: int,
        max_atoms: int,
        admit: Admit | None = None,
        restricted: bool = False,
    ) -> None:
        """The opening's own trigger always fires; `admit` and `restricted` can stop the others."""
        self._program, self._opening = network.program, opening
        rule, key = opening.rule, opening.values[: opening.rule.key_width]

        def allowed(other: CompiledRule, values: Values) -> bool:
            if other is rule and values[: rule.key_width] == key:
                return True
            if restricted and not chase.unsatisfied(other, values):
                return False
            return admit is None or admit(other, values)

        self._ration = Ration(firings, allowed)
        self._body = rule.premises(opening.values)
        facts = [*self._body, *opening.side_facts]
        chase = Saturation(network, facts, len(facts) + max_atoms, admit=self._ration)
        self._chase = chase
        chase.put_first(rule, opening.values)
        self._again = self._program.join(rule.body, (), rule.width, range(rule.width))
        self._roots: dict[int, set[int]] = {}
        self._tried: set[Values] = set()
        self.exhausted = False  # a larger search would find nothing more

    def loops(self, max_steps: int) -> Iterator[Loop | None]:
        """Yields None to pause."""
        meter, facts = self._program.meter, self._chase.store.facts
        max_steps += _STEPS_A_SIDE_FACT * len(self._opening.side_facts)
        spent, looked_at, finished = 0, len(facts), False
        resumed = meter.steps
        try:
            for generation_done in self._chase.rounds():
                spent += meter.steps - resumed
                if spent > max_steps:
                    break
                if generation_done and len(facts) > 1.3 * looked_at:
                    looked_at = len(facts)
                    yield from self._look(max_steps)
                yield None
                resumed = meter.steps
            else:
                finished = not self._ration.ran_short
        except Full:
            pass
        self.exhausted = finished
        yield from self._look(max_steps)

    def _look(self, max_steps: int) -> Iterator[Loop | None]:
        most = max_steps // 10
        for count, values in enumerate(islice(self._again.matches(self._chase.store), most), 1):
            self.exhausted &= count < most
            if values not in self._tried:
                self._tried.add(values)
                self._program.meter.spend(6)
                yield self._loop(values)

    def _loop(self, values: Values) -> Loop | None:
        image: dict[int, int] = {}
        for before, after in zip(self._opening.values, values, strict=True):
            fixed = before in self._program.constants
            if image.setdefault(before, before if fixed else after) != after:
                return None
        if not self._grows(image):
            return None
        # Each side fact that a lap uses must be there for the next lap too.
        proof = Explanation(self._chase).explain(self._body)
        for fact in proof.given:
            if image_of(fact, image) not in self._chase.store.facts:
                self._tried.remove(values)
                return None
            proof.explain([image_of(fact, image)])
        image = {value: image.get(value, value) for value in values_of(proof.given)}
        return general_loop(self._program, Loop(proof.given, proof.triggers, image))

    def _grows(self, image: dict[int, int]) -> bool:
        terms = self._program.terms
        for value in image.values():
            if value not in self._roots:
                ancestry = terms.ancestry([value])
                self._program.meter.spend(len(ancestry))
                self._roots[value] = {v for v in ancestry if not terms.depths[v]}
        for constant, value in image.items():
            if terms.depths[value]:
                reached = set(self._roots[value])
                stack = list(reached)
                while stack and constant not in reached:
                    self._program.meter.spend(1)
                    root = stack.pop()
                    new = self._roots[image[root]] - reached if root in image else set()
                    reached |= new
                    stack += new
                if constant in reached:
                    return True
        return False
