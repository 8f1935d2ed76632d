"""Completion: variables inside an atom, and predicates and tables where an atom can start."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from itertools import islice
from typing import Literal, NamedTuple

from chaseterm.assist.diagnostic import Place
from chaseterm.assist.editing.known_tables import known_tables
from chaseterm.assist.editing.lexing import calls_in, variables_in
from chaseterm.assist.editing.name_search import MOST_FOR_LOOSE_MATCHES, matching, predicates_in
from chaseterm.assist.editing.typing_context import Typing, typing_at
from chaseterm.model.rules import Predicate, Variable
from chaseterm.model.source import Table
from chaseterm.syntax.dialect import CannotPrint, local_name
from chaseterm.syntax.document import Document
from chaseterm.syntax.statements import Span
from chaseterm.workspace.rule_set import RuleSet

MOST_SUGGESTIONS = 150
_ANY_ARITY = -1
_QUANTIFIERS = ("exists", "forall", "∃", "∀", "=", "==")


class Suggestion(NamedTuple):
    kind: Literal["variable", "predicate", "table"]
    text: str
    detail: str = ""
    arguments: Sequence[str] | None = None  # placeholders to follow it; None: no brackets
    filter_text: str = ""  # what the typed text is matched against, if not `text`


class Completions(NamedTuple):
    place: Place  # what a suggestion replaces
    suggestions: list[Suggestion]
    is_complete: bool = True  # typing on can only narrow the list
    comma: str = ", "


def completions(rule_set: RuleSet, document: Document, offset: int) -> Completions | None:
    typing = typing_at(document, offset)
    if typing is None or typing.quiet:
        return None
    word, before = typing.word, typing.before
    span = word.span.shifted(typing.start) if word else Span(offset, offset)
    place, typed = Place(document, span), document.text.slice(span.start, offset)
    lead = before.text if before else ""
    if lead in ("@", "#", "prefix", "base") or (lead == "." and not word):
        return None
    variables = _variables(document, typing)
    if typing.atom or typed[:1] in ("?", "!") or lead in _QUANTIFIERS:
        return Completions(place, variables)
    if lead == ")" and not word:
        return None
    predicates, is_complete = _predicates(rule_set, document, typing, typed)
    # A comparison starts with a variable.
    compared = [variable for variable in variables if typed and variable.text.startswith(typed)]
    return Completions(place, predicates + compared, is_complete, document.dialect.comma)


def _variables(document: Document, typing: Typing) -> list[Suggestion]:
    found = variables_in(document.dialect, typing.code, document.scope)
    spellings = dict.fromkeys(token.text for token in found if token is not typing.word)
    return [Suggestion("variable", spelling) for spelling in spellings]


def _predicates(
    rule_set: RuleSet, document: Document, typing: Typing, typed: str
) -> tuple[list[Suggestion], bool]:
    dialect, scope = document.dialect, document.scope
    tables = known_tables(rule_set)
    known = [*_near(document, typing), *predicates_in(rule_set), *tables, *_imported(rule_set)]
    prefix, colon, letters = typed.removeprefix("<").rpartition(":")
    if colon and f"prefix:{prefix}" in scope:
        namespace = scope[f"prefix:{prefix}"]
        known = [predicate for predicate in known if predicate[0].startswith(namespace)]
    else:
        letters = typed.removeprefix("<")
    has_brackets = typing.after is not None and typing.after.text == "("
    annotates = dialect.tokens and dialect.tokens.annotates
    in_directive = bool(typing.code) and typing.code[0].text == "@" and not annotates
    is_bare = _has_bare_variables(document, typing)
    being_typed = typing.word and dialect.predicate_name(typing.word.text, scope)

    suggestions = []
    found = list(islice(matching(known, letters), MOST_SUGGESTIONS + 1))
    for predicate in found[:MOST_SUGGESTIONS]:
        table = tables.get(predicate)
        if predicate.name == being_typed and not table and only_here(rule_set, predicate, typing):
            continue
        try:
            spelling = dialect.print_name(predicate.name, scope)
        except CannotPrint:
            continue
        if typed.startswith("<") and dialect.predicate_name(f"<{predicate.name}>", scope):
            spelling = f"<{predicate.name}>" if predicate.name.startswith(letters) else spelling
        arguments = list(_placeholders(document, predicate, table, is_bare))
        suggestions.append(
            Suggestion(
                "table" if table else "predicate",
                spelling,
                _detail(predicate, table),
                None if has_brackets or in_directive else arguments,
                _filter_text(spelling, predicate.name, typed),
            )
        )
    few = len(found) <= MOST_SUGGESTIONS and len(known) <= MOST_FOR_LOOSE_MATCHES
    # How a name with a prefix or in brackets is matched depends on what is typed.
    return suggestions, few and not any(s.filter_text or ":" in s.text for s in suggestions)


def only_here(rule_set: RuleSet, predicate: Predicate, typing: Typing) -> bool:
    """Whether the predicate is known only because of the statement that is being typed."""
    here = typing.located.id if typing.located else None
    return rule_set.statements.has(predicate) and all(
        id_ == here for id_ in rule_set.statements.uses(predicate)
    )


def _near(document: Document, typing: Typing) -> Iterator[Predicate]:
    """A broken statement's own predicates are in no index."""
    for token, arity in calls_in(typing.code):
        name = document.dialect.predicate_name(token.text, document.scope)
        if name and arity and token is not typing.word:
            yield Predicate(name, arity)


def _imported(rule_set: RuleSet) -> Iterator[Predicate]:
    for source, _ in rule_set.imports:
        if source.arity is not None:
            yield Predicate(source.name, source.arity)
        elif not rule_set.statements.arities.of(source.name):
            yield Predicate(source.name, _ANY_ARITY)


def _has_bare_variables(document: Document, typing: Typing) -> bool:
    """A `?` in a rule written as in a textbook would turn its other variables into constants."""
    first = next(variables_in(document.dialect, typing.code, document.scope), None)
    return first is not None and first.text[0] not in "?!"


def _placeholders(
    document: Document, predicate: Predicate, table: Table | None, is_bare: bool
) -> Iterator[str]:
    if predicate.arity == _ANY_ARITY:
        yield ""
    taken = set()
    for index in range(predicate.arity):
        column = table.columns[index] if table and index < len(table.columns) else ""
        column = re.sub(r"\W+", "_", column).strip("_")
        letter = "xyz"[index] if predicate.arity <= 3 else f"x{index + 1}"
        names = [column, column[:1].upper() + column[1:]] if column[:1].isalpha() else []
        for name in (*names, letter, letter.upper(), f"X_{index + 1}"):
            try:
                spelling = document.dialect.print_term(Variable(name), document.scope)
            except CannotPrint:
                continue
            if name not in taken:
                taken.add(name)
                yield name if is_bare else spelling
                break


def _detail(predicate: Predicate, table: Table | None) -> str:
    if predicate.arity == _ANY_ARITY:
        return "imported"
    counted = f"{predicate.arity} argument{'s' * (predicate.arity != 1)}"
    if table is None:
        return counted
    return f"{', '.join(table.columns) or counted} (table {table.label})"


def _filter_text(spelling: str, name: str, typed: str) -> str:
    """Editors match from the start of a name, and people type the end of an IRI."""
    if typed.startswith("<"):
        return "" if spelling.startswith("<") else f"<{local_name(name)}"
    return local_name(name) if ":" not in typed and local_name(name) != spelling else ""
