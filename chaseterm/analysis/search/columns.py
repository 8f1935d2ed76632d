"""The critical instance, kept small: a column holds only the constants that it can be compared to.

Columns that some variable connects form a class. Values of different classes never meet, so in each
class every value that is not one of its constants can be replaced by `*`.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator
from itertools import product
from math import prod

from chaseterm.analysis.chase.program import Program
from chaseterm.analysis.chase.store import Fact
from chaseterm.analysis.search.cycles import Position, positions_of
from chaseterm.model.classes import Classes


class Columns:
    def __init__(self, program: Program, rules: Iterable[int], star: int) -> None:
        self._program, self._star = program, star
        self._classes: Classes[Position] = Classes()
        patterns = []
        for index in program.meter.each(rules, 12):
            rule = program.rules[index]
            patterns += (rule.body + rule.head) * bool(rule.constants)
            for first, *others in positions_of(rule.body + rule.head).values():
                for other in others:
                    self._classes.unite(other, first)
        self._constants = self._values_in(patterns)

    def constants(self, predicate: int, column: int) -> Collection[int]:
        return self._constants.get(self._classes.find((predicate, column)), ())

    def blur(self, facts: Iterable[Fact]) -> Iterator[Fact]:
        """Replaces by `*` the values that no rule can tell apart."""
        for predicate, *values in self._program.meter.each(facts):
            kept = (
                value if value in self.constants(predicate, column) else self._star
                for column, value in enumerate(values, 1)
            )
            yield (predicate, *kept)

    def critical(self, predicates: Collection[int], beside: Iterable[Fact] = ()) -> Critical:
        """Every row of the predicates over `*`, the constants, and the values of some facts."""
        values = self._values_in(beside if predicates else ())
        domains = {}
        for predicate in self._program.meter.each(sorted(predicates)):
            arity = self._program.predicates[predicate].arity
            roots = [self._classes.find((predicate, column + 1)) for column in range(arity)]
            domains[predicate] = [
                [self._star, *{**self._constants.get(root, {}), **values.get(root, {})}]
                for root in roots
            ]
        return Critical(domains)

    def _values_in(self, rows: Iterable[tuple[int, ...]]) -> dict[Position, dict[int, None]]:
        found: dict[Position, dict[int, None]] = {}
        for predicate, *entries in self._program.meter.each(rows):
            for column, entry in enumerate(entries, 1):
                if entry >= 0:
                    found.setdefault(self._classes.find((predicate, column)), {})[entry] = None
        return found


class Critical:
    """Its size is known before its facts are made."""

    def __init__(self, domains: dict[int, list[list[int]]]) -> None:
        self._domains = domains
        self.size = sum(prod(map(len, columns)) for columns in domains.values())

    def facts(self, most_a_predicate: int | None = None) -> Iterator[Fact]:
        for predicate, columns in self._domains.items():
            for count, fact in enumerate(product([predicate], *columns)):
                if count == most_a_predicate:
                    break
                yield fact
