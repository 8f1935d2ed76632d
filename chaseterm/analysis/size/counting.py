"""Counts the tuples of a projection by walking backwards through the rules.

Each tuple is a copy of a given row, or of what one firing put out. Firings are counted in the same
way, one for each tuple of the rule's key. For linear rules that always fire this is exact.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Generator, Iterable, Sequence
from math import prod

from chaseterm.analysis.size.given import Given
from chaseterm.analysis.size.origins import Origin, Origins, Rows
from chaseterm.analysis.size.projections import (
    Output,
    Projection,
)
from chaseterm.analysis.size.rules import LiveRules
from chaseterm.model.bounds import NOTHING, Bounds, any_union, disjoint_union
from chaseterm.model.rules import Predicate
from chaseterm.model.shapes import most_general
from chaseterm.model.templates import Arguments

# Past so many overlaps among one rule's outputs, the largest and the sum stand for their union.
_MOST_OVERLAPS = 256


# Yields each projection whose count it needs first.
_Counting = Generator[Projection, None, Bounds]


class Counting:
    def __init__(self, rules: LiveRules, given: Given, origins: Origins) -> None:
        self._rules, self._given, self._origins = rules, given, origins
        self._counts: dict[Projection, Bounds] = {}
        self._outputs: dict[Output, Bounds] = {}
        self.largest: dict[Projection, Output] = {}  # the output that gives most of its tuples

    def rows_of(self, predicate: Predicate) -> Bounds:
        return self._run(self._size_of(Projection.whole(*predicate)))

    def firings_of(self, id_: int) -> Bounds:
        return self._run(self._firings(self.every_firing(id_)))

    def every_firing(self, id_: int) -> Output:
        return Output(id_, most_general(len(self._rules.form(id_).key)), ())

    def _run(self, counting: _Counting) -> Bounds:
        """Without recursion, as a chain of rules may be of any length."""
        stack = [counting]
        while True:
            try:
                wanted = next(stack[-1])
            except StopIteration as end:
                stack.pop()
                if not stack:
                    bounds: Bounds = end.value
                    return bounds
            else:
                stack.append(self._count(wanted))

    def _size_of(self, projection: Projection) -> _Counting:
        if not (plain := projection.plain).terms:
            least, most = (self._origins.has_atom(plain, surely) for surely in (True, False))
            return Bounds(int(least), int(most))
        if plain not in self._counts:
            yield plain
        return self._counts[plain]

    def _count(self, projection: Projection) -> _Counting:
        self._counts[projection] = Bounds()  # all that is known to a count that leads back here
        sure = self._origins.of(projection, surely=True)
        bounds = yield from self._union(sure, projection)
        if not self._rules.are_all_sure:
            possible = self._origins.of(projection, surely=False)
            bounds = bounds._replace(most=(yield from self._union(possible, projection)).most)
        self._counts[projection] = bounds
        return bounds

    def _union(self, origins: Iterable[Origin], projection: Projection) -> _Counting:
        rows, products, kinds = [], [], dict[Arguments, list[Output]]()
        for origin in origins:
            if isinstance(origin, Output):
                kinds.setdefault(origin.kind, []).append(origin)
            elif isinstance(origin, Rows):
                rows.append(origin.projection)
            else:
                products.append((yield from self._product(origin.factors)))
        parts, greatest = [self._given.count(rows), *products], 0
        for outputs in kinds.values():
            parts.append((yield from self._overlapping(outputs)))
            if parts[-1].estimate > greatest:
                greatest, self.largest[projection] = parts[-1].estimate, outputs[0]
        return disjoint_union(parts)

    def _overlapping(self, outputs: Sequence[Output]) -> _Counting:
        sizes = []
        for one in outputs:
            sizes.append((yield from self._firings(one)))
        if len(sizes) == 1:
            return sizes[0]
        rough, signed = any_union(sizes), _inclusion_exclusion(outputs)
        if signed is None or rough.most is None:
            return rough
        least = most = 0
        for one, times in signed.items():
            size = (yield from self._firings(one)).narrowed(Bounds(0, rough.most))
            low, high = sorted((times * size.least, times * (size.most or 0)))
            least, most = least + low, most + high
        return rough.narrowed(Bounds(least, most))

    def _firings(self, fired: Output) -> _Counting:
        if fired not in self._outputs:
            parts, bounds = self._origins.reading(fired), NOTHING
            # A cycle that nothing starts must not look endless.
            if not parts or self._origins.has_atom(parts[0], surely=False):
                if fired.rule in self._rules.sure:
                    bounds = yield from self._size_of(parts[0])
                else:
                    bounds = yield from self._product(parts)
            self._outputs[fired] = bounds
        return self._outputs[fired]

    def _product(self, factors: Iterable[Projection]) -> _Counting:
        sizes = []
        for factor in factors:
            sizes.append((yield from self._size_of(factor)).most)
        known = [size for size in sizes if size is not None]
        return Bounds(0, prod(known) if known == sizes or 0 in known else None).capped


def _inclusion_exclusion(outputs: Iterable[Output]) -> dict[Output, int] | None:
    """How often each overlap counts towards the union."""
    signed = Counter[Output]()
    for one in outputs:
        for other, times in list(signed.items()):
            if times and (shared := one.shared_with(other)):
                signed[shared] -= times
        signed[one] += 1
        if len(signed) > _MOST_OVERLAPS:
            return None
    return {one: times for one, times in signed.items() if times}
