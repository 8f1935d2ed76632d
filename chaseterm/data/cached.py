"""The `DataSource` over any store: matches predicates to tables, and remembers every answer."""

from __future__ import annotations

from collections.abc import Callable, Collection, Hashable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import cast

from chaseterm.data.answers import Answers
from chaseterm.data.catalogue import Catalogue, mapping_key
from chaseterm.data.joins import join_in_memory
from chaseterm.data.options import DataOptions, TableMapping
from chaseterm.data.store import Relation, Store, UnknownRelation, file_stamp, plural
from chaseterm.model.bounds import NOTHING
from chaseterm.model.errors import DataError
from chaseterm.model.gaps import Gap, GapKind
from chaseterm.model.jobs import Job
from chaseterm.model.rules import Atom, Helper, Predicate
from chaseterm.model.shapes import Shape, pattern_of_atom
from chaseterm.model.source import Counted, Found, Table, TableRow, Walk
from chaseterm.model.values import Spellings

_UNMAPPED = TableMapping()


class CachedSource:
    def __init__(
        self,
        label: str,
        make_store: Callable[[], Store],
        options: DataOptions,
        path: Path | None = None,
        spellings: Spellings | None = None,
    ) -> None:
        """`path` is watched for as long as no store can be made of it."""
        self.label, self.options, self._path = label, options, path
        self._spellings = spellings or Spellings()
        self._stamp_at_failure: Hashable = None
        self._make_store = make_store
        self._store: Store | None = None
        self._in_use: Collection[Predicate] = frozenset()
        self._catalogue: Catalogue | None = None
        self._catalogue_stamp: Hashable = None
        self._answers: dict[Predicate, Answers | None] = {}
        self._joins: dict[tuple[Atom, ...] | Walk, object] = {}  # what rests on several tables
        # A reading can be the first to meet a change, and earlier answers are still stale then.
        self._has_met_change = self._has_told_of_change = False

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
            catalogue = self._current_catalogue(job)
            in_use = frozenset(predicates)
            if in_use != self._in_use:
                # What counts as a near match depends on the other predicates.
                self._answers = {
                    p: a for p, a in self._answers.items() if a and a.relation.lists_rows
                }
                self._in_use = in_use
                catalogue.share_out(in_use, self.options.predicates)
            for predicate, answers in list(self._answers.items()):
                if answers and answers.stamp != answers.relation.stamp():
                    self._forget(predicate)
            if self._has_told_of_change:
                self._has_met_change = self._has_told_of_change = False
            looked_up = ((p, self._look_up(p, job)) for p in predicates)
            return {p: answers.table for p, answers in looked_up if answers}

    def unread_names(self, job: Job) -> list[str]:
        """Of what is not among the `tables`, but may be a near match for a predicate."""
        with self._reading():
            entries = self._current_catalogue(job).entries
        names = {entry.name for entry in entries if not (entry.in_scope or entry.foreign)}
        return sorted(names.union(self.store.unread_names()))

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

    def some_rows(self, predicate: Predicate, job: Job) -> Sequence[tuple[str, ...]]:
        with self._reading():
            answers = self._current(predicate, job)
            return answers.some_rows(job) if answers else []

    def count(
        self, predicate: Predicate, pattern: Shape, columns: Sequence[int], job: Job
    ) -> Counted:
        with self._reading():
            answers = self._current(predicate, job)
            return answers.count(pattern, tuple(columns), job) if answers else Counted(NOTHING)

    def holds(self, atoms: Sequence[Atom], job: Job) -> bool | None:
        with self._reading():
            relations = {}
            for atom in atoms:
                answers = self._current(atom.predicate, job)
                if answers is None:
                    return False
                answers.note_join(job)
                relations[atom] = answers.relation
            key = tuple(atoms)
            if key not in self._joins:
                self._joins[key] = self._join(relations, job)
            return cast("bool | None", self._joins[key])

    def _join(self, relations: Mapping[Atom, Relation], job: Job) -> bool | None:
        atoms = list(relations)
        if len(atoms) == 1 or not all(relation.lists_rows for relation in relations.values()):
            alone = [self.matching(a.predicate, [pattern_of_atom(a)], job) for a in atoms]
            if not all(found.counts or found.doubtful for found in alone):
                return False
            return True if len(atoms) == 1 and alone[0].counts else None
        answer = self.store.join(list(relations.items()), job) if atoms else True
        if answer is None:
            answer = join_in_memory(atoms, lambda atom: relations[atom].stream(job), job)
        # Rows that do not join as they are spelt may still do so.
        return None if not answer and any(r.tolerant for r in relations.values()) else answer

    def rows_of_a_loop(self, walk: Walk, job: Job) -> Sequence[TableRow] | None:
        with self._reading():
            tables = [self.relation(link.predicate, job) for link in walk.links]
            if walk not in self._joins:
                found = list(filter(None, tables))
                is_whole = len(found) == len(tables)
                self._joins[walk] = (
                    self.store.rows_of_a_loop(walk, found, job) if is_whole else None
                )
            return cast("Sequence[TableRow] | None", self._joins[walk])

    def gaps(self, predicate: Predicate) -> Sequence[Gap]:
        answers = self._answers.get(predicate)
        if answers is None:
            return []
        gaps = answers.gaps()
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
        is_untold = self._has_met_change and not self._has_told_of_change
        is_stale = is_untold or self._has_changed()
        self._has_told_of_change |= is_stale
        return is_stale

    def _has_changed(self) -> bool:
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
        self._has_met_change = self._has_told_of_change = False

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
            before, unread = self._catalogue, store.unread_names()
            self._has_met_change |= before is not None
            entries = store.entries(job)
            self._catalogue = Catalogue(
                entries, folds_case=store.folds_case, exact_names=store.exact_names
            )
            self._catalogue.share_out(self._in_use, self.options.predicates)
            # A folder learns what to watch by being listed.
            self._catalogue_stamp = store.stamp() if store.stamps_listing else stamp
            # A table with a file of its own is read again only if that file, or its name, changed.
            changed = {e.name for e in set(entries) ^ set(before.entries if before else ())}
            self._joins.clear()
            if unread != store.unread_names():
                self._answers.clear()
            self._answers = {
                predicate: answers
                for predicate, answers in self._answers.items()
                if answers and answers.stamp is not None and predicate.name not in changed
            }
        return self._catalogue

    def _current(self, predicate: Predicate, job: Job) -> Answers | None:
        self._current_catalogue(job)
        answers = self._answers.get(predicate)
        if answers and answers.stamp != answers.relation.stamp():
            self._forget(predicate)
        return self._look_up(predicate, job)

    def _forget(self, predicate: Predicate) -> None:
        del self._answers[predicate]
        self._joins.clear()
        self._has_met_change = True

    def _look_up(self, predicate: Predicate, job: Job) -> Answers | None:
        if predicate not in self._answers:
            job.check()
            relation = self._open(predicate, job)
            if relation is not None and relation.width not in (None, predicate.arity):
                raise DataError(
                    f"{relation.label} has {plural(relation.width or 0, 'column')}, but "
                    f"`{predicate.name}` has {plural(predicate.arity, 'argument')}"
                    f"{relation.width_advice(mapping_key(predicate.name))}"
                )
            self._answers[predicate] = (
                Answers(predicate, relation, self._spellings) if relation else None
            )
        return self._answers[predicate]

    def _open(self, predicate: Predicate, job: Job) -> Relation | None:
        name, arity = predicate
        mapping = self.options.predicates.get(name, _UNMAPPED)
        if mapping.empty or isinstance(name, Helper):
            return None
        catalogue = self._catalogue or self._current_catalogue(job)
        if mapping != _UNMAPPED and not self.store.has_applied(name, mapping):
            return self._open_mapped(name, arity, mapping, job)
        entry = catalogue.find(Predicate(self.store.stored_name(name), arity))
        if entry is not None:
            return self.store.open(entry, arity, _UNMAPPED, job)
        if doubt := catalogue.doubt_about(name):
            return UnknownRelation(name, arity, doubt)
        return self.store.unlisted(predicate, job)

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
