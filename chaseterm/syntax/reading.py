"""For callers that take a document whole, and make no edits."""

from __future__ import annotations

from chaseterm.model.errors import InputError
from chaseterm.model.facts import CompactFact
from chaseterm.model.rules import Atom, Variable
from chaseterm.syntax.document import Document
from chaseterm.syntax.statements import Statement


def raise_first_error(document: Document) -> None:
    for id_, entry in document.entries_in_full():
        for problem in entry.problems:
            if problem.severity == "error":
                line, column = document.text.position(document.start_of(id_) + problem.span.start)
                raise InputError(problem.message, document.name, line + 1, column + 1)


def facts_of(entry: object, id_: int) -> tuple[Atom, ...]:
    """An entry's facts, with its nulls named apart from those of other statements."""
    if isinstance(entry, CompactFact):
        return (entry.atom,)
    if not isinstance(entry, Statement):
        return ()
    nulls = (t for fact in entry.facts for t in fact.terms if isinstance(t, Variable))
    apart = {v: Variable(f"{v.name}_{id_}") for v in nulls}
    return tuple(fact.substitute(apart) for fact in entry.facts)
