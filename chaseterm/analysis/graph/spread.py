"""Where a null can go: it passes a body variable only once it can be in all its positions."""

from __future__ import annotations

from collections.abc import Callable, Collection, Hashable, Iterable, Sequence
from typing import Generic, TypeVar

from chaseterm.model.templates import CompactRule

Position = TypeVar("Position", bound=Hashable)
Column = tuple[str, int, int]  # a predicate's name and arity, and a position counted from 0


class Spread(Generic[Position]):
    def __init__(self) -> None:
        self._variables: list[tuple[int, int, Collection[Position]]] = []
        self._waiting_at: dict[Position, list[int]] = {}

    def add(self, rule: int, body: Iterable[Position], head: Collection[Position]) -> None:
        """One variable of a rule, by its positions."""
        needed = set(body)
        for position in needed:
            self._waiting_at.setdefault(position, []).append(len(self._variables))
        self._variables.append((rule, len(needed), head))

    def reach(
        self, starts: Iterable[Position], spend: Callable[[int], None] = lambda steps: None
    ) -> tuple[set[Position], set[int]]:
        """The positions that it gets to, and the rules with a variable that it passes."""
        reached, rules = set(starts), set[int]()
        stack = list(reached)
        arrived: dict[int, int] = {}
        while stack:
            waiting = self._waiting_at.get(stack.pop(), ())
            spend(len(waiting))
            for variable in waiting:
                arrived[variable] = arrived.get(variable, 0) + 1
                rule, needed, head = self._variables[variable]
                if arrived[variable] == needed:
                    rules.add(rule)
                    new = set(head) - reached
                    reached |= new
                    stack += new
        return reached, rules


def columns_of(rule: CompactRule) -> tuple[dict[int, list[Column]], dict[int, list[Column]]]:
    """Where each variable occurs in the body, and where in the head."""

    def occurrences(
        names: Sequence[str], atoms: Sequence[Sequence[object]]
    ) -> dict[int, list[Column]]:
        found: dict[int, list[Column]] = {}
        for name, arguments in zip(names, atoms, strict=False):
            for position, argument in enumerate(arguments):
                if isinstance(argument, int):
                    found.setdefault(argument, []).append((name, len(arguments), position))
        return found

    body, head = rule[0].body, rule[0].head
    return occurrences(rule[1:], body), occurrences(rule[1 + len(body) :], head)


def spread_of(rules: Iterable[tuple[int, CompactRule]]) -> Spread[Column]:
    spread: Spread[Column] = Spread()
    for id_, rule in rules:
        body, head = columns_of(rule)
        for variable in body.keys() & head.keys():
            spread.add(id_, body[variable], head[variable])
    return spread
