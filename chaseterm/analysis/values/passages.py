"""The ways in which one atom can help to derive another, and the loops that they form."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from chaseterm.analysis.chase.graphs import Numbered
from chaseterm.analysis.chase.meter import Meter
from chaseterm.analysis.values.arithmetic import Arithmetic, Value
from chaseterm.analysis.values.columns import Columns, Trait
from chaseterm.model.rules import Atom, Predicate, Rule, Variable, variables_of


class Passage(NamedTuple):
    rule: Arithmetic
    body_atom: int
    head_atom: int
    source: Predicate
    target: Predicate
    makes_values: bool  # in a column that may have no end of them


def new_columns(rule: Rule, atom: Atom) -> list[int]:
    """Those in which a head atom has a value that is invented or computed."""
    known = set(variables_of(rule.body))
    return [n for n, t in enumerate(atom.terms) if isinstance(t, Variable) and t not in known]


def passages_of(
    rules: Iterable[Arithmetic], columns: Columns, has_finite_constants: bool
) -> Iterator[Passage]:
    """Enough for each value that may be one of infinitely many to come by one of them."""
    for rule in rules:
        finite = columns.having(rule, *Trait) | (rule.not_null if has_finite_constants else set())
        for head_atom, (atom, values) in enumerate(zip(rule.rule.head, rule.head, strict=True)):
            target, new = atom.predicate, new_columns(rule.rule, atom)
            open_ = [n for n in range(target.arity) if not columns.is_finite(target, [n])]
            needed = set[Variable]().union(*(values[n].inputs for n in open_)) - finite
            for body_atom in _bringing(needed, rule.rule, values):
                source, makes_values = (
                    rule.rule.body[body_atom].predicate,
                    any(n in open_ for n in new),
                )
                yield Passage(rule, body_atom, head_atom, source, target, makes_values)


def _bringing(needed: set[Variable], rule: Rule, head: Sequence[Value]) -> Iterator[int]:
    """Body atoms that hold these between them. One that brings a counter too is the better."""
    used = set[Variable]().union(*(value.inputs for value in head))
    ranked = sorted(enumerate(rule.body), key=lambda pair: -len(used.intersection(pair[1].terms)))
    for number, atom in ranked:
        if not needed.isdisjoint(atom.terms):
            needed = needed.difference(atom.terms)
            yield number


def loops_of(passages: Sequence[Passage], meter: Meter) -> list[list[Passage]]:
    """The strongly connected sets in which values are made."""
    successors: dict[Predicate, list[Predicate]] = {}
    for passage in passages:
        successors.setdefault(passage.source, []).append(passage.target)
    component = Numbered(successors, meter).component
    loops: dict[int, list[Passage]] = {}
    for passage in passages:
        number = component.get(passage.source)
        if number is not None and number == component.get(passage.target):
            loops.setdefault(number, []).append(passage)
    return [loop for loop in loops.values() if any(passage.makes_values for passage in loop)]
