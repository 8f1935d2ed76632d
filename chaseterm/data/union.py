"""Several sources read as one."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence

from chaseterm.data.joins import MOST_ROWS, join_in_memory
from chaseterm.data.patterns import merged
from chaseterm.data.tuple_counts import together
from chaseterm.model.gaps import Gap
from chaseterm.model.jobs import Job
from chaseterm.model.rules import Atom, Predicate
from chaseterm.model.shapes import Shape, pattern_of_atom
from chaseterm.model.source import Counted, DataSource, Found, Table, TableRow, Walk


class UnionSource:
    def __init__(self, sources: Sequence[DataSource]) -> None:
        self._sources = sources
        self.label = " and ".join(dict.fromkeys(source.label for source in sources))

    def tables(self, job: Job) -> Sequence[Table]:
        return [table for source in self._sources for table in source.tables(job)]

    def resolve(self, predicates: Collection[Predicate], job: Job) -> Mapping[Predicate, Table]:
        tables: dict[Predicate, Table] = {}
        for source in self._sources:
            for predicate, table in source.resolve(predicates, job).items():
                first = tables.get(predicate, table)
                tables[predicate] = first._replace(
                    gaps=tuple(dict.fromkeys(first.gaps + table.gaps))
                )
        return tables

    def shapes(self, predicate: Predicate, constants: Collection[str], job: Job) -> Found:
        return merged([source.shapes(predicate, constants, job) for source in self._sources])

    def matching(self, predicate: Predicate, patterns: Collection[Shape], job: Job) -> Found:
        return merged([source.matching(predicate, patterns, job) for source in self._sources])

    def holds(self, atoms: Sequence[Atom], job: Job) -> bool | None:
        helping = set()
        for atom in atoms:
            answers = [
                s.matching(atom.predicate, [pattern_of_atom(atom)], job) for s in self._sources
            ]
            able = {i for i, found in enumerate(answers) if found.counts or found.doubtful}
            if not able:
                return False
            helping |= able
        alone = [self._sources[i].holds(atoms, job) for i in sorted(helping)]
        if any(alone):
            return True
        if len(alone) == 1:
            return alone[0]
        rows = {}
        for atom in atoms:
            listed = self.rows(atom.predicate, MOST_ROWS, job)
            if listed is None:
                return None
            rows[atom] = listed
        return join_in_memory(atoms, rows.__getitem__, job)

    def rows(self, predicate: Predicate, limit: int, job: Job) -> Sequence[tuple[str, ...]] | None:
        rows: list[tuple[str, ...]] = []
        for source in self._sources:
            more = source.rows(predicate, limit - len(rows), job)
            if more is None:
                return None
            rows += more
        return rows

    def some_rows(self, predicate: Predicate, job: Job) -> Sequence[tuple[str, ...]]:
        return [row for source in self._sources for row in source.some_rows(predicate, job)]

    def rows_of_a_loop(self, walk: Walk, job: Job) -> Sequence[TableRow] | None:
        def helps(source: DataSource) -> bool:
            answers = (source.matching(link.predicate, [link.pattern], job) for link in walk.links)
            return any(found.counts or found.doubtful for found in answers)

        helping = list(filter(helps, self._sources))
        return helping[0].rows_of_a_loop(walk, job) if len(helping) == 1 else None

    def count(
        self, predicate: Predicate, pattern: Shape, columns: Sequence[int], job: Job
    ) -> Counted:
        return together([s.count(predicate, pattern, columns, job) for s in self._sources])

    def gaps(self, predicate: Predicate) -> Sequence[Gap]:
        return [gap for source in self._sources for gap in source.gaps(predicate)]

    def offending_rows(self, predicate: Predicate, pattern: Shape) -> str | None:
        queries = (source.offending_rows(predicate, pattern) for source in self._sources)
        return next(filter(None, queries), None)

    def stale(self) -> bool:
        return any(source.stale() for source in self._sources)

    def refresh(self) -> None:
        for source in self._sources:
            source.refresh()

    def close(self) -> None:
        for source in self._sources:
            source.close()
