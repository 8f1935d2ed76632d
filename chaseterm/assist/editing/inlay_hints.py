"""Shows the `∃` that a rule leaves unsaid."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from chaseterm.assist import phrases
from chaseterm.assist.editing.semantic_tokens import LONGEST_STRETCH
from chaseterm.syntax.document import Document
from chaseterm.syntax.statements import Span


class Hint(NamedTuple):
    offset: int
    label: str
    tooltip: str


def inlay_hints(document: Document, span: Span) -> Iterator[Hint]:
    if not document.dialect.editable or document.dialect.marks_existentials:
        return
    for located in document.statements(span.start, min(span.end, span.start + LONGEST_STRETCH)):
        statement = located.statement
        if statement.rule is None or statement.quantifier:
            continue
        places = filter(None, map(statement.occurrences, statement.rule.existentials))
        names = [located.spelling(spans[0]) for spans in places]
        offset = located.start + min(atom.span.start for atom in statement.atoms_in("head"))
        if names and span.touches(offset):
            tooltip = f"Not in the body, so the chase invents a value for {phrases.listing(names)}."
            yield Hint(offset, f"∃ {', '.join(names)}:", tooltip)
