"""Linear forms over the rationals, and what some inequalities between them imply."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import product
from typing import NamedTuple

from chaseterm.analysis.chase.meter import Meter

_GOAL = object()
_MOST_INEQUALITIES = 200


@dataclass(frozen=True)
class Form:
    factors: Mapping[Hashable, Fraction] = field(default_factory=dict)  # of symbols; none is zero
    constant: Fraction = Fraction(0)

    @staticmethod
    def of(symbol: Hashable) -> Form:
        return Form({symbol: Fraction(1)})

    def __add__(self, other: Form) -> Form:
        factors = dict(self.factors)
        for symbol, factor in other.factors.items():
            factors[symbol] = factors.get(symbol, 0) + factor
        return Form({s: f for s, f in factors.items() if f}, self.constant + other.constant)

    def __sub__(self, other: Form) -> Form:
        return self + other * -1

    def __mul__(self, by: Fraction | int) -> Form:
        return Form({s: f * by for s, f in self.factors.items() if by}, self.constant * by)


class Inequality(NamedTuple):
    """The form is at least zero."""

    form: Form
    is_strict: bool = False


class Floor(NamedTuple):
    """The greater of two is the better bound."""

    value: Fraction
    is_strict: bool = False


ZERO = Floor(Fraction(0))


def floor_of(goal: Form, given: Iterable[Inequality], meter: Meter) -> Floor | None:
    """A lower bound of the goal wherever all that is given holds, by Fourier and Motzkin's method.

    None: there is none, or it would take too long to find.
    """
    if not goal.factors:
        return Floor(goal.constant)
    rows = [Inequality(Form.of(_GOAL) - goal), *given]
    meter.spend(10 + len(rows))
    # Only what eliminating the goal's own symbols leads to can bound it.
    while pending := [s for row in rows if _GOAL in row.form.factors for s in row.form.factors]:
        symbol = next((symbol for symbol in pending if symbol is not _GOAL), None)
        if symbol is None:
            bounds = ((row, row.form.factors.get(_GOAL)) for row in rows)
            return max(Floor(-row.form.constant / by, row.is_strict) for row, by in bounds if by)
        rows = _without(symbol, rows, meter)
    return None


def is_contradictory(given: Sequence[Inequality], meter: Meter) -> bool:
    floors = ((floor_of(form * -1, given, meter), is_strict) for form, is_strict in given)
    return any(f is not None and (f >= ZERO if strict else f > ZERO) for f, strict in floors)


def _without(symbol: Hashable, rows: list[Inequality], meter: Meter) -> list[Inequality]:
    rising = [row for row in rows if row.form.factors.get(symbol, 0) > 0]
    falling = [row for row in rows if row.form.factors.get(symbol, 0) < 0]
    kept = [row for row in rows if symbol not in row.form.factors]
    if len(kept) + len(rising) * len(falling) <= _MOST_INEQUALITIES:
        for (up, is_strict), (down, is_other_strict) in meter.each(product(rising, falling), 30):
            form = up * -down.factors[symbol] + down * up.factors[symbol]
            kept.append(Inequality(form, is_strict or is_other_strict))
    return kept
