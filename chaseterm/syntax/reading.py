"""Whole texts to plain values, for callers that make no edits."""

from __future__ import annotations

from chaseterm.model.errors import InputError
from chaseterm.model.rules import Atom, Rule, Variable
from chaseterm.syntax.dialects import dialect_named
from chaseterm.syntax.document import Document
from chaseterm.syntax.statements import Statement


def raise_first_error(document: Document) -> None:
    for id_, entry in document.entries():
        for problem in entry.problems if isinstance(entry, Statement) else ():
            if problem.severity == "error":
                line, column = document.text.position(document.start_of(id_) + problem.span.start)
                raise InputError(problem.message, document.name, line + 1, column + 1)


def read_statements(text: str, dialect: str = "tgd") -> list[Statement]:
    document = Document("<text>", text, dialect_named(dialect))
    raise_first_error(document)
    return [located.statement for located in document.statements()]


def read_rules(text: str, dialect: str = "tgd") -> list[Rule]:
    parts = (part for whole in read_statements(text, dialect) for part in (whole, *whole.parts))
    return [part.rule for part in parts if part.rule]


def read_facts(text: str, dialect: str = "tgd") -> list[Atom]:
    statements = enumerate(read_statements(text, dialect))
    return [fact for number, statement in statements for fact in facts_of(statement, number)]


def facts_of(entry: object, id_: int) -> tuple[Atom, ...]:
    """An entry's facts, with its nulls named apart from those of other statements."""
    if isinstance(entry, Atom):
        return (entry,)
    if not isinstance(entry, Statement):
        return ()
    nulls = (t for fact in entry.facts for t in fact.terms if isinstance(t, Variable))
    apart = {v: Variable(f"{v.name}_{id_}") for v in nulls}
    return tuple(fact.substitute(apart) for fact in entry.facts)
