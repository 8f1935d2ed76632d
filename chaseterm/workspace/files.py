"""Rule files, on disk or open in an editor."""

from __future__ import annotations

import io
import os
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import IO, TYPE_CHECKING, NamedTuple

from chaseterm.model.encoding import Encoding, decode, sniff_encoding
from chaseterm.model.errors import InputError, LimitError
from chaseterm.model.jobs import Job
from chaseterm.model.limits import Limits
from chaseterm.syntax import ontologies
from chaseterm.syntax.blocks import BlockText
from chaseterm.syntax.detection import Detected, detect_dialect
from chaseterm.syntax.dialects import dialect_named
from chaseterm.syntax.document import Change, Document
from chaseterm.syntax.sample import TOP, suffix_of
from chaseterm.workspace.draft import Draft, Edit

if TYPE_CHECKING:
    from gzip import GzipFile

_PIECE = 1 << 16
_GZIP_MARK = b"\x1f\x8b"
_PACKING_RATIO = 20  # high for text, which errs towards reading it in the background
_ONTOLOGY_WEIGHT = 16  # axioms are that much slower to read than plain rules


class Stamp(NamedTuple):
    version: int  # differs too after a change of permissions, or a copy that keeps its time
    size: int


def stamp_of(path: Path) -> Stamp | None:
    """None if nothing is there, not even a link that leads nowhere."""
    for status_of in (os.stat, os.lstat):
        try:
            status = status_of(path)
        except (OSError, ValueError):
            continue
        return Stamp(hash((status.st_ino, status.st_mtime_ns, status.st_ctime_ns)), status.st_size)
    return None


def identity_of(path: Path) -> str:
    """The same for all paths to one file."""
    if "\0" in str(path):
        return str(path)
    real = os.path.normcase(os.path.realpath(path))
    # Windows keeps the prefix of a long path where it was given.
    return real.replace("\\\\?\\unc\\", "\\\\", 1).removeprefix("\\\\?\\")


def _pieces(read: Callable[[int], bytes], name: str, limits: Limits) -> Iterator[bytes]:
    size = 0
    while piece := read(_PIECE):
        _check_size(size := size + len(piece), name, limits)
        yield piece


def _check_size(size: int, name: str, limits: Limits) -> None:
    if size > limits.file_bytes:
        raise LimitError(f"this file has more bytes than {limits.describe('file_bytes')}", name)


def unpack(read: Callable[[int], bytes], name: str, limits: Limits) -> bytes:
    return b"".join(_pieces(read, name, limits))


def check_unpacked_size(packed: GzipFile, name: str, limits: Limits) -> None:
    """Goes through it once and keeps nothing, so that a refusal takes no memory."""
    for _ in _pieces(packed.read, name, limits):
        pass
    packed.rewind()


def read_bytes(path: Path, name: str, limits: Limits, top: int | None = None) -> bytes:
    try:
        with open(path, "rb", buffering=0) as raw:
            # Most files are short, and a folder can hold thousands.
            start = raw.read(_PIECE)
            if len(start) < _PIECE and start[:2] != _GZIP_MARK:
                start += (more := raw.read(_PIECE))
                if not more:
                    _check_size(0 if top else len(start), name, limits)
                    return start[:top]
            if raw.seekable():
                raw.seek(0)
                file: IO[bytes] = io.BufferedReader(raw)
            else:  # a pipe cannot be read twice
                file = io.BytesIO(start + unpack(raw.read, name, limits))
            if start[:2] != _GZIP_MARK:
                if top:
                    return file.read(top)
                _check_size(os.fstat(raw.fileno()).st_size, name, limits)
                return unpack(file.read, name, limits)
            import gzip
            import zlib

            try:
                with gzip.GzipFile(fileobj=file, mode="rb") as packed:
                    if top:
                        return packed.read(top)
                    check_unpacked_size(packed, name, limits)
                    return unpack(packed.read, name, limits)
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


class Reading(NamedTuple):
    document: Document
    detected: Detected
    encoding: Encoding
    error: InputError | None
    turn: int  # which call of `load` it answers
    edits: int  # how many of the draft's it has


class RuleFile:
    """One that cannot be read is an empty document with an `error`.

    One that is `lazy` reads nothing by itself: until it is given a reading, it is empty too.
    """

    def __init__(
        self,
        name: str,
        path: Path | None,
        text: str | None = None,
        dialect: str | None = None,
        limits: Limits = Limits(),  # noqa: B008
        job: Job | None = None,
        lazy: bool = False,
    ) -> None:
        """Reads `path`, unless the text is given."""
        self.name, self.path, self.limits = name, path, limits
        self.forced_dialect, self.lazy = dialect, lazy
        self.encoding, self._turn = Encoding(), 0
        self.stamp = stamp_of(path) if path and text is not None else None
        self.draft: Draft | None = None  # the text, where the document does not have it yet
        self.load(text, job)

    def load(self, text: str | None = None, job: Job | None = None) -> None:
        self._turn += 1
        if text is None and self.path:
            self.stamp = stamp_of(self.path)
        self._show(self._read("" if self.lazy else text, self._turn, 0, job))
        self.is_read = not self.lazy
        self.draft = Draft(text) if self.lazy and text is not None else None

    def reader(self) -> Callable[[Job | None], Reading]:
        """For one that is not read. What it gives can run on any thread, and is for `take`."""
        if self.draft:
            return partial(self._read, str(self.draft.text), self._turn, len(self.draft.edits))
        return partial(self._read, None, self._turn, 0)

    def take(self, reading: Reading) -> None:
        """Several rule sets may read one file at once. The first reading counts."""
        if reading.turn == self._turn and not self.is_read:
            self._show(reading)
            self.is_read = True
            for edit in self.backlog()[reading.edits :]:
                self.edit(*edit)

    def backlog(self) -> list[Edit]:
        """Hands over the edits that the document has yet to follow, for the caller to make."""
        draft, self.draft = self.draft, None
        return draft.edits if draft else []

    def _show(self, reading: Reading) -> None:
        self.document, self.detected, self.encoding, self.error, *_ = reading

    def _read(self, text: str | None, turn: int, edits: int, job: Job | None) -> Reading:
        encoding, error = self.encoding, None
        if text is None:
            try:
                assert self.path is not None
                text, encoding = read_text(self.path, self.name, self.limits)
            except InputError as failure:
                text, error = "", failure
        detected = self._detect(text, self.forced_dialect)
        document = Document(self.name, text, dialect_named(detected.dialect), self.limits, job)
        return Reading(document, detected, encoding, error, turn, edits)

    def _detect(self, text: str, forced: str | None) -> Detected:
        name = self.path.name if self.path else self.name
        return Detected(forced) if forced else detect_dialect(name, text)

    @property
    def text(self) -> BlockText:
        return self.draft.text if self.draft else self.document.text

    def full_text(self) -> str:
        return str(self.text)

    @property
    def size(self) -> int:
        """Of its text; a guess, if that is still on disk."""
        if self.is_read or self.draft or self.stamp is None:
            return len(self.text)
        return self.stamp.size * (_PACKING_RATIO if self.name.lower().endswith(".gz") else 1)

    @property
    def weight(self) -> int:
        """How long it takes to read, in characters of plain rules."""
        name = self.path.name if self.path else self.name
        is_ontology = self.document.dialect.has_axioms or suffix_of(name) in ontologies.SUFFIXES
        return self.size * (_ONTOLOGY_WEIGHT if is_ontology else 1)

    @property
    def defers_edits(self) -> bool:
        """Whether an edit only changes the draft, since it would have the whole text read anew.

        The document stays as it was meanwhile, and so do the imports that it has brought in.
        """
        return self.lazy and self.document.dialect.has_axioms

    def is_read_as_under(self, forced: str | None) -> bool:
        """Whether that `dialect` setting would leave its reading as it is."""
        if forced == self.forced_dialect or not self.is_read:
            return True
        return self._detect(self.full_text(), forced).dialect == self.document.dialect.name

    def is_stale(self) -> bool:
        return self.path is not None and stamp_of(self.path) != self.stamp

    def hold(self) -> None:
        """Keeps further edits from the document, which another thread is reading."""
        self.draft = self.draft or Draft(self.full_text())

    def outdate(self) -> None:
        """Has the text read again, in place of any reading that is under way."""
        self.hold()
        self.is_read, self._turn = False, self._turn + 1

    def edit(self, start: int, end: int, new: str) -> Change | None:
        """None: every statement has a new id, or will have."""
        if self.draft:
            self.draft.edit(start, end, new)
            return None
        change = self.document.edit(start, end, new, self.load)
        # What is typed into a short file can show it to be of another dialect.
        if change and len(self.document.text) < TOP and not self.forced_dialect:
            text = self.document.full_text()
            self.detected = self._detect(text, None)
            if self.detected.dialect != self.document.dialect.name:
                self.load(text)
                return None
        return change
