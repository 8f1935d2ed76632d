"""Loops of rules in which one column either stays as it is, or takes a step along some tables."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import islice
from typing import NamedTuple

from chaseterm.analysis.chase.meter import Meter
from chaseterm.analysis.values.passages import Passage
from chaseterm.model.rules import Atom, Constant, Predicate, Rule, Term, Variable
from chaseterm.model.shapes import Shape, most_general, pattern_of_atom

_MOST_CHOICES = 200
_DEEPEST = 6  # rules between a step and the rows that it comes from


class Projection(NamedTuple):
    """Some columns of the rows that match a pattern."""

    predicate: Predicate
    pattern: Shape
    columns: tuple[int, ...]


class Descent(NamedTuple):
    stepping: list[Passage]
    steps: set[Projection]  # of given rows, each from one column to another
    starts: set[Projection | Constant] | None  # the values that it enters with; None: any


class Descents:
    def __init__(self, rules: Iterable[Rule], meter: Meter) -> None:
        self._meter = meter
        self._writers: dict[Predicate, list[tuple[Rule, Atom]]] = {}
        for rule in rules:
            for atom in rule.head:
                self._writers.setdefault(atom.predicate, []).append((rule, atom))

    def of(self, loop: Sequence[Passage]) -> Iterator[Descent]:
        for columns in islice(self._choices(loop), _MOST_CHOICES):
            steps = {passage: self._steps(passage, columns) for passage in loop}
            stepping = [passage for passage in loop if steps[passage]]
            if stepping:
                every = {step for own in steps.values() for step in own or ()}
                yield Descent(stepping, every, self._starts(loop, columns))

    def _choices(self, loop: Sequence[Passage]) -> Iterator[Mapping[Predicate, int]]:
        stack: list[dict[Predicate, int]] = [{}]
        for _ in range(_MOST_CHOICES * len(loop)):
            if not stack:
                return
            chosen = stack.pop()
            ahead = (p.target for p in loop if p.source in chosen or not chosen)
            predicate = next((p for p in ahead if p not in chosen), None)
            if predicate is None:
                yield chosen
                continue
            for column in reversed(range(predicate.arity)):
                more = {**chosen, predicate: column}
                own = (p for p in loop if predicate in (p.source, p.target))
                settled = (p for p in own if p.source in more and p.target in more)
                if all(self._steps(passage, more) is not None for passage in settled):
                    stack.append(more)

    def _steps(self, passage: Passage, columns: Mapping[Predicate, int]) -> set[Projection] | None:
        """Empty if the value stays. None if it may go anywhere."""
        rule = passage.rule.rule
        before = rule.body[passage.body_atom].terms[columns[passage.source]]
        after = rule.head[passage.head_atom].terms[columns[passage.target]]
        if before == after:
            return set()
        origins = self._origins(rule, (before, after), set())
        return {origin for origin in origins or () if isinstance(origin, Projection)} or None

    def _starts(
        self, loop: Sequence[Passage], columns: Mapping[Predicate, int]
    ) -> set[Projection | Constant] | None:
        inside = {(p.rule.rule.body, p.rule.rule.head[p.head_atom]) for p in loop}
        starts: set[Projection | Constant] = set()
        for predicate, column in columns.items():
            starts.add(Projection(predicate, most_general(predicate.arity), (column,)))
            for rule, atom in self._writers[predicate]:
                if (rule.body, atom) not in inside:
                    if (origins := self._origins(rule, (atom.terms[column],), set())) is None:
                        return None
                    starts |= origins
        return starts

    def _origins(
        self, rule: Rule, terms: tuple[Term, ...], seen: set[Projection]
    ) -> set[Projection | Constant] | None:
        """Given rows that between them hold all the values which these terms take together."""
        self._meter.spend(10)
        if len(terms) == 1 and isinstance(terms[0], Constant):
            return {terms[0]}
        for atom in rule.body if all(isinstance(term, Variable) for term in terms) else ():
            if all(term in atom.terms for term in terms):
                columns = tuple(map(atom.terms.index, terms))
                own = Projection(atom.predicate, pattern_of_atom(atom), columns)
                if (origins := self._unfolded(own, seen)) is not None:
                    return origins
        return None

    def _unfolded(
        self, own: Projection, seen: set[Projection]
    ) -> set[Projection | Constant] | None:
        origins: set[Projection | Constant] = {own}
        if own not in seen and len(seen) >= _DEEPEST:
            return None
        for rule, atom in () if own in seen else self._writers.get(own.predicate, ()):
            terms = tuple(atom.terms[column] for column in own.columns)
            if (more := self._origins(rule, terms, seen | {own})) is None:
                return None
            origins |= more
        return origins
