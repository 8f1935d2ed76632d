"""Loops, and the ways into them: read off a chase, and made as general as their rules allow."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Sequence
from typing import NamedTuple

from chaseterm.analysis.chase.joins import Pattern
from chaseterm.analysis.chase.program import Program
from chaseterm.analysis.chase.saturation import Saturation
from chaseterm.analysis.chase.store import Fact, Trigger
from chaseterm.model.classes import Classes


class Loop(NamedTuple):
    """The triggers derive the image of the start from the start."""

    start: list[Fact]
    triggers: list[Trigger]
    image: dict[int, int]  # of each value of the start


class Entry(NamedTuple):
    """The triggers derive the image of a loop's start from the database."""

    database: list[Fact]
    triggers: list[Trigger]
    image: dict[int, int]


def image_of(fact: Fact, image: dict[int, int]) -> Fact:
    return (fact[0], *[image.get(value, value) for value in fact[1:]])


def values_of(facts: Iterable[Fact]) -> list[int]:
    return list(dict.fromkeys(value for fact in facts for value in fact[1:]))


def moved(program: Program, trigger: Trigger, substitution: dict[int, int]) -> Trigger:
    """The trigger with its constants replaced. The substitution gains the images of its nulls."""
    program.meter.spend(8)
    values = program.terms.substitute(trigger.values + trigger.nulls, substitution)
    width = len(trigger.values)
    return Trigger(trigger.rule, values[:width], values[width:])


class Explanation:
    """The given facts and the triggers, in order, that some facts of a chase rest on."""

    def __init__(self, chase: Saturation) -> None:
        self._chase = chase
        self.given: list[Fact] = []
        self.triggers: list[Trigger] = []
        self._seen: set[Fact | Trigger] = set()

    def explain(self, facts: Sequence[Fact]) -> Explanation:
        program, origins = self._chase.program, self._chase.store.facts
        stack: list[Fact | Trigger] = [*reversed(facts)]
        while stack:
            program.meter.spend(3)
            item = stack.pop()
            if item in self._seen:
                continue
            self._seen.add(item)
            if isinstance(item, Trigger):
                self.triggers.append(item)
            elif (trigger := origins[item]) is None:
                self.given.append(item)
            elif trigger not in self._seen:
                stack += [trigger, *program.rules[trigger.rule].premises(trigger.values)]
        return self


def general_loop(program: Program, loop: Loop) -> Loop:
    """The same rules in the same order, with only the equalities that the laps need."""
    proof = _Proof(program, loop.start, loop.triggers)
    links = [
        link
        for fact in loop.start
        for link in zip(proof.slots[fact], proof.slots[image_of(fact, loop.image)], strict=True)
    ]
    proof.make_function(links)
    start, triggers, value = proof.rebuild()
    return Loop(start, triggers, {value(before): value(after) for before, after in links})


def general_entry(
    program: Program, entry: Entry, loop: Loop, pinned: Collection[Fact], rows_apart: bool
) -> Entry:
    """Likewise; the pinned facts stay as they are. With `rows_apart`, each use of another gets a
    row of its own: there are more rows then, but they satisfy fewer heads.
    """
    copied = {fact for fact in entry.database if rows_apart and fact not in pinned}
    proof = _Proof(program, entry.database, entry.triggers, copied)
    for fact in entry.database:
        if fact in pinned:
            proof.tie(proof.slots[fact], [proof.constant(value) for value in fact[1:]])
    links = [
        link
        for fact in loop.start
        for link in zip(fact[1:], proof.use(image_of(fact, entry.image)), strict=True)
    ]
    firsts = {value: proof.constant(value) for value, _ in links if value in program.constants}
    proof.tie([firsts.setdefault(value, slot) for value, slot in links], [s for _, s in links])
    database, triggers, value = proof.rebuild()
    return Entry(database, triggers, {before: value(slot) for before, slot in links})


Slot = tuple[int, int]  # a place for a value: a fact's column, a trigger's variable, or a constant
_CONSTANT = -1


class _Proof:
    """A derivation whose values are forgotten, so that only the rules say which are equal."""

    def __init__(
        self,
        program: Program,
        given: list[Fact],
        triggers: list[Trigger],
        copied: Collection[Fact] = (),
    ) -> None:
        self._program, self._triggers, self._copied = program, triggers, copied
        self._given: list[tuple[int, list[Slot]]] = []
        self._classes: Classes[Slot] = Classes()
        self._constants: set[int] = set()
        self.slots = {fact: self._new_row(fact) for fact in given if fact not in copied}
        for owner, trigger in enumerate(program.meter.each(triggers, 20)):
            rule = program.rules[trigger.rule]
            for pattern, fact in zip(rule.body, rule.premises(trigger.values), strict=True):
                self.tie(self._slots_of(pattern, owner), self.use(fact))
            outputs = rule.output(trigger.values, trigger.nulls)
            for pattern, fact in zip(rule.head, outputs, strict=True):
                self.slots.setdefault(fact, self._slots_of(pattern, owner))

    def _new_row(self, fact: Fact) -> list[Slot]:
        owner = len(self._triggers) + len(self._given)
        self._given.append((fact[0], [(owner, column) for column in range(len(fact) - 1)]))
        return self._given[-1][1]

    def use(self, fact: Fact) -> list[Slot]:
        return self._new_row(fact) if fact in self._copied else self.slots[fact]

    def constant(self, value: int) -> Slot:
        self._constants.add(value)
        return (_CONSTANT, value)

    def tie(self, these: list[Slot], those: list[Slot]) -> bool:
        """Whether that was news."""
        return sum(map(self._classes.unite, these, those)) > 0

    def make_function(self, links: list[tuple[Slot, Slot]]) -> None:
        """Equal slots get equal images, and a constant is its own."""
        find = self._classes.find
        while True:
            images = {find((_CONSTANT, value)): (_CONSTANT, value) for value in self._constants}
            firsts = [images.setdefault(find(b), a) for b, a in self._program.meter.each(links)]
            if not self.tie(firsts, [after for _, after in links]):
                return

    def rebuild(self) -> tuple[list[Fact], list[Trigger], Callable[[Slot], int]]:
        terms, find = self._program.terms, self._classes.find
        values = {find((_CONSTANT, constant)): constant for constant in self._constants}

        def value(slot: Slot) -> int:
            if find(slot) not in values:
                values[find(slot)] = terms.fresh()
            return values[find(slot)]

        given = [(predicate, *map(value, slots)) for predicate, slots in self._given]
        triggers = []
        for owner, trigger in enumerate(self._program.meter.each(self._triggers, 10)):
            rule = self._program.rules[trigger.rule]
            body = tuple(value((owner, variable)) for variable in range(rule.width))
            birth = (rule.index, body[: rule.key_width])
            nulls = terms.invent(birth, rule.invents) if rule.invents else ()
            values.update((find((owner, v)), null) for v, null in enumerate(nulls, rule.width))
            triggers.append(Trigger(rule.index, body, nulls))
        return given, triggers, value

    def _slots_of(self, pattern: Pattern, owner: int) -> list[Slot]:
        return [(owner, ~entry) if entry < 0 else self.constant(entry) for entry in pattern[1:]]
