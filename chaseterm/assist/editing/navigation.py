"""Go to definition, references and highlights."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from chaseterm.assist.diagnostic import Place
from chaseterm.assist.editing.cursor import Symbol, statement_under, symbol_at
from chaseterm.assist.editing.lexing import calls_in, code_of, tokens_of
from chaseterm.assist.editing.occurrences import Occurrence, arity_of, occurrences
from chaseterm.syntax.clauses import is_stand_in
from chaseterm.syntax.document import Document
from chaseterm.syntax.statements import Span
from chaseterm.workspace.rule_set import RuleSet

MOST_DEFINITIONS = 200
_NEARBY_BLOCKS = 4  # on each side of the cursor: far more than a screen
_MOST_HIGHLIGHTS = 500


class Highlight(NamedTuple):
    place: Place
    writes: bool


def definitions(rule_set: RuleSet, document: Document, offset: int) -> list[Place]:
    """What writes a predicate, where a variable gets its value, or an included file."""
    if included := _included(rule_set, document, offset):
        return [Place(included, Span(0, 0))]
    symbol = symbol_at(document, offset)
    if symbol and symbol.variable:
        return [use.place for use in _variable_uses(symbol) if use.writes]
    writers = (found for found in _everywhere(rule_set, document, offset) if found.writes)
    return list(dict.fromkeys(found.place for found in islice(writers, MOST_DEFINITIONS)))


def references(
    rule_set: RuleSet, document: Document, offset: int, with_definitions: bool = True
) -> list[Place]:
    symbol = symbol_at(document, offset)
    if symbol and symbol.variable:
        uses = _variable_uses(symbol)
    else:
        uses = [Highlight(o.place, o.writes) for o in _everywhere(rule_set, document, offset)]
    return list(dict.fromkeys(use.place for use in uses if with_definitions or not use.writes))


def highlights(document: Document, offset: int) -> list[Highlight]:
    """In a long file, only those near the cursor."""
    symbol = symbol_at(document, offset)
    if symbol and symbol.variable:
        return _variable_uses(symbol)
    predicate = _predicate_at(document, offset)
    if predicate is None:
        return []
    here = document.text.block_at(offset).index
    nearby = range(max(here - _NEARBY_BLOCKS, 0), here + _NEARBY_BLOCKS + 1)
    uses: list[Highlight] = []
    for index in sorted(nearby, key=lambda index: abs(index - here)):
        if len(uses) < _MOST_HIGHLIGHTS:
            found = occurrences(document, *predicate, document.text.blocks[index : index + 1])
            uses += [Highlight(occurrence.place, occurrence.writes) for occurrence in found]
    return sorted(set(uses), key=lambda use: use.place.span)


def _variable_uses(symbol: Symbol) -> list[Highlight]:
    """The first in the body binds it, even where the head is written first."""
    located, variable = symbol.located, symbol.variable
    if variable is None or is_stand_in(variable):
        return []
    spans = located.statement.occurrences(variable)
    body = located.statement._replace(
        atoms=tuple(located.statement.atoms_in("body")), loose_variables=()
    )
    binding = (body.occurrences(variable) or spans)[0]
    return [Highlight(Place.within(located, span), span == binding) for span in spans]


def _predicate_at(document: Document, offset: int) -> tuple[str, int | None] | None:
    if mention := document.dialect.mention_at(document.scanned, offset):
        return mention.name, None
    symbol = symbol_at(document, offset)
    if symbol and symbol.atom:
        return symbol.atom.atom.name, arity_of(symbol.atom, symbol.located.statement)
    located, dialect = statement_under(document, offset), document.dialect
    if located and located.statement.kind == "broken" and dialect.editable:
        for call in calls_in(code_of(tokens_of(dialect, located.text))):
            if call.name.span.touches(offset - located.start):
                name = dialect.predicate_name(call.name.text, document.scope)
                return (name, None) if name else None
    return None


def _everywhere(rule_set: RuleSet, document: Document, offset: int) -> Iterator[Occurrence]:
    if predicate := _predicate_at(document, offset):
        for file in rule_set.files:
            yield from occurrences(file.document, *predicate)


def _included(rule_set: RuleSet, document: Document, offset: int) -> Document | None:
    located = statement_under(document, offset)
    for include in located.statement.includes if located else ():
        if located and include.span.touches(offset - located.start):
            own = rule_set.statements.file_of(located.id)
            target = rule_set.members.targets.get((own, include.path))
            return target.document if target else None
    return None
