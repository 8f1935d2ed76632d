"""Takes text out, or puts it in, and leaves the lines around it tidy."""

from __future__ import annotations

import re
from collections.abc import Iterable

from chaseterm.syntax.statements import Patch, Span

_REST_OF_LINE = re.compile(r"[ \t]*(?:\r\n?|\n|\Z)")
_LONGEST_INDENT = 1000


def line_break_of(text: str) -> str:
    found = re.search(r"\r\n?|\n", text)
    return found[0] if found else "\n"


def indent_at(text: str, offset: int) -> str | None:
    """None: the line has more than blanks before the offset."""
    before = text[max(offset - _LONGEST_INDENT, 0) : offset]
    code = before.rstrip(" \t")
    return before[len(code) :] if code[-1:] in ("", "\r", "\n") else None


def removal(text: str, span: Span) -> Patch:
    """With its lines, if it has them to itself."""
    indent, rest = indent_at(text, span.start), _REST_OF_LINE.match(text, span.end)
    if indent is None or rest is None:
        return span, ""
    return Span(span.start - len(indent), rest.end()), ""


def removals(text: str, spans: Iterable[Span]) -> list[Patch]:
    return [removal(text, span) for span in spans]


def insertion_after(text: str, span: Span, new: str) -> Patch:
    """On lines of its own, indented as the span is, which may be removed as well."""
    line_break, indent = line_break_of(text), indent_at(text, span.start) or ""
    rest = _REST_OF_LINE.match(text, span.end)
    if rest and rest[0].strip(" \t"):
        return Span(rest.end(), rest.end()), line_break + indent + new + line_break
    end = rest.end() if rest else span.end
    return Span(end, end), line_break + indent + new
