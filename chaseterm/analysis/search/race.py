"""Runs several searches in turns, since nobody knows which will end."""

from __future__ import annotations

from collections.abc import Generator, Iterator, Sequence
from typing import TypeVar, cast

from chaseterm.analysis.chase.meter import Meter
from chaseterm.analysis.chase.saturation import Full

T = TypeVar("T")

_TURN = 5_000
_SPRINT, _SLOWING = 700_000, 5


def within(
    steps: int, search: Generator[None, None, T], meter: Meter
) -> Generator[None, None, T | None]:
    """Gives the search up once it has itself spent so many steps."""
    while steps > 0:
        began = meter.steps
        try:
            next(search)
        except StopIteration as end:
            return cast(T, end.value)
        steps -= meter.steps - began
        yield
    return None


def race(
    searches: Sequence[Generator[None, None, T]],
    meter: Meter,
    max_steps: float = float("inf"),
    sprinters: Sequence[Generator[None, None, T]] = (),
) -> Iterator[T]:
    """What each search returns, as it ends. Then raises `Full` if one ran out of space.

    `sprinters` mostly succeed soon or never, so after a while they get fewer turns.
    """
    spent = dict.fromkeys([*searches, *sprinters], 0)
    deadline = meter.steps + max_steps
    ran_out_of_space = False
    while spent and meter.steps < deadline:
        search = min(spent, key=spent.__getitem__)
        began = meter.steps
        try:
            while meter.steps < began + _TURN:
                next(search)
                meter.spend(1)
            is_tired = spent[search] > _SPRINT and search in sprinters
            spent[search] += (meter.steps - began) * (_SLOWING if is_tired else 1)
        except StopIteration as end:
            del spent[search]
            yield cast(T, end.value)
        except Full:
            ran_out_of_space = True
            del spent[search]
    if ran_out_of_space:
        raise Full
