"""Notices a null that is made from one of its own variable."""

from __future__ import annotations

from chaseterm.analysis.chase.terms import Birth, Values


class Nesting:
    def __init__(self) -> None:
        self.cyclic: set[int] = set()  # the rules that made such a null
        self._bits: dict[tuple[int, int], int] = {}
        self._inside: dict[
            int, int
        ] = {}  # for each null, a bit for each variable with a null in it

    def add(self, birth: Birth, nulls: Values) -> None:
        """After the nulls that these are made from."""
        below = 0
        for value in birth[1]:
            below |= self._inside.get(value, 0)
        for place, null in enumerate(nulls):
            bit = self._bits.setdefault((birth[0], place), 1 << len(self._bits))
            if below & bit:
                self.cyclic.add(birth[0])
            self._inside[null] = below | bit
