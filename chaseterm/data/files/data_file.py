"""The bytes of one table, on disk or from an archive, gzipped or not."""

from __future__ import annotations

import gzip
import io
import os
import zlib
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, NamedTuple, cast

from chaseterm.data.store import file_stamp
from chaseterm.model.errors import DataError
from chaseterm.model.jobs import Job


def is_bookkeeping(name: str) -> bool:
    """Whether a name in a table's folder is such as `_SUCCESS`, and not such as `_day=7`."""
    return name.startswith(".") or (name.startswith("_") and "=" not in name)


def walk(folder: Path, enters: Callable[[Path], bool], job: Job) -> Iterator[Path]:
    """All that it holds but hidden names. Links are followed, unless they lead back up."""
    waiting = [(folder, {os.path.realpath(folder)})]
    while waiting:
        job.check()
        current, above = waiting.pop()
        for path in sorted(current.iterdir()):
            if not path.name.startswith("."):
                yield path
                real = os.path.realpath(path) if os.path.isdir(path) else None
                if real and real not in above and enters(path):
                    waiting.append((path, above | {real}))


class DataFile(NamedTuple):
    label: str
    path: Path
    content: bytes | None = None  # of a member of the archive at `path`

    @property
    def size(self) -> int:
        return self.path.stat().st_size if self.content is None else len(self.content)

    def stamp(self) -> Hashable:
        return file_stamp(self.path)

    @contextmanager
    def open(self) -> Iterator[tuple[IO[bytes], Callable[[], float]]]:
        """The unpacked bytes, and a function that says what part of the file has been read."""
        size = max(self.size, 1)
        with self.path.open("rb") if self.content is None else io.BytesIO(self.content) as raw:
            packed = raw.read(2) == b"\x1f\x8b"
            raw.seek(0)
            stream = cast(IO[bytes], gzip.GzipFile(fileobj=raw)) if packed else raw
            try:
                yield stream, lambda: min(raw.tell() / size, 1.0)
            except (gzip.BadGzipFile, EOFError, zlib.error) as error:
                raise DataError(f"{self.label} is a damaged gzip file: {error}") from None
