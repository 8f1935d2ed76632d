"""The chase that is measured, and what is found."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from chaseterm.model.bounds import Bounds, disjoint_union
from chaseterm.model.proofs import Variant
from chaseterm.model.rules import Egd, Helper, Predicate
from chaseterm.model.templates import CompactRule, predicates_of


class Subject(NamedTuple):
    """The chase that is measured."""

    rules: Mapping[int, CompactRule]
    egds: Sequence[Egd]
    variant: Variant


class Size(NamedTuple):
    predicates: dict[Predicate, Bounds]
    firings: dict[int, Bounds]  # of each rule
    given: Bounds = Bounds()
    is_sample: bool = False  # the given rows are made up
    chain: Sequence[int] = ()  # rules that feed each other, up to the one that fires most
    notes: Sequence[str] = ()  # what the bounds rest on, or why they are no closer

    @property
    def total(self) -> Bounds:
        return disjoint_union(self.predicates.values())

    def without_helpers(self) -> Size:
        own = self.predicates.items()
        return self._replace(predicates={p: b for p, b in own if not isinstance(p.name, Helper)})

    def noting(self, *notes: str) -> Size:
        return self._replace(notes=[*dict.fromkeys([*self.notes, *notes])])

    def narrowed(self, other: Size) -> Size:
        rows, firings = other.predicates, other.firings
        return self.noting(*other.notes)._replace(
            predicates={p: b.narrowed(rows.get(p, b)) for p, b in self.predicates.items()},
            firings={id_: b.narrowed(firings.get(id_, b)) for id_, b in self.firings.items()},
        )


def mentioned(rules: Iterable[CompactRule]) -> list[Predicate]:
    return list(dict.fromkeys(predicate for rule in rules for predicate in predicates_of(rule)))


def unknown_size(rules: Mapping[int, CompactRule]) -> Size:
    return Size(dict.fromkeys(mentioned(rules.values()), Bounds()), dict.fromkeys(rules, Bounds()))
