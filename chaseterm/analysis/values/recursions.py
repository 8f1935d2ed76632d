"""Each group of mutually recursive predicates, judged as if those that feed it were finite."""

from __future__ import annotations

from collections.abc import Collection, Hashable, Iterator, Mapping, Sequence
from functools import cached_property

from chaseterm.analysis.chase.graphs import Numbered
from chaseterm.analysis.chase.meter import Meter
from chaseterm.analysis.values.arithmetic import Arithmetic
from chaseterm.analysis.values.choices import without_choices
from chaseterm.analysis.values.columns import Columns
from chaseterm.analysis.values.forms import is_contradictory
from chaseterm.analysis.values.passages import Passage, new_columns, passages_of
from chaseterm.analysis.values.ranking import Ranking
from chaseterm.model.rules import Predicate, Rule

_STEPS_FOR_RANKING = 1_000_000


class Recursion:
    def __init__(self, is_oblivious: bool, meter: Meter) -> None:
        self.predicates: set[Predicate] = set()
        self.rules: dict[int, Rule] = {}  # those that both read and derive one of them
        self._is_oblivious, self._meter = is_oblivious, meter

    @cached_property
    def _cases(self) -> list[Arithmetic]:
        cases = (case for rule in self.rules.values() for case in without_choices(rule))
        read = (Arithmetic(case, self._is_oblivious) for case in self._meter.each(cases, 300))
        return [c for c in read if c.may_round or not is_contradictory(c.given, self._meter)]

    @cached_property
    def columns(self) -> Columns:
        return Columns(self.predicates, self._cases, self._meter)

    @cached_property
    def ranking(self) -> Ranking:
        return Ranking(self.columns, self._meter, _STEPS_FOR_RANKING)

    @cached_property
    def open_loops(self) -> list[list[Passage]]:
        """With none, its predicates are finite."""
        return self.ranking.open_loops(
            list(passages_of(self._cases, self.columns, self._computes_in_finite_columns))
        )

    @cached_property
    def _computes_in_finite_columns(self) -> bool:
        computing = (rule for rule in self.rules.values() if rule.computed)
        heads = ((atom, new_columns(rule, atom)) for rule in computing for atom in rule.head)
        return all(self.columns.is_finite(atom.predicate, new) for atom, new in heads)

    def computes_finitely(self) -> bool:
        return self._computes_in_finite_columns or not self.open_loops


def recursions(
    rules: Mapping[int, Rule], through: Collection[int], is_oblivious: bool, meter: Meter
) -> Iterator[Recursion]:
    """Those that one of these rules takes part in."""
    successors: dict[Hashable, Sequence[Hashable]] = {}
    readers: dict[Hashable, list[int]] = {}
    for index, rule in meter.each(rules.items(), 10):
        successors[index] = [atom.predicate for atom in rule.head]
        for atom in rule.body:
            readers.setdefault(atom.predicate, []).append(index)
    component = Numbered({**successors, **readers}, meter).component
    found = {component[i]: Recursion(is_oblivious, meter) for i in through if i in component}
    for node, number in component.items():
        if number in found and isinstance(node, Predicate):
            found[number].predicates.add(node)
        elif number in found and isinstance(node, int):
            found[number].rules[node] = rules[node]
    return iter(found.values())
