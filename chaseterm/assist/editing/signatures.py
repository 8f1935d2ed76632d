"""Signature help: the columns of the atom that the cursor is in."""

from __future__ import annotations

from typing import NamedTuple

from chaseterm.assist.diagnostic import Place
from chaseterm.assist.editing.completion import only_here
from chaseterm.assist.editing.known_tables import known_tables
from chaseterm.assist.editing.typing_context import Typing, typing_at
from chaseterm.model.rules import Predicate
from chaseterm.syntax.document import Document
from chaseterm.workspace.rule_set import RuleSet

_LONGEST_PARAMETER = 40


class Signature(NamedTuple):
    name: str
    parameters: tuple[str, ...]
    origin: str  # where the parameters' names are from


class SignatureHelp(NamedTuple):
    signatures: list[Signature]  # by rising arity
    active: int
    argument: int


def signature_help(rule_set: RuleSet, document: Document, offset: int) -> SignatureHelp | None:
    typing = typing_at(document, offset)
    if typing is None or typing.atom is None:
        return None
    name = document.dialect.predicate_name(typing.atom.text, document.scope)
    if not name:
        return None
    tables = {p: table for p, table in known_tables(rule_set).items() if p.name == name}
    used = (Predicate(name, arity) for arity in rule_set.statements.arities.of(name))
    imported = (Predicate(name, s.arity) for s, _ in rule_set.imports if s.name == name and s.arity)
    signatures = []
    for predicate in sorted(
        {*tables, *imported, *(p for p in used if not only_here(rule_set, p, typing))}
    ):
        table = tables.get(predicate)
        columns = rule_set.columns_of(predicate) or (table.columns if table else ())
        origin = f"Table {table.label}" if table else ""
        if not columns:
            columns, origin = _example(rule_set, document, predicate, typing) or (
                tuple(f"column {number + 1}" for number in range(predicate.arity)),
                origin,
            )
        signatures.append(Signature(typing.atom.text, columns, origin))
    if not signatures:
        return None
    fitting = (n for n, s in enumerate(signatures) if len(s.parameters) > typing.argument)
    return SignatureHelp(signatures, next(fitting, len(signatures) - 1), typing.argument)


def _example(
    rule_set: RuleSet, document: Document, predicate: Predicate, typing: Typing
) -> tuple[tuple[str, ...], str] | None:
    """With no column names, the arguments of another use are the next best thing."""
    here = typing.located.id if typing.located else None
    other = next((id_ for id_ in rule_set.statements.uses(predicate) if id_ != here), None)
    if other is None:
        return None
    located = rule_set.statements.locate(other)
    syntax = next((a for a in located.statement.atoms if a.atom.predicate == predicate), None)
    if syntax is None:
        return None
    spellings = (" ".join(located.spelling(span).split()) for span in syntax.term_spans)
    origin = f"As on {Place.within(located).seen_from(document)}"
    return tuple(spelling[:_LONGEST_PARAMETER] for spelling in spellings), origin
