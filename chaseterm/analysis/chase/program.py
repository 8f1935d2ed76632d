"""Rules compiled to integers, with join plans that are made when first needed."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Sequence
from itertools import islice

from chaseterm.analysis.chase.joins import Accesses, AnyOf, Join, Matcher, Pattern
from chaseterm.analysis.chase.meter import Meter
from chaseterm.analysis.chase.store import Fact, picker
from chaseterm.analysis.chase.terms import Terms, Values
from chaseterm.model.answers import Chase
from chaseterm.model.rules import Atom, Predicate, Rule, Variable, variables_of


class CompiledRule:
    """Numbers its variables: first the key, which its nulls depend on, then the rest of the
    body, then the existentials.
    """

    def __init__(self, index: int, rule: Rule, program: Program) -> None:
        self.index = index
        in_body, in_head = variables_of(rule.body), variables_of(rule.head)
        shared = set(in_body).intersection(in_head)
        shared.update(*[computed.inputs for computed in rule.computed])
        invented = [v for v in in_head if v not in shared]
        whole = program.chase == "oblivious" and bool(invented)
        key = [v for v in in_body if whole or v in shared]
        self.variables = tuple(dict.fromkeys([*key, *in_body, *invented]))
        self.key_width, self.width, self.invents = len(key), len(in_body), len(invented)
        numbers = {variable: number for number, variable in enumerate(self.variables)}
        self.body = [program.pattern(atom, numbers) for atom in rule.body]
        self.head = [program.pattern(atom, numbers) for atom in rule.head]
        self.negated = [program.pattern(atom, numbers) for atom in rule.negated]
        self.constants = {e for p in self.body + self.head for e in p[1:] if e >= 0}
        self._literals = tuple({e for pattern in self.head for e in pattern if e >= 0})
        places = {literal: place for place, literal in enumerate(self._literals)}
        self._outputs = [
            picker([places[e] if e >= 0 else len(places) + ~e for e in pattern])
            for pattern in self.head
        ]

    def premises(self, values: Values) -> list[Fact]:
        return [tuple([e if e >= 0 else values[~e] for e in pattern]) for pattern in self.body]

    def output(self, values: Values, nulls: Values) -> list[Fact]:
        row = self._literals + values + nulls
        return [pick(row) for pick in self._outputs]


class Program:
    def __init__(
        self, rules: Sequence[Rule], chase: Chase, meter: Meter, terms: Terms | None = None
    ) -> None:
        self.source, self.chase, self.meter = rules, chase, meter
        self.terms = terms or Terms()
        self.predicates: list[Predicate] = []
        self._numbers: dict[Predicate, int] = {}
        self._accesses: Accesses = {}
        self._head_joins: dict[int, Join | AnyOf] = {}
        self.rules = [CompiledRule(i, rule, self) for i, rule in enumerate(meter.each(rules, 40))]
        self.constants = frozenset(self.terms.given)

    def number(self, predicate: Predicate) -> int:
        number = self._numbers.setdefault(predicate, len(self.predicates))
        if number == len(self.predicates):
            self.predicates.append(predicate)
        return number

    def pattern(self, atom: Atom, numbers: dict[Variable, int]) -> Pattern:
        """Variables that have no number yet are given the next."""
        entries = [
            ~numbers.setdefault(t, len(numbers)) if isinstance(t, Variable) else self.terms.of(t)
            for t in atom.terms
        ]
        return (self.number(atom.predicate), *entries)

    def fact(self, atom: Atom) -> Fact:
        return (self.number(atom.predicate), *map(self.terms.of, atom.terms))

    def join(
        self, patterns: Sequence[Pattern], given: Pattern, width: int, wanted: Collection[int]
    ) -> Join:
        return Join(patterns, given, width, wanted, self._accesses, self.meter)

    def test(self, patterns: Sequence[Pattern], known: int) -> Join:
        """Whether the patterns match, given the values of the first `known` variables."""
        return self.join(patterns, tuple(~v for v in range(known)), 0, ())

    def head_test(self, rule: CompiledRule) -> Join | AnyOf:
        """Takes the values of the rule's key."""
        if rule.index not in self._head_joins:
            patterns, sizes = iter(rule.head), self.source[rule.index].choices or [len(rule.head)]
            tests = [self.test(list(islice(patterns, size)), rule.key_width) for size in sizes]
            self._head_joins[rule.index] = AnyOf(tests) if tests[1:] else tests[0]
        return self._head_joins[rule.index]


class Network:
    """Some of a program's rules, by the predicates that wake them.

    With `every_match`, existential rules see all their matches, and not just one for each key.
    """

    def __init__(self, program: Program, rules: Iterable[int], every_match: bool = False) -> None:
        self.program, self.every_match = program, every_match
        self.unconditional: list[CompiledRule] = []
        self._readers: dict[int, list[tuple[CompiledRule, int]]] = {}
        self._woken: dict[int, list[tuple[CompiledRule, Matcher]]] = {}
        for index in program.meter.each(rules):
            rule = program.rules[index]
            if not rule.body:
                self.unconditional.append(rule)
            for place, pattern in enumerate(rule.body):
                self._readers.setdefault(pattern[0], []).append((rule, place))

    def woken_by(self, predicate: int) -> list[tuple[CompiledRule, Matcher]]:
        woken = self._woken.get(predicate)
        if woken is None:
            readers = self.program.meter.each(self._readers.get(predicate, ()), 15)
            woken = self._woken[predicate] = [(r, self._join(r, place)) for r, place in readers]
        return woken

    def _join(self, rule: CompiledRule, place: int) -> Matcher:
        needs_all = rule.negated or (self.every_match and rule.invents)
        wanted = rule.width if needs_all else rule.key_width
        others = rule.body[:place] + rule.body[place + 1 :]
        return self.program.join(others, rule.body[place], rule.width, range(wanted))
