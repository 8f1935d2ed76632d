"""Ground facts in a compact form, since a file can hold millions."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from chaseterm.model.rules import Atom, Constant, Predicate

SEPARATOR = "\0"  # a fact that has it in a value has no compact form
PIECE = 1 << 13  # facts at a time, so that no one call keeps other threads waiting


class Form:
    """What many facts share: their predicate, and the kind of each value."""

    __slots__ = ("kinds", "predicate")

    def __init__(self, name: str, kinds: tuple[str, ...]) -> None:
        self.predicate, self.kinds = Predicate(name, len(kinds)), kinds


class CompactFact(NamedTuple):
    form: Form
    row: str  # the texts of its values, with `SEPARATOR` between them

    @property
    def atom(self) -> Atom:
        terms = map(Constant, self.row.split(SEPARATOR), self.form.kinds)
        return Atom(self.form.predicate.name, tuple(terms))


def columns_of(rows: Iterable[str], arity: int) -> list[list[str]]:
    """For one row or more."""
    texts = SEPARATOR.join(rows).split(SEPARATOR)
    return [texts[column::arity] for column in range(arity)]


def rows_by_form(facts: Iterable[CompactFact]) -> dict[Form, list[str]]:
    rows: dict[Form, list[str]] = defaultdict(list)
    for fact in facts:
        rows[fact[0]].append(fact[1])
    return rows
