"""Checks that no finite model of a loop's rules maps into a separation's outlines.

A restricted chase that stopped would be one. So the values get ranks, such that some pairs of
columns lead upwards in every atom, and the loop's heads chain those without end.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from graphlib import CycleError, TopologicalSorter
from itertools import permutations

from chaseterm.analysis.certificates.checker import grows
from chaseterm.model.jobs import Job
from chaseterm.model.outcome import Certificate
from chaseterm.model.rules import Atom, Constant, Predicate, Rule, Term, Variable
from chaseterm.model.separation import GIVEN, Origin, Separation

Link = tuple[Predicate, int, int]  # from one column to another


class _Flat(Exception):
    """A link may not lead upwards."""


def ascends(
    rules: Mapping[int, Rule],
    listed: Sequence[Rule],
    certificate: Certificate,
    separation: Separation,
    job: Job,
) -> bool:
    """`rules` need only be those that fire in the outlines."""
    if certificate.cases or any(listed[firing.rule].negated for firing in certificate.firings):
        return False
    ranking = _Ranking(rules, [*certificate.database, *separation.rows], separation, job)
    below: dict[Term, list[Term]] = {}
    for index, binding in certificate.loop:
        rule = listed[index]
        for link, old, new in _links_in(rule.head):
            if old in rule.frontier and new in rule.existentials and ranking.takes(link):
                below.setdefault(binding[new], []).append(binding[old])
    values = {term for atom in certificate.loop_start for term in atom.terms}
    return grows({value: certificate.pump.get(value, value) for value in values}, below, job)


def _links_in(atoms: Sequence[Atom]) -> Iterator[tuple[Link, Variable, Variable]]:
    for atom in atoms:
        for (low, one), (high, other) in permutations(enumerate(atom.terms), 2):
            if isinstance(one, Variable) and isinstance(other, Variable):
                yield (atom.predicate, low, high), one, other


def _chain(body: Sequence[Atom], start: Term, end: Term) -> list[Link]:
    ways: dict[Term, list[Link]] = {start: []}
    for _ in body:
        steps = (step for step in _links_in(body) if step[1] in ways and step[2] not in ways)
        ways |= {other: [*ways[one], link] for link, one, other in steps}
    if not ways.get(end):
        raise _Flat
    return ways[end]


class _Ranking:
    """Constants are put in an order. The nulls of an origin are all one above, or all one below,
    the value in one place of their makings.
    """

    def __init__(
        self, rules: Mapping[int, Rule], rows: Sequence[Atom], separation: Separation, job: Job
    ) -> None:
        self._separation, self._job = separation, job
        filled = {outline.predicate for outline in separation.outlines}
        self._writers: dict[Predicate, list[tuple[int, Rule, Atom]]] = {}
        for id_, rule in rules.items():
            if all(atom.predicate in filled for atom in rule.body):
                for atom in rule.head:
                    self._writers.setdefault(atom.predicate, []).append((id_, rule, atom))
        self._rows = list(map(separation.named, rows))
        self._links: set[Link] = set()
        self._slopes: dict[Origin, tuple[int, int]] = {}
        self._order: set[tuple[Term, ...]] = set()  # the lower constant first

    def takes(self, link: Link) -> bool:
        """Whether it can lead upwards too, beside those that were taken before."""
        if link in self._links:
            return True
        before = set(self._links), dict(self._slopes), set(self._order)
        try:
            stack = [link]
            while stack:
                if (link := stack.pop()) not in self._links:
                    self._links.add(link)
                    stack += self._rests_on(*link)
            sorter: TopologicalSorter[Term] = TopologicalSorter()
            for low, high in self._order:
                sorter.add(high, low)
            sorter.prepare()
        except (_Flat, CycleError):
            self._links, self._slopes, self._order = before
            return False
        return True

    def _rests_on(self, predicate: Predicate, low: int, high: int) -> Iterator[Link]:
        """The links of bodies that it is copied from. What is not copied gets its ranks here."""
        if predicate in self._separation.tables:
            raise _Flat
        rows = (row.terms for row in self._rows if row.predicate == predicate)
        self._order.update((terms[low], terms[high]) for terms in rows)
        for id_, rule, atom in self._writers.get(predicate, ()):
            self._job.check()
            one, other = atom.terms[low], atom.terms[high]
            for old, new, sign in ((one, other, 1), (other, one, -1)):
                if old in rule.frontier and isinstance(new, Variable) and new in rule.existentials:
                    self._invent((id_, new), rule.frontier.index(old) + 1, sign)
                    break
            else:
                yield from _chain(rule.body, one, other)

    def _invent(self, origin: Origin, place: int, sign: int) -> None:
        separation = self._separation
        origin = separation.twins.get(origin, origin)
        if origin in separation.merged:
            raise _Flat
        self._slope(origin, place, sign)
        for birth, target in separation.settled.items():
            if birth[0] != origin:
                continue
            match birth[place], target:
                case (symbol, (Constant() as old,)), Constant() as new if symbol == GIVEN:
                    self._order.add((old, new)[::sign])
                case parent, (first, further) if first == place:
                    self._slope(parent, further, -sign)
                case _:
                    raise _Flat

    def _slope(self, origin: Origin, place: int, sign: int) -> None:
        if self._slopes.setdefault(origin, (place, sign)) != (place, sign):
            raise _Flat
