"""Hands a large CSV file to DuckDB, if it is sure to read it as Python's reader would."""

from __future__ import annotations

import re
from importlib.util import find_spec
from itertools import islice

from chaseterm.data.files.csv_layout import Reading
from chaseterm.data.files.data_file import DataFile
from chaseterm.data.files.parquet import file_literal
from chaseterm.data.options import DataOptions
from chaseterm.data.sql.dialects import DUCKDB, Column
from chaseterm.data.sql.duck import DuckSession
from chaseterm.data.sql.queries import Queries
from chaseterm.data.sql.relation import SqlRelation
from chaseterm.model.jobs import Job

_CHUNK_BYTES = 1 << 20


def duckdb_table(
    file: DataFile,
    reading: Reading,
    top_rows: int,
    kept: tuple[int, ...] | None,
    options: DataOptions,
    job: Job,
) -> SqlRelation | None:
    """The rows below the `top_rows`, or None if they are better left to Python."""
    width = reading.width or 0
    if not find_spec("duckdb") or file.content is not None or not reading.quoted:
        return None
    # In a file of one column, DuckDB takes an empty line for a row.
    if width < 2 or len(reading.delimiter) > 1 or not reading.delimiter.isascii():
        return None
    if not _is_plain(file, reading, top_rows, job):
        return None
    with file.path.open("rb") as raw:
        compression = "gzip" if raw.read(2) == b"\x1f\x8b" else "none"
    names = [f"c{i}" for i in range(width)]
    types = ", ".join(f"'{name}': 'VARCHAR'" for name in names)
    empty_is_text = f", force_not_null = {names}" if options.nulls_equal else ""
    source = (
        f"read_csv({file_literal(file.path)}, auto_detect = false, header = false, "
        f"skip = {top_rows:d}, delim = {DUCKDB.literal(reading.delimiter)}, quote = '\"', "
        f"escape = '\"', columns = {{{types}}}, compression = '{compression}', "
        f"hive_partitioning = false{empty_is_text})"
    )
    columns = [Column(names[i], "field") for i in (range(width) if kept is None else kept)]
    queries = Queries(DUCKDB, source, columns, options.nulls_equal)
    # A local file cannot hang, so only cancellation ends the scan.
    return SqlRelation(
        DuckSession(None, file.label, float("inf")), queries, file.label, options.method
    )


def _is_plain(file: DataFile, reading: Reading, top_rows: int, job: Job) -> bool:
    """DuckDB drops spaces beside quotes and after some line ends, and knows no blank rows."""
    delimiter, gaps = reading.delimiter.encode(), (reading.width or 0) - 1
    mark = re.escape(delimiter)
    blank_row = re.compile(rb'\n(?:"")?(?:%b(?:"")?){%d}' % (mark, gaps))
    with file.open() as (stream, _):
        top = [line.rstrip(b"\r\n") for line in islice(stream, top_rows)]
        if not all(line and b"\r" not in line and line.count(b'"') % 2 == 0 for line in top):
            return False  # a row is not a line there, and DuckDB is told to skip lines
        while chunk := stream.read(_CHUNK_BYTES):
            job.check()
            chunk = b"\n" + chunk + stream.readline()
            if b"\r" in chunk and (b"\n " in chunk or re.search(rb"\r(?!\n)", chunk)):
                return False
            if b'"' not in chunk:
                if b"\n" + delimiter * gaps in chunk:
                    return False
            elif b' "' in chunk or b'" ' in chunk or blank_row.search(chunk):
                return False
    return True
