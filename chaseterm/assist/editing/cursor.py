"""What is under the cursor."""

from __future__ import annotations

from typing import NamedTuple

from chaseterm.model.rules import Variable
from chaseterm.syntax.document import Document, Located
from chaseterm.syntax.statements import AtomSyntax, Span


class Symbol(NamedTuple):
    """A variable, or else the name of the atom."""

    located: Located
    span: Span  # within the statement
    atom: AtomSyntax | None
    variable: Variable | None = None


def statement_under(document: Document, offset: int) -> Located | None:
    """The cursor may be just past the full stop, but not in the comments before."""
    for located in document.statements(offset - 1, offset):
        statement = located.statement
        if statement.kind != "blank" and located.absolute(statement.span).touches(offset):
            return located
    return None


def symbol_at(document: Document, offset: int) -> Symbol | None:
    if document.dialect.has_axioms:  # its atoms are not in its text
        return None
    for located in reversed(list(document.statements(offset - 1, offset))):
        inside = offset - located.start
        for variable, span in located.statement.loose_variables:
            if span.touches(inside):
                return Symbol(located, span, None, variable)
        for syntax in located.statement.atoms:
            if syntax.name_span.touches(inside):
                return Symbol(located, syntax.name_span, syntax)
            for term, span in zip(syntax.atom.terms, syntax.term_spans, strict=True):
                if isinstance(term, Variable) and span.touches(inside):
                    return Symbol(located, span, syntax, term)
    return None
