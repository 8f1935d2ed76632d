"""What can be folded: long statements, runs of comments or directives, and `@rules` sections."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import Literal, NamedTuple

from chaseterm.syntax.dialect import match_end
from chaseterm.syntax.document import Document
from chaseterm.syntax.statements import Span, Statement

# Folds are asked for after every edit, so a long file has them only this far.
_LONGEST_STRETCH = 1 << 17

Kind = Literal["statement", "comment", "imports", "region"]


class Fold(NamedTuple):
    first: int  # lines, from 0
    last: int
    kind: Kind


def folds(document: Document) -> list[Fold]:
    if document.dialect.has_axioms:  # an axiom is no unit of its text's layout
        return []
    found: list[Fold] = []
    section: Fold | None = None
    last = -1
    for piece in _pieces(document):
        if piece.kind == "region":
            found += [section._replace(last=last)] if section else []
            section = piece
        elif piece.kind != "comment" or piece.first > last:  # not one that trails a statement
            joins = found and found[-1].kind == piece.kind != "statement"
            if joins and found[-1].last + 1 >= piece.first:
                found[-1] = found[-1]._replace(last=piece.last)
            else:
                found.append(piece)
        last = last if piece.kind == "comment" else piece.last
    found += [section._replace(last=last)] if section else []
    return sorted(fold for fold in found if fold.first < fold.last)


def _pieces(document: Document) -> Iterator[Fold]:
    """Each comment and statement, found without reading any in full."""
    dialect, text = document.dialect, document.text
    comment = re.compile(dialect.comment)
    section = re.compile(dialect.tokens.section if dialect.tokens else "(?!)")

    def lines(base: int, span: Span, kind: Kind) -> Fold:
        return Fold(text.position(base + span.start)[0], text.position(base + span.end)[0], kind)

    for block in text.blocks[: text.block_at(_LONGEST_STRETCH).index + 1]:
        base = text.offsets[block.index]
        for index, entry in enumerate(block.entries):
            start, end = block.start_of(index), block.ends[index]
            lead = min(match_end(dialect.trivia_pattern, block.text, start), end)
            for match in comment.finditer(block.text, start, lead):
                yield lines(base, Span(*match.span()), "comment")
            span = Span(lead, lead + len(block.text[lead:end].rstrip()))
            kind: Kind = "statement"
            if isinstance(entry, Statement):
                span = entry.span.shifted(start)
                if section.match(block.text, span.start):
                    kind = "region"
                elif entry.kind == "directive" and not entry.tables:
                    kind = "imports"
            if span.start < span.end:
                yield lines(base, span, kind)
