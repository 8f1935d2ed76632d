"""Replays a certificate.

The loop derives the image of its own start, so it can be run again on that image, and so on. If
some value ends up inside a null that takes its place, the nulls get deeper without end. For the
semi-oblivious and the oblivious chase that is the whole proof.

For the restricted chase the checker also runs the first laps, and finds each head unsatisfied when
its turn comes. It does not check that this holds on every later lap and in every other order of
firing: that rests on the criterion that made the certificate.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable, Sequence

from chaseterm.analysis.certificates.instance import Instance
from chaseterm.model.answers import Chase
from chaseterm.model.jobs import Job
from chaseterm.model.outcome import Certificate, Firing
from chaseterm.model.rules import (
    LINEAR,
    Atom,
    Constant,
    Feature,
    Predicate,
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
    database, lead_in, start, loop, pump = certificate
    _require(not variables_of(database), "the database holds a null")
    _check_guards(rules, certificate, job)
    reached, _ = _derive(rules, database, lead_in, chase, job)
    _require(reached.issuperset(start), "the lead-in does not derive the start of the loop")

    reached, made_from = _derive(rules, start, loop, chase, job)
    for index, binding in loop:
        for variable in (v for rule, v in merged if rule == rules[index]):
            made_from[binding[variable]] = []
    image = {Atom(a.name, tuple(pump.get(t, t) for t in a.terms)) for a in start}
    _require(reached >= image, "the loop does not derive the image of its start")
    for index in {firing.rule for firing in loop}:
        for term in _terms(rules[index].body + rules[index].head):
            moved = isinstance(term, Constant) and pump.get(term, term) != term
            _require(not moved, f"the pump moves a constant of rule {index}")
    values = _terms(start)
    _require(values.issuperset(pump), "the pump moves a value that the loop does not start with")
    _require(_grows({t: pump.get(t, t) for t in values}, made_from, job), "no value gets deeper")
    if chase == "restricted":
        _check_unsatisfied(rules, certificate, job)


def _require(claim: bool, otherwise: str) -> None:
    if not claim:
        raise InvalidCertificate(otherwise)


def _terms(atoms: Iterable[Atom]) -> set[Term]:
    return {term for atom in atoms for term in atom.terms}


def _check_guards(rules: Sequence[Rule], certificate: Certificate, job: Job) -> None:
    """A negated atom is harmless only if its predicate stays empty."""
    negated: set[Predicate] = set()
    for index, _ in certificate.lead_in + certificate.loop:
        job.check()
        _require(0 <= index < len(rules), f"there is no rule {index}")
        rule = rules[index]
        _require(rule.features <= _REPLAYED, f"rule {index} filters, computes or chooses")
        negated.update(atom.predicate for atom in rule.negated)
    filled = {atom.predicate for atom in certificate.database}
    size = -1
    while negated and size != len(filled):
        size = len(filled)
        for rule in rules:
            job.check()
            if all(atom.predicate in filled for atom in rule.body):
                filled.update(atom.predicate for atom in rule.head)
    _require(filled.isdisjoint(negated), "a negated predicate may have rows")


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


def _grows(pump: dict[Term, Term], made_from: dict[Term, list[Term]], job: Job) -> bool:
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
    instance = Instance((r for r in rules if r.is_pure and not r.existentials), job)
    instance.add(certificate.database)
    born: dict[tuple[int, tuple[Term, ...]], list[Term]] = {}

    def run(firings: Sequence[Firing], now: dict[Term, Term]) -> None:
        for index, written in firings:
            rule = rules[index]
            binding = {v: now.get(written[v], written[v]) for v in variables_of(rule.body)}
            birth = (index, tuple(binding[variable] for variable in rule.frontier))
            if birth not in born:
                satisfied = bool(rule.existentials) and instance.holds(rule.head, binding)
                _require(not satisfied, f"the head of rule {index} is already satisfied")
                born[birth] = [Variable(f"{len(born)} {v.name}") for v in rule.existentials]
            for variable, null in zip(rule.existentials, born[birth], strict=True):
                binding[variable] = now[written[variable]] = null
            instance.add([atom.substitute(binding) for atom in rule.head])

    now: dict[Term, Term] = {}
    run(certificate.lead_in, now)
    for _ in range(_RESTRICTED_LAPS):
        run(certificate.loop, now)
        now |= {value: now.get(image, image) for value, image in certificate.pump.items()}
