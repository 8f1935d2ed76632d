"""Follows an endless chase with finitely many outlines, to see which values the EGDs meet."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from itertools import chain, count
from typing import NamedTuple

from chaseterm.analysis.chase.meter import Meter
from chaseterm.analysis.graph.positions import ALWAYS, PositionGraph
from chaseterm.analysis.keys.forms import Bound, cut, resolved, shifted, unified
from chaseterm.model.answers import Chase
from chaseterm.model.rules import Atom, Constant, Egd, Predicate, Rule, Term, variables_of
from chaseterm.model.separation import GIVEN, Form, Origin, Outline, Separation, given
from chaseterm.model.templates import expand

_DEPTHS = 1, 2, 3
_APART = 1 << 20  # between the numbers of two atoms of a body
_STEPS_A_TRY = 25

Values = dict[Term, Form]


class Task(NamedTuple):
    positions: PositionGraph
    watched: Collection[int]  # the states whose atoms can lead to an EGD
    egds: Collection[Egd]
    chase: Chase
    is_needed: Callable[[Origin], bool]  # whether the cycle needs these nulls to stay apart
    is_monotone: bool  # whether it goes on however many constants are made one
    may_settle: bool  # whether even those may become constants, if they are made from constants
    meter: Meter
    deadline: int  # on the meter


class _Met(Exception):
    def __init__(self, egd: Egd | None = None, origins: Collection[Origin] = ()) -> None:
        self.egd, self.origins = egd, origins  # with no EGD, the search cannot go on


def separate(
    task: Task, rows: Collection[Atom] = (), tables: Collection[Predicate] = ()
) -> Separation | Egd | None:
    """`tables` may hold any rows. On failure, gives the EGD in the way if one was met."""
    obstacle = None
    for depth in _DEPTHS:
        guess = Separation(rows, tables, (), frozenset(), {})
        while True:
            outlining = _Outlining(task, guess, depth)
            try:
                return outlining.run()
            except _Met as met:
                obstacle = met.egd or obstacle
                if met.egd is None:
                    return obstacle
                if outlining.settling:  # what else was met may only follow from these
                    guess = guess._replace(settled={**guess.settled, **outlining.settling})
                elif met.origins:
                    guess = guess._replace(merged={*guess.merged, *met.origins})
                else:
                    break
    return obstacle


class _Table:
    """Outlines, by what stands at the top of each column."""

    def __init__(self) -> None:
        self._having: dict[tuple[object, ...], list[Outline]] = {}

    def add(self, outline: Outline) -> None:
        self._having.setdefault((outline.predicate,), []).append(outline)
        for column, form in enumerate(outline.forms):
            self._having.setdefault((outline.predicate, column, _top(form)), []).append(outline)

    def near(self, predicate: Predicate, forms: Sequence[Form | None]) -> list[Outline]:
        """All that may unify with the forms, and perhaps more."""
        best = self._having.get((predicate,), [])
        for column, form in enumerate(forms):
            if form is not None and (top := _top(form)) != GIVEN:
                exact = self._having.get((predicate, column, top), [])
                vague = self._having.get((predicate, column, GIVEN), []) if top == form else []
                best = exact + vague if len(exact) + len(vague) < len(best) else best
        return best


def _top(form: Form) -> object:
    assert isinstance(form, tuple), "only what a null is made from is ever cut off"
    return form if _is_constant(form) else form[0]


def _is_constant(form: Form) -> bool:
    return isinstance(form, tuple) and form[0] == GIVEN and not isinstance(form[1], int)


def _may_be_any_constants(key: Sequence[Form]) -> bool:
    """Then its null may be one that is settled."""
    tops = list(map(_top, key))
    return GIVEN in tops and all(
        top == GIVEN or _is_constant(f) for top, f in zip(tops, key, strict=True)
    )


class _Outlining:
    def __init__(self, task: Task, guess: Separation, depth: int) -> None:
        self._task, self._guess, self._depth = task, guess, depth
        self.settling: dict[Form, Constant] = {}  # what the guess turns out to lack
        self._settler: Egd | None = None
        self._found: dict[Outline, None] = {}
        self._unseen: deque[Outline] = deque()
        self._seen, self._given = _Table(), _Table()
        self._rules: dict[int, Rule] = {}
        self._egds: dict[Predicate, dict[Egd, None]] = {}
        for egd in task.meter.each(task.egds):
            for predicate in [atom.predicate for atom in egd.body] or [ALWAYS]:
                self._egds.setdefault(predicate, {})[egd] = None
        self._merging: Egd | None = None  # one that merged, and may not keep constants apart
        self._met: set[Form] = set()  # the constants that a merged null may have become

    def run(self) -> Separation:
        tables = self._guess.tables
        for row in self._task.meter.each(self._guess.rows, _STEPS_A_TRY):
            forms = tuple(given(term) for term in row.terms if isinstance(term, Constant))
            self._given.add(Outline(row.predicate, forms))
            self._add(row.predicate, forms)
        for predicate in tables:
            self._add(predicate, [(GIVEN, column) for column in range(predicate.arity)])
        self._unseen.append(Outline(ALWAYS, ()))
        while self._unseen:
            self._follow(self._unseen.popleft())
        if self._settler:
            raise _Met(self._settler)
        # Two values of the tables may be made one, and those may be two of the named constants.
        if self._merging and tables and (len(self._named()) > 1 or not self._task.is_monotone):
            raise _Met(self._merging)
        return self._guess._replace(outlines=tuple(self._found))

    def _named(self) -> set[Form]:
        bodies = (egd.body for egd in self._task.egds)
        atoms = chain(self._guess.rows, *bodies, *(r.body + r.head for r in self._rules.values()))
        return self._met.union(given(t) for a in atoms for t in a.terms if isinstance(t, Constant))

    def _is_watched(self, predicate: Predicate) -> bool:
        return predicate in self._egds or (
            self._task.positions.states.get(predicate) in self._task.watched
        )

    def _add(self, predicate: Predicate, forms: Sequence[Form]) -> None:
        if self._is_watched(predicate):
            outline = Outline(predicate, cut(forms, self._depth))
            if outline not in self._found:
                self._found[outline] = None
                self._unseen.append(outline)

    def _follow(self, new: Outline) -> None:
        self._seen.add(new)
        for egd in self._egds.get(new.predicate, ()):
            for values, bound in self._matches_with(new, egd.body):
                for pair in egd.equalities:
                    self._equate(egd, *(resolved(_form(term, values), bound) for term in pair))
        positions = self._task.positions
        readers = chain.from_iterable(map(positions.readers, positions.states_of([new.predicate])))
        for id_ in dict.fromkeys(readers):
            self._spend()
            rule = self._rules.get(id_) or self._rules.setdefault(id_, expand(positions.rules[id_]))
            if any(self._is_watched(atom.predicate) for atom in rule.head):
                for values, bound in self._matches_with(new, rule.body):
                    self._fire(id_, rule, {t: resolved(f, bound) for t, f in values.items()})

    def _fire(self, id_: int, rule: Rule, values: Values) -> None:
        if rule.existentials and self._is_satisfied(rule, values):
            return
        is_oblivious = self._task.chase == "oblivious"
        key = [values[v] for v in (variables_of(rule.body) if is_oblivious else rule.frontier)]
        unused = count(-1, -1)
        for variable in rule.existentials:
            null: Form = ((id_, variable), *key)
            if (id_, variable) in self._guess.merged:
                null = GIVEN, next(unused)
            elif null in self._guess.settled:
                null = given(self._guess.settled[null])
            elif self._guess.settled and _may_be_any_constants(key):
                raise _Met
            values[variable] = null
        for atom in rule.head:
            if self._is_watched(atom.predicate):
                if any(computed.variable in atom.terms for computed in rule.computed):
                    raise _Met
                self._add(atom.predicate, [_form(term, values) for term in atom.terms])

    def _is_satisfied(self, rule: Rule, values: Values) -> bool:
        """By the rows themselves, so that no run of the restricted chase fires the trigger."""
        if self._task.chase != "restricted" or rule.computed or rule.choices:
            return False
        frontier: Values = {variable: values[variable] for variable in rule.frontier}
        if not all(map(_is_constant, frontier.values())):
            return False
        return any(self._matches(self._given, rule.head, frontier, {}))

    def _equate(self, egd: Egd, one: Form, other: Form) -> None:
        if one == other:
            return
        assert isinstance(one, tuple)
        assert isinstance(other, tuple)
        if origins := {one[0], other[0]} - {GIVEN}:
            if not any(map(self._task.is_needed, origins)):
                raise _Met(egd, origins)
            null, value = (other, one) if one[0] == GIVEN else (one, other)
            is_new = null not in self._guess.settled and all(map(_is_constant, (value, *null[1:])))
            if not (is_new and self._task.may_settle) or self._guess.tables:
                raise _Met(egd)
            self.settling[null], self._settler = value[1][0], egd
            return
        self._met.update(form for form in (one, other) if _is_constant(form))
        if len(self._met) > 1:
            raise _Met(egd)
        self._merging = egd if egd.merges_constants else self._merging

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
            raise _Met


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
