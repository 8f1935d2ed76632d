"""Works out from the top of a delimited file how it is to be read, and what stays in doubt."""

from __future__ import annotations

import codecs
import csv
import io
import re
from collections.abc import Iterable, Sequence
from itertools import islice
from typing import TYPE_CHECKING, NamedTuple

from chaseterm.data.files.data_file import LONGEST_LINE, DataFile
from chaseterm.data.options import DataOptions, is_delimiter
from chaseterm.model.encoding import sniff_encoding
from chaseterm.model.errors import DataError

if TYPE_CHECKING:
    from _csv import Reader

_TOP_BYTES = 1 << 17
_SAMPLE_ROWS = 200
_MOST_TITLES = 5
_DECLARED_DELIMITER = re.compile(r'"?sep=(.)"?\r*\n?', re.IGNORECASE)
_NAME = re.compile(r"\s*[#?]?\s*[^\W\d][\w .()/%#-]*")
_NUMBER_OR_DATE = re.compile(r"\s*[-+]?\d[\d.,:/ T-]*")
_USUAL_COLUMN_NAME = re.compile(
    r"""(?x) (?i: \W* (?: .*[ _.-] )?
        (?: id | key | code | name | type | kind | value | date | title | label | status | email
          | subject | predicate | object | source | target | src | dst | from | to | parent | child
          | employee | manager | (?:col|column|field|attr|attribute|arg) [ _]? \d* ) \s* )
      | [A-Za-z]+ (?: Id | ID | Name )"""
)


class Reading(NamedTuple):
    """One way to cut the file into rows."""

    delimiter: str  # with a space after it if leading spaces are skipped
    quoted: bool
    sample: tuple[tuple[str, ...], ...]  # the first rows that are not empty lines
    titles: int  # how many of those are too narrow to be rows of the table

    @property
    def body(self) -> Sequence[tuple[str, ...]]:
        return self.sample[self.titles :]

    @property
    def width(self) -> int | None:
        return len(self.body[0]) if self.body else None

    @property
    def is_even(self) -> bool:
        return all(len(row) == self.width or not "".join(row).strip() for row in self.body)


class Layout(NamedTuple):
    codec: str | None  # None: UTF-8 if it turns out to be, else Windows-1252
    declares_delimiter: bool  # in a first line such as `sep=;`
    readings: tuple[Reading, ...]  # the likeliest first


def csv_reader(lines: Iterable[str], delimiter: str, quoted: bool, strict: bool = True) -> Reader:
    csv.field_size_limit(max(csv.field_size_limit(), LONGEST_LINE))
    return csv.reader(
        lines,
        delimiter=delimiter[0],
        skipinitialspace=len(delimiter) > 1,
        quoting=csv.QUOTE_MINIMAL if quoted else csv.QUOTE_NONE,
        strict=strict,  # or an unclosed quote swallows the rows after it
    )


def find_layout(file: DataFile, width: int | None, options: DataOptions, quoted: bool) -> Layout:
    """`width` is the number of columns expected, which settles most questions."""
    text, codec, whole = _top(file, options.encoding)
    first_line = io.StringIO(text, newline="").readline()
    declared = _DECLARED_DELIMITER.fullmatch(first_line)
    if declared:
        text = text[len(first_line) :]
    given = options.delimiter or (declared[1] if declared else None)
    if given is not None and not is_delimiter(given):
        raise DataError(f"{file.label} cannot be read with the delimiter {given!r}")
    usual = "\t" if ".tsv" in file.label.lower() else ","

    def read(delimiter: str, quoted: bool = quoted) -> Reading | None:
        reading, well_formed = _read_sample(text, whole, delimiter, quoted, options.header)
        return reading if well_formed else None

    delimiters = [given] if given else [usual, *(d for d in ",;\t|" if d != usual and d in text)]
    readings = [read(delimiter) for delimiter in delimiters]
    if not given:
        readings += [read(d + " ") for d in delimiters if _is_spaced(read(d, quoted=False))]
    if readings[0] is None and delimiters[0] == "\t":  # plain TSV gives quotes no meaning
        readings[0] = read("\t", quoted=False)
    even = [reading for reading in readings if reading and reading.is_even]
    split = [reading for reading in even if (reading.width or 0) > 1]
    fitting = [reading for reading in split if reading.width == width]
    if width == 1 and readings[0] in even:
        # A separator in a lone row, or a bar in any, is more likely part of the value.
        split = [
            reading
            for reading in split
            if reading is readings[0]
            or (len(reading.sample) > 1 and not reading.titles and reading.delimiter[0] != "|")
        ]
    if not fitting and width is not None and width > 1:
        fitting = [cut for reading in split if (cut := _without_last_delimiter(reading, width))]
    if not fitting and split:
        fitting = [reading for reading in split if reading.width == split[0].width]
    if usual == "\t" and readings[0] in fitting:  # unlike `.csv`, that name means one delimiter
        fitting = [readings[0]]
    # Where nothing fits, reading the file the usual way names the line at fault.
    fallback = readings[0] or _read_sample(text, whole, delimiters[0], quoted, options.header)[0]
    return Layout(codec, bool(declared), tuple(fitting or [fallback]))


def _is_spaced(reading: Reading | None) -> bool:
    """Whether a space after the delimiter is the file's habit, and not a few values' own."""
    later = [value for row in reading.sample for value in row[1:] if value] if reading else []
    return sum(value[0] == " " for value in later) * 2 > len(later)


def _without_last_delimiter(reading: Reading, width: int) -> Reading | None:
    """For files in which every line ends in one."""
    if reading.width != width + 1 or any(any(row[width:]) for row in reading.body):
        return None
    return reading._replace(sample=tuple(row[:width] for row in reading.sample))


def _top(file: DataFile, encoding: str | None) -> tuple[str, str | None, bool]:
    """The first lines, the codec if it is certain, and whether that is the whole file."""
    with file.open() as (stream, _):
        raw = stream.read(_TOP_BYTES) + stream.readline(LONGEST_LINE)
        whole = not stream.read(1)
    sniffed = sniff_encoding(raw)
    codec = encoding
    if sniffed and (sniffed.mark or not encoding):
        # These codecs drop the mark.
        marked = "utf-8-sig" if sniffed.codec == "utf-8" else sniffed.codec[:6]
        codec = marked if sniffed.mark else sniffed.codec
    try:
        b"\n\0\0\0".decode(codec or "utf-8", "replace")  # refuses codecs that are not for text
        text = codecs.getincrementaldecoder(codec or "utf-8")().decode(raw)
    except LookupError:
        raise DataError(f"`data.encoding` is {codec!r}, which is not a known encoding") from None
    except UnicodeError:
        text = raw.decode(codec or "cp1252", "replace")
    if "\0" in text or raw.startswith(b"PK\3\4"):
        raise DataError("this is a binary file, not delimited text; save it as CSV", file.label)
    return text, codec, whole


def _read_sample(
    text: str, whole: bool, delimiter: str, quoted: bool, header: int | None
) -> tuple[Reading, bool]:
    """The rows up to the first fault in the quoting, and whether there is none."""
    lines, well_formed = io.StringIO(text, newline=""), True
    rows: list[tuple[str, ...]] = []
    try:
        for row in islice(filter(None, csv_reader(lines, delimiter, quoted)), _SAMPLE_ROWS):
            rows.append(tuple(row))
    except csv.Error:
        well_formed = not (whole or lines.read(1))  # the sample may end inside a quoted value
    if not whole and len(rows) > 1 and not lines.read(1):
        rows.pop()  # it may be cut short
    if header is not None:
        titles = min(max(header - 1, 0), len(rows))
        if header and len(rows) > header and len(rows[titles]) == 1 < len(rows[header]):
            titles += 1  # there is no row of names
        return Reading(delimiter, quoted, tuple(rows), titles), well_formed
    titles = next((i for i, row in enumerate(rows[: _MOST_TITLES + 1]) if len(row) > 1), 0)
    if not all(_is_prose(row[0]) for row in rows[:titles]) and not (
        rows and looks_like_header(rows[titles], rows[titles + 1 :])
    ):
        titles = 0
    return Reading(delimiter, quoted, tuple(rows), titles), well_formed


def _is_prose(text: str) -> bool:
    """A title, as opposed to a row that has lost its delimiters."""
    return (" " in text or text.startswith("#")) and not re.search(r"[,;\t|]\S", text)


def could_be_header(row: Sequence[str]) -> bool:
    return len(set(row)) == len(row) and all(map(_NAME.fullmatch, row))


def looks_like_header(row: Sequence[str], below: Sequence[Sequence[str]]) -> bool:
    if not could_be_header(row):
        return False
    if any(map(_USUAL_COLUMN_NAME.fullmatch, row)):
        return True
    columns = zip(*(other for other in below if len(other) == len(row)), strict=True)
    return any(
        any(column) and all(_NUMBER_OR_DATE.fullmatch(value) for value in column if value)
        for column in columns
    )


def rows_above_data(body: Sequence[Sequence[str]]) -> int:
    """How many rows look like a header, and titles that a spreadsheet padded to full width."""
    titles = 0
    for row in body[:_MOST_TITLES]:
        if len(row) < 2 or any(row[1:]):
            break
        titles += 1
    if titles < len(body) and looks_like_header(body[titles], body[titles + 1 :]):
        return titles + 1
    return titles if titles and _is_prose(body[0][0]) else 0
