"""The rows that Nemo 0.10 imports from delimited text."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice

from chaseterm.data.files.data_file import DataFile
from chaseterm.data.identity import kept_apart, kind_of, told_apart
from chaseterm.data.imports.delimited import records
from chaseterm.data.imports.nemo_values import READERS
from chaseterm.data.row_scan import Row, suspect
from chaseterm.data.store import Relation
from chaseterm.model.gaps import Gap, GapKind
from chaseterm.model.jobs import Job
from chaseterm.model.source import DataImport
from chaseterm.model.values import Spellings

_has_bad_bytes = re.compile("[\udc80-\udcff]").search


class NemoFile(Relation):
    dialect = "nemo"

    def __init__(self, file: DataFile, statement: DataImport, job: Job) -> None:
        self._file, self._statement, self.label = file, statement, file.label
        arity = statement.arity
        if arity is None:
            arity = next((len(cells) for _, cells in self._records(job)), None)
        self.width = arity
        types = statement.types or ("any" if statement.typed else "string",)
        self._types = (*types, *types[-1:] * (arity or 0))[:arity]
        self._cells = statement.width or arity

    def meet(self, spellings: Spellings) -> None:
        super().meet(spellings)
        self.spellings = spellings

    def _records(self, job: Job) -> Iterator[tuple[int, list[str]]]:
        file, statement = self._file, self._statement
        return records(file, statement, job, "utf-8-sig", "surrogateescape", strict=False)

    def stream(self, job: Job) -> Iterator[Row]:
        kept, readers = self._statement.columns, [READERS[name] for name in self._types]
        fitting = (
            (line, cells)
            for line, cells in self._records(job)
            if len(cells) == self._cells and not _has_bad_bytes("".join(cells))
        )
        # A row of the wrong type counts towards the limit, and one of the wrong width does not.
        for line, cells in islice(fitting, self._statement.limit):
            chosen = cells if kept is None else [cells[column] for column in kept]
            row = tuple([read(cell) for read, cell in zip(readers, chosen, strict=True)])
            if None not in row:
                yield row
            if self._statement.folds:
                yield from self._if_folded(row, line)

    def _if_folded(self, row: Row, line: int) -> Iterator[Row]:
        """What else Nemo may make of a line, once it has folded a rule into the import."""
        kept = self._statement.columns or ()
        if None in row:
            mistyped = {column for column, value in enumerate(row) if value is None}
            if not any(mistyped <= unused for unused in self._statement.folds):
                return
            row = tuple(object() if value is None else value for value in row)
            yield suspect(
                row,
                f"line {line} of {self.label} has a value of the wrong type, which Nemo may not "
                "see, since a rule leaves out that column (mend the line)",
            )
        mixed = tuple(row[kept.index(i)] if i in kept else v for i, v in enumerate(row))
        if mixed != row or list(map(kind_of, mixed)) != list(map(kind_of, row)):
            yield suspect(
                mixed,
                f"Nemo 0.10 may mix up the columns of {self.label} that follow a `skip`, where a "
                "rule has that import as its only body atom (import the column, and ignore it)",
            )

    def with_suspects(
        self, rows: Iterable[Row], constants: frozenset[str], columns: Sequence[int]
    ) -> Iterable[Row]:
        if self.tolerant or not columns:
            return super().with_suspects(rows, constants, columns)
        spellings = self.spellings or Spellings()
        kinds = {constant: spellings.kinds_of(constant) for constant in constants}
        # Rules give a decimal the kind of a double.
        if all(len(k) == 1 and not ("number" in k and _has_fraction(c)) for c, k in kinds.items()):
            return told_apart(rows, kinds)
        return kept_apart(rows, constants, spellings, self.label)

    def listing_gaps(self, rows: Sequence[Row]) -> Sequence[Gap]:
        reason = f"the engine may overlook that the rows imported from {self.label} satisfy a head"
        return [Gap(GapKind.OVERLOOKED_ROWS, reason)]


def _has_fraction(number: str) -> bool:
    return "e-" in number or ("." in number and not number.endswith(".0"))
