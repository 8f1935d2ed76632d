"""Text files as people save them."""

from __future__ import annotations

import codecs
from typing import NamedTuple

from chaseterm.model.errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)
_CONTROLS = bytes(code for code in range(32) if code not in b"\t\n\r\f\v\x1a\x1b")


class Encoding(NamedTuple):
    codec: str = "utf-8"
    mark: bytes = b""

    def encode(self, text: str) -> bytes:
        return self.mark + text.encode(self.codec)


def sniff_encoding(top: bytes) -> Encoding | None:
    """The encoding that a file's first bytes give away, if they do."""
    if top[:1].isascii() and 0 not in top[:2048]:
        return None
    for mark, codec in _MARKS:
        if top.startswith(mark):
            return Encoding(codec, mark)
    # Unmarked UTF-16: mostly ASCII, so every other byte is zero.
    even, odd = top[:2048:2], top[1:2048:2]
    if odd and odd.count(0) > 0.7 * len(odd) and even.count(0) < 0.1 * len(even):
        return Encoding("utf-16-le")
    if odd and even.count(0) > 0.7 * len(even) and odd.count(0) < 0.1 * len(odd):
        return Encoding("utf-16-be")
    return None


def decode(raw: bytes, file: str) -> tuple[str, Encoding]:
    """The text with its line ends untouched, and how to write it back."""
    sniffed = sniff_encoding(raw)
    for encoding in [sniffed] if sniffed else [Encoding("utf-8"), Encoding("cp1252")]:
        try:
            text = raw[len(encoding.mark) :].decode(encoding.codec)
        except UnicodeDecodeError as error:
            offset = error.start + len(encoding.mark)
            continue
        top = text[:8192]
        narrow = top.encode("ascii", "ignore")
        controls = len(narrow) - len(narrow.translate(None, _CONTROLS))
        if "\0" not in text and controls * 50 <= len(top):
            return text, encoding
        offset = max(raw.find(b"\0"), 0)
        break
    raise InputError(
        "this is a binary file, or text in an encoding other than UTF-8, UTF-16 or Windows-1252",
        file,
        raw.count(b"\n", 0, offset) + 1,
        offset - raw.rfind(b"\n", 0, offset),
    )
