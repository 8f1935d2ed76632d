"""Checks that a loop still makes endlessly many values, when they are written as outlines are.

Values that are written differently are never merged. So it is enough that the loop's nulls, as
they are written, get deeper for ever. Where a merge may satisfy a head, they must be ranked.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import product
from typing import Any

from chaseterm.analysis.certificates.checker import InvalidCertificate, replay
from chaseterm.analysis.certificates.ranks import ascends
from chaseterm.model.answers import Chase
from chaseterm.model.jobs import Job
from chaseterm.model.outcome import Branch, Certificate
from chaseterm.model.rules import Constant, Rule, Term, Variable, variables_of
from chaseterm.model.separation import GIVEN, Separation, given

# What a value is at the top: an origin, a constant's form, GIVEN for any constant, or not known.
Top = Any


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
        if not ascends(rules, listed, certificate, separation, job):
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
