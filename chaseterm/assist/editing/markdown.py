"""Users' text inside Markdown stays text."""

from __future__ import annotations

import re

_SPECIAL = re.compile(r"[\\`*_{}\[\]<>()#!|~&$]|(?<=\w):(?=//)|(?<=www)\.")
_MARKUP = re.compile(r"\\(.)|((`+).+?(?<!`)\3(?!`))|\*")


def escape(text: str) -> str:
    return _SPECIAL.sub(r"\\\g<0>", " ".join(text.splitlines()))


def prose(text: str) -> str:
    """Keeps as code what a message has between backticks."""
    parts = text.split("`")
    return "".join(code(part) if place % 2 else escape(part) for place, part in enumerate(parts))


def plain(markdown: str) -> str:
    """Takes out our emphasis and escapes. Code keeps its quotes, as in the diagnostics."""
    return _MARKUP.sub(lambda found: found[1] or found[2] or "", markdown)


def code(text: str) -> str:
    line = " ".join(text.splitlines())
    fence = "`" * (1 + max(map(len, re.findall("`+", line)), default=0))
    return f"{fence} {line} {fence}" if len(fence) > 1 else f"`{line}`"
