"""The data that rule files import by themselves."""

from __future__ import annotations

import os
import re
from collections import defaultdict
from collections.abc import Collection, Hashable, Iterator, Sequence
from itertools import chain, repeat
from pathlib import Path

from chaseterm.data.files.csv_table import CsvRelation
from chaseterm.data.files.data_file import DataFile
from chaseterm.data.identity import of_kind
from chaseterm.data.options import DataOptions, TableMapping
from chaseterm.data.patterns import merged
from chaseterm.data.row_scan import Row, Suspect, constants_of, suspect
from chaseterm.data.specs import redact
from chaseterm.data.store import Entry, Relation, Store, UnknownRelation
from chaseterm.model.gaps import Gap, GapKind
from chaseterm.model.jobs import Job
from chaseterm.model.paths import is_network_path
from chaseterm.model.shapes import Shape
from chaseterm.model.source import DataImport, Found
from chaseterm.model.values import Spellings, is_numeral


def _typed(text: str, column_type: str) -> str:
    """The text, with the kind of value that a column of this type makes of it."""
    if column_type == "any":
        return _term(text)
    kind = {"int": "number", "double": "double" if text.isdigit() else "number"}.get(column_type)
    return of_kind(kind or column_type)(text)


def _term(text: str) -> str:
    """One that is neither a word, a number nor a plain string is left to be compared loosely."""
    if quoted := re.fullmatch(r'"([^"\\]*)"', text):
        return of_kind("string")(quoted[1])
    if '"' in text or text != text.strip():
        return text
    return of_kind("number" if is_numeral(text) else "string" if " " in text else "name")(text)


class _Imported(CsvRelation):
    may_be_overlooked = False

    def listing_gaps(self, rows: Sequence[Row]) -> Sequence[Gap]:
        reason = f"the engine may overlook that the rows imported from {self.label} satisfy a head"
        own = [Gap(GapKind.OVERLOOKED_ROWS, reason)] if self.may_be_overlooked else []
        return [*super().listing_gaps(rows), *own]

    def meet(self, spellings: Spellings) -> None:
        """Its statement says whether its texts are converted, whatever the other files do."""


class _TypedColumns(Relation):
    """A file of which the import, or its engine, says what type each column has."""

    def __init__(self, file: Relation, types: Sequence[str]) -> None:
        self._file, self._types, self.tolerant = file, types, file.tolerant
        self.label, self.width, self.columns = file.label, file.width, file.columns

    def meet(self, spellings: Spellings) -> None:
        self.spellings = spellings

    def stream(self, job: Job) -> Iterator[Row]:
        for row in self._file.stream(job):
            typed = tuple(map(_typed, map(str, row), chain(self._types, repeat(self._types[-1]))))
            yield suspect(typed, row.why) if isinstance(row, Suspect) else typed

    def _kinds_matter(self, constants: Collection[str]) -> bool:
        return bool(constants) or len(set(self._types)) > 1

    def shapes(self, constants: frozenset[str], job: Job) -> Found:
        if self._kinds_matter(constants):
            return super().shapes(constants, job)
        return self._file.shapes(constants, job)

    def matching(self, patterns: Collection[Shape], job: Job) -> Found:
        if self._kinds_matter(constants_of(patterns)):
            return super().matching(patterns, job)
        return self._file.matching(patterns, job)

    def listing_gaps(self, rows: Sequence[Row]) -> Sequence[Gap]:
        return self._file.listing_gaps(rows)

    def stamp(self) -> Hashable:
        return self._file.stamp()


class _Together(Relation):
    def __init__(self, parts: Sequence[Relation], width: int | None) -> None:
        self._parts, self.width = parts, width
        self.label = " and ".join(part.label for part in parts) or "no file"
        self.gaps = tuple(gap for part in parts for gap in part.gaps)
        self.lists_rows = all(part.lists_rows for part in parts)

    def meet(self, spellings: Spellings) -> None:
        for part in self._parts:
            part.meet(spellings)
        self.tolerant = any(part.tolerant for part in self._parts)
        self.spellings = next((part.spellings for part in self._parts if part.spellings), None)

    def stream(self, job: Job) -> Iterator[Row]:
        return chain.from_iterable(part.stream(job) for part in self._parts)

    def listing_gaps(self, rows: Sequence[Row]) -> Sequence[Gap]:
        return [gap for part in self._parts for gap in part.listing_gaps(rows)]

    def shapes(self, constants: frozenset[str], job: Job) -> Found:
        return merged([part.shapes(constants, job) for part in self._parts])

    def matching(self, patterns: Collection[Shape], job: Job) -> Found:
        return merged([part.matching(patterns, job) for part in self._parts])

    def stamp(self) -> Hashable:
        return tuple(part.stamp() for part in self._parts)


def _local_path(statement: DataImport, folder: Path) -> Path | None:
    if statement.path is None or "://" in statement.path or is_network_path(statement.path):
        return None
    return folder / statement.path


class ImportStore(Store):
    exact_names = True

    def __init__(self, imports: Sequence[tuple[DataImport, Path]]) -> None:
        self._imports: dict[str, list[tuple[DataImport, Path]]] = defaultdict(list)
        for statement, folder in imports:
            self._imports[statement.name].append((statement, folder))

    def entries(self, job: Job) -> Sequence[Entry]:
        return [Entry(name, name) for name in self._imports]

    def open(self, entry: Entry, arity: int | None, mapping: TableMapping, job: Job) -> Relation:
        parts = [
            self._open_one(statement, folder, statement.arity if arity is None else arity)
            for statement, folder in self._imports[entry.name]
            if arity is None or statement.arity in (None, arity)
        ]
        widths = [part.width for part in parts if part.width is not None]
        for part in parts:
            if arity is not None and part.width not in (None, arity):
                return part  # the caller reports it
        return parts[0] if len(parts) == 1 else _Together(parts, widths[0] if widths else None)

    def files(self) -> Sequence[Path]:
        paths = (_local_path(*pair) for pairs in self._imports.values() for pair in pairs)
        return [path for path in paths if path]

    def _open_one(self, statement: DataImport, folder: Path, arity: int | None) -> Relation:
        label = redact(statement.origin or statement.path or statement.name)
        unknown = f"so `{statement.name}` may hold any rows"
        path = _local_path(statement, folder)
        if path is None:
            doubt = f"{label} is not a local CSV or TSV file, {unknown}"
            return UnknownRelation(label, arity, doubt)
        if not os.path.isfile(path):
            return UnknownRelation(label, arity, f"{label} is missing, {unknown}", path)
        options = DataOptions(
            header=int(statement.header), delimiter=statement.delimiter, blank_rows="keep"
        )
        kept = None if statement.columns is None else tuple(c + 1 for c in statement.columns)
        file = DataFile(statement.path or label, path)
        relation = _Imported(file, arity, kept, options, quoted=statement.quoted)
        relation.tolerant, relation.may_be_overlooked = statement.typed, statement.may_be_overlooked
        return _TypedColumns(relation, statement.types) if statement.types else relation
