"""From a firing that came round to a certificate, and from that to what the user is shown."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from itertools import count, islice, pairwise
from typing import NamedTuple

from chaseterm.analysis.chase.graphs import Numbered
from chaseterm.analysis.chase.meter import Meter
from chaseterm.analysis.drift.firing import Binding, Fired
from chaseterm.analysis.drift.walk import Return, Walk
from chaseterm.model.evaluation import number_of
from chaseterm.model.outcome import DriftCertificate, Growth, Step
from chaseterm.model.rules import Atom, Constant, Term, Variable, variables_of

Place = tuple[Atom, int]
_LAPS_SHOWN, _FIRINGS_SHOWN = 3, 200


class Lap(NamedTuple):
    database: list[Atom]
    lead_in: list[Fired]
    successors: dict[Atom, Atom]  # of the atoms that the loop starts with
    loop: list[Fired]

    def certificate(self, others: tuple[Atom, ...]) -> DriftCertificate:
        return DriftCertificate(
            tuple(self.database),
            tuple(fired.firing for fired in self.lead_in),
            tuple(self.successors),
            tuple(fired.firing for fired in self.loop),
            tuple(self.successors.values()),
            others,
        )


def lap_of(walk: Walk, found: Return, meter: Meter) -> Lap:
    """The loop is what leads from the one body to the other. What else it needs stays as it is."""
    successors = dict(zip(found.earlier.body, found.later.body, strict=True))
    moving = {atom for atom, successor in successors.items() if atom != successor}
    loop, derived = [], set(moving)
    for fired in _behind(walk, found.later.body, moving, meter):
        if not derived.isdisjoint(fired.body):
            loop.append(fired)
            successors |= {atom: atom for atom in fired.body if atom not in derived}
            derived.update(atom for atom in fired.head if atom not in successors)
    lead_in = _behind(walk, successors, (), meter)
    read = [*(atom for fired in lead_in for atom in fired.body), *successors]
    database = [atom for atom in dict.fromkeys(read) if walk.made_by[atom] is None]
    return Lap(database, lead_in, successors, loop)


def _behind(walk: Walk, atoms: Iterable[Atom], stop: Collection[Atom], meter: Meter) -> list[Fired]:
    numbers, stack = set(), list(atoms)
    while stack:
        meter.spend(5)
        atom = stack.pop()
        if (
            atom not in stop
            and (number := walk.made_by[atom]) not in numbers
            and number is not None
        ):
            numbers.add(number)
            stack += walk.firings[number].body
    return [walk.firings[number] for number in sorted(numbers)]


class _Passage(NamedTuple):
    fired: Fired
    step: Step


def told(lap: Lap, suspects: Collection[int], meter: Meter) -> tuple[list[Step], Growth] | None:
    """The cycle of a value that grows by one of the suspects, if there is one."""
    edges: dict[Place, dict[Place, _Passage | None]] = {}
    special = []
    for fired in meter.each(lap.loop, 30):
        for move in fired.rule.moves:
            source = fired.body[move.body_atom], move.body_position
            target = fired.head[move.head_atom], move.head_position
            edges.setdefault(source, {})[target] = _Passage(fired, Step(fired.rule.index, *move))
            special += [(source, target)] if move.special and fired.rule.index in suspects else []
    for atom, successor in lap.successors.items():
        for position, (before, after) in enumerate(zip(atom.terms, successor.terms, strict=True)):
            if before != after:
                edges.setdefault((successor, position), {})[atom, position] = None
    graph = Numbered(edges, meter)
    cyclic = [(s, t) for s, t in special if graph.component.get(s, -1) == graph.component.get(t)]
    # Numbers and texts first, since they tell more than nulls.
    for source, target in sorted(cyclic, key=lambda edge: _is_null(edge[1])):
        path = list(pairwise([source, *graph.shortest_path(target, source)]))
        passages = list(filter(None, (edges[here][there] for here, there in path)))
        for here, there in reversed(path):
            if edges[here][there] is None and _grows(_value(there), _value(here)):
                return _steps(passages), _growth(lap, passages, there)
    return None


def _value(place: Place) -> Term:
    return place[0].terms[place[1]]


def _is_null(place: Place) -> bool:
    return isinstance(_value(place), Variable)


def _grows(before: Term, after: Term) -> bool:
    if isinstance(before, Constant) and isinstance(after, Constant) and number_of(before) is None:
        return len(after.text) > len(before.text)
    return True


def _steps(passages: Sequence[_Passage]) -> list[Step]:
    """Once round the rules, although a lap may take them once for each of many rows."""
    steps: dict[tuple[Atom, int], Step] = {}
    for fired, step in passages:
        read = fired.rule.rule.body[step.body_atom]
        column = Atom(read.name, (Variable(""),) * len(read.terms)), step.body_position
        if steps and column == next(iter(steps)):
            break
        while column in steps:
            steps.popitem()
        steps[column] = step
    return list(steps.values())


def _growth(lap: Lap, passages: Sequence[_Passage], place: Place) -> Growth:
    atom, position = place
    firings = list(islice(_unrolled(lap), _FIRINGS_SHOWN))
    heads = {step.rule: step.head_atom for _, step in passages}
    first = passages[0]
    onward = firings[lap.loop.index(first.fired) :]
    trail = [fired.head[heads[fired.rule.index]] for fired in onward if fired.rule.index in heads]
    hops = [row for passage in passages for row in _hops(lap, passage)]
    used = (fired.rule.rule for fired in lap.loop)
    return Growth(
        atom,
        lap.successors[atom],
        position,
        (first.fired.body[first.step.body_atom], *trail),
        tuple(fired.firing for fired in [*lap.lead_in, *firings][:_FIRINGS_SHOWN]),
        tuple(dict.fromkeys(hops)),
        not any(
            r.conditions or r.negated or any(len(c.inputs) > 1 for c in r.computed) for r in used
        ),
    )


def _hops(lap: Lap, passage: _Passage) -> Iterator[Atom]:
    """The rows that lead from a value which is read, and not kept, to one that takes its place."""
    fired, step = passage
    rule = fired.rule.rule
    read, made = (set(variables_of([a])) for a in (rule.body[step[1]], rule.head[step.head_atom]))
    rows = [
        (row, set(variables_of([atom])))
        for atom, row in zip(rule.body, fired.body, strict=True)
        if lap.successors.get(row) == row
    ]
    left, reached = read - made, (made - read).intersection(fired.rule.variables)
    carried = rule.body[step.body_atom].terms[step.body_position]
    if all(any((ends - {carried}) & own for _, own in rows) for ends in (left, reached)):
        yield from (row for row, own in rows if len(own - (read & made)) > 1)


def _unrolled(lap: Lap) -> Iterator[Fired]:
    """The first few laps."""
    nulls = (Variable(f"m{number}") for number in count(1))
    yield from lap.loop
    start: Mapping[Atom, Atom] = lap.successors
    for _ in range(_LAPS_SHOWN - 1):
        now = dict(start)
        for first in lap.loop:
            rule = first.rule
            match: Binding = {
                term: value
                for pattern, atom in zip(rule.rule.body, first.body, strict=True)
                for term, value in zip(pattern.terms, now[atom].terms, strict=True)
                if isinstance(term, Variable)
            }
            binding = rule.computed(match)
            assert binding is not None, "the checker has proven the conditions"
            fired = Fired.of(rule, binding | dict(zip(rule.existentials, nulls, strict=False)))
            yield fired
            now = dict(zip(first.head, fired.head, strict=True)) | now
        start = {atom: now[successor] for atom, successor in lap.successors.items()}
