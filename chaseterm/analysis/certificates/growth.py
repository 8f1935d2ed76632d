"""Checks that a loop still makes endlessly many values, when they are written as outlines are.

Values that are written differently are never merged. So it is enough that the loop's nulls, as
they are written, get deeper for ever. That says nothing of heads which a merge satisfies. Where it
may, the outlines must rank their values so that the loop's heads lead ever upwards: a restricted
chase that stopped would be a finite model that maps into them, and there is none.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from graphlib import CycleError, TopologicalSorter
from itertools import permutations, product
from typing import Any

from chaseterm.analysis.certificates.checker import InvalidCertificate, grows, replay
from chaseterm.model.answers import Chase
from chaseterm.model.jobs import Job
from chaseterm.model.outcome import Branch, Certificate
from chaseterm.model.rules import Constant, Predicate, Rule, Term, Variable, variables_of
from chaseterm.model.separation import GIVEN, Form, Separation, given

# What a value is at the top: an origin, a constant's form, GIVEN for any constant, or not known.
Top = Any
Link = tuple[Predicate, int, int]  # from one column to another


def replay_growth(
    rules: Mapping[int, Rule],
    listed: Sequence[Rule],
    certificate: Certificate,
    separation: Separation,
    chase: Chase,
    job: Job,
    is_exact: bool = True,
) -> None:
    """Unless it `is_exact`, the database's constants stand for any others."""
    if separation.is_ranked:
        if not _ascends(listed, certificate, separation, job):
            raise InvalidCertificate("a finite model may satisfy the heads of the loop")
        return
    skolem: Chase = "semi-oblivious" if chase == "restricted" else chase
    laps = _Laps(rules, listed, separation, skolem, is_exact)
    if shallow := laps.shallow(certificate, job):
        replay(listed, certificate, skolem, job, shallow)


class _Laps:
    """Runs a loop on the tops of its values alone, of which there are finitely many."""

    def __init__(
        self,
        rules: Mapping[int, Rule],
        listed: Sequence[Rule],
        separation: Separation,
        chase: Chase,
        is_exact: bool,
    ) -> None:
        self._ids = {rules[id_]: id_ for id_ in sorted(rules)}
        self._listed, self._separation, self._chase = listed, separation, chase
        self._is_exact = is_exact
        self._settling = {birth[0] for birth in separation.settled}
        self._particular = separation.particular

    def shallow(self, certificate: Certificate, job: Job) -> set[tuple[Rule, Variable]]:
        """The variables whose nulls, again and again, may be no deeper than their makings."""
        ways_in, laps = certificate.branches
        terms = list({term for atom in certificate.loop_start for term in atom.terms})
        states = frozenset(self._run(way, {}, terms, set()) for way in ways_in)
        seen: dict[frozenset[tuple[Top, ...]], set[tuple[Rule, Variable]]] = {}
        while states not in seen:
            job.check()
            found = seen[states] = set()
            states = frozenset(
                self._run(lap, dict(zip(terms, state, strict=True)), terms, found)
                for state, lap in product(states, laps)
            )
        return set().union(*list(seen.values())[list(seen).index(states) :])

    def _run(
        self,
        branch: Branch,
        now: dict[Term, Top],
        terms: Sequence[Term],
        shallow: set[tuple[Rule, Variable]],
    ) -> tuple[Top, ...]:
        def top(term: Term) -> Top:
            if term in now or isinstance(term, Variable):
                return now.get(term)
            return given(self._separation.aliases.get(term, term)) if self._is_exact else GIVEN

        for index, binding in branch.firings:
            rule = self._listed[index]
            key = variables_of(rule.body) if self._chase == "oblivious" else rule.frontier
            tops = [top(binding[variable]) for variable in key]
            for variable in binding.keys() & rule.existentials:
                origin: Top = self._ids.get(rule), variable
                origin = self._separation.twins.get(origin, origin)
                now[binding[variable]], is_deeper = self._null(origin, tops)
                if not is_deeper:
                    shallow.add((rule, variable))
        return tuple(top(branch.image.get(term, term)) for term in terms)

    def _null(self, origin: Top, tops: Sequence[Top]) -> tuple[Top, bool]:
        if origin in self._separation.merged:
            return GIVEN, False
        if (None in tops and origin in self._settling) or (
            GIVEN in tops and origin in self._particular
        ):
            return None, False
        birth = (origin, *tops)
        match self._separation.settled.get(birth):
            case None:
                return origin, True
            case Constant() as constant:
                return given(constant), False
            case (place,):
                return birth[place], False
        return None, False


def _ascends(
    listed: Sequence[Rule], certificate: Certificate, separation: Separation, job: Job
) -> bool:
    if certificate.cases or any(listed[firing.rule].negated for firing in certificate.firings):
        return False
    ranking = _Ranking(separation, job)
    above: dict[Term, list[Term]] = {}
    for link, old, null in _links(listed, certificate):
        above.setdefault(null, []).extend([old] if ranking.takes(link) else [])
    values = {term for atom in certificate.loop_start for term in atom.terms}
    return grows({value: certificate.pump.get(value, value) for value in values}, above, job)


def _links(listed: Sequence[Rule], certificate: Certificate) -> Iterator[tuple[Link, Term, Term]]:
    """Where a head of the loop puts a new null beside an older value."""
    for index, binding in certificate.loop:
        rule = listed[index]
        for atom in rule.head:
            for (low, old), (high, new) in permutations(enumerate(atom.terms), 2):
                if old in rule.frontier and new in rule.existentials:
                    assert isinstance(old, Variable)
                    assert isinstance(new, Variable)
                    yield (atom.predicate, low, high), binding[old], binding[new]


class _Ranking:
    """Constants are put in an order. The nulls of an origin are all one above, or all one below,
    the value in one place of their makings.
    """

    def __init__(self, separation: Separation, job: Job) -> None:
        self._outlines, self._job = separation.outlines, job
        self._slopes: dict[Top, tuple[int, int]] = {}
        self._below: dict[Form, tuple[Form, ...]] = {}
        self._taken: dict[Link, bool] = {}

    def takes(self, link: Link) -> bool:
        """Whether it leads upwards in every atom, as those that were taken before still do."""
        if link not in self._taken:
            self._taken[link] = self._extends(*link)
        return self._taken[link]

    def _extends(self, predicate: Predicate, low: int, high: int) -> bool:
        slopes, below = dict(self._slopes), dict(self._below)
        for forms in (o.forms for o in self._outlines if o.predicate == predicate):
            self._job.check()
            one, other = forms[low], forms[high]
            if _is_constant(one) and _is_constant(other):
                below[other] = (*below.get(other, ()), one)
                continue
            null, part, sign = (other, one, 1) if one in _makings(other) else (one, other, -1)
            if not isinstance(null, tuple) or part not in _makings(null):
                return False
            slope = _makings(null).index(part), sign
            if slopes.setdefault(null[0], slope) != slope:
                return False
        try:
            TopologicalSorter(below).prepare()
        except CycleError:
            return False
        self._slopes, self._below = slopes, below
        return True


def _is_constant(form: Form) -> bool:
    return isinstance(form, tuple) and form[0] == GIVEN and isinstance(form[1], tuple)


def _makings(form: Form) -> tuple[Form, ...]:
    return form[1:] if isinstance(form, tuple) and form[0] != GIVEN else ()
