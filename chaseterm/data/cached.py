"""The `DataSource` over any store: matches predicates to tables, and remembers every answer."""

from __future__ import annotations

import time
from collections.abc import Callable, Collection, Hashable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path

from chaseterm.data.catalogue import Catalogue, mapping_key
from chaseterm.data.joins import join_in_memory
from chaseterm.data.options import DataOptions, TableMapping
from chaseterm.data.patterns import gaps_for, matching_in, relabelled
from chaseterm.data.row_scan import Row, constants_of
from chaseterm.data.store import Relation, Store, file_stamp, plural
from chaseterm.model.errors import DataError
from chaseterm.model.gaps import SURPLUS, Gap, GapKind
from chaseterm.model.jobs import Job
from chaseterm.model.rules import Atom, Predicate
from chaseterm.model.shapes import Shape, pattern_of_atom
from chaseterm.model.source import Found, Table

_UNMAPPED = TableMapping()


class _Answers:
    """One predicate's table, and all that has been learnt of it."""

    def __init__(self, predicate: Predicate, relation: Relation) -> None:
        self.relation = relation
        self.table = Table(predicate, relation.label, relation.columns, relation.gaps)
        self.stamp = relation.stamp()
        self.gaps: dict[Gap, None] = {}  # those that the answers so far rest on
        self.listed_nulls = 0
        self._guesses = tuple(gap for gap in relation.gaps if gap.kind in SURPLUS)
        self._shapes: dict[frozenset[str], Found] = {}
        self._patterns: dict[Shape, Found] = {}  # the answer that each was a part of
        self._rows: Sequence[tuple[str, ...]] | None = None
        self._more_rows_than = -1

    def _dated(self, read: Callable[[], Found]) -> Found:
        started = time.time()
        found = read()
        gaps = found.gaps + self._guesses if found.counts else found.gaps
        return found._replace(table=self.table, gaps=gaps, read_at=found.read_at or started)

    def note(self, gaps: Iterable[Gap] = ()) -> None:
        self.gaps.update(dict.fromkeys(gaps))

    def note_guesses(self) -> None:
        self.note(self._guesses)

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
        self.note(self._shapes[constants].gaps)
        return self._shapes[constants]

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
        self.note(gaps)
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
                self._rows = [self._as_text(row, number) for number, row in enumerate(rows, 1)]
                self.listed_nulls = sum(row.count(self.relation.null) for row in rows)
                self.note_guesses()
        return self._rows if self._rows is not None and len(self._rows) <= limit else None

    def _as_text(self, row: Row, number: int) -> tuple[str, ...]:
        def null(value: Hashable, column: int) -> str:
            return "⟨null⟩" if value is None else f"⟨null {self.table.label} {number}.{column}⟩"

        return tuple(v if isinstance(v, str) else null(v, i) for i, v in enumerate(row, 1))


class CachedSource:
    def __init__(
        self,
        label: str,
        make_store: Callable[[], Store],
        options: DataOptions,
        path: Path | None = None,
    ) -> None:
        """`path` is watched for as long as no store can be made of it."""
        self.label, self.options, self._path = label, options, path
        self._stamp_at_failure: Hashable = None
        self._make_store = make_store
        self._store: Store | None = None
        self._in_use: Collection[Predicate] = frozenset()
        self._catalogue: Catalogue | None = None
        self._catalogue_stamp: Hashable = None
        self._answers: dict[Predicate, _Answers | None] = {}
        self._joins: dict[tuple[Atom, ...], bool | None] = {}

    @property
    def store(self) -> Store:
        if self._store is None:
            self._store = self._make_store()
        return self._store

    def tables(self, job: Job) -> Sequence[Table]:
        found: dict[Predicate, Table] = {}

        def add(name: str, relation: Relation) -> None:
            predicate = Predicate(name, relation.width or 0)
            found[predicate] = Table(predicate, relation.label, relation.columns, relation.gaps)

        with self._reading():
            entries = self._current_catalogue(job).entries
            mappings = self.options.predicates.items()
            mapped = {name: m for name, m in mappings if not self.store.has_applied(name, m)}
            for entry in entries:
                job.check()
                if entry.in_scope and entry.name not in mapped:
                    relation = self.store.open(entry, entry.arity, _UNMAPPED, job)
                    if Predicate(entry.name, relation.width or 0) in found:
                        self._current_catalogue(job).named(entry.name, entry.arity)  # refuses
                    add(entry.name, relation)
            for name, mapping in mapped.items():
                if not mapping.empty:
                    add(name, self._open_mapped(name, None, mapping, job))
        return sorted(found.values())

    def resolve(self, predicates: Collection[Predicate], job: Job) -> Mapping[Predicate, Table]:
        self._stamp_at_failure = None
        with self._reading():
            self._current_catalogue(job)
            in_use = frozenset(predicates)
            if in_use != self._in_use:
                # What counts as a near match depends on the other predicates.
                self._answers = {p: a for p, a in self._answers.items() if a is not None}
                self._in_use = in_use
            for predicate, answers in list(self._answers.items()):
                if answers and answers.stamp != answers.relation.stamp():
                    del self._answers[predicate]
                    self._joins.clear()
            looked_up = ((p, self._look_up(p, job)) for p in predicates)
            return {p: answers.table for p, answers in looked_up if answers}

    def unread_names(self, job: Job) -> list[str]:
        """Of what is not among the `tables`, but may be a near match for a predicate."""
        with self._reading():
            entries = self._current_catalogue(job).entries
        return sorted({entry.name for entry in entries if not (entry.in_scope or entry.foreign)})

    def relation(self, predicate: Predicate, job: Job) -> Relation | None:
        with self._reading():
            answers = self._current(predicate, job)
            return answers.relation if answers else None

    def shapes(self, predicate: Predicate, constants: Collection[str], job: Job) -> Found:
        with self._reading():
            answers = self._current(predicate, job)
            return answers.shapes(frozenset(constants), job) if answers else Found({})

    def matching(self, predicate: Predicate, patterns: Collection[Shape], job: Job) -> Found:
        with self._reading():
            answers = self._current(predicate, job)
            return answers.matching(patterns, job) if answers else Found({})

    def rows(self, predicate: Predicate, limit: int, job: Job) -> Sequence[tuple[str, ...]] | None:
        with self._reading():
            answers = self._current(predicate, job)
            return answers.rows(limit, job) if answers else []

    def holds(self, atoms: Sequence[Atom], job: Job) -> bool | None:
        with self._reading():
            relations = {}
            for atom in atoms:
                answers = self._current(atom.predicate, job)
                if answers is None:
                    return False
                answers.note_guesses()
                relations[atom] = answers.relation
            key = tuple(atoms)
            if key not in self._joins:
                self._joins[key] = self._join(relations, job)
            return self._joins[key]

    def _join(self, relations: Mapping[Atom, Relation], job: Job) -> bool | None:
        atoms = list(relations)
        if len(atoms) == 1 or not all(relation.lists_rows for relation in relations.values()):
            alone = [self.matching(a.predicate, [pattern_of_atom(a)], job) for a in atoms]
            if not all(found.counts or found.doubtful for found in alone):
                return False
            return True if len(atoms) == 1 and alone[0].counts else None
        answer = self.store.join(list(relations.items()), job) if atoms else True
        if answer is not None:
            return answer
        constants = constants_of(map(pattern_of_atom, atoms))
        return join_in_memory(atoms, lambda atom: relations[atom].stream(constants, job), job)

    def gaps(self, predicate: Predicate) -> Sequence[Gap]:
        answers = self._answers.get(predicate)
        if answers is None:
            return []
        gaps = list(answers.gaps)
        guessed = answers.listed_nulls and self.options.nulls is None
        if guessed and sum(a.listed_nulls for a in list(self._answers.values()) if a) > 1:
            reason = (
                f"the missing values of {answers.table.label} were taken for one value "
                '(set `data.nulls` to "equal" or "distinct")'
            )
            gaps.append(Gap(GapKind.EQUAL_NULLS, reason))
        return gaps

    def offending_rows(self, predicate: Predicate, pattern: Shape) -> str | None:
        answers = self._answers.get(predicate)
        return answers.relation.offending_rows(pattern) if answers else None

    def stale(self) -> bool:
        if self._stamp_at_failure is not None:
            return self._stamp_of_everything() != self._stamp_at_failure
        store = self._store
        if store is None or self._catalogue is None:
            return False
        return store.stamp() != self._catalogue_stamp or any(
            a.stamp != a.relation.stamp() for a in list(self._answers.values()) if a
        )

    def _stamp_of_everything(self) -> Hashable:
        """A failure leaves no answer to watch, and any of the files may be the one to mend."""
        if self._store is None:
            return (self._path and file_stamp(self._path),)
        return self._store.stamp(), *map(file_stamp, self._store.files())

    def refresh(self) -> None:
        self._stamp_at_failure = None
        self._catalogue, self._answers, self._joins = None, {}, {}

    def close(self) -> None:
        store, self._store = self._store, None
        self.refresh()
        if store is not None:
            store.close()

    @contextmanager
    def _reading(self) -> Iterator[None]:
        try:
            yield
        except (DataError, OSError) as error:
            self._stamp_at_failure = self._stamp_of_everything()
            if isinstance(error, DataError):
                raise
            place = error.filename or self.label
            raise DataError(f"cannot read {place}: {error.strerror or error}") from None

    def _current_catalogue(self, job: Job) -> Catalogue:
        store = self.store
        stamp = store.stamp()
        if self._catalogue is None or stamp != self._catalogue_stamp:
            before = self._catalogue
            entries = store.entries(job)
            self._catalogue = Catalogue(
                entries, folds_case=store.folds_case, exact_names=store.exact_names
            )
            # A folder learns what to watch by being listed.
            self._catalogue_stamp = store.stamp() if store.stamps_listing else stamp
            # A table with a file of its own is read again only if that file, or its name, changed.
            changed = {e.name for e in set(entries) ^ set(before.entries if before else ())}
            self._joins.clear()
            self._answers = {
                predicate: answers
                for predicate, answers in self._answers.items()
                if answers and answers.stamp is not None and predicate.name not in changed
            }
        return self._catalogue

    def _current(self, predicate: Predicate, job: Job) -> _Answers | None:
        self._current_catalogue(job)
        answers = self._answers.get(predicate)
        if answers and answers.stamp != answers.relation.stamp():
            del self._answers[predicate]
            self._joins.clear()
        return self._look_up(predicate, job)

    def _look_up(self, predicate: Predicate, job: Job) -> _Answers | None:
        if predicate not in self._answers:
            job.check()
            relation = self._open(predicate, job)
            if relation is not None and relation.width not in (None, predicate.arity):
                raise DataError(
                    f"{relation.label} has {plural(relation.width or 0, 'column')}, but "
                    f"`{predicate.name}` has {plural(predicate.arity, 'argument')}"
                    f"{relation.width_advice(mapping_key(predicate.name))}"
                )
            self._answers[predicate] = _Answers(predicate, relation) if relation else None
        return self._answers[predicate]

    def _open(self, predicate: Predicate, job: Job) -> Relation | None:
        name, arity = predicate
        mapping = self.options.predicates.get(name, _UNMAPPED)
        if mapping.empty:
            return None
        catalogue = self._catalogue or self._current_catalogue(job)
        if mapping != _UNMAPPED and not self.store.has_applied(name, mapping):
            return self._open_mapped(name, arity, mapping, job)
        entry = catalogue.find(
            Predicate(self.store.stored_name(name), arity), self._in_use, self._mapped_tables()
        )
        if entry is None:
            return self.store.unlisted(predicate, job)
        return self.store.open(entry, arity, _UNMAPPED, job)

    def _mapped_tables(self) -> list[str]:
        return [mapping.table for mapping in self.options.predicates.values() if mapping.table]

    def _open_mapped(
        self, name: str, arity: int | None, mapping: TableMapping, job: Job
    ) -> Relation:
        if mapping.query is not None:
            return self.store.open_query(name, mapping, job)
        table = mapping.table or name
        entry = self._current_catalogue(job).named(table, arity)
        if entry is None:
            raise DataError(
                f"{self.label} has no table `{table}`, which `{mapping_key(name)}` needs"
            )
        return self.store.open(entry, arity, mapping, job)
