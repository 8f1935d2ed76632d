"""Join plans. A partial match is one flat row: literals, then the input, then each fact found."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from typing import Protocol

from chaseterm.analysis.chase.meter import Meter
from chaseterm.analysis.chase.store import Access, Fact, Picker, Store, picker
from chaseterm.analysis.chase.terms import Values

# A fact with variables: the variable numbered n is written ~n, so it is negative.
Pattern = tuple[int, ...]
Accesses = dict[tuple[object, ...], Access]


class Matcher(Protocol):
    predicates: frozenset[int]  # it has no match unless each of them has a fact

    def matches(self, store: Store, given: Values, /) -> Iterator[Values]: ...


class Join:
    """Finds the matches of some patterns that extend an input.

    The input is a tuple that fits `given`. A match is the values of the first `width` variables.
    Matches that differ in no `wanted` variable may be left out.

    After a match or a dead end, it goes back to the last step that could change that. Otherwise a
    body with ten independent branches would be tried in every combination. A set of steps is a
    number, with a bit for each.
    """

    __slots__ = ("_left", "_literals", "_result", "_right", "_steps", "_wanted", "predicates")

    def __init__(
        self,
        patterns: Sequence[Pattern],
        given: Pattern,
        width: int,
        wanted: Collection[int],
        accesses: Accesses,
        meter: Meter,
    ) -> None:
        self.predicates = frozenset(pattern[0] for pattern in patterns)
        self._literals = tuple({e for pattern in (given, *patterns) for e in pattern if e >= 0})
        places = {literal: place for place, literal in enumerate(self._literals)}
        length = len(places)
        firsts = [places.setdefault(e, length + column) for column, e in enumerate(given)]
        tests = [(first, place) for place, first in enumerate(firsts, length) if first != place]
        self._left = picker([first for first, _ in tests])
        self._right = picker([place for _, place in tests])
        length += len(given)

        self._steps: list[tuple[Access | None, Picker, int]] = []  # each with those that it reads
        binders: dict[int, int] = {}
        remaining = list(patterns)
        uses = Counter(entry for pattern in patterns for entry in set(pattern))
        while remaining:
            meter.spend(10 + 2 * len(remaining))
            pattern = min(remaining, key=lambda p: _cost(p, places))
            remaining.remove(pattern)
            uses.subtract(set(pattern))
            read = sum({binders.get(entry, 0) for entry in pattern})
            if all(entry in places for entry in pattern):
                self._steps.append((None, picker([places[entry] for entry in pattern]), read))
                continue
            bound = tuple(c for c, entry in enumerate(pattern) if c and entry in places)
            free: dict[int, int] = {}
            equal = tuple(
                (free[entry], column)
                for column, entry in enumerate(pattern)
                if entry not in places and free.setdefault(entry, column) != column
            )
            kept = tuple(c for entry, c in free.items() if uses[entry] or ~entry in wanted)
            signature = (pattern[0], len(pattern) - 1, bound, equal, kept)
            access = accesses.get(signature) or accesses.setdefault(signature, Access(*signature))
            binders.update(dict.fromkeys(free, 2 << len(self._steps)))
            self._steps.append((access, picker([places[pattern[c]] for c in bound]), read))
            places.update((entry, length + column) for entry, column in free.items())
            length += len(pattern)
        self._wanted = sum({step for entry, step in binders.items() if ~entry in wanted})
        self._result = picker([places[~variable] for variable in range(width)])

    def matches(self, store: Store, given: Values = ()) -> Iterator[Values]:
        row = self._literals + given
        if self._left(row) != self._right(row):
            return
        steps, last = self._steps, len(self._steps)
        spend = store.meter.spend
        stack: list[tuple[Values, Iterator[Fact], int]] = []
        level, causes = 0, {}  # for each open step, those on which its outcome so far depends
        while True:
            while level < last:
                access, key, matter = steps[level]
                level += 1
                if access is None:
                    fact = key(row)
                    if fact in store.facts or store.implies(fact):
                        continue
                else:
                    index = store.indexes.get(access) or store.build_index(access)
                    if bucket := index.buckets.get(key(row)):
                        stack.append((row, iter(bucket), level))
                        causes[level], matter = matter, 1 << level
                break
            else:
                yield self._result(row)
                matter = self._wanted
            while stack:
                row, candidates, level = stack[-1]
                if matter >> level & 1:
                    matter = causes[level] = causes[level] | matter
                    found = next(candidates, None)
                    if found is not None:
                        row += found
                        spend(1)
                        break
                stack.pop()
            else:
                return

    def holds(self, store: Store, given: Values = ()) -> bool:
        return next(self.matches(store, given), None) is not None


class AnyOf:
    """Tests for the alternatives of a head."""

    def __init__(self, tests: Sequence[Join]) -> None:
        self._tests = tests

    def holds(self, store: Store, given: Values = ()) -> bool:
        return any(test.holds(store, given) for test in self._tests)


def _cost(pattern: Pattern, known: Collection[int]) -> tuple[bool, bool, int]:
    """Plain tests come first, then the atoms that share a variable with what is known."""
    unknown = sum(entry not in known for entry in pattern)
    connected = any(entry < 0 and entry in known for entry in pattern)
    return unknown > 0, not connected, unknown
