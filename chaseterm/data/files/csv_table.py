"""A table of delimited text. Every value is text: `007` is not `7`."""

from __future__ import annotations

import csv
import io
import json
from collections.abc import Callable, Collection, Hashable, Iterator, Sequence
from contextlib import suppress
from itertools import chain, islice

from chaseterm.data import row_scan
from chaseterm.data.files import csv_layout
from chaseterm.data.files.csv_layout import Reading
from chaseterm.data.files.data_file import DataFile
from chaseterm.data.options import DataOptions
from chaseterm.data.patterns import merged, with_unlabelled
from chaseterm.data.row_scan import Row, suspect
from chaseterm.data.store import Relation, pick_columns, plural
from chaseterm.model.bounds import Bounds
from chaseterm.model.errors import DataError
from chaseterm.model.gaps import Gap, GapKind
from chaseterm.model.jobs import Job
from chaseterm.model.shapes import Shape, renumber
from chaseterm.model.source import Counted, Found, doubted

# Below this, Python has read the file before DuckDB has loaded.
DUCKDB_FROM_BYTES = 2_000_000
_ROWS_TRIED_FIRST = 2_000


class _NotUtf8(Exception):
    pass


class CsvRelation(Relation):
    null = ""

    def __init__(
        self,
        file: DataFile,
        arity: int | None,
        wanted: Sequence[str | int] | None,
        options: DataOptions,
        *,
        quoted: bool = True,
    ) -> None:
        if options.header is None and any(isinstance(column, str) for column in wanted or ()):
            options = options._replace(header=1)
        self.file, self.options, self.label = file, options, file.label
        self._layout = csv_layout.find_layout(file, None if wanted else arity, options, quoted)
        self.reading = reading = self._layout.readings[0]
        self.codec = self._layout.codec or "utf-8"
        self._codec_guessed = False
        self.skipped, self.suspected = self._top_rows(reading)
        if not reading.sample or not reading.is_even:
            list(islice(self._rows(reading, Job()), 1000))  # names the line at fault, if any

        names = reading.body[0] if (options.header or 0) > reading.titles and reading.body else ()
        self.kept: tuple[int, ...] | None = None
        self.width, self.columns = reading.width, tuple(names)
        if wanted is not None and reading.width is not None:
            self.kept = pick_columns(wanted, names, reading.width, self.label)
            self.width = len(self.kept)
            self.columns = tuple(names[i] for i in self.kept) if names else ()
        self.gaps = tuple(self._guesses())

    def stamp(self) -> Hashable:
        return self.file.stamp()

    def width_advice(self, key: str) -> str:
        return (
            f" (it was cut at {json.dumps(self.reading.delimiter)}; set `data.delimiter`, "
            f"or choose columns with `{key}.columns`, in chaseterm.toml)"
        )

    def stream(self, job: Job) -> Iterator[Row]:
        if self._layout.codec is None and not self._codec_guessed:
            self._settle_codec(job)
        return self._all_rows(job)

    def shapes(self, constants: frozenset[str], job: Job) -> Found:
        def scan(most: int | None = None) -> Found:
            return self._retrying(
                lambda: self.shapes_among(islice(self._all_rows(job), most), constants)
            )

        below = self._suits_duckdb() and self._by_duckdb(lambda t: t.shapes(constants, job), job)
        found = merged([below, scan(self.suspected)]) if below else scan()
        if unsure := self._unsure_constants(constants):
            found = with_unlabelled(found, unsure, self._encoding_doubt())
        return found

    def matching(self, patterns: Collection[Shape], job: Job) -> Found:
        def scan(patterns: Collection[Shape], most: int | None = None) -> Found:
            return self._retrying(
                lambda: self.matching_among(islice(self._all_rows(job), most), patterns)
            )

        found = None
        if self._suits_duckdb():
            top = scan(patterns, _ROWS_TRIED_FIRST)
            left = [pattern for pattern in patterns if pattern not in top.counts]
            rest = self._by_duckdb(lambda t: t.matching(left, job), job) if left else Found({})
            found = rest and merged([top, rest])
        found = found or scan(patterns)

        unsure = self._unsure_constants(row_scan.constants_of(patterns))
        relaxed = {p: _without(p, unsure) for p in patterns if p not in found.counts}
        if relaxed := {p: r for p, r in relaxed.items() if p != r}:
            loose = scan(relaxed.values())
            if possible := {p for p, r in relaxed.items() if r in (*loose.counts, *loose.doubtful)}:
                found = merged([found, doubted(possible, self._encoding_doubt())])
        return found

    def count(self, pattern: Shape, columns: Sequence[int], job: Job) -> Counted:
        counted = super().count(pattern, columns, job)
        if unsure := self._unsure_constants(row_scan.constants_of([pattern])):
            most = self.count(_without(pattern, unsure), range(len(pattern)), job).bounds.most
            return Counted(Bounds(0, most), (Gap(GapKind.DOUBTFUL_ROWS, self._encoding_doubt()),))
        return counted

    def listing_gaps(self, rows: Sequence[Row]) -> Sequence[Gap]:
        texts = [value for row in rows for value in row if isinstance(value, str)]
        unsure = self._unsure_constants(texts)
        return [Gap(GapKind.DOUBTFUL_ROWS, self._encoding_doubt())] if unsure else []

    def _retrying(self, scan: Callable[[], Found]) -> Found:
        """A file shows that it is not UTF-8 only at its first such byte, however late that is."""
        try:
            return scan()
        except _NotUtf8:
            self.codec, self._codec_guessed = "cp1252", True
            return scan()

    def _settle_codec(self, job: Job) -> None:
        with self.file.open() as (stream, _):
            text = io.TextIOWrapper(stream, "utf-8")
            try:
                while text.read(1 << 20):
                    job.check()
                self._layout = self._layout._replace(codec="utf-8")
            except UnicodeDecodeError:
                self.codec, self._codec_guessed = "cp1252", True

    def _top_rows(self, reading: Reading) -> tuple[int, int]:
        """How many rows at the top are surely not data, and how many more may not be."""
        if self.options.header is not None:
            return int(self.options.header), 0
        return 0, reading.titles + csv_layout.rows_above_data(reading.body)

    def _all_rows(self, job: Job) -> Iterator[Row]:
        rows = self._rows(self.reading, job)
        others = (self._other_rows(other, job) for other in self._layout.readings[1:])
        rows = chain(rows, chain.from_iterable(others))
        return rows if self.kept is None and self.options.nulls_equal else map(self._cut, rows)

    def _cut(self, row: Row) -> Row:
        values = row if self.kept is None else tuple(row[i] for i in self.kept)
        if self.options.nulls == "distinct":
            values = tuple(value or object() for value in values)
        return suspect(values, row.why) if isinstance(row, row_scan.Suspect) else values

    def _other_rows(self, reading: Reading, job: Job) -> Iterator[Row]:
        why = self._delimiter_doubt(reading)
        with suppress(DataError):  # then the file was not written that way after all
            for row in self._rows(reading, job):
                yield suspect(row, why)

    def _rows(self, reading: Reading, job: Job) -> Iterator[Row]:
        skipped, suspected = self._top_rows(reading)
        width, blank_rows = reading.width or 0, self.options.blank_rows
        with self.file.open() as (stream, fraction):
            lenient = self._codec_guessed or not reading.sample or not reading.is_even
            errors = "surrogateescape" if lenient else "strict"
            text = io.TextIOWrapper(stream, self.codec, errors, newline="")
            offset = int(self._layout.declares_delimiter)
            reader = csv_layout.csv_reader(
                islice(text, offset, None), reading.delimiter, reading.quoted
            )
            try:
                for number, row in enumerate(islice(filter(None, reader), skipped, None)):
                    if not number % 4096:
                        job.check()
                        job.progress(f"Reading {self.label}", fraction())
                    if len(row) != width:
                        if len(row) > width > 1 and not any(row[width:]):
                            del row[width:]  # a delimiter at the end of the line
                        elif number < suspected:
                            yield suspect(_padded(row, reading), self._header_doubt(reading))
                            continue
                        elif "".join(row).strip():
                            raise self._ragged(row, reading, reader.line_num + offset)
                        elif len(row) > 1:
                            row[:] = [""] * width
                        else:
                            continue  # a line of spaces
                    if number < suspected:
                        yield suspect(row, self._header_doubt(reading))
                    elif any(row) or blank_rows == "keep" or width == 1:
                        yield tuple(row)
                    elif blank_rows is None:
                        yield suspect(row, self._blank_doubt())
            except csv.Error as error:
                message = f"this is not well-formed CSV ({error}); check the quotes up to here"
                raise DataError(message, self.label, reader.line_num + offset) from None
            except UnicodeError:
                if self._layout.codec is None:
                    raise _NotUtf8 from None
                message = f"this file is not all in {self.codec}; set `data.encoding`"
                raise DataError(message, self.label, reader.line_num + offset + 1) from None

    def _ragged(self, row: Sequence[str], reading: Reading, line: int) -> DataError:
        return DataError(
            f"this row has {plural(len(row), 'column')}, but the first has {reading.width}; "
            "mend it, or set `data.delimiter`, or `data.header` to the number of rows above "
            "the data, in chaseterm.toml",
            self.label,
            line,
        )

    def _suits_duckdb(self) -> bool:
        if self.options.method == "memory" or len(self._layout.readings) > 1:
            return False
        if self.options.method == "auto" and self.file.size < DUCKDB_FROM_BYTES:
            return False
        return self.codec in ("utf-8", "utf-8-sig") and not self._layout.declares_delimiter

    def _by_duckdb(self, ask: Callable[[Relation], Found], job: Job) -> Found | None:
        """None where DuckDB is absent or objects: Python's reader then says what is wrong."""
        from chaseterm.data.files.csv_duckdb import duckdb_table

        top = self.skipped + self.suspected
        table = duckdb_table(self.file, self.reading, top, self.kept, self.options, job)
        if table is None:
            return None
        table.tolerant = self.tolerant
        try:
            return ask(table)
        except DataError:
            return None

    def _unsure_constants(self, constants: Collection[str]) -> frozenset[str]:
        """Any encoding keeps a row's equalities; only constants beyond ASCII depend on it."""
        return frozenset(c for c in constants if self._codec_guessed and not c.isascii())

    def _guesses(self) -> Iterator[Gap]:
        if self.suspected:
            yield Gap(GapKind.DOUBTFUL_ROWS, self._header_doubt(self.reading))
        for other in self._layout.readings[1:]:
            yield Gap(GapKind.GUESSED_ROWS, self._delimiter_doubt(other))
        body = self.reading.body
        if self.options.header is None and len(body) == 1 and csv_layout.could_be_header(body[0]):
            yield Gap(
                GapKind.GUESSED_ROWS,
                f"the only row of {self.label} was taken for data "
                "(set `data.header` to true if it names the columns, or to false if not)",
            )

    def _header_doubt(self, reading: Reading) -> str:
        count = sum(self._top_rows(reading))
        rows, value = ("row", "true") if count == 1 else (f"{count} rows", str(count))
        return (
            f"the first {rows} of {self.label} may be a header and not data "
            f"(set `data.header` to {value} if so, or to false if not)"
        )

    def _delimiter_doubt(self, other: Reading) -> str:
        return (
            f"the values of {self.label} may be separated by {json.dumps(self.reading.delimiter)} "
            f"or by {json.dumps(other.delimiter)} (set `data.delimiter`)"
        )

    def _blank_doubt(self) -> str:
        return (
            f"{self.label} has a row with no values, which may be data or only a gap "
            '(set `data.blank-rows` to "keep" or "skip")'
        )

    def _encoding_doubt(self) -> str:
        return (
            f"{self.label} is not UTF-8, and was guessed to be Windows-1252 (set `data.encoding`)"
        )


def _padded(title: Sequence[str], reading: Reading) -> Row:
    """A short row as data. Above a header it is hardly that, so its gaps equal nothing."""
    has_header = csv_layout.rows_above_data(reading.body)
    gaps = (object() if has_header else "" for _ in range((reading.width or 0) - len(title)))
    return (*title, *gaps)[: reading.width]


def _without(pattern: Shape, constants: Collection[str]) -> Shape:
    """The pattern with a variable in place of each of these constants."""
    return renumber(-1 - pattern.index(e) if e in constants else e for e in pattern)
