"""Rule files, on disk or open in an editor."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator
from pathlib import Path

from chaseterm.model.encoding import Encoding, decode
from chaseterm.model.errors import InputError, LimitError
from chaseterm.model.jobs import Job
from chaseterm.model.limits import Limits
from chaseterm.syntax.detection import Detected, detect_dialect, is_rule_file, may_be_rule_file
from chaseterm.syntax.dialects import dialect_named
from chaseterm.syntax.document import Change, Document

_TOP = 1 << 16
_SKIPPED_FOLDERS = {"node_modules", "__pycache__", "site-packages"}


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


def stamp_of(path: Path) -> tuple[int, int] | None:
    try:
        status = path.stat()
    except (OSError, ValueError):
        return None
    return status.st_mtime_ns, status.st_size


def rule_files_in(folder: Path) -> Iterator[Path]:
    def refuse(error: OSError) -> None:
        raise InputError(f"cannot read this folder: {error.strerror}", str(error.filename))

    seen = set()
    for parent, folders, names in os.walk(folder, onerror=refuse, followlinks=True):
        real = os.path.realpath(parent)
        if real in seen:  # a link in a loop
            folders.clear()
            continue
        seen.add(real)
        folders[:] = sorted(f for f in folders if f[0] != "." and f not in _SKIPPED_FOLDERS)
        for name in sorted(names):
            path = Path(parent, name)
            if name[0] != "." and may_be_rule_file(name) and looks_like_rules(path):
                yield path


def looks_like_rules(path: Path) -> bool:
    from chaseterm.model.encoding import sniff_encoding

    try:
        top = read_bytes(path, path.name, Limits(), _TOP)
    except InputError:
        return True  # so that the failure is reported, and the file not passed over
    codec = (sniff_encoding(top) or Encoding()).codec
    return is_rule_file(path.name, top.decode(codec, "replace"))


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
        self.document = Document(
            self.name, text, dialect_named(self._detect(text)), self.limits, job
        )

    def _detect(self, text: str) -> str:
        name, forced = self.path.name if self.path else self.name, self.forced_dialect
        self.detected = Detected(forced) if forced else detect_dialect(name, text)
        return self.detected.dialect

    def is_stale(self) -> bool:
        return self.path is not None and stamp_of(self.path) != self.stamp

    def edit(self, start: int, end: int, new: str) -> Change | None:
        """None: every statement has a new id."""
        change = self.document.edit(start, end, new)
        # What is typed into a short file can show it to be of another dialect.
        if len(self.document.text) < _TOP and not self.forced_dialect:
            text = self.document.full_text()
            if self._detect(text) != self.document.dialect.name:
                self.load(text)
                return None
        return change
