"""Whole texts to plain values."""

from chaseterm.syntax.dialects import dialect_named
from chaseterm.syntax.document import Document
from chaseterm.syntax.reading import facts_of, raise_first_error


def read_statements(text, dialect="tgd"):
    document = Document("<text>", text, dialect_named(dialect))
    raise_first_error(document)
    return [located.statement for located in document.statements()]


def read_rules(text, dialect="tgd"):
    parts = (part for whole in read_statements(text, dialect) for part in (whole, *whole.parts))
    return [part.rule for part in parts if part.rule]


def read_facts(text, dialect="tgd"):
    statements = enumerate(read_statements(text, dialect))
    return [fact for number, statement in statements for fact in facts_of(statement, number)]
