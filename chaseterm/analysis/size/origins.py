"""Where the tuples of a projection come from, found by walking backwards through the rules."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple, cast

from chaseterm.analysis.size.given import Given
from chaseterm.analysis.size.projections import (
    Form,
    Output,
    Projection,
    Substitution,
    applied,
    has_new,
    output,
)
from chaseterm.analysis.size.rules import LiveRules
from chaseterm.model.bounds import Bounds
from chaseterm.model.jobs import BudgetSpent, Job
from chaseterm.model.rules import Predicate
from chaseterm.model.templates import Arguments


class Product(NamedTuple):
    """Tuples whose values come from several atoms of a join."""

    factors: tuple[Projection, ...]


class Rows(NamedTuple):
    projection: Projection


Origin = Output | Product | Rows


class Origins:
    """A walk `surely` takes only the rules that always fire, and otherwise any."""

    def __init__(self, rules: LiveRules, given: Given, most: int, job: Job) -> None:
        self._rules, self._given, self._most, self._job = rules, given, most, job
        self._filled = given.predicates
        # Projections and origins are numbered, so that a walk is a few operations on sets.
        self._numbers: dict[Projection | Origin, int] = {}
        self._nodes: list[Projection | Origin] = []
        self._origins: set[int] = set()
        self._possible: dict[int, list[int]] = {}
        self._sure: dict[int, list[int]] = {}
        self._has_tuple: dict[bool, dict[int, bool]] = {True: {}, False: {}}

    def of(self, projection: Projection, surely: bool) -> list[Origin]:
        edges, layer = self._sure if surely else self._possible, {self._number(projection)}
        seen = set(layer)
        while layer := layer - self._origins:
            for number in sorted(layer.difference(edges)):
                self._expand(number)
            self._job.check()
            layer = set[int]().union(*map(edges.__getitem__, layer)) - seen
            seen |= layer
        return cast("list[Origin]", [self._nodes[n] for n in sorted(seen & self._origins)])

    def has_atom(self, projection: Projection, surely: bool) -> bool:
        """Settles all that the walk passes, or a long chain would be walked from each link."""
        edges, known = self._sure if surely else self._possible, self._has_tuple[surely]
        start = self._number(projection._replace(terms=()))
        pending, askers, filled = [start], {start: list[int]()}, []
        while pending:
            number = pending.pop()
            if number not in known and number in self._origins:
                rows = self._nodes[number]
                count = self._given.count([rows.projection]) if isinstance(rows, Rows) else Bounds()
                known[number] = count.least > 0 if surely else count.most != 0
            if number in known:
                filled += [number] * known[number]
                continue
            if number not in edges:
                self._expand(number)
            for earlier in edges[number]:
                pending += [earlier] * (earlier not in askers)
                askers.setdefault(earlier, []).append(number)
        known.update({number: False for number in askers if number not in known})
        while filled:
            known[number := filled.pop()] = True
            filled += askers.pop(number, ())
        return known[start]

    def reading(self, fired: Output) -> list[Projection]:
        """What the firings are counted from."""
        merged = dict(zip(self._rules.form(fired.rule).key, _apart(fired.key), strict=True))
        return self._parts_of_body(fired.rule, merged, tuple(merged.values()))

    def _number(self, node: Projection | Origin) -> int:
        number = self._numbers.setdefault(node, len(self._nodes))
        if number == len(self._nodes):
            if number > self._most:
                raise BudgetSpent("the rules copy values in too many ways to count them")
            self._nodes.append(node)
            if not isinstance(node, Projection):
                self._origins.add(number)
        return number

    def _expand(self, number: int) -> None:
        self._job.check()
        projection = self._nodes[number]
        assert isinstance(projection, Projection)
        predicate = Predicate(projection.name, len(projection.pattern))
        sure = [self._number(Rows(projection))] if predicate in self._filled else []
        others: list[int] = []
        for id_, head_atom in self._rules.writers.get(predicate, ()):
            form = self._rules.form(id_)
            if step := form.backwards(head_atom, projection):
                node = self._number(self._before(id_, form, *step))
                (sure if id_ in self._rules.sure else others).append(node)
        self._sure[number], self._possible[number] = sure, sure + others

    def _before(
        self, id_: int, form: Form, merged: Substitution, terms: Arguments
    ) -> Projection | Origin:
        if has_new(terms):
            return output(id_, applied(merged, form.key), terms)
        parts = self._parts_of_body(id_, merged, terms)
        return parts[0] if len(parts) == 1 else Product(tuple(parts))

    def _parts_of_body(self, id_: int, merged: Substitution, terms: Arguments) -> list[Projection]:
        """Few atoms that between them have the terms. One atom gives just those tuples."""
        body = [applied(merged, atom) for atom in self._rules.form(id_).body]
        atoms = list(zip(self._rules.rules[id_][1:], body, strict=False))
        missing, parts = {term for term in terms if isinstance(term, int)}, list[Projection]()
        while atoms and (missing or not parts):
            name, atom = max(atoms, key=lambda pair: len(missing.intersection(pair[1])))
            own = (term for term in terms if isinstance(term, str) or term in missing & {*atom})
            parts.append(Projection.of(name, atom, own))
            missing.difference_update(atom)
        return parts


def _apart(key: Arguments) -> Iterator[int | str]:
    """Numbered so that they are none of a rule's own variables."""
    return (-value if isinstance(value, int) else value for value in key)
