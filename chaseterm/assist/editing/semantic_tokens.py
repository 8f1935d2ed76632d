"""What each name is, for colouring: above all, which variables are existential."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import Literal

from chaseterm.assist.editing.lexing import calls_in, code_of, tokens_of, variables_in
from chaseterm.model.rules import Constant, Term
from chaseterm.syntax.document import Document, Located
from chaseterm.syntax.statements import Span, StandIn

Meaning = Literal["predicate", "variable", "existential", "string", "number"]

# The most characters that are read in full for one request.
LONGEST_STRETCH = 1 << 16
_LINE = re.compile(r"[^\r\n]+")
_is_number = re.compile(r"[-+.]?\d").match


def semantic_tokens(document: Document, span: Span) -> Iterator[tuple[Span, Meaning]]:
    """In order, each on one line, and none over another."""
    if not document.dialect.editable:  # its variables are not in its text
        return
    for located in document.statements(span.start, min(span.end, span.start + LONGEST_STRETCH)):
        is_broken = located.statement.kind == "broken"
        done = 0
        for (start, end), meaning in sorted(_guessed(located) if is_broken else _read(located)):
            if start >= done:
                done = end
                for line in _LINE.finditer(located.text, start, end):
                    yield Span(located.start + line.start(), located.start + line.end()), meaning


def _read(located: Located) -> Iterator[tuple[Span, Meaning]]:
    statement = located.statement
    existentials = statement.rule.existentials if statement.rule else ()
    terms: list[tuple[Term, Span]] = list(statement.loose_variables)
    for syntax in statement.atoms:
        yield syntax.name_span, "predicate"
        terms += zip(syntax.atom.terms, syntax.term_spans, strict=True)
    for term, span in terms:
        if isinstance(term, Constant):
            is_number = term.kind != "name" and _is_number(located.text, span.start)
            yield span, "number" if is_number else "string"
        elif not isinstance(term, StandIn):  # an expression's own variables are loose ones
            yield span, "existential" if term in existentials else "variable"


def _guessed(located: Located) -> Iterator[tuple[Span, Meaning]]:
    """So that a statement keeps its colours while it is being typed."""
    document = located.document
    code = code_of(tokens_of(document.dialect, located.text[:LONGEST_STRETCH]))
    names = {call.name for call in calls_in(code)}
    for token in code:
        if token in names:
            yield token.span, "predicate"
        elif token.kind in ("string", "number"):
            yield token.span, "string" if token.kind == "string" else "number"
    for token in variables_in(document.dialect, code, document.scope):
        yield token.span, "existential" if token.text[0] == "!" else "variable"
