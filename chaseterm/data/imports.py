"""The data that rule files import by themselves."""

from __future__ import annotations

import math
import os
import re
from collections import defaultdict
from collections.abc import Collection, Hashable, Iterator, Sequence
from itertools import chain, product
from pathlib import Path

from chaseterm.data.files.csv_table import CsvRelation
from chaseterm.data.files.data_file import DataFile
from chaseterm.data.options import DataOptions, TableMapping
from chaseterm.data.patterns import merged
from chaseterm.data.row_scan import Row, Suspect, suspect
from chaseterm.data.specs import redact
from chaseterm.data.store import Entry, Relation, Store, UnknownRelation
from chaseterm.model.errors import DataError
from chaseterm.model.gaps import Gap, GapKind
from chaseterm.model.jobs import Job
from chaseterm.model.paths import is_network_path
from chaseterm.model.shapes import Shape
from chaseterm.model.source import DataImport, Found

_WRAPPED = re.compile(r'(?s)<(.*)>|"(.*)"(?:\^\^.*)?')
_MOST_SPELLINGS = 10_000


def _converted(text: str) -> str:
    """The same for any two texts that an engine might convert to one value."""
    text = text.strip()
    if wrapped := _WRAPPED.fullmatch(text):
        text = wrapped[1] or wrapped[2] or ""
    if text.lower() in ("true", "false"):
        return text.lower()
    try:
        return str(int(text))
    except ValueError:
        pass
    try:
        number = float(text)
    except ValueError:
        return text
    return str(int(number)) if number.is_integer() else repr(number)


class _Typed(Relation):
    """Yields each row as written and, as a suspect, as it may be once converted."""

    def __init__(self, written: Relation) -> None:
        self._written = written
        self.label, self.width, self.columns = written.label, written.width, written.columns
        self._doubt = (
            f"the engine converts the values of {self.label}, so texts such as 7 and 007 may be "
            "one value to it (write them alike, or import them as strings)"
        )
        self.gaps = (Gap(GapKind.DOUBTFUL_ROWS, self._doubt),)

    def stream(self, constants: Collection[str], job: Job) -> Iterator[Row]:
        spellings: dict[Hashable, list[Hashable]] = defaultdict(list)
        for constant in constants:
            spellings[_converted(constant)].append(constant)
        for row in self._written.stream(constants, job):
            yield row
            values = (_converted(v) if isinstance(v, str) else v for v in row)
            choices = [spellings.get(value, [value]) for value in values]
            if math.prod(map(len, choices)) > _MOST_SPELLINGS:
                raise DataError(self._doubt)
            why = row.why if isinstance(row, Suspect) else self._doubt
            yield from (suspect(other, why) for other in product(*choices) if other != row)

    def stamp(self) -> Hashable:
        return self._written.stamp()


class _Together(Relation):
    def __init__(self, parts: Sequence[Relation], width: int | None) -> None:
        self._parts, self.width = parts, width
        self.label = " and ".join(part.label for part in parts) or "no file"
        self.gaps = tuple(gap for part in parts for gap in part.gaps)
        self.lists_rows = all(part.lists_rows for part in parts)

    def stream(self, constants: Collection[str], job: Job) -> Iterator[Row]:
        return chain.from_iterable(part.stream(constants, job) for part in self._parts)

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

    def __init__(self, imports: Sequence[tuple[DataImport, Path]], options: DataOptions) -> None:
        self._options = options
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
        options = self._options._replace(
            header=int(statement.header),
            delimiter=statement.delimiter,
            blank_rows="keep",
            nulls="equal",
        )
        kept = None if statement.columns is None else tuple(c + 1 for c in statement.columns)
        file = DataFile(statement.path or label, path)
        relation = CsvRelation(file, arity, kept, options, quoted=statement.quoted)
        return _Typed(relation) if statement.typed else relation
