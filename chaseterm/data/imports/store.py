"""A rule set's imports as the tables of one source."""

from __future__ import annotations

import os
from collections import defaultdict
from collections.abc import Sequence
from itertools import chain
from pathlib import Path

from chaseterm.data.files.data_file import DataFile
from chaseterm.data.imports.delimited import DelimitedFile
from chaseterm.data.imports.nemo import NemoFile
from chaseterm.data.imports.places import candidates, different_files
from chaseterm.data.options import TableMapping
from chaseterm.data.specs import redact
from chaseterm.data.store import Entry, Relation, Store, UnknownRelation
from chaseterm.data.together import Together
from chaseterm.model.jobs import Job
from chaseterm.model.source import DataImport, PlacedImport


class ImportStore(Store):
    exact_names = True

    def __init__(self, imports: Sequence[PlacedImport]) -> None:
        self._imports: dict[str, list[tuple[DataImport, list[list[Path]]]]] = defaultdict(list)
        for statement, folders in imports:
            self._imports[statement.name].append((statement, candidates(statement, folders)))

    def entries(self, job: Job) -> Sequence[Entry]:
        return [Entry(name, name) for name in self._imports]

    def open(self, entry: Entry, arity: int | None, mapping: TableMapping, job: Job) -> Relation:
        parts = [
            _open(statement if arity is None else statement._replace(arity=arity), tried, job)
            for statement, tried in self._imports[entry.name]
            if arity is None or statement.arity in (None, arity)
        ]
        return Together(parts, arity, self._paths_of(entry.name))

    def files(self) -> Sequence[Path]:
        return [path for name in self._imports for path in self._paths_of(name)]

    def _paths_of(self, name: str) -> list[Path]:
        """A file that appears at any of them can change the rows."""
        return [path for _, tried in self._imports[name] for path in chain(*tried)]


def _open(statement: DataImport, tried: list[list[Path]], job: Job) -> Relation:
    label = redact(statement.origin or statement.path or statement.name)

    def unknown(cause: str, advice: str = "") -> Relation:
        return UnknownRelation(
            label, statement.arity, f"{cause}, so `{statement.name}` may hold any rows{advice}"
        )

    if not tried:
        return unknown(f"{label} is not a local CSV or TSV file")
    found = different_files(tried)
    if not found:
        return unknown(f"{label} is missing")
    if len(found) > 1:
        return unknown(
            f"{label} is {' or '.join(map(os.path.abspath, found))}, depending on the folder "
            "that the engine is run in. They differ",
            " (remove or rename one)",
        )
    written = Path(statement.path or label)
    file = DataFile(str(statement.path).removesuffix(written.name) + found[0].name, found[0])
    if file.is_packed != (statement.gzipped or file.label.endswith(".gz")):
        how = (
            "is gzipped, and the engine does not"
            if file.is_packed
            else "is not gzipped, yet the engine would"
        )
        return unknown(
            f"{file.label} {how} unpack it", " (only a gzipped file should end in `.gz`)"
        )
    if statement.engine == "nemo":
        return NemoFile(file, statement, job)
    return DelimitedFile(file, statement, job)
