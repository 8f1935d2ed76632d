"""What has been learnt of one table, and the gaps that it rests on."""

from __future__ import annotations

import time
from collections.abc import Callable, Collection, Hashable, Iterable, Sequence

from chaseterm.data.identity import REASONS, kind_of
from chaseterm.data.patterns import gaps_for, matching_in, relabelled
from chaseterm.data.row_scan import Row, constants_of
from chaseterm.data.store import Relation
from chaseterm.model.errors import DataChanged
from chaseterm.model.gaps import SURPLUS, Gap
from chaseterm.model.jobs import Job
from chaseterm.model.rules import Predicate
from chaseterm.model.shapes import Shape
from chaseterm.model.source import Counted, Found, Table
from chaseterm.model.values import Spellings, Value

_SOME_ROWS = 20_000


class Answers:
    def __init__(self, predicate: Predicate, relation: Relation, spellings: Spellings) -> None:
        relation.meet(spellings)
        self.relation, self._spellings = relation, spellings
        self.table = Table(predicate, relation.label, relation.columns, relation.gaps)
        self.stamp = relation.stamp()
        self._gaps: dict[Gap, None] = {}  # those that the answers so far rest on
        self.listed_nulls = 0
        self._has_shared_values = False
        spellings.add_listed(self.table[:2], ())  # those of an earlier reading are out of date
        self._guesses = tuple(gap for gap in relation.gaps if gap.kind in SURPLUS)
        self._shapes: dict[frozenset[str], Found] = {}
        self._patterns: dict[Shape, Found] = {}  # the answer that each was a part of
        self._rows: Sequence[tuple[str, ...]] | None = None
        self._some_rows: list[tuple[str, ...]] | None = None
        self._more_rows_than = -1
        self._counts: dict[tuple[Shape, tuple[int, ...]], Counted] = {}

    def _dated(self, read: Callable[[], Found]) -> Found:
        started = time.time()
        found = read()
        gaps = found.gaps + self._guesses if found.counts else found.gaps
        return found._replace(table=self.table, gaps=gaps, read_at=found.read_at or started)

    def gaps(self) -> list[Gap]:
        kinds = self._spellings.gaps_of(self.table[:2])
        label = self.table.label
        return [
            *self._gaps,
            *(Gap(k, why.format(label)) for k, why in REASONS.items() if k in kinds),
        ]

    def _note(self, gaps: Iterable[Gap]) -> None:
        self._gaps.update(dict.fromkeys(gaps))

    def note_join(self, job: Job) -> None:
        self._note(self._guesses)
        if self.relation.spellings and self.relation.lists_rows and not self._has_shared_values:
            self._share_values(self.relation.stream(job))

    def _share_values(self, rows: Iterable[Row]) -> None:
        """They are about to be compared with those of other rows, of any table."""
        spelt = {(str(v), kind_of(v)) for row in rows for v in row if isinstance(v, str)}
        values = {Value(text, kind, self.relation.dialect) for text, kind in spelt}
        self._spellings.add_listed(self.table[:2], values)
        self._has_shared_values = True

    def _known_shapes(self, constants: frozenset[str]) -> Found | None:
        return next((found for had, found in self._shapes.items() if constants <= had), None)

    def shapes(self, constants: frozenset[str], job: Job) -> Found:
        if constants not in self._shapes:
            known = self._known_shapes(constants)
            self._shapes[constants] = (
                relabelled(known, constants)
                if known
                else self._dated(lambda: self.relation.shapes(constants, job))
            )
            self._hold_against_patterns(self._shapes[constants], constants)
        self._note(self._shapes[constants].gaps)
        return self._shapes[constants]

    def _hold_against_patterns(self, shapes: Found, constants: frozenset[str]) -> None:
        """A database does not say when it changes, but a later answer can show it."""
        told = {p: part for p, part in self._patterns.items() if constants_of([p]) <= constants}
        now = matching_in(shapes, told)
        for pattern, part in told.items():
            is_sure = pattern not in part.doubtful and pattern not in now.doubtful
            if is_sure and (pattern in part.counts) != (pattern in now.counts):
                raise DataChanged(f"{self.table.label} changed while it was being read")

    def matching(self, patterns: Collection[Shape], job: Job) -> Found:
        if self.relation.lists_rows:  # other relations answer at once, and more exactly
            for pattern in patterns:
                if known := self._known_shapes(constants_of([pattern])):
                    self._patterns[pattern] = matching_in(known, [pattern])
        if new := [p for p in dict.fromkeys(patterns) if p not in self._patterns]:
            found = self._dated(lambda: self.relation.matching(new, job))
            self._patterns.update(dict.fromkeys(new, found))
        parts = {pattern: self._patterns[pattern] for pattern in patterns}
        gaps = dict.fromkeys(g for p, x in parts.items() for g in gaps_for(x, x.doubtful & {p}))
        self._note(gaps)
        return Found(
            {p: part.counts[p] for p, part in parts.items() if p in part.counts},
            self.table,
            frozenset(p for p, part in parts.items() if p in part.doubtful),
            tuple(gaps),
            min((part.read_at for part in parts.values() if part.read_at), default=None),
        )

    def rows(self, limit: int, job: Job) -> Sequence[tuple[str, ...]] | None:
        if self._rows is None and limit > self._more_rows_than:
            rows = self.relation.rows(limit, job)
            if rows is None:
                self._more_rows_than = limit
            else:
                self._rows = self._listed(rows)
        return self._rows if self._rows is not None and len(self._rows) <= limit else None

    def some_rows(self, job: Job) -> Sequence[tuple[str, ...]]:
        if self._rows is None and self._some_rows is None:
            rows = self.relation.some_rows(_SOME_ROWS, job)
            self._some_rows = self._listed(rows) if rows else []
        return self._rows or self._some_rows or []

    def _listed(self, rows: Sequence[Row]) -> list[tuple[str, ...]]:
        self.listed_nulls = sum(row.count(self.relation.null) for row in rows)
        self._note([*self._guesses, *self.relation.listing_gaps(rows)])
        if self.relation.tolerant or self.relation.spellings:
            self._share_values(rows)
        return [self._as_text(row, number) for number, row in enumerate(rows, 1)]

    def count(self, pattern: Shape, columns: tuple[int, ...], job: Job) -> Counted:
        if (pattern, columns) not in self._counts:
            bounds, gaps = self.relation.count(pattern, columns, job)
            self._counts[pattern, columns] = Counted(bounds, gaps + self._guesses)
        return self._counts[pattern, columns]

    def _as_text(self, row: Row, number: int) -> tuple[str, ...]:
        def null(value: Hashable, column: int) -> str:
            return "⟨null⟩" if value is None else f"⟨null {self.table.label} {number}.{column}⟩"

        keeps_kinds = bool(self.relation.dialect)  # the others are guesses
        return tuple(
            (v if keeps_kinds else str(v)) if isinstance(v, str) else null(v, i)
            for i, v in enumerate(row, 1)
        )
