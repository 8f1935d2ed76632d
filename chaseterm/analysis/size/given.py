"""The rows that a chase starts from. Those of a large table stay in their source."""

from __future__ import annotations

from collections.abc import Collection, Container, Hashable, Iterable, Sequence
from itertools import count

from chaseterm.analysis.size.projections import Projection
from chaseterm.model.bounds import Bounds, any_union, disjoint_union
from chaseterm.model.gaps import Gap, GapKind
from chaseterm.model.jobs import Job
from chaseterm.model.rules import Atom, Constant, Predicate, Variable
from chaseterm.model.shapes import matches, most_general
from chaseterm.model.source import DataSource, constant_of

Row = tuple[Hashable, ...]  # of constants' texts, and variables for nulls

# The size is that of the rows as they were read, and a note says how that was.
_ONLY_NOTED = frozenset({GapKind.GUESSED_ROWS, GapKind.EQUAL_NULLS, GapKind.OVERLOOKED_ROWS})


class Given:
    is_sample = False

    def __init__(
        self,
        facts: Collection[Atom],
        job: Job,
        data: DataSource | None = None,
        among: Container[Predicate] | None = None,
    ) -> None:
        self._job, self._data, self._facts = job, data, facts
        self._tables: dict[Predicate, Sequence[tuple[str, ...]]] = {}
        self.rows: dict[Predicate, set[Row]] = {}
        self.unlisted: set[Predicate] = set()  # with more rows than `rows` has
        self._unknown: set[Predicate] = set()  # of which nothing can be proven
        self._projected: dict[Projection, Collection[Row]] = {}
        self._asked: dict[Projection, Bounds] = {}
        for fact in facts:
            job.check()
            if among is None or fact.predicate in among:
                row = tuple([t.text if isinstance(t, Constant) else t for t in fact.terms])
                self.rows.setdefault(fact.predicate, set()).add(row)
        self.notes: dict[str, None] = {}

    @staticmethod
    def one_row_each(predicates: Iterable[Predicate], job: Job) -> Given:
        values = (Variable(str(number)) for number in count())
        rows = [Atom(name, tuple(next(values) for _ in range(arity))) for name, arity in predicates]
        given = Given(rows, job)
        given.is_sample = True
        return given

    def doubt(self, predicate: Predicate, reason: str) -> None:
        self._unknown.add(predicate)
        self.notes[reason] = None

    def take_tables(self, predicates: Iterable[Predicate], each: int, in_all: int) -> None:
        """Lists those that have no more rows than that."""
        data, listed = self._data, []
        assert data is not None
        for predicate in sorted(predicates):
            rows = data.rows(predicate, min(each, in_all), self._job)
            if rows is None:
                self.unlisted.add(predicate)
            elif rows:
                in_all -= len(rows)
                self.unlisted.discard(predicate)
                self.rows.setdefault(predicate, set()).update(rows)
                self._tables[predicate] = rows
                listed.append(predicate)
        # The spelling of a value in one table can cast doubt on another.
        for predicate in listed:
            self._mind(predicate, data.gaps(predicate))
        self._projected.clear()

    def _mind(self, predicate: Predicate, gaps: Iterable[Gap]) -> None:
        for gap in gaps:
            if gap.kind not in _ONLY_NOTED:
                self.doubt(predicate, gap.reason)
            elif gap.kind is not GapKind.OVERLOOKED_ROWS:
                self.notes[gap.reason] = None

    @property
    def predicates(self) -> set[Predicate]:
        return {*self.rows, *self.unlisted, *self._unknown}

    @property
    def size(self) -> Bounds:
        return disjoint_union(self.count([Projection.whole(*p)]) for p in self.predicates)

    def atoms(self) -> list[Atom] | None:
        """None: not all are known."""
        if self.unlisted or self._unknown:
            return None
        atoms = [fact for fact in self._facts if fact.predicate in self.rows]
        for (name, _), rows in self._tables.items():
            atoms += [Atom(name, tuple(map(constant_of, row))) for row in rows]
        return atoms

    def count(self, projections: Sequence[Projection]) -> Bounds:
        """Of the tuples that they have between them."""
        listed, others = [], []
        for projection in projections:
            predicate = Predicate(projection.name, len(projection.pattern))
            if predicate in self._unknown:
                others.append(Bounds())
                continue
            listed.append(self._listed(predicate, projection))
            if predicate in self.unlisted:
                others.append(self._ask(predicate, projection.plain))
        tuples = listed[0] if len(listed) == 1 else set[Row]().union(*listed)
        return any_union([Bounds.exactly(len(tuples)), *others])

    def _listed(self, predicate: Predicate, projection: Projection) -> Collection[Row]:
        if projection not in self._projected:
            self._job.check()
            (_, pattern, terms), rows = projection, self.rows.get(predicate, set())
            if pattern != most_general(len(pattern)):
                rows = {row for row in rows if matches(row, pattern)}
            if terms != most_general(len(pattern)):
                places = [t if isinstance(t, str) else pattern.index(t) for t in terms]
                rows = {tuple([p if isinstance(p, str) else r[p] for p in places]) for r in rows}
            self._projected[projection] = rows
        return self._projected[projection]

    def _ask(self, predicate: Predicate, projection: Projection) -> Bounds:
        if projection not in self._asked:
            assert self._data is not None
            counted = self._data.count(predicate, projection.pattern, projection.columns, self._job)
            self._asked[projection] = counted.bounds
            self.notes.update(dict.fromkeys(gap.reason for gap in counted.gaps))
        return self._asked[projection]
