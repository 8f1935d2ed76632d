"""The tables that an author may mean: declared, connected, or in ChaseBench's schema folder."""

from __future__ import annotations

from collections.abc import Iterator
from functools import lru_cache
from pathlib import Path

from chaseterm.model.rules import Predicate
from chaseterm.model.source import Table
from chaseterm.syntax.sample import scenario_of
from chaseterm.syntax.statements import Statement
from chaseterm.workspace.files import RuleFile, stamp_of
from chaseterm.workspace.rule_set import RuleSet

_LARGEST_SCHEMA = 1 << 20


def known_tables(rule_set: RuleSet) -> dict[Predicate, Table]:
    """Never waits: a catalogue that is not to hand is fetched by the rule set's next task."""
    tables = [table for _, table in schema_tables(rule_set)]
    for link in rule_set.links:
        tables += [*link.known_tables(), *link.tables.values()]
    declaring = rule_set.statements.contents.declaring.values()
    tables += [table for statement in declaring for table in statement.tables]
    # One with column names wins over one without.
    return {table.predicate: table for table in sorted(tables, key=lambda t: bool(t.columns))}


def schema_tables(rule_set: RuleSet) -> Iterator[tuple[Path, Table]]:
    """Those of the `schema` folder that lies beside a ChaseBench scenario's files."""
    members = {file.path for file in rule_set.files}
    dialects = ((file.path, file.document.dialect) for file in rule_set.files)
    scenarios = {
        (path.parent.parent / dialect.schema_folder, scenario_of(path.name) or "", dialect.name)
        for path, dialect in dialects
        if path and dialect.schema_folder
    }
    for folder, scenario, dialect in sorted(scenarios):
        paths = sorted([*folder.glob("*schema.txt"), *folder.glob("*/*schema.txt")])
        named = [p for p in paths if scenario in (p.parent.name, p.name.partition(".")[0])]
        for path in named or paths:
            stamp = stamp_of(path)
            if path not in members and stamp and stamp[1] <= _LARGEST_SCHEMA:
                yield from ((path, table) for table in _read_schema(path, stamp, dialect))


@lru_cache(maxsize=32)
def _read_schema(path: Path, stamp: tuple[int, int], dialect: str) -> list[Table]:
    entries = RuleFile(path.name, path, dialect=dialect).document.others.values()
    return [table for entry in entries if isinstance(entry, Statement) for table in entry.tables]
