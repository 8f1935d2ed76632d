"""Replays a certificate whose loop computes or compares values.

Each value of the loop's start is claimed to go on as it does from the first lap to the second. One
lap is then run on those claims, with every join, condition and negation proven for all laps at
once. If it derives the claims for the next lap, they hold by induction.

A number or a text that never returns makes every model infinite, and so every chase. If only nulls
get deeper, the restricted chase needs more: that whatever satisfies a head is younger than the
value which it is for.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping, Sequence
from functools import cached_property
from itertools import product
from typing import NamedTuple, TypeVar

from chaseterm.analysis.certificates import tracks
from chaseterm.analysis.certificates.absence import Ages, Possible
from chaseterm.analysis.certificates.checker import InvalidCertificate
from chaseterm.analysis.certificates.tracks import Track
from chaseterm.model.answers import Chase
from chaseterm.model.evaluation import TRUE
from chaseterm.model.jobs import Job
from chaseterm.model.operators import plain
from chaseterm.model.outcome import DriftCertificate, Firing
from chaseterm.model.rules import (
    Atom,
    Constant,
    Expression,
    Operation,
    Rule,
    Term,
    Variable,
    variables_of,
)

T = TypeVar("T")
Row = tuple[Track, ...]
Descent = dict[Track, list[Track]]  # for each null, values that are older


class Grounds(NamedTuple):
    """What a proof rests on, besides the atoms that it derives."""

    differences: bool  # that two values are not one
    negations: bool
    ages: bool  # that no rule or row satisfies a head with an older value


def replay_drift(
    rules: Sequence[Rule], certificate: DriftCertificate, chase: Chase, job: Job | None = None
) -> Grounds:
    return _Replay(rules, certificate, chase, job or Job()).run()


def _sure(claim: T | None, otherwise: str) -> T:
    if not claim:
        raise InvalidCertificate(otherwise)
    return claim


def _constant(term: Term) -> Constant:
    return term if isinstance(term, Constant) else Constant(term.name, "null")


def _fixed(atom: Atom) -> Row:
    return tuple(tracks.fixed(_constant(term)) for term in atom.terms)


def _descends(descent: Mapping[Track, Sequence[Track]], younger: Track, older: Track) -> bool:
    seen, stack = set(), list(descent.get(younger, ()))
    while stack and older not in seen:
        if (value := stack.pop()) not in seen:
            seen.add(value)
            stack += descent.get(value, ())
    return older in seen


class _Stretch:
    """The lead-in, or the loop."""

    def __init__(self, atoms: Mapping[Atom, Row], is_repeated: bool) -> None:
        self.atoms, self.is_repeated = dict(atoms), is_repeated  # as they are on the first lap
        self.terms = {term for atom in atoms for term in atom.terms}
        self.births: list[tuple[Rule, dict[Variable, Track]]] = []
        self.apart: set[tuple[Track, Track]] = set()  # said to differ, with a null among them


class _Replay:
    def __init__(
        self, rules: Sequence[Rule], certificate: DriftCertificate, chase: Chase, job: Job
    ) -> None:
        self._rules, self._certificate, self._chase, self._job = rules, certificate, chase, job
        self._rows = certificate.database + certificate.others
        self._absent: list[tuple[Atom, Sequence[Track | None]]] = []
        self._origins: dict[
            Hashable, int
        ] = {}  # so that tracks do not nest as deep as a lap is long
        self._has_differences = self._needs_ages = False

    def run(self) -> Grounds:
        database, lead_in, start, loop, next_start, _ = self._certificate
        _sure(not variables_of(database), "the database holds a null")
        claims = self._claims(start, next_start)
        lap = self._derive(_Stretch(claims, True), loop)
        images: dict[Track, Track] = {}
        for atom, successor in zip(start, next_start, strict=True):
            _sure(successor in lap.atoms, "the loop does not derive its next start")
            for track, derived in zip(claims[atom], lap.atoms[successor], strict=True):
                is_kept = tracks.continues(track, images.setdefault(track, derived))
                _sure(is_kept and images[track] == derived, "a value does not go on as it began")
        way_in = self._derive(_Stretch({row: _fixed(row) for row in database}, False), lead_in)
        for atom in start:
            is_derived = way_in.atoms.get(atom) == _fixed(atom)
            _sure(is_derived, "the lead-in does not derive the start of the loop")
        if not any(track.escapes for track in images):
            descent = self._descent(lap)
            onward = {**{track: [image] for track, image in images.items()}, **descent}
            grows = any(_descends(onward, null, null) for null in descent.keys() & images.values())
            _sure(grows, "no value gets greater, longer or deeper")
        self._check_apart(way_in, lap, images)
        self._check_absent()
        return Grounds(self._has_differences, bool(self._absent), self._needs_ages)

    def _claims(self, start: Sequence[Atom], next_start: Sequence[Atom]) -> dict[Atom, Row]:
        are_alike = [a.predicate for a in start] == [a.predicate for a in next_start]
        _sure(are_alike and len(set(start)) == len(start), "the two starts do not correspond")
        return {
            atom: tuple(
                _sure(tracks.claimed(*map(_constant, pair)), "a value changes kind, or overflows")
                for pair in zip(atom.terms, successor.terms, strict=True)
            )
            for atom, successor in zip(start, next_start, strict=True)
        }

    def _derive(self, stretch: _Stretch, firings: Iterable[Firing]) -> _Stretch:
        for index, binding in firings:
            self._job.check()
            _sure(0 <= index < len(self._rules), f"there is no rule {index}")
            try:
                self._fire(self._rules[index], binding, stretch)
            except InvalidCertificate as fault:
                raise InvalidCertificate(f"rule {index} {fault}") from None
        return stretch

    def _fire(self, rule: Rule, binding: Mapping[Variable, Term], stretch: _Stretch) -> None:
        _sure(not rule.choices, "chooses")
        _sure(binding.keys() >= {*variables_of(rule.body + rule.head)}, "has an unbound variable")
        values: dict[Variable, Track] = {}
        for atom in rule.body:
            read = atom.substitute(binding)
            _sure(read in stretch.atoms, "fires before its body is derived")
            for term, track in zip(atom.terms, stretch.atoms[read], strict=True):
                if isinstance(term, Variable):
                    _sure(values.setdefault(term, track) == track, "joins values that may differ")
                else:
                    _sure(tracks.fixed(term) == track, "reads a constant that may not be there")
        self._evaluate(rule, values, stretch)
        for atom in rule.negated:
            terms = atom.terms
            row = [values.get(t) if isinstance(t, Variable) else tracks.fixed(t) for t in terms]
            self._absent.append((atom, row))
        for variable in rule.existentials:
            null = binding[variable]
            _sure(isinstance(null, Variable) and null not in stretch.terms, "invents no new value")
            stretch.terms.add(null)
            origin = "the lap" if stretch.is_repeated else None
            values[variable] = Track(_constant(null), "null", origin=origin)
        stretch.births += [(rule, values)] if rule.existentials else []
        for atom in rule.head:
            head = tuple(values[t] if isinstance(t, Variable) else tracks.fixed(t) for t in atom[1])
            written = atom.substitute(binding)
            is_right = tuple(tracks.fixed(track.first) for track in head) == _fixed(written)
            _sure(is_right, "computes another value")
            stretch.atoms.setdefault(written, head)

    def _evaluate(self, rule: Rule, values: dict[Variable, Track], stretch: _Stretch) -> None:
        """Adds the computed values, and proves the conditions."""
        definitions = {computed.variable: computed.expression for computed in rule.computed}
        for condition in rule.conditions:
            match condition:
                case Operation("=", (Variable() as name, tree)) if name not in values:
                    definitions.setdefault(name, tree)

        def value(tree: Expression) -> Track:
            if isinstance(tree, Constant):
                return tracks.fixed(tree)
            if isinstance(tree, Variable):
                if tree not in values:
                    values[tree] = value(_sure(definitions.pop(tree, None), "leaves a value open"))
                return values[tree]
            operands, name = list(map(value, tree.operands)), plain(tree.operator)
            self._has_differences |= name in ("!=", "NOT", "EQUALITY")
            if any(operand.sort == "null" for operand in operands):
                _sure(name == "!=" and len(operands) == 2, "computes with a null")
                stretch.apart.add((operands[0], operands[1]))
                return tracks.fixed(TRUE)
            track = _sure(tracks.applied(tree.operator, operands), f"may fail at `{name}`")
            if track.origin is None:
                return track
            return track._replace(origin=self._origins.setdefault(track.origin, len(self._origins)))

        for computed in rule.computed:
            value(computed.variable)
        for condition in rule.conditions:
            _sure(value(condition) == tracks.fixed(TRUE), "has a condition that fails")

    @cached_property
    def _ages(self) -> Ages:
        self._needs_ages = True
        return Ages(self._rules, self._rows)

    def _descent(self, stretch: _Stretch) -> Descent:
        return {
            values[null]: [values[variable] for variable in self._older(rule, null)]
            for rule, values in stretch.births
            for null in rule.existentials
        }

    def _older(self, rule: Rule, null: Variable) -> Sequence[Variable]:
        if self._chase != "restricted":
            return variables_of(rule.body) if self._chase == "oblivious" else rule.frontier
        return [
            older
            for atom in rule.head
            for (tail, older), (tip, younger) in product(enumerate(atom.terms), repeat=2)
            if younger == null and isinstance(older, Variable) and older != null
            if self._ages.leads_to_younger((atom.predicate, tail, tip))
        ]

    def _check_apart(self, way_in: _Stretch, lap: _Stretch, images: Mapping[Track, Track]) -> None:
        """Where a head may be satisfied, its null may be any value but an older one."""
        if not (way_in.apart or lap.apart):
            return
        before, within = self._descent(way_in), self._descent(lap)

        def differ(descent: Descent, one: Track, other: Track) -> bool:
            if self._chase != "restricted" and one.sort != other.sort:
                return True
            return _descends(descent, one, other) or _descends(descent, other, one)

        def always_differ(one: Track, other: Track) -> bool:
            seen = set()
            while not differ(within, one, other):
                at_first = differ(before, tracks.fixed(one.first), tracks.fixed(other.first))
                if (one, other) in seen:
                    return True
                if not (at_first and one in images and other in images):
                    return False
                seen.add((one, other))
                one, other = images[one], images[other]
            return True

        _sure(all(differ(before, *pair) for pair in way_in.apart), "a null may equal another value")
        _sure(all(always_differ(*pair) for pair in lap.apart), "a null may equal another value")

    def _check_absent(self) -> None:
        if not self._absent:
            return
        negated = {atom.predicate for atom, _ in self._absent}
        possible = Possible(self._rules, self._rows, negated, self._job)

        def may_be(track: Track | None, term: Term) -> bool:
            if track is None or isinstance(term, Variable):
                return True
            if track.sort == "null":
                return self._chase == "restricted"
            return tracks.may_equal(track, term)

        for atom, row in self._absent:
            known = (t.first if t and t.is_fixed and t.sort != "null" else None for t in row)
            pattern = Atom(atom.name, tuple(value or Variable("") for value in known))
            for found in possible.like(pattern):
                self._job.check()
                _sure(not all(map(may_be, row, found.terms)), "a negated atom may hold")
