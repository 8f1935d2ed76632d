"""A file's outline, and the search for predicates by name."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import chain, islice
from typing import Literal, NamedTuple

from chaseterm.assist import phrases
from chaseterm.assist.diagnostic import Place
from chaseterm.assist.editing.name_search import matching, predicates_in
from chaseterm.assist.editing.occurrences import occurrences_in
from chaseterm.model.rules import Predicate
from chaseterm.model.templates import head_predicates
from chaseterm.syntax.document import Document, Located
from chaseterm.syntax.statements import Span
from chaseterm.workspace.rule_set import RuleSet

MOST_IN_OUTLINE = 1000
MOST_FOUND = 100
_LONGEST_NAME = 80
_RULES_TRIED = 50


class Item(NamedTuple):
    kind: Literal["rule", "fact", "egd", "constraint", "query", "directive", "predicate", "more"]
    name: str
    detail: str
    place: Place
    name_place: Place  # inside `place`


def outline(document: Document) -> list[Item]:
    """A run of facts about one predicate is one item. A long file is listed only in part."""
    if document.dialect.has_axioms:  # the editor of its syntax has a better one
        return []
    items: list[Item] = []
    statements, run = document.statements(), 0
    for item in filter(None, map(_item, islice(statements, MOST_IN_OUTLINE))):
        if item.kind == "fact" and items and items[-1][:2] == item[:2]:
            run += 1
            place = Place(document, Span(items[-1].place.span.start, item.place.span.end))
            items[-1] = items[-1]._replace(detail=f"{run:,} facts", place=place)
        else:
            items.append(item)
            run = 1
    following = next(statements, None)
    if following and following.statement.kind != "blank":
        left = sum(len(block.ids) for block in document.text.blocks) - MOST_IN_OUTLINE
        last = document.statement_at(len(document.text))
        left -= bool(last and last.statement.kind == "blank")
        place = Place.within(following)
        items.append(Item("more", f"… and {left:,} more, not listed", "", place, place))
    return items


def _item(located: Located) -> Item | None:
    statement, document = located.statement, located.document
    if statement.kind == "blank" or statement.kind == "broken":
        return None
    text = _clipped(located.spelling(statement.span))
    named = [] if statement.kind == "directive" else statement.atoms_in("head")
    named = named or statement.atoms_in("fact")
    if statement.tables:
        named = statement.atoms_in("declared")
    names = dict.fromkeys(phrases.short_name(syntax.atom.name, document) for syntax in named)
    name = _clipped(statement.label or ", ".join(names)) or text
    if not name:
        return None
    start, end = statement.span
    spans = (a.name_span for a in named if start <= a.name_span.start <= a.name_span.end <= end)
    place, name_place = Place.within(located), Place.within(located, next(spans, None))
    return Item(statement.kind, name, "" if name == text else text, place, name_place)


def _clipped(text: str) -> str:
    line = " ".join(text[: 4 * _LONGEST_NAME].split())
    return line if len(line) <= _LONGEST_NAME else f"{line[: _LONGEST_NAME - 1]}…"


def find_predicates(rule_sets: Iterable[RuleSet], query: str) -> list[Item]:
    """Each at a statement that writes it, or else at one that reads it."""
    found: dict[Place, Item] = {}
    for rule_set in rule_sets:
        for predicate in islice(matching(predicates_in(rule_set), query.strip()), MOST_FOUND):
            place = next(_places(rule_set, predicate), None)
            if place and not place.document.dialect.has_axioms:
                name = phrases.short_name(predicate.name, place.document)
                detail = f"{name}/{predicate.arity}"
                found.setdefault(place, Item("predicate", name, detail, place, place))
    # So that one large rule set cannot crowd out the better matches of another.
    ranked = sorted(found.values(), key=lambda item: _rank(item.name.lower(), query.lower()))
    return ranked[:MOST_FOUND]


def _rank(name: str, query: str) -> tuple[bool, ...]:
    return name != query, not name.startswith(query), query not in name


def _places(rule_set: RuleSet, predicate: Predicate) -> Iterator[Place]:
    statements, view = rule_set.statements, rule_set.view
    using = view.mentions.get(predicate, [])[:_RULES_TRIED]
    using = [id_ for id_ in using if id_ not in statements.implied]
    writing = (id_ for id_ in using if predicate in head_predicates(view.rules[id_]))
    for id_ in chain(writing, statements.contents.mentions.get(predicate, ()), using):
        here = occurrences_in(statements.locate(id_), predicate.name)
        fitting = (found for found in here if found.arity == predicate.arity)
        yield from (found.place for found in sorted(fitting, key=lambda found: not found.writes))
