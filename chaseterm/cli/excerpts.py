"""The lines that one message quotes, with short names in place of IRIs, and cut to fit."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from chaseterm.assist.diagnostic import Place
from chaseterm.assist.short_names import told_apart
from chaseterm.syntax.printing import local_name

_LINE_WIDTH = 110
_BEFORE = 30  # characters to keep ahead of the underline, in a line that is cut
_REACH = 2000  # and those looked at on either side: a whole file may be one line
# Strings are matched only to be left as they are.
_IRI = re.compile(r'"(?:[^"\\]|\\.)*"|<([^<>\s"]+)>')
_SCHEME = re.compile(r"[A-Za-z][\w+.-]*:")


class Excerpt(NamedTuple):
    line: int  # from 1
    text: str
    start: int  # of the underline, in `text`
    end: int


def excerpts_of(places: Iterable[Place], named: Mapping[str, str]) -> dict[Place, Excerpt]:
    """`named` has the spellings that the message's own words use."""
    written = {place: _as_written(place) for place in places}
    iris = {m[1] for own in written.values() for m in _IRI.finditer(own.text) if m[1]}
    absolute = set(filter(_SCHEME.match, iris))
    relative = iris - absolute
    kept = {iri: named[iri] for iri in absolute if iri in named and named[iri] not in relative}
    others = {iri: local_name(iri) for iri in absolute - kept.keys()}
    short = kept | told_apart(others, [*relative, *named.values()])
    return {place: _cut(_shortened(own, short)) for place, own in written.items()}


def _as_written(place: Place) -> Excerpt:
    line, start = place.document.text.position(place.span.start)
    text = place.document.text.line_text(line)
    end = min(start + place.span.end - place.span.start, len(text))
    skipped = max(start - _REACH, 0)
    return Excerpt(line + 1, text[skipped : start + _REACH], start - skipped, end - skipped)


def _shortened(excerpt: Excerpt, short: Mapping[str, str]) -> Excerpt:
    line, text, start, end = excerpt
    for found in reversed(list(_IRI.finditer(text))):
        first, last = found.span()
        # What is underlined alone, or in part, is what the message is about.
        is_meant = first < start < last or first < end < last or (first, last) == (start, end)
        if found[1] in short and not is_meant:
            name = f"<{short[found[1]]}>"
            text, saved = text[:first] + name + text[last:], last - first - len(name)
            start, end = start - saved * (last <= start), end - saved * (last <= end)
    return Excerpt(line, text, start, end)


def _cut(excerpt: Excerpt) -> Excerpt:
    line, text, start, end = excerpt
    if len(text) <= _LINE_WIDTH:
        return excerpt
    cut = max(min(start - _BEFORE, len(text) - _LINE_WIDTH), 0)
    rest = "…" if cut + _LINE_WIDTH < len(text) else ""
    text = ("…" + text[cut + 1 :] if cut else text)[:_LINE_WIDTH] + rest
    return Excerpt(line, text, start - cut, min(end - cut, _LINE_WIDTH))
