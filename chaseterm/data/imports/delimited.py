"""An imported file of delimited text. Its statement says how it is read, and nothing is guessed."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Generator, Iterator, Sequence
from contextlib import closing
from itertools import chain, islice, repeat

from chaseterm.data.files.csv_layout import csv_reader
from chaseterm.data.files.data_file import DataFile
from chaseterm.data.identity import of_kind
from chaseterm.data.row_scan import Row, suspect
from chaseterm.data.store import Relation, plural
from chaseterm.model.errors import DataError
from chaseterm.model.gaps import Gap, GapKind
from chaseterm.model.jobs import Job
from chaseterm.model.source import DataImport
from chaseterm.model.values import Spellings, is_numeral, is_own_key


def records(
    file: DataFile, statement: DataImport, job: Job, codec: str, errors: str, *, strict: bool
) -> Generator[tuple[int, list[str]]]:
    """Those below the header, each with its last line."""
    with file.open() as (stream, fraction):
        text = io.TextIOWrapper(stream, codec, errors, newline="")
        reader = csv_reader(text, statement.delimiter, statement.quoted, strict=strict)
        # An empty line is no row, except that VLog takes it for one empty value.
        keeps_empty = statement.is_for_vlog and statement.arity == 1
        rows = (cells or [""] for cells in reader) if keeps_empty else filter(None, reader)
        try:
            for number, cells in enumerate(islice(rows, statement.header, None)):
                if not number % 4096:
                    job.check()
                    job.progress(f"Reading {file.label}", fraction())
                yield reader.line_num, cells
        except csv.Error as error:
            message = f"this is not well-formed CSV ({error}); check the quotes up to here"
            raise DataError(message, file.label, reader.line_num) from None


class DelimitedFile(Relation):
    """For engines other than Nemo. How they convert values is not known for certain."""

    def __init__(self, file: DataFile, statement: DataImport, job: Job) -> None:
        self._file, self._statement, self.label = file, statement, file.label
        self.tolerant = statement.typed
        with closing(self._records(job)) as top:
            self._cells = next((len(cells) for _, cells in top), None)
        kept = statement.columns
        self.width = self._cells if kept is None else len(kept)

    def meet(self, spellings: Spellings) -> None:
        """Its statement says whether its texts are converted, whatever the other files do."""
        self.spellings = spellings if self._statement.types else None
        self._kinds_written = spellings.kinds_of

    def listing_gaps(self, rows: Sequence[Row]) -> Sequence[Gap]:
        """With no types, a cell such as 7 may be loaded as a number or as a text."""
        if self._statement.types or not self._statement.typed:
            return ()
        texts = {str(cell) for row in rows for cell in row}
        unsure = (text for text in texts if is_numeral(text) or not is_own_key(text))
        if text := min(filter(self._kinds_written, unsure), default=""):
            reason = f"the {text} of {self.label} may be loaded with another type than the rules'"
            return [Gap(GapKind.MERGED_VALUES, reason)]
        return ()

    def width_advice(self, key: str) -> str:
        return ""

    def _records(self, job: Job) -> Generator[tuple[int, list[str]]]:
        # To VLog, a byte order mark is a part of the first value.
        codec = "utf-8" if self._statement.is_for_vlog else "utf-8-sig"
        return records(self._file, self._statement, job, codec, "backslashreplace", strict=True)

    def stream(self, job: Job) -> Iterator[Row]:
        width = self._cells or 0
        for line, cells in islice(self._records(job), self._statement.limit):
            if len(cells) == width:
                yield self._row(cells)
                continue
            fault = f"has {plural(len(cells), 'column')}, but the first has {width}"
            if self._statement.is_for_vlog:
                raise DataError(f"this row {fault}, which VLog refuses", self.label, line)
            why = f"line {line} of {self.label} {fault}, so the engine may drop it (mend it)"
            yield suspect(self._row([*cells, *[""] * width][:width]), why)

    def _row(self, cells: Sequence[str]) -> Row:
        kept, types = self._statement.columns, self._statement.types
        if kept is not None:
            cells = [cells[column] if column < len(cells) else "" for column in kept]
        return tuple(map(_typed, cells, chain(types, repeat(types[-1]))) if types else cells)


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
