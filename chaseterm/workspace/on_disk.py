"""How a rule file is stored, and what an editor's text of it has lost."""

from __future__ import annotations

import re
from pathlib import Path
from typing import NamedTuple

from chaseterm.model.encoding import Encoding
from chaseterm.model.errors import InputError
from chaseterm.model.limits import Limits
from chaseterm.workspace.files import read_text

_REPLACEMENT = "\ufffd"


class Saved(NamedTuple):
    """An open file, as it last was on disk."""

    digest: int | None = None  # None: it could not be read
    encoding: Encoding = Encoding()
    mixes_line_ends: bool = False
    misreadings: tuple[str, ...] = ()  # what it lacks, and a wrong decoding of it would show
    outdated: int | None = None  # the digest of an earlier text, which the editor still had

    def is_misread_as(self, text: str) -> bool:
        return any(sign in text for sign in self.misreadings)

    def is_ahead_of(self, text: str) -> bool:
        return self.outdated not in (None, self.digest) and self.outdated == digest_of(text)


def read_saved(path: Path) -> Saved:
    try:
        text, encoding = read_text(path, path.name, Limits())
    except InputError:
        return Saved(misreadings=(_REPLACEMENT,))
    is_plain = encoding.codec == "utf-8" and path.suffix.lower() != ".gz"
    signs = [] if is_plain else [_REPLACEMENT, "\0"]
    if not text.isascii() and (first := re.search(r"[^\0-\x7f]", text)):
        signs.append(first[0].encode().decode("cp1252", "replace"))
    lacking = tuple(sign for sign in signs if sign not in text)
    return Saved(digest_of(text), encoding, mixes_line_ends(text), lacking)


def digest_of(text: str) -> int:
    """An editor may even out line ends, and not count that as a change."""
    return hash(text.replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text)


def mixes_line_ends(text: str) -> bool:
    """Whether they are neither all LF nor all CRLF, which are the two that an editor keeps."""
    return "\r" in text and not text.count("\r") == text.count("\r\n") == text.count("\n")
