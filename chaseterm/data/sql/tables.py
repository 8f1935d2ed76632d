"""A database as a store of tables."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from functools import partial
from pathlib import Path

from chaseterm.data.catalogue import mapping_key
from chaseterm.data.options import DataOptions, TableMapping
from chaseterm.data.sql import kept_counts, queries, walks
from chaseterm.data.sql.dialects import POSTGRESQL, Column
from chaseterm.data.sql.queries import Queries
from chaseterm.data.sql.relation import SqlRelation
from chaseterm.data.sql.session import Session
from chaseterm.data.store import Entry, Relation, Store, UnknownRelation, file_stamp, pick_columns
from chaseterm.model.errors import DataError
from chaseterm.model.jobs import Job
from chaseterm.model.rules import Atom, Predicate
from chaseterm.model.source import TableRow, Walk


class SqlStore(Store):
    folds_case = True

    def __init__(
        self,
        session: Session,
        options: DataOptions,
        file: Path | None = None,
        log: Path | None = None,
    ) -> None:
        self.session, self.options, self._file, self._log = session, options, file, log
        self._hides_tables: bool | None = None
        self._counted_schemas: set[str | None] = set()

    def entries(self, job: Job) -> Sequence[Entry]:
        job.progress(f"Connecting to {self.session.label}")
        self._hides_tables = None
        entries = self.session.entries(self.options.schema, job)
        self._counted_schemas = {e.schema for e in entries if e.name == kept_counts.COUNTS}
        return [entry for entry in entries if entry.name not in kept_counts.OWN_TABLES]

    def open(self, entry: Entry, arity: int | None, mapping: TableMapping, job: Job) -> Relation:
        columns = self.session.table_columns(entry, job)
        table = self._queries(self.session.quoted(entry), columns, entry.label, mapping)
        kept = None
        if entry.schema in self._counted_schemas:
            kept = partial(kept_counts.read, self.session, entry, table)
        return SqlRelation(self.session, table, entry.label, self.options.method, kept, entry)

    def open_query(self, name: str, mapping: TableMapping, job: Job) -> Relation:
        from chaseterm.data.sql.guard import as_subquery

        source = as_subquery(mapping.query or "", name, self.session.dialect.name)
        label = f"`{mapping_key(name)}.query`"
        columns = self.session.columns(source, label, job)
        names = [column.name for column in columns]
        if len(set(names)) < len(names):
            raise DataError(f"{label} has two columns of one name; rename one with AS")
        table = self._queries(source, columns, label, mapping)
        return SqlRelation(self.session, table, f"the query for {name}", self.options.method)

    def _queries(
        self, source: str, columns: Sequence[Column], label: str, mapping: TableMapping
    ) -> Queries:
        if mapping.columns is not None:
            names = [column.name for column in columns]
            columns = [columns[i] for i in pick_columns(mapping.columns, names, len(names), label)]
        return Queries(self.session.dialect, source, columns, self.options.nulls_equal)

    def stored_name(self, name: str) -> str:
        return self.session.stored_name(name)

    def unlisted(self, predicate: Predicate, job: Job) -> Relation | None:
        if self._hides_tables is None:
            self._hides_tables = self.session.hides_tables(self.options.schema, job)
        if not self._hides_tables:
            return None
        doubt = (
            f"permission to see all tables of {self.session.label} is denied, so "
            f"`{predicate.name}` may have one (grant SELECT on the whole database, or set "
            f"`{mapping_key(predicate.name)}.empty = true`)"
        )
        return UnknownRelation(predicate.name, predicate.arity, doubt)

    def join(self, atoms: Sequence[tuple[Atom, Relation]], job: Job) -> bool | None:
        tables = [(a, r.queries) for a, r in atoms if isinstance(r, SqlRelation)]
        if len(tables) < len(atoms) or not self.session.dialect.text:
            return None
        subject = " and ".join(dict.fromkeys(relation.label for _, relation in atoms))
        job.progress(f"Joining {subject}")
        return bool(self.session.fetch(queries.join(tables), subject, job))

    def rows_of_a_loop(
        self, walk: Walk, tables: Sequence[Relation], job: Job
    ) -> Sequence[TableRow] | None:
        own = [table for table in tables if isinstance(table, SqlRelation)]
        can_ask = self.session.dialect is POSTGRESQL and len(own) == len(tables)
        return walks.rows_of_a_loop(walk, own, job) if can_ask else None

    def stamp(self) -> Hashable:
        if self._file is None or self._log is None:
            return None
        # Merely reading makes SQLite create an empty log, and touch one that is there.
        return file_stamp(self._file), contents_stamp(self._log)

    def close(self) -> None:
        self.session.close()


def contents_stamp(path: Path) -> Hashable:
    try:
        status = path.stat()
    except OSError:
        return None
    return (status.st_mtime_ns, status.st_size) if status.st_size else None
