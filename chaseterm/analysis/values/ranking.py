"""The size-change principle: what falls on every way round, and has a floor, bounds the depth.

An endless chase has an endless chain of atoms, each giving a value to the next, along which new
values are made again and again. From some point on it keeps to one strongly connected set of
passages, and takes each of them for ever. This rules out such sets.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from itertools import permutations
from typing import NamedTuple

from chaseterm.analysis.chase.meter import Meter
from chaseterm.analysis.values.arithmetic import Arithmetic, Value
from chaseterm.analysis.values.columns import Columns
from chaseterm.analysis.values.forms import Floor, Form, floor_of
from chaseterm.analysis.values.passages import Passage, loops_of
from chaseterm.model.rules import Predicate

_WIDEST_FOR_DIFFERENCES = 8


class _Measure(NamedTuple):
    """Of an atom: one column less another. Either may be missing."""

    plus: int | None
    minus: int | None
    is_length: bool = False

    def of(self, values: Sequence[Value]) -> Form:
        plus, minus = (Value() if n is None else values[n] for n in (self.plus, self.minus))
        return plus.length - minus.length if self.is_length else plus.number - minus.number


def _measures(arity: int) -> list[_Measure]:
    single = [pair for n in range(arity) for pair in ((n, None), (None, n))]
    pairs = permutations(range(arity), 2) if arity <= _WIDEST_FOR_DIFFERENCES else ()
    lengths = [_Measure(plus, minus, is_length=True) for plus, minus in single]
    return [_Measure(plus, minus) for plus, minus in (*single, *pairs)] + lengths


class Ranking:
    def __init__(self, columns: Columns, meter: Meter, steps: int) -> None:
        self._columns, self._meter, self._deadline = columns, meter, meter.steps + steps
        self._open: dict[frozenset[Passage], list[list[Passage]]] = {}

    def open_loops(self, passages: Sequence[Passage]) -> list[list[Passage]]:
        """The strongly connected sets that a chain may keep to for ever."""
        return [left for loop in loops_of(passages, self._meter) for left in self._left_of(loop)]

    def _left_of(self, loop: list[Passage]) -> list[list[Passage]]:
        key = frozenset(loop)
        if key not in self._open:
            self._open[key] = [loop]
            for measures in self._choices(loop):
                falling, floored = self._falling(loop, measures), self._floored(loop, measures)
                if falling and floored:  # so a chain cannot take one of each for ever
                    rests = ([p for p in loop if p not in gone] for gone in (falling, floored))
                    self._open[key] = [left for rest in rests for left in self.open_loops(rest)]
                    break
        return self._open[key]

    def _choices(self, loop: list[Passage]) -> Iterator[Mapping[Predicate, _Measure]]:
        """A measure for each predicate, such that no passage can raise it without bound."""
        stack: list[dict[Predicate, _Measure]] = [{}]
        while stack and self._meter.steps < self._deadline:
            self._meter.spend(len(loop))
            chosen = stack.pop()
            ahead = (p.target for p in loop if p.source in chosen or not chosen)
            predicate = next((p for p in ahead if p not in chosen), None)
            if predicate is None:
                yield chosen
                continue
            own = [passage for passage in loop if predicate in (passage.source, passage.target)]
            for measure in reversed(_measures(predicate.arity)):
                more = {**chosen, predicate: measure}
                settled = (p for p in own if p.source in more and p.target in more)
                if all(self._least_fall(passage, more) is not None for passage in settled):
                    stack.append(more)

    def _least_fall(self, passage: Passage, measures: Mapping[Predicate, _Measure]) -> Floor | None:
        before, after = _ends(passage, measures)
        return floor_of(before - after, passage.rule.given, self._meter)

    def _falling(self, loop: list[Passage], measures: Mapping[Predicate, _Measure]) -> set[Passage]:
        """Those on which the measure falls, once each predicate's is shifted so that it never
        rises. Empty if that cannot be done.
        """
        falls = {p: fall for p in loop if (fall := self._least_fall(p, measures)) is not None}
        shifts = dict.fromkeys(measures, Fraction(0))

        def excess(passage: Passage) -> Fraction:
            return shifts[passage.source] + falls[passage].value - shifts[passage.target]

        def surely_falls(passage: Passage) -> bool:
            before, after = _ends(passage, measures)
            is_sparse = self._columns.is_sparse(passage.rule, before - after)
            return excess(passage) > 0 or (falls[passage].is_strict and is_sparse)

        for _ in range(len(shifts) + 1):  # Bellman and Ford's method
            rising = [passage for passage in self._meter.each(loop) if excess(passage) < 0]
            if not rising:
                return set(filter(surely_falls, loop))
            for passage in rising:
                shifts[passage.target] += min(excess(passage), Fraction(0))
        return set()

    def _floored(self, loop: list[Passage], measures: Mapping[Predicate, _Measure]) -> set[Passage]:
        def is_floored(rule: Arithmetic, ends: tuple[Form, Form]) -> bool:
            return any(self._columns.is_floored(rule, end) for end in ends)

        return {p for p in loop if is_floored(p.rule, _ends(p, measures))}


def _ends(passage: Passage, measures: Mapping[Predicate, _Measure]) -> tuple[Form, Form]:
    before, after = passage.rule.body[passage.body_atom], passage.rule.head[passage.head_atom]
    return measures[passage.source].of(before), measures[passage.target].of(after)
