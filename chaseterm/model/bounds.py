"""What is proven of a count."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

# Python prints no number of over 4,300 digits, and products of counts can outgrow the memory.
CEILING = 10**4000


class Bounds(NamedTuple):
    least: int = 0
    most: int | None = None  # None: no bound is known

    @staticmethod
    def exactly(count: int) -> Bounds:
        return Bounds(count, count)

    @property
    def is_exact(self) -> bool:
        return self.least == self.most

    @property
    def estimate(self) -> int:
        """For ranking."""
        return self.least if self.most is None else self.most

    @property
    def capped(self) -> Bounds:
        is_large = self.most is None or self.most > CEILING
        return Bounds(min(self.least, CEILING), None if is_large else self.most)

    def narrowed(self, other: Bounds) -> Bounds:
        """Both are true of the same count."""
        known = [most for most in (self.most, other.most) if most is not None]
        return Bounds(max(self.least, other.least), min(known, default=None))


NOTHING = Bounds(0, 0)


def disjoint_union(parts: Iterable[Bounds]) -> Bounds:
    leasts, mosts = zip(NOTHING, *parts, strict=True)
    return Bounds(sum(leasts), None if None in mosts else sum(mosts)).capped


def any_union(parts: Iterable[Bounds]) -> Bounds:
    """Of sets that may overlap."""
    listed = [NOTHING, *parts]
    return Bounds(max(part.least for part in listed), disjoint_union(listed).most)
