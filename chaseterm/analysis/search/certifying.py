"""Turns a loop into what the user is shown: a certificate, the blamed rules and their cycle."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import pairwise

from chaseterm.analysis.certificates.checker import InvalidCertificate, replay
from chaseterm.analysis.certificates.laps import Derivation, State
from chaseterm.analysis.chase.graphs import Numbered
from chaseterm.analysis.chase.meter import Meter
from chaseterm.analysis.chase.naming import Naming
from chaseterm.analysis.chase.store import Fact
from chaseterm.analysis.search import negations
from chaseterm.analysis.search.inquiry import Inquiry
from chaseterm.analysis.search.loops import Entry, Loop, image_of, values_of
from chaseterm.model.answers import Chase
from chaseterm.model.outcome import Certificate, Divergence, Step
from chaseterm.model.rules import Atom, Rule, Variable, variables_of

Place = tuple[Atom, int]


def divergence(
    inquiry: Inquiry, loop: Loop, entry: Entry | None, chase: Chase
) -> Divergence | None:
    return checked(inquiry, _certificate(inquiry, loop, entry or Entry(loop.start, [], {})), chase)


def checked(inquiry: Inquiry, certificate: Certificate, chase: Chase) -> Divergence | None:
    """None if the checker refuses it, or a negated atom may be derived."""
    if not negations.are_false(inquiry, certificate):
        return None
    try:
        replay(inquiry.rules, certificate, chase, inquiry.meter.job)
    except InvalidCertificate:
        return None
    blamed = tuple(sorted({f.rule for lap in certificate.branches.laps for f in lap.firings}))
    cycle = _cycle(inquiry.rules, certificate, chase, inquiry.meter)
    return Divergence(blamed, cycle, certificate.database, certificate)


def _certificate(inquiry: Inquiry, loop: Loop, entry: Entry) -> Certificate:
    program, naming = inquiry.program, Naming(inquiry.program)
    naming.ground(values_of(entry.database))
    derivation = Derivation(inquiry.rules, inquiry.meter.job)
    constants = {value: naming.term(value) for value in inquiry.meter.each(program.constants, 1)}

    def run(facts: Sequence[Fact], atoms: State, route: Entry | Loop) -> State:
        """Fires the triggers on atoms that stand for the facts, to the loop's next start."""
        now = dict(constants)
        for fact, atom in zip(facts, atoms, strict=True):
            now.update(zip(fact[1:], atom.terms, strict=True))
        for trigger in route.triggers:
            rule = program.rules[trigger.rule]
            binding = {v: now[x] for v, x in zip(rule.variables, trigger.values, strict=False)}
            derivation.fire(rule.index, binding)
            for variable, null in zip(rule.variables[rule.width :], trigger.nulls, strict=True):
                now[null] = binding[variable]
        return tuple(
            Atom(program.predicates[predicate].name, tuple(now[value] for value in values))
            for predicate, *values in (image_of(fact, route.image) for fact in loop.start)
        )

    database = tuple(map(naming.atom, entry.database))
    return derivation.repeat(
        tuple(dict.fromkeys(database)),
        run(entry.database, database, entry),
        lambda state: run(loop.start, state, loop),
        (trigger.rule for trigger in loop.triggers),
    )


def _cycle(
    rules: Sequence[Rule], certificate: Certificate, chase: Chase, meter: Meter
) -> tuple[Step, ...]:
    """Follows a growing value from atom to atom, over as many laps as it takes to return."""
    edges: dict[Place, dict[Place, Step | None]] = {}
    special = []
    for source, target, step in meter.each(_moves(rules, certificate, chase)):
        edges.setdefault(source, {})[target] = step
        if step.special:
            special.append((source, target, step))
    for atom in certificate.loop_start:
        image = Atom(atom.name, tuple(certificate.pump.get(term, term) for term in atom.terms))
        for position in range(len(atom.terms)):
            edges.setdefault((image, position), {}).setdefault((atom, position), None)
    graph = Numbered(edges, meter)
    component = graph.component
    source, target, first = next(
        s for s in special if s[0] in component and component[s[0]] == component.get(s[1])
    )
    path = graph.shortest_path(target, source)
    steps = (edges[here][there] for here, there in pairwise(path))
    return (first, *(step for step in steps if step is not None))


def _moves(
    rules: Sequence[Rule], certificate: Certificate, chase: Chase
) -> Iterator[tuple[Place, Place, Step]]:
    for index, binding in certificate.loop:
        rule = rules[index]
        key = set(variables_of(rule.body) if chase == "oblivious" else rule.frontier)
        invented = set(rule.existentials)
        body = [atom.substitute(binding) for atom in rule.body]
        head = [atom.substitute(binding) for atom in rule.head]
        leaving = _occurrences(rule.head)
        for variable, b, i in _occurrences(rule.body):
            for other, h, j in leaving:
                special = other in invented and variable in key
                if special or other == variable:
                    yield (body[b], i), (head[h], j), Step(index, b, i, h, j, special)


def _occurrences(atoms: Sequence[Atom]) -> list[tuple[Variable, int, int]]:
    return [
        (term, number, position)
        for number, atom in enumerate(atoms)
        for position, term in enumerate(atom.terms)
        if isinstance(term, Variable)
    ]
