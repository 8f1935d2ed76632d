"""Replays a certificate.

The loop derives the image of its own start, so it can be run again on that image, and so on. If
some value ends up inside a null that takes its place, the nulls get deeper without end. For the
semi-oblivious and the oblivious chase that is the whole proof.

Where it fires rules with alternatives there are several loops, and every run takes one of them.
No negated atom may be derived, on any lap.

For the restricted chase the checker also runs the first laps, and finds each head unsatisfied when
its turn comes. It does not check that this holds on every later lap and in every other order of
firing: that rests on the criterion that made the certificate.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable, Sequence
from itertools import product

from chaseterm.analysis.certificates.branches import are_exhaustive, as_taken, decisions_of
from chaseterm.analysis.certificates.instance import Instance
from chaseterm.analysis.certificates.negation import feeding, negated_rows, stay_absent
from chaseterm.model.answers import Chase
from chaseterm.model.jobs import Job
from chaseterm.model.outcome import Branch, Certificate, Firing
from chaseterm.model.rules import (
    LINEAR,
    Atom,
    Constant,
    Feature,
    Rule,
    Term,
    Variable,
    variables_of,
)

_RESTRICTED_LAPS = 3
_REPLAYED = LINEAR | {Feature.JOIN, Feature.EMPTY_BODY, Feature.NEGATION}


class InvalidCertificate(Exception):
    """The text says which claim fails."""


def replay(
    rules: Sequence[Rule],
    certificate: Certificate,
    chase: Chase,
    job: Job | None = None,
    merged: Collection[tuple[Rule, Variable]] = (),
) -> None:
    """An EGD may merge the nulls of the `merged` variables, so those do not count as deeper."""
    job = job or Job()
    database, lead_in, start, loop, pump, cases = certificate
    _require(not variables_of(database), "the database holds a null")
    _check_guards(rules, certificate, job)
    if cases:
        return _check_cases(rules, certificate, chase, job, merged)
    reached, _ = _derive(rules, database, lead_in, chase, job)
    _require(reached.issuperset(start), "the lead-in does not derive the start of the loop")

    reached, made_from = _derive(rules, start, loop, chase, job)
    made_from |= _cut_loose(rules, loop, merged)
    image = {Atom(a.name, tuple(pump.get(t, t) for t in a.terms)) for a in start}
    _require(reached >= image, "the loop does not derive the image of its start")
    for index in {firing.rule for firing in loop}:
        for term in _terms(rules[index].body + rules[index].head):
            moved = isinstance(term, Constant) and pump.get(term, term) != term
            _require(not moved, f"the pump moves a constant of rule {index}")
    values = _terms(start)
    _require(values.issuperset(pump), "the pump moves a value that the loop does not start with")
    _require(grows({t: pump.get(t, t) for t in values}, made_from, job), "no value gets deeper")
    if chase == "restricted":
        _check_unsatisfied(rules, certificate, job)


def _require(claim: bool, otherwise: str) -> None:
    if not claim:
        raise InvalidCertificate(otherwise)


def _terms(atoms: Iterable[Atom]) -> set[Term]:
    return {term for atom in atoms for term in atom.terms}


def _check_guards(rules: Sequence[Rule], certificate: Certificate, job: Job) -> None:
    replayed = _REPLAYED | {Feature.DISJUNCTION} if certificate.cases else _REPLAYED
    for index, binding in certificate.firings:
        job.check()
        _require(0 <= index < len(rules), f"there is no rule {index}")
        rule = rules[index]
        _require(rule.features <= replayed, f"rule {index} filters, computes or chooses")
        unbound = set(variables_of(rule.body + (() if rule.choices else rule.head))) - {*binding}
        _require(not unbound, f"a firing of rule {index} leaves a variable unbound")
    if negated := negated_rows(rules, certificate, job):
        sources = feeding(rules, negated, job)
        _require(stay_absent(rules, certificate, sources, job), "a negated atom may be derived")


def _cut_loose(
    rules: Sequence[Rule], firings: Sequence[Firing], merged: Collection[tuple[Rule, Variable]]
) -> dict[Term, list[Term]]:
    return {
        binding[variable]: []
        for (index, binding), (rule, variable) in product(firings, merged)
        if rule == rules[index] and variable in binding
    }


def _check_cases(
    rules: Sequence[Rule],
    certificate: Certificate,
    chase: Chase,
    job: Job,
    merged: Collection[tuple[Rule, Variable]],
) -> None:
    """The start of the loop has only variables to move, and one of them grows on every lap."""
    start, (ways_in, laps) = certificate.loop_start, certificate.branches
    growing = set(variables_of(start))
    for branches, is_lap in ((ways_in, False), (laps, True)):
        given = start if is_lap else certificate.database
        for branch in branches:
            pairs = zip(branch.firings, branch.taken, strict=True)
            exist = all(0 <= n < len(rules[index].alternatives) for (index, _), n in pairs)
            _require(exist, "a firing takes an alternative that its rule lacks")
            taken, firings = as_taken(rules, branch)
            reached, made_from = _derive(taken, given, firings, chase, job)
            image = {v: branch.image.get(v, v) for v in variables_of(start)}
            is_reached = reached.issuperset(atom.substitute(image) for atom in start)
            _require(is_reached, "a branch does not derive the image of the loop's start")
            if is_lap:
                made_from |= _cut_loose(rules, branch.firings, merged)
                growing = {v for v in growing if grows({v: image[v]}, made_from, job)}
        cases = [case for b in branches if (case := decisions_of(rules, b, chase)) is not None]
        _require(are_exhaustive(rules, cases, job), "some choice of alternatives has no branch")
    _require(bool(growing), "no value gets deeper in every branch")
    if chase == "restricted":
        _check_unsatisfied(rules, certificate, job)


def _derive(
    rules: Sequence[Rule], start: Sequence[Atom], firings: Sequence[Firing], chase: Chase, job: Job
) -> tuple[set[Atom], dict[Term, list[Term]]]:
    """The atoms after the firings, and the values that each new null depends on."""
    atoms, old = set(start), _terms(start)
    made_from: dict[Term, list[Term]] = {}
    for index, binding in firings:
        job.check()
        rule = rules[index]
        unbound = set(variables_of(rule.body + rule.head)).difference(binding)
        _require(not unbound, f"a firing of rule {index} leaves a variable unbound")
        body = [atom.substitute(binding) for atom in rule.body]
        _require(atoms.issuperset(body), f"rule {index} fires before its body is derived")
        key = variables_of(rule.body) if chase == "oblivious" else rule.frontier
        for null in (binding[variable] for variable in rule.existentials):
            is_new = isinstance(null, Variable) and null not in old and null not in made_from
            _require(is_new, f"rule {index} invents a value that is not new")
            made_from[null] = [binding[variable] for variable in key]
        atoms.update(atom.substitute(binding) for atom in rule.head)
    return atoms, made_from


def grows(pump: dict[Term, Term], made_from: dict[Term, list[Term]], job: Job) -> bool:
    """Whether a null lies on a cycle, going from a value to its image and from a null to what it
    was made from.
    """
    successors = {**{value: [image] for value, image in pump.items()}, **made_from}
    # Every cycle enters the nulls through the image of some value.
    for null in made_from.keys() & pump.values():
        seen: set[Term] = set()
        stack = list(successors[null])
        while stack:
            job.check()
            value = stack.pop()
            if value == null:
                return True
            if value not in seen:
                seen.add(value)
                stack += successors.get(value, ())
    return False


def _check_unsatisfied(rules: Sequence[Rule], certificate: Certificate, job: Job) -> None:
    for way_in, lap in product(*certificate.branches):
        _run_restricted(rules, certificate.database, [way_in] + [lap] * _RESTRICTED_LAPS, job)


def _run_restricted(
    rules: Sequence[Rule], database: Sequence[Atom], branches: Sequence[Branch], job: Job
) -> None:
    instance = Instance((r for r in rules if r.is_pure and not r.existentials), job)
    instance.add(database)
    born: dict[tuple[int, tuple[Term, ...]], list[Term]] = {}
    now: dict[Term, Term] = {}
    for firings, taken, image in branches:
        for (index, written), alternative in zip(firings, taken, strict=True):
            rule = rules[index]
            binding = {v: now.get(written[v], written[v]) for v in variables_of(rule.body)}
            birth = (index, tuple(binding[variable] for variable in rule.frontier))
            if birth not in born:
                heads = rule.alternatives if rule.existentials else ()
                satisfied = any(instance.holds(head, binding) for head in heads)
                _require(not satisfied, f"the head of rule {index} is already satisfied")
                born[birth] = [Variable(f"{len(born)} {v.name}") for v in rule.existentials]
            for variable, null in zip(rule.existentials, born[birth], strict=True):
                if variable in written:
                    binding[variable] = now[written[variable]] = null
            instance.add([atom.substitute(binding) for atom in rule.alternatives[alternative]])
        now |= {value: now.get(new, new) for value, new in image.items()}
