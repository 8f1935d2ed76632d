"""The ways in which one atom can help to derive another, and the loops that they form."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from chaseterm.analysis.chase.graphs import Numbered
from chaseterm.analysis.chase.meter import Meter
from chaseterm.analysis.values.arithmetic import Arithmetic
from chaseterm.analysis.values.columns import Columns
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


def passages_of(rules: Iterable[Arithmetic], columns: Columns) -> Iterator[Passage]:
    """But for those into a predicate with finitely many rows."""
    for rule in rules:
        for head_atom, atom in enumerate(rule.rule.head):
            target = atom.predicate
            if not columns.is_finite(target, range(target.arity)):
                makes_values = not columns.is_finite(target, new_columns(rule.rule, atom))
                for body_atom, read in enumerate(rule.rule.body):
                    yield Passage(rule, body_atom, head_atom, read.predicate, target, makes_values)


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
