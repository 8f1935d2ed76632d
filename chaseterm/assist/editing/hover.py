"""Hovers, as Markdown: a predicate's shapes, and where a variable's value goes."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import islice
from typing import NamedTuple

from chaseterm.analysis.excerpts import Position
from chaseterm.assist import phrases, sizes
from chaseterm.assist.diagnostic import Place
from chaseterm.assist.editing.axiom_hover import about_name
from chaseterm.assist.editing.cursor import Symbol, statement_under, symbol_at
from chaseterm.assist.editing.markdown import code, escape, prose
from chaseterm.assist.editing.predicate_shapes import ShapeInfo, shapes_of
from chaseterm.assist.stopping import why_it_stops
from chaseterm.model.bounds import Bounds
from chaseterm.model.rules import Predicate, variables_of
from chaseterm.syntax.document import Document, Located
from chaseterm.workspace.rule_set import RuleSet
from chaseterm.workspace.sizing import size_of

_MOST_SHAPES = 10
_MOST_PLACES = 6


class Hover(NamedTuple):
    place: Place
    markdown: str


def hover(rule_set: RuleSet, document: Document, offset: int) -> Hover | None:
    mention = document.dialect.mention_at(document.scanned, offset)
    if mention and (parts := list(about_name(rule_set, document, mention.name))):
        return _with_verdict(rule_set, Place(document, mention.span), parts)
    symbol = symbol_at(document, offset)
    if symbol is None:
        located = statement_under(document, offset)
        if located and (original := located.statement.original):
            return Hover(Place.within(located), code(original.formula))
        firings = located and _firings(rule_set, located)
        return Hover(Place.within(located), firings) if located and firings else None
    if symbol.variable:
        parts = list(_variable(rule_set, symbol))
    elif symbol.atom and symbol.atom.role != "declared":
        parts = list(_predicate(rule_set, symbol.atom.atom.predicate, document))
    else:
        return None
    parts += filter(None, [_firings(rule_set, symbol.located)])
    return _with_verdict(rule_set, Place.within(symbol.located, symbol.span), parts)


def _with_verdict(rule_set: RuleSet, place: Place, parts: list[str]) -> Hover:
    assessment = rule_set.assessment()
    verdict = prose(phrases.sentence(phrases.summary(assessment)))
    # A method is explained in terms of rules, which the author of axioms never sees.
    is_explained = assessment.verdict != "unknown" and not place.document.dialect.has_axioms
    method = assessment.meaning if is_explained else ""
    if why := why_it_stops(rule_set):
        method = prose(phrases.sentence(why))
    return Hover(place, "\n\n".join([*parts, "---", f"{verdict} {method}".strip()]))


def _firings(rule_set: RuleSet, located: Located) -> str | None:
    size = size_of(rule_set)
    if size is None or size.firings.get(located.id, Bounds()) == Bounds():
        return None
    return f"This rule {sizes.fires(size.firings[located.id])}, {sizes.on_what(size)}."


def _lines(rule_set: RuleSet, ids: Iterable[int], document: Document) -> str:
    statements = rule_set.statements
    ordered = sorted(ids, key=statements.order)
    named = [Place.within(statements.locate(id_)).seen_from(document) for id_ in ordered[:3]]
    only_counted = ["" for _ in ordered[3:]]
    return escape(phrases.listing(named + only_counted, most=3))


def _predicate(rule_set: RuleSet, predicate: Predicate, document: Document) -> Iterator[str]:
    written = phrases.plural(len(set(rule_set.view.writers(predicate))), "rule")
    read = phrases.plural(len(set(rule_set.view.readers(predicate))), "rule")
    name = phrases.short_name(predicate.name, document)
    columns = rule_set.columns_of(predicate)
    signature = f"{name}({', '.join(columns)})" if columns else f"{name}/{predicate.arity}"
    subject, uses = f"**{code(signature)}**", f"is written by {written} and read by {read}."

    found = shapes_of(rule_set, predicate)
    items = [_shape(rule_set, predicate, info, document) for info in found.shapes[:_MOST_SHAPES]]
    if len(found.shapes) > _MOST_SHAPES:
        items.append(f"- and {len(found.shapes) - _MOST_SHAPES:,} more")
    # A hover is short and may start with a diagnostic, so little goes above the shapes.
    if items:
        yield f"{subject} has these shapes (same letter, same value):"
        yield "\n".join(items)
        yield f"It {uses}"
    elif found.is_complete and not (found.has_joins or found.is_reading):
        yield f"{subject} {uses} It has no shapes: no known row is in it or leads to it."
    else:
        yield f"{subject} {uses}"
    if (size := size_of(rule_set)) and size.predicates.get(predicate, Bounds()) != Bounds():
        rows = sizes.amount(size.predicates[predicate], "row")
        yield f"The chase leaves it with {rows}, {sizes.on_what(size)}."
    if name != predicate.name:
        yield f"In full: {code(predicate.name)}"
    caveats = {
        "The data is still being read.": found.is_reading,
        "Rules that are not linear also use it, and are not followed here.": found.has_joins,
        "Only the nearest rules were followed, so there may be more.": not found.is_complete,
    }
    if said := " ".join(caveat for caveat, holds in caveats.items() if holds):
        yield f"*{said}*"


def _shape(rule_set: RuleSet, predicate: Predicate, info: ShapeInfo, document: Document) -> str:
    origins = []
    for found in info.found:
        count = found.counts[info.shape]
        if found.table is None:
            origins.append(f"from the data: {phrases.plural(count or 1, 'fact')}")
        else:
            rows = "rows" if count is None else phrases.plural(count, "row")
            age = f", read {phrases.age_text(found.read_at)}" if found.read_at else ""
            origins.append(f"from the data: {rows} of {code(found.table.label)}{age}")
    if info.derived_by:
        origins.append(f"derived by {_lines(rule_set, info.derived_by, document)}")
    if info.assumed and not origins:
        origins.append("may be in the data")
    if info.starts_cycle:
        other = " of the semi-oblivious chase" if rule_set.chase == "restricted" else ""
        origins.append(f"**starts a cycle**{other}")
    return (
        f"- {code(phrases.shape_text(predicate.name, info.shape, document))} {'; '.join(origins)}"
    )


def _variable(rule_set: RuleSet, symbol: Symbol) -> Iterator[str]:
    located, variable = symbol.located, symbol.variable
    statement, rule = located.statement, located.statement.rule
    name = f"**{code(located.spelling(symbol.span)[:60])}**"
    if rule is None:
        meaning = "a null" if statement.kind == "fact" else "whatever the body's atoms match"
        yield f"{name} stands for {meaning}."
        return
    if variable in rule.existentials:
        causes = variables_of(rule.body) if rule_set.chase == "oblivious" else rule.frontier
        spans = [spans[0] for spans in map(statement.occurrences, causes) if spans]
        each = phrases.listing([code(located.spelling(span)) for span in spans], most=6)
        when = f"a new value for each {each}" if each else "one value, once"
        yield f"{name} is **existential**: the rule invents {when}."
    elif variable in rule.frontier:
        yield f"{name} is a **frontier** variable: its value passes from the body to the head."
    elif any(computed.variable == variable for computed in rule.computed):
        yield f"{name} is **computed** from the body, so it may be a value not seen before."
    else:
        yield f"{name} is only in the body: its value goes no further."
        return

    starts = [
        Position(atom.predicate, number)
        for atom in rule.head
        for number, term in enumerate(atom.terms, 1)
        if term == variable
    ]
    reached = list(islice(rule_set.view.copies(starts), _MOST_PLACES + 1))
    items = []
    for (predicate, number, _), by in reached[:_MOST_PLACES]:
        place = code(phrases.short_name(predicate.name, located.document))
        if predicate.arity > 1:
            place = f"argument {number} of {place}"
        how = "here" if by is None else f"by {_lines(rule_set, [by], located.document)}"
        items.append(f"- {place}, {how}")
    if len(reached) > _MOST_PLACES:
        items.append("- and further")
    if items:
        yield "Its value can flow to:"
        yield "\n".join(items)
