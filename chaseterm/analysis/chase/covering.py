"""One run of the semi-oblivious chase that holds every run of the rules, in any order.

Negation and aggregates are not monotone, so they are only followed over *exact* predicates, which
have the same rows in this run as in every other.
"""

from __future__ import annotations

from collections.abc import Collection, Generator, Iterable, Iterator, Sequence
from itertools import chain

from chaseterm.analysis.chase.aggregates import awaited, unstratified
from chaseterm.analysis.chase.computing import has_operations
from chaseterm.analysis.chase.kinds import without_doubtful_kinds
from chaseterm.analysis.chase.meter import Meter
from chaseterm.analysis.chase.run import Run
from chaseterm.analysis.chase.stuck import Stuck
from chaseterm.model.answers import Chase
from chaseterm.model.rules import (
    Atom,
    Egd,
    Expression,
    Helper,
    Predicate,
    Rule,
    Variable,
    variables_in,
    variables_of,
)

_SAME = Predicate(Helper("same"), 2)


class Covering:
    def __init__(
        self,
        rules: Sequence[Rule],
        unsure: Collection[Predicate],
        meter: Meter,
        may_skip: bool = True,
    ) -> None:
        """`unsure` may have more rows than are given, so no rule may read one but under negation.
        With `may_skip`, the runs include those that leave out an invention.
        """
        self.rules, self._meter = [rule._replace(choices=()) for rule in rules], meter
        self.inexact: set[Predicate] = set()
        self._readers: dict[Predicate, list[int]] = {}
        for index, rule in enumerate(meter.each(rules)):
            for atom in rule.body + rule.negated:
                self._readers.setdefault(atom.predicate, []).append(index)
        unsteady = (rule for rule in rules if rule.choices or (may_skip and rule.existentials))
        self._doubt(chain(unsure, (atom.predicate for rule in unsteady for atom in rule.head)))
        self._doubt(predicate for _, predicate in unstratified(rules, meter))

    @property
    def is_monotone(self) -> bool:
        return not any(map(awaited, self.rules))

    def _doubt(self, predicates: Iterable[Predicate]) -> None:
        """Makes them inexact, with all that follows from them."""
        pending = list(predicates)
        while pending:
            if (predicate := pending.pop()) not in self.inexact:
                self.inexact.add(predicate)
                for index in self._meter.each(self._readers.get(predicate, ())):
                    rule = self.rules[index]
                    kept = tuple(atom for atom in rule.negated if atom.predicate != predicate)
                    self.rules[index] = rule._replace(negated=kept)
                    pending += [atom.predicate for atom in rule.head]

    def run(
        self, facts: Sequence[Atom], chase: Chase, max_atoms: int, egds: Sequence[Egd] = ()
    ) -> Generator[None, None, Run]:
        """Pauses often. Raises `Full` and `Stuck`."""
        demands = [Rule(e.body, tuple(Atom(_SAME.name, p) for p in e.equalities)) for e in egds]
        run = yield from self._run(demands, facts, chase, max_atoms)
        same = run.program.number(_SAME)
        if egds and any(fact[0] == same and fact[1] != fact[2] for fact in run.facts):
            self._doubt(self._readers)
            read = {*self._readers, *(atom.predicate for egd in egds for atom in egd.body)}
            run = yield from self._run([*demands, *_replacing(read)], facts, chase, max_atoms)
        return run

    def _run(
        self, helpers: Sequence[Rule], facts: Sequence[Atom], chase: Chase, max_atoms: int
    ) -> Generator[None, None, Run]:
        """Starts anew without each condition that turns out not to be known."""
        while True:
            for index, rule in enumerate(self._meter.each(self.rules, 1)):
                if not self.inexact.isdisjoint(atom.predicate for atom in awaited(rule)):
                    raise Stuck("an aggregate is over rows that are not certain", index)
            rules, rows = [*self.rules, *helpers], facts
            if has_operations(rules):
                rules, rows = without_doubtful_kinds(rules, facts, self._meter)
            run = Run(rules, rows, chase, max_atoms, self._meter)
            try:
                yield from run.steps()
            except Stuck as stuck:
                rule = self.rules[stuck.rule]
                if stuck.condition is None or _is_needed(stuck.condition, rule):
                    raise
                kept = tuple(c for c in rule.conditions if c is not stuck.condition)
                self.rules[stuck.rule] = rule._replace(conditions=kept)
                self._doubt(atom.predicate for atom in rule.head)
            else:
                return run


def _is_needed(condition: Expression, rule: Rule) -> bool:
    """Whether it may define a variable that is negated or aggregated."""
    loose = set(variables_in(condition)).difference(variables_of(rule.body))
    return bool(loose and awaited(rule))


def _replacing(predicates: Iterable[Predicate]) -> Iterator[Rule]:
    """In place of merging two values, each gets all the rows of the other."""
    old, new = Variable("old"), Variable("new")
    same = Atom(_SAME.name, (old, new))
    yield Rule((same,), (Atom(_SAME.name, (new, old)),))
    for name, arity in sorted(predicates):
        others = [Variable(str(column)) for column in range(arity)]
        for n in range(arity):
            before, after = (Atom(name, (*others[:n], v, *others[n + 1 :])) for v in (old, new))
            yield Rule((same, before), (after,))
