"""The bytes of one table, on disk or from an archive, gzipped or not."""

from __future__ import annotations

import gzip
import io
import os
import zlib
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any, NamedTuple

from chaseterm.data.store import file_stamp
from chaseterm.model.errors import DataError
from chaseterm.model.jobs import Job

LONGEST_LINE = 1 << 26
_PIECE = 1 << 16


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


class _Unpacked(io.RawIOBase):
    """Tables are read a line at a time, and a few bytes of gzip can hold an endless one."""

    def __init__(self, raw: IO[bytes], label: str) -> None:
        self._packed, self._label, self._line = gzip.GzipFile(fileobj=raw), label, 0

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        piece = self._packed.read(min(len(buffer), _PIECE))
        self._line = 0 if b"\n" in piece or b"\r" in piece else self._line + len(piece)
        if self._line >= LONGEST_LINE:
            raise DataError(f"{self._label} has a line of more than {LONGEST_LINE:,} bytes")
        buffer[: len(piece)] = piece
        return len(piece)


class DataFile(NamedTuple):
    label: str
    path: Path
    content: bytes | None = None  # of a member of the archive at `path`

    @property
    def size(self) -> int:
        return self.path.stat().st_size if self.content is None else len(self.content)

    @property
    def is_packed(self) -> bool:
        with self._raw() as raw:
            return raw.read(2) == b"\x1f\x8b"

    def _raw(self) -> IO[bytes]:
        return self.path.open("rb") if self.content is None else io.BytesIO(self.content)

    def stamp(self) -> Hashable:
        return file_stamp(self.path)

    @contextmanager
    def open(self) -> Iterator[tuple[IO[bytes], Callable[[], float]]]:
        """The unpacked bytes, and a function that says what part of the file has been read."""
        size, packed = max(self.size, 1), self.is_packed
        with self._raw() as raw:
            stream = io.BufferedReader(_Unpacked(raw, self.label), _PIECE) if packed else raw
            try:
                yield stream, lambda: min(raw.tell() / size, 1.0)
            except (gzip.BadGzipFile, EOFError, zlib.error) as error:
                raise DataError(f"{self.label} is a damaged gzip file: {error}") from None
