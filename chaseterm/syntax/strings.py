"""Quoted text with backslash escapes, as most dialects write it."""

from __future__ import annotations

import re

DOUBLE_QUOTED = r'"(?:[^"\\\r\n]|\\[^\r\n])*"'
_ESCAPE = re.compile(r"\\(u[0-9a-fA-F]{4}|U000[0-9a-fA-F]{5}|U0010[0-9a-fA-F]{4}|.)", re.DOTALL)
_MEANINGS = {"n": "\n", "r": "\r", "t": "\t", '"': '"', "'": "'", "\\": "\\"}
_SPELLINGS = {ord(meaning): "\\" + key for key, meaning in _MEANINGS.items() if key != "'"}


def unescape(inside: str) -> str:
    """An escape that means nothing is kept as it is written."""

    def meaning(match: re.Match[str]) -> str:
        escape = match[1]
        if len(escape) > 1 and not 0xD800 <= int(escape[1:], 16) <= 0xDFFF:
            return chr(int(escape[1:], 16))
        return _MEANINGS.get(escape, match[0])

    return _ESCAPE.sub(meaning, inside) if "\\" in inside else inside


def quote(text: str) -> str:
    return f'"{text.translate(_SPELLINGS)}"'
