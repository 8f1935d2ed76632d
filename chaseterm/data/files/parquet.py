"""A Parquet file, or a folder of them that forms one table, read by DuckDB."""

from __future__ import annotations

import glob
import os
import shutil
import tempfile
from collections.abc import Hashable, Sequence
from contextlib import suppress
from pathlib import Path

from chaseterm.data.files.data_file import DataFile, is_bookkeeping, walk
from chaseterm.data.options import DataOptions
from chaseterm.data.sql.dialects import DUCKDB
from chaseterm.data.sql.duck import DuckSession
from chaseterm.data.sql.queries import Queries
from chaseterm.data.sql.relation import SqlRelation
from chaseterm.data.store import file_stamp, pick_columns
from chaseterm.model.errors import DataError
from chaseterm.model.jobs import Job
from chaseterm.model.shapes import Shape


def file_literal(path: Path) -> str:
    """DuckDB takes every file name for a pattern."""
    return DUCKDB.literal(glob.escape(str(path.absolute())))


class ParquetRelation(SqlRelation):
    def __init__(
        self, file: DataFile, wanted: Sequence[str | int] | None, options: DataOptions, job: Job
    ) -> None:
        self._file = file
        self._unpacked: tempfile.TemporaryDirectory[str] | None = None
        session = DuckSession(None, file.label, options.timeout)
        source = self._source()
        columns = session.columns(source, file.label, job)
        if wanted is not None:
            names = [column.name for column in columns]
            columns = [columns[i] for i in pick_columns(wanted, names, len(names), file.label)]
        queries = Queries(DUCKDB, source, columns, options.nulls_equal)
        super().__init__(session, queries, file.label, options.method)

    def _source(self) -> str:
        file, path = self._file, self._file.path
        if os.path.isdir(path):
            parts = self._parts()
            if not parts:
                raise DataError(f"{file.label} is a folder with no Parquet files")
            partitioned = any("=" in part.relative_to(path).parts[0] for part in parts)
            return (
                f"read_parquet([{', '.join(map(file_literal, parts))}], union_by_name = true, "
                f"hive_partitioning = {partitioned}, hive_types_autocast = false)"
            )
        if file.content is not None or file.label.lower().endswith(".gz"):
            self._unpacked = tempfile.TemporaryDirectory(prefix="chaseterm-")
            path = Path(self._unpacked.name, "table.parquet")
            with file.open() as (stream, _), path.open("wb") as copy:
                shutil.copyfileobj(stream, copy)
        return f"read_parquet({file_literal(path)}, hive_partitioning = false)"

    def _parts(self) -> list[Path]:
        paths = walk(self._file.path, lambda folder: not is_bookkeeping(folder.name), Job())
        return sorted(p for p in paths if not (is_bookkeeping(p.name) or os.path.isdir(p)))

    def offending_rows(self, pattern: Shape) -> str | None:
        return None if self._unpacked else super().offending_rows(pattern)

    def stamp(self) -> Hashable:
        with suppress(OSError):  # it is one file, or reading it will say what is wrong
            return tuple((part, file_stamp(part)) for part in self._parts())
        return self._file.stamp()
