"""Where a predicate is named. Only the statements that name it are read in full."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import compress, count, repeat
from operator import contains
from typing import NamedTuple

from chaseterm.assist.diagnostic import Place
from chaseterm.assist.editing.lexing import calls_in, code_of, tokens_of
from chaseterm.model.facts import CompactFact
from chaseterm.syntax.blocks import Block
from chaseterm.syntax.document import Document, Located
from chaseterm.syntax.statements import AtomSyntax, Span, Statement


class Occurrence(NamedTuple):
    located: Located
    span: Span  # of the name, within the statement
    role: str  # an atom's, or "broken" in a statement that does not parse
    arity: int | None  # None: the text does not say

    @property
    def place(self) -> Place:
        return Place.within(self.located, self.span)

    @property
    def writes(self) -> bool:
        """Whether it gives the predicate rows or columns."""
        statement = self.located.statement
        declares = self.role == "declared" and bool(statement.imports or statement.tables)
        return declares or self.role in ("head", "fact")


def arity_of(syntax: AtomSyntax, statement: Statement) -> int | None:
    if syntax.role != "declared":
        return len(syntax.atom.terms)
    said = [table.predicate for table in statement.tables]
    return next((arity for name, arity in said if name == syntax.atom.name), None)


def occurrences_in(located: Located, name: str) -> list[Occurrence]:
    statement, document = located.statement, located.document
    if statement.kind == "broken" and document.dialect.editable:
        return [
            Occurrence(located, call.name.span, "broken", None)
            for call in calls_in(code_of(tokens_of(document.dialect, located.text)))
            if document.dialect.predicate_name(call.name.text, document.scope) == name
        ]
    found = (
        Occurrence(located, syntax.name_span, syntax.role, arity_of(syntax, statement))
        for syntax in statement.atoms
        if syntax.atom.name == name
    )
    return sorted(found, key=lambda occurrence: occurrence.span)


def occurrences(
    document: Document, name: str, arity: int | None, blocks: Iterable[Block] | None = None
) -> Iterator[Occurrence]:
    """In the order of the text. With no arity, those of every arity."""
    if document.dialect.has_axioms:
        for span, _, defines in document.dialect.mentions_of(document.scanned, name):
            if located := document.statement_at(span.start):
                yield Occurrence(
                    located, span.shifted(-located.start), "head" if defines else "body", None
                )
        return
    for block in document.text.blocks if blocks is None else blocks:
        for index in _candidates(block, name):
            for found in occurrences_in(document.locate(block.ids[index]), name):
                if arity is None or found.arity in (None, arity):
                    yield found


def _candidates(block: Block, name: str) -> Iterator[int]:
    # A compact rule leaves out its annotations, and the negated atoms that are not modelled.
    may_hide = any(mark in block.text for mark in ("@", "~", "not"))
    if not may_hide and set(map(type, block.entries)) == {tuple}:
        yield from compress(count(), map(contains, block.entries, repeat(name)))
        return
    for index, entry in enumerate(block.entries):
        if type(entry) is tuple:
            if name in entry:
                yield index
            elif may_hide:
                text = block.text[block.start_of(index) : block.ends[index]]
                negates = entry[0].has_conditions and ("~" in text or "not" in text)
                if negates or f'"{name}"' in text:
                    yield index
        elif isinstance(entry, CompactFact):
            if entry.form.predicate.name == name:
                yield index
        elif isinstance(entry, Statement) and (
            entry.kind == "broken" or any(syntax.atom.name == name for syntax in entry.atoms)
        ):
            yield index
