"""The ways to get a `DataSource`. None of them reads, connects or loads a library by itself."""

from __future__ import annotations

import os
from collections.abc import Collection, Iterable, Mapping, Sequence
from pathlib import Path

from chaseterm.data.cached import CachedSource
from chaseterm.data.facts import FactStore
from chaseterm.data.options import DEFAULT_OPTIONS, DataOptions
from chaseterm.data.specs import is_address, kind_of, needs_trust, path_of, redact
from chaseterm.data.store import DoubtStore, Store
from chaseterm.data.union import UnionSource
from chaseterm.model.errors import DataError
from chaseterm.model.facts import CompactFact
from chaseterm.model.jobs import Job
from chaseterm.model.rules import Atom, Predicate
from chaseterm.model.source import DataSource, PlacedImport
from chaseterm.model.values import EXACT_TEXT, Spellings

__all__ = [
    "counting_triggers",
    "doubt_source",
    "facts_source",
    "foreign_keys_ddl",
    "import_source",
    "is_fact_file",
    "needs_trust",
    "open_source",
    "redact",
    "union",
]


def open_source(
    spec: str,
    options: DataOptions = DEFAULT_OPTIONS,
    base: Path | None = None,
    password: str | None = None,
    spellings: Spellings | None = None,
    rule_files: Collection[Path] = (),
) -> CachedSource:
    """Relative paths start from `base`. `password` takes the place of one in the URL.

    A folder need not mind the facts of `rule_files`, since they are read anyway.
    """
    path = None if is_address(spec) else path_of(spec, base)
    return CachedSource(
        redact(spec),
        lambda: _store(spec, options, base, password, rule_files),
        options,
        path,
        spellings,
    )


def is_fact_file(spec: str, base: Path | None = None) -> bool:
    """Whether it is a path of none of the kinds read here, for the caller to parse."""
    return bool(spec.strip()) and kind_of(spec, base) == "facts"


def facts_source(
    facts: Iterable[Atom | CompactFact],
    label: str,
    options: DataOptions = DEFAULT_OPTIONS,
    dialect: str = EXACT_TEXT,
    spellings: Spellings | None = None,
) -> DataSource:
    kept = tuple(facts)
    return CachedSource(label, lambda: FactStore(kept, label, dialect), options, None, spellings)


def import_source(
    imports: Sequence[PlacedImport], spellings: Spellings | None = None
) -> DataSource:
    def store() -> Store:
        from chaseterm.data.imports.store import ImportStore

        return ImportStore(imports)

    return CachedSource("the imported files", store, DataOptions(nulls="equal"), None, spellings)


def doubt_source(doubts: Mapping[Predicate, str]) -> DataSource:
    return CachedSource("the rule files", lambda: DoubtStore(doubts), DEFAULT_OPTIONS)


def union(sources: Iterable[DataSource]) -> DataSource:
    parts = tuple(sources)
    return parts[0] if len(parts) == 1 else UnionSource(parts)


def foreign_keys_ddl(
    spec: str,
    options: DataOptions = DEFAULT_OPTIONS,
    base: Path | None = None,
    password: str | None = None,
    job: Job | None = None,
) -> str:
    """A database's tables and keys as `CREATE TABLE` text, one foreign key a line."""
    from chaseterm.data.sql.foreign_keys import create_tables

    store = _store(spec, options, base, password)
    try:
        return create_tables(store, redact(spec), job or Job())
    finally:
        store.close()


def counting_triggers(
    source: DataSource, predicates: Iterable[Predicate], constants: Collection[str], job: Job
) -> str:
    """SQL that makes the source keep counts of these predicates' shapes. It is not run here."""
    from chaseterm.data.sql.triggers import emit

    found = (
        (source.relation(p, job) for p in predicates) if isinstance(source, CachedSource) else ()
    )
    relations = [relation for relation in found if relation is not None]
    if not relations:
        raise DataError(f"{source.label} has no table whose shapes could be counted")
    return emit(relations, constants, job)


def _store(
    spec: str,
    options: DataOptions,
    base: Path | None,
    password: str | None,
    rule_files: Collection[Path] = (),
) -> Store:
    if not spec.strip():
        raise DataError("the data source is empty text; give a path or a database URL")
    kind, path = kind_of(spec, base), path_of(spec, base)
    if kind not in ("url", "spark") and not os.path.exists(path):
        raise DataError(f"cannot read {spec}: there is no such file or folder")
    if kind == "facts":
        raise DataError(
            f"{spec} is not a folder, a CSV, TSV or Parquet file, a database or a snapshot"
        )
    if kind == "snapshot":
        from chaseterm.data.snapshot import SnapshotStore

        return SnapshotStore(path, spec)
    if kind in ("folder", "table", "archive"):
        from chaseterm.data.files.folder import FileStore

        return FileStore(path, spec, kind, options, rule_files)
    from chaseterm.data.sql.connect import database_store

    return database_store(spec, kind, options, base, password)
