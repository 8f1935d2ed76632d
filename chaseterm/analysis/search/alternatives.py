"""What is sure to have held when a rule with alternatives fired: its body, and just one of them."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cache
from itertools import accumulate, pairwise

from chaseterm.analysis.chase.program import CompiledRule
from chaseterm.analysis.chase.store import Fact
from chaseterm.analysis.search.inquiry import Inquiry

_MOST_WRITERS = 8


class Alternatives:
    def __init__(self, inquiry: Inquiry) -> None:
        self._inquiry, terms = inquiry, inquiry.program.terms
        self._unnamed = cache(lambda _: terms.fresh())
        writers: dict[int, list[tuple[CompiledRule, int]]] = {}
        for index in inquiry.meter.each(inquiry.live, 2):
            rule = inquiry.program.rules[index]
            for place, pattern in enumerate(rule.head):
                writers.setdefault(pattern[0], []).append((rule, place))
        self._writers = {
            predicate: own
            for predicate, own in writers.items()
            if len(own) <= _MOST_WRITERS and predicate not in inquiry.world.unknown
            if any(self._sizes(rule) for rule, _ in own)
        }

    def _sizes(self, rule: CompiledRule) -> tuple[int, ...]:
        """As written, since the stand-in of a rule that computes has a plain head."""
        rules = self._inquiry.rules
        return rules[rule.index].choices if rule.index < len(rules) else ()

    def beside(self, rule: CompiledRule, output: list[Fact], place: int) -> list[Fact]:
        """Those of a firing's facts that are derived whenever the one at this place is."""
        ends = pairwise(accumulate(self._sizes(rule), initial=0))
        return next((output[start:end] for start, end in ends if start <= place < end), output)

    def pasts(self, fact: Fact, renamed: Fact) -> list[list[Fact]]:
        """For a fact that a choice may have derived: what held then, for each rule that could
        have, in the values of `renamed`. With a null in it, it cannot have been given.
        """
        births = self._inquiry.program.terms.births
        return list(self._pasts(fact, renamed)) if any(births[v] for v in fact[1:]) else []

    def _pasts(self, fact: Fact, renamed: Fact) -> Iterator[list[Fact]]:
        births = self._inquiry.program.terms.births
        for rule, place in self._writers.get(fact[0], ()):
            columns = [(~e, n) for n, e in enumerate(rule.head[place]) if e < 0]
            made = (births[fact[n]] for variable, n in columns if variable >= rule.width)
            if all(birth and birth[0] == rule.index for birth in made):
                known = {variable: renamed[n] for variable, n in columns}
                row = tuple(known.get(v, self._unnamed(v)) for v in range(len(rule.variables)))
                output = rule.output(row[: rule.width], row[rule.width :])
                yield rule.premises(row) + self.beside(rule, output, place)
