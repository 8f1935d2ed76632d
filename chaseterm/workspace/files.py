"""Rule files, on disk or open in an editor."""

from __future__ import annotations

import os
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from chaseterm.model.encoding import Encoding, decode, sniff_encoding
from chaseterm.model.errors import InputError, LimitError
from chaseterm.model.jobs import Job
from chaseterm.model.limits import Limits
from chaseterm.syntax.detection import Detected, detect_dialect
from chaseterm.syntax.dialects import dialect_named
from chaseterm.syntax.document import Change, Document
from chaseterm.syntax.sample import TOP


class Stamp(NamedTuple):
    version: int  # differs too after a change of permissions, or a copy that keeps its time
    size: int


def stamp_of(path: Path) -> Stamp | None:
    """None if nothing is there, not even a link that leads nowhere."""
    for status_of in (os.stat, os.lstat):
        with suppress(OSError, ValueError):
            status = status_of(path)
            version = hash((status.st_ino, status.st_mtime_ns, status.st_ctime_ns))
            return Stamp(version, status.st_size)
    return None


def identity_of(path: Path) -> str:
    """The same for all paths to one file."""
    return str(path) if "\0" in str(path) else os.path.normcase(os.path.realpath(path))


def unpack(read: Callable[[int], bytes], name: str, limits: Limits) -> bytes:
    pieces, size = [], 0
    while piece := read(1 << 24):
        pieces.append(piece)
        size += len(piece)
        if size > limits.file_bytes:
            raise LimitError(f"this file has more bytes than {limits.describe('file_bytes')}", name)
    return b"".join(pieces)


def read_bytes(path: Path, name: str, limits: Limits, top: int | None = None) -> bytes:
    try:
        with open(path, "rb") as file:
            if file.peek(2)[:2] != b"\x1f\x8b":
                return file.read(top) if top else unpack(file.read, name, limits)
            import gzip
            import zlib

            try:
                with gzip.open(file) as packed:
                    return packed.read(top) if top else unpack(packed.read, name, limits)
            except (EOFError, zlib.error, gzip.BadGzipFile) as error:
                raise InputError(f"cannot unpack this file: {error}", name) from None
    except FileNotFoundError:
        raise InputError("there is no such file or folder", name) from None
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"cannot read this file: {cause}", name) from None


def read_text(path: Path, name: str, limits: Limits) -> tuple[str, Encoding]:
    return decode(read_bytes(path, name, limits), name)


def read_top(path: Path) -> str:
    """Enough of a file to tell what it is. Nothing of a binary one, or of a pipe."""
    if os.path.exists(path) and not os.path.isfile(path):
        return ""
    top = read_bytes(path, path.name, Limits(), TOP)
    if top[:4].count(0) == 3 and not sniff_encoding(top):  # UTF-32 with no mark
        top = top.replace(b"\0", b"")
    text = top.decode((sniff_encoding(top) or Encoding()).codec, "replace")
    return "" if text.count("\0", 0, 4096) > 1 else text


class RuleFile:
    """A file that cannot be read is an empty document with an `error`."""

    def __init__(
        self,
        name: str,
        path: Path | None,
        text: str | None = None,
        dialect: str | None = None,
        limits: Limits = Limits(),  # noqa: B008
        job: Job | None = None,
    ) -> None:
        """Reads `path`, unless the text is given."""
        self.name, self.path, self.limits = name, path, limits
        self.forced_dialect = dialect
        self.encoding = Encoding()
        self.load(text, job)

    def load(self, text: str | None = None, job: Job | None = None) -> None:
        self.error: InputError | None = None
        self.stamp = stamp_of(self.path) if self.path else None
        if text is None:
            try:
                assert self.path is not None
                text, self.encoding = read_text(self.path, self.name, self.limits)
            except InputError as error:
                text, self.error = "", error
        self.detected = self._detect(text, self.forced_dialect)
        dialect = dialect_named(self.detected.dialect)
        self.document = Document(self.name, text, dialect, self.limits, job)

    def _detect(self, text: str, forced: str | None) -> Detected:
        name = self.path.name if self.path else self.name
        return Detected(forced) if forced else detect_dialect(name, text)

    def is_read_as_under(self, forced: str | None) -> bool:
        """Whether that `dialect` setting would leave its reading as it is."""
        if forced == self.forced_dialect:
            return True
        return self._detect(self.document.full_text(), forced).dialect == self.document.dialect.name

    def is_stale(self) -> bool:
        return self.path is not None and stamp_of(self.path) != self.stamp

    def edit(self, start: int, end: int, new: str) -> Change | None:
        """None: every statement has a new id."""
        change = self.document.edit(start, end, new)
        # What is typed into a short file can show it to be of another dialect.
        if len(self.document.text) < TOP and not self.forced_dialect:
            text = self.document.full_text()
            self.detected = self._detect(text, None)
            if self.detected.dialect != self.document.dialect.name:
                self.load(text)
                return None
        return change
