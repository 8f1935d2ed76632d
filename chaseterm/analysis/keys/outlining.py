"""Follows an endless chase with finitely many outlines, to see which values the EGDs meet."""

from __future__ import annotations

from collections import deque
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import suppress
from itertools import chain, count
from typing import NamedTuple

from chaseterm.analysis.chase.meter import Meter
from chaseterm.analysis.graph.positions import ALWAYS, PositionGraph
from chaseterm.analysis.keys.amendments import Amendments, Written
from chaseterm.analysis.keys.forms import (
    Bound,
    Exhausted,
    cut,
    is_constant,
    resolved,
    shifted,
    top_of,
    unified,
)
from chaseterm.model.answers import Chase
from chaseterm.model.rules import Atom, Constant, Egd, Predicate, Rule, Term, Variable, variables_of
from chaseterm.model.separation import GIVEN, Form, Outline, Separation, given, makings
from chaseterm.model.templates import expand

_APART = 1 << 20  # between the numbers of two atoms of a body
_STEPS_A_TRY = 25

Values = dict[Term, Form]


class Task(NamedTuple):
    positions: PositionGraph
    expanded: dict[int, Rule]  # those of its rules that have been needed so far
    watched: Collection[int]  # the states whose atoms get outlines
    egds: Collection[Egd]
    chase: Chase
    depth: int
    meter: Meter
    deadline: int  # on the meter


class _Astray(Exception):
    """What is found from here on says little about the next guess."""


class _Firing(NamedTuple):
    id_: int
    rule: Rule
    values: Values


class _Table:
    """Outlines, by what stands at the top of each column."""

    def __init__(self) -> None:
        self._having: dict[tuple[object, ...], list[Outline]] = {}

    def add(self, outline: Outline) -> None:
        self._having.setdefault((outline.predicate,), []).append(outline)
        for column, form in enumerate(outline.forms):
            self._having.setdefault((outline.predicate, column, top_of(form)), []).append(outline)

    def near(self, predicate: Predicate, forms: Sequence[Form | None]) -> list[Outline]:
        """All that may unify with the forms, and perhaps more."""
        best = self._having.get((predicate,), [])
        for column, form in enumerate(forms):
            if form is not None and (top := top_of(form)) != GIVEN:
                exact = self._having.get((predicate, column, top), [])
                vague = self._having.get((predicate, column, GIVEN), []) if top == form else []
                best = exact + vague if len(exact) + len(vague) < len(best) else best
        return best


class Outlining:
    """Under one guess of how values are written."""

    def __init__(self, task: Task, guess: Separation) -> None:
        self._task, self._guess = task, guess
        self._skipped, self._particular = guess.skipped, guess.particular
        self.amendments = Amendments()  # what the guess turns out to lack
        self._found: dict[Outline, None] = {}
        self._unseen: deque[Outline] = deque()
        self._seen, self._given = _Table(), _Table()
        self._rules: dict[int, Rule] = {}
        self._egds: dict[Predicate, dict[Egd, None]] = {}
        for egd in task.meter.each(task.egds):
            named = egd._replace(body=self._named(egd.body)) if guess.aliases else egd
            for predicate in [atom.predicate for atom in egd.body] or [ALWAYS]:
                self._egds.setdefault(predicate, {})[named] = None
        # The firings that need to know what a null is made from, and what they know of that.
        self._waiting: dict[Predicate, list[tuple[_Firing, Sequence[Form]]]] = {}
        self._unused = count(-1, -1)
        self.merging: Egd | None = None  # one that merged, and may not keep constants apart
        self._met: Written | None = None  # the constant that a merged null may have become

    def run(self) -> Separation:
        """Its outlines are complete only if there are no amendments."""
        for row in self._task.meter.each(self._named(self._guess.rows), _STEPS_A_TRY):
            forms = tuple(given(term) for term in row.terms if isinstance(term, Constant))
            self._given.add(Outline(row.predicate, forms))
            if self._is_watched(row.predicate):
                self._add(row.predicate, forms)
        for predicate in filter(self._is_watched, self._guess.tables):
            self._add(predicate, [(GIVEN, column) for column in range(predicate.arity)])
        self._unseen.append(Outline(ALWAYS, ()))
        with suppress(_Astray):
            while self._unseen:
                self._follow(self._unseen.popleft())
        return self._guess._replace(outlines=tuple(self._found))

    def constants(self) -> set[Form]:
        """Those that the chase has come upon."""
        bodies = (egd.body for egd in self._task.egds)
        atoms = chain(self._guess.rows, *bodies, *(r.body + r.head for r in self._rules.values()))
        named = {given(t) for atom in atoms for t in atom.terms if isinstance(t, Constant)}
        return named | {self._met} if self._met else named

    def _named(self, atoms: Collection[Atom]) -> tuple[Atom, ...]:
        return tuple(map(self._guess.named, atoms) if self._guess.aliases else atoms)

    def _rule(self, id_: int) -> Rule:
        if id_ not in self._rules:
            expanded, written = self._task.expanded, self._task.positions.rules[id_]
            rule = expanded.get(id_) or expanded.setdefault(id_, expand(written))
            body, head = self._named(rule.body), self._named(rule.head)
            self._rules[id_] = rule._replace(body=body, head=head)
        return self._rules[id_]

    def _is_watched(self, predicate: Predicate) -> bool:
        return predicate in self._egds or (
            self._task.positions.states.get(predicate) in self._task.watched
        )

    def _add(self, predicate: Predicate, forms: Sequence[Form]) -> None:
        outline = Outline(predicate, cut(forms, self._task.depth))
        if outline not in self._found:
            self._found[outline] = None
            self._unseen.append(outline)

    def _follow(self, new: Outline) -> None:
        self._seen.add(new)
        for firing, parts in tuple(self._waiting.get(new.predicate, ())):
            self._resume(firing, parts, new)
        aliases = self._guess.aliases
        for egd in self._egds.get(new.predicate, ()):
            for values, bound in self._matches_with(new, egd.body):
                for pair in egd.equalities:
                    terms = (aliases.get(t, t) if isinstance(t, Constant) else t for t in pair)
                    self._equate(egd, *(resolved(_form(term, values), bound) for term in terms))
        positions = self._task.positions
        readers = chain.from_iterable(map(positions.readers, positions.states_of([new.predicate])))
        for id_ in dict.fromkeys(readers):
            self._spend()
            rule = self._rule(id_)
            if any(self._is_watched(atom.predicate) for atom in rule.head):
                for values, bound in self._matches_with(new, rule.body):
                    firing = _Firing(id_, rule, {t: resolved(f, bound) for t, f in values.items()})
                    if not self._is_satisfied(rule, firing.values):
                        self._fire(firing)

    def _fire(self, firing: _Firing) -> None:
        _, rule, values = firing
        for variable in rule.existentials:
            if variable not in values and not self._invent(firing, variable):
                return
        for atom in rule.head:
            if self._is_watched(atom.predicate):
                if any(computed.variable in atom.terms for computed in rule.computed):
                    raise Exhausted
                self._add(atom.predicate, [_form(term, values) for term in atom.terms])

    def _invent(self, firing: _Firing, variable: Variable) -> bool:
        """Tells whether the firing can go on at once."""
        (id_, rule, values), guess = firing, self._guess
        origin = guess.twins.get((id_, variable), (id_, variable))
        if origin in guess.merged:
            values[variable] = GIVEN, next(self._unused)
            return True
        is_oblivious = self._task.chase == "oblivious"
        key = [values[v] for v in (variables_of(rule.body) if is_oblivious else rule.frontier)]
        birth = (origin, *map(top_of, key))
        if GIVEN in birth and origin in self._particular:
            self.amendments.merged.add(origin)
            raise _Astray
        match guess.settled.get(birth):
            case None:
                values[variable] = (origin, *key)
                if origin in self._skipped:
                    self._add(makings(origin, len(key)), key)
            case Constant() as constant:
                values[variable] = given(constant)
            case (place,):
                values[variable] = key[place - 1]
            case (place, further):
                parent = key[place - 1]
                assert isinstance(parent, tuple)
                values[variable] = parent[further]  # which has mostly been cut off
                predicate = makings(parent[0], len(parent) - 1)
                self._waiting.setdefault(predicate, []).append((firing, parent[1:]))
                known = [part if isinstance(part, tuple) else None for part in parent[1:]]
                for outline in self._seen.near(predicate, known):
                    self._resume(firing, parent[1:], outline)
                return False
        return True

    def _resume(self, firing: _Firing, parts: Sequence[Form], outline: Outline) -> None:
        self._spend()
        offset = _APART * (len(firing.rule.body) + len(firing.values))
        forms = [shifted(form, offset) for form in outline.forms]
        if (bound := unified(zip(parts, forms, strict=True), {})) is not None:
            values = {term: resolved(form, bound) for term, form in firing.values.items()}
            self._fire(firing._replace(values=values))

    def _is_satisfied(self, rule: Rule, values: Values) -> bool:
        """By the rows themselves, so that no run of the restricted chase fires the trigger."""
        if self._task.chase != "restricted" or rule.computed or rule.choices:
            return False
        frontier: Values = {variable: values[variable] for variable in rule.frontier}
        if not (rule.existentials and all(map(is_constant, frontier.values()))):
            return False
        return any(self._matches(self._given, rule.head, frontier, {}))

    def _equate(self, egd: Egd, one: Form, other: Form) -> None:
        if one == other:
            return
        assert isinstance(one, tuple)
        assert isinstance(other, tuple)
        if one[0] == other[0] == GIVEN and not (is_constant(one) and is_constant(other)):
            self.merging = egd if egd.merges_constants else self.merging
            constant = one if is_constant(one) else other
            if not is_constant(constant):
                return
            self._met = self._met or constant
            if constant == self._met:
                return
            one, other = constant, self._met
        if not self.amendments.equate(egd, one, other):
            raise _Astray

    def _matches_with(self, new: Outline, body: Sequence[Atom]) -> Iterator[tuple[Values, Bound]]:
        if not body:
            yield {}, {}
        for place, atom in enumerate(body):
            if atom.predicate == new.predicate and (start := _match(atom, new.forms, {}, {})):
                yield from self._matches(self._seen, [*body[:place], *body[place + 1 :]], *start)

    def _matches(
        self, table: _Table, atoms: Sequence[Atom], values: Values, bound: Bound
    ) -> Iterator[tuple[Values, Bound]]:
        self._spend()
        if not atoms:
            yield values, bound
            return
        atom, *rest = sorted(atoms, key=lambda atom: values.keys().isdisjoint(atom.terms))
        known = [resolved(values[t], bound) if t in values else None for t in atom.terms]
        for outline in table.near(atom.predicate, known):
            self._spend()
            forms = [shifted(form, _APART * len(atoms)) for form in outline.forms]
            if extended := _match(atom, forms, values, bound):
                yield from self._matches(table, rest, *extended)

    def _spend(self) -> None:
        self._task.meter.spend(_STEPS_A_TRY)
        if self._task.meter.steps > self._task.deadline:
            raise Exhausted


def _form(term: Term, values: Mapping[Term, Form]) -> Form:
    return given(term) if isinstance(term, Constant) else values[term]


def _match(
    atom: Atom, forms: Sequence[Form], values: Values, bound: Bound
) -> tuple[Values, Bound] | None:
    values = dict(values)
    wanted = [
        given(term) if isinstance(term, Constant) else values.setdefault(term, form)
        for term, form in zip(atom.terms, forms, strict=True)
    ]
    extended = unified(zip(wanted, forms, strict=True), bound)
    return None if extended is None else (values, extended)
