"""Proofs. Each says, as data, which chases it is about and which gaps leave it standing."""

from __future__ import annotations

from collections.abc import Collection
from enum import IntEnum
from typing import NamedTuple

from chaseterm.model.answers import Chase, Order
from chaseterm.model.gaps import Gap, GapKind
from chaseterm.model.methods import Method
from chaseterm.model.rules import Predicate


class Variant(IntEnum):
    """A chase, with the orders in which it may fire. Each fires no more than the one before."""

    OBLIVIOUS = 0
    SEMI_OBLIVIOUS = 1
    RESTRICTED_IN_ANY_ORDER = 2
    RESTRICTED_DATALOG_FIRST = 3

    @staticmethod
    def of(chase: Chase, order: Order = "datalog-first") -> Variant:
        is_unordered = (chase, order) == ("restricted", "any")
        return Variant.RESTRICTED_IN_ANY_ORDER if is_unordered else _VARIANTS[chase]

    @property
    def is_restricted(self) -> bool:
        return self >= Variant.RESTRICTED_IN_ANY_ORDER

    @property
    def and_lazier(self) -> frozenset[Variant]:
        """Those that stop if this one does."""
        return frozenset(other for other in Variant if other >= self)

    @property
    def and_keener(self) -> frozenset[Variant]:
        """Those that never stop if this one never does."""
        return frozenset(other for other in Variant if other <= self)


_VARIANTS = {
    "oblivious": Variant.OBLIVIOUS,
    "semi-oblivious": Variant.SEMI_OBLIVIOUS,
    "restricted": Variant.RESTRICTED_DATALOG_FIRST,
}


class Clues(NamedTuple):
    """What a proof came across that helps to say why the chase stops. No verdict rests on it."""

    suspect: int | None = None  # the inventing rule that was hardest to clear
    empty: Collection[Predicate] = ()  # these never get a row
    satisfied: int | None = None  # a rule with firings that were left out, as its head held


class Stops(NamedTuple):
    method: Method
    covers: frozenset[Variant]
    survives: frozenset[GapKind]
    gaps: tuple[Gap, ...] = ()  # those that are in this proof's way, and not in every proof's
    goes_first: int | None = None  # if it rests on the order: a rule that it counts on
    clues: Clues = Clues()


class Diverges(NamedTuple):
    method: Method
    covers: frozenset[Variant]
    survives: frozenset[GapKind]
    rules: Collection[int]  # those on the cycle
    witnessed_by: Collection[Predicate] = ()  # if it matters which rows the witness has
    gaps: tuple[Gap, ...] = ()


Proof = Stops | Diverges

# More rows, equalities or rules cannot stop an oblivious or a semi-oblivious chase. NULLs count as
# equal, and a possible header as a row, so that a doubt gives a warning rather than none.
SURVIVED_BY_DIVERGENCE = frozenset(
    {
        GapKind.PASSED_OVER_FILE,
        GapKind.DOUBTFUL_ROWS,
        GapKind.GUESSED_ROWS,
        GapKind.SPLIT_CONSTANTS,
        GapKind.EQUAL_NULLS,
        GapKind.OVERLOOKED_ROWS,
        GapKind.EGD_BEFORE_CYCLE,
        GapKind.EGD_ON_ROWS,
    }
)
