"""Hovers, as Markdown: a predicate's shapes, and where a variable's value goes."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterable, Iterator
from itertools import islice
from typing import NamedTuple

from chaseterm.analysis.ladder.methods import METHODS
from chaseterm.assist import phrases
from chaseterm.assist.cycle_story import age_text
from chaseterm.assist.diagnostic import Place
from chaseterm.assist.editing.cursor import Symbol, symbol_at
from chaseterm.assist.editing.markdown import code, escape
from chaseterm.assist.editing.predicate_shapes import ShapeInfo, shapes_of
from chaseterm.model.rules import Predicate, variables_of
from chaseterm.syntax.document import Document
from chaseterm.workspace.rule_set import RuleSet

_MOST_SHAPES = 10
_MOST_PLACES = 6


class Hover(NamedTuple):
    place: Place
    markdown: str


def hover(rule_set: RuleSet, document: Document, offset: int) -> Hover | None:
    symbol = symbol_at(document, offset)
    if symbol is None:
        return None
    assessment = rule_set.assessment()
    if symbol.variable:
        parts = list(_variable(rule_set, symbol))
    elif symbol.atom and symbol.atom.role != "declared":
        parts = list(_predicate(rule_set, symbol.atom.atom.predicate, document))
    else:
        return None
    verdict = escape(phrases.sentence(phrases.summary(assessment)))
    method = METHODS.get(assessment.method, "") if assessment.verdict != "unknown" else ""
    parts += ["---", f"{verdict} {method}".strip()]
    return Hover(Place.within(symbol.located, symbol.span), "\n\n".join(parts))


def _lines(rule_set: RuleSet, ids: Iterable[int], document: Document) -> str:
    statements = rule_set.statements
    ordered = sorted(ids, key=statements.order)
    named = [Place.within(statements.locate(id_)).seen_from(document) for id_ in ordered[:3]]
    return escape(phrases.listing(named + [""] * (len(ordered) - 3), most=3))


def _predicate(rule_set: RuleSet, predicate: Predicate, document: Document) -> Iterator[str]:
    positions = rule_set.statements.engine.positions
    states = positions.states_of([predicate])
    written, read = (
        phrases.plural(len({id_ for state in states for id_ in rules_at(state)}), "rule")
        for rules_at in (positions.writers, positions.readers)
    )
    name = phrases.short_name(predicate.name, document)
    columns = rule_set.columns_of(predicate)
    signature = f"{name}({', '.join(columns)})" if columns else f"{name}/{predicate.arity}"
    yield f"**{code(signature)}** is written by {written} and read by {read}."
    if name != predicate.name:
        yield code(predicate.name)

    view = shapes_of(rule_set, predicate)
    items = [_shape(rule_set, predicate, info, document) for info in view.shapes[:_MOST_SHAPES]]
    if len(view.shapes) > _MOST_SHAPES:
        items.append(f"- and {len(view.shapes) - _MOST_SHAPES:,} more")
    if items:
        yield "Shapes of its rows (the same letter is the same value):"
        yield "\n".join(items)
    elif view.is_complete and not (view.has_joins or view.is_reading):
        yield "It has no shapes: no known row is in it or leads to it."
    caveats = [
        "The data is still being read." * view.is_reading,
        "Rules that are not linear also use it, and are not followed here." * view.has_joins,
        "Only the nearest rules were followed, so there may be more." * (not view.is_complete),
    ]
    if any(caveats):
        yield f"*{' '.join(filter(None, caveats))}*"


def _shape(rule_set: RuleSet, predicate: Predicate, info: ShapeInfo, document: Document) -> str:
    origins = []
    for found in info.found:
        count = found.counts[info.shape]
        if found.table is None:
            origins.append(f"from the data: {phrases.plural(count or 1, 'fact')}")
        else:
            rows = "rows" if count is None else phrases.plural(count, "row")
            age = f", read {age_text(found.read_at)}" if found.read_at else ""
            origins.append(f"from the data: {rows} of {code(found.table.label)}{age}")
    if info.derived_by:
        origins.append(f"derived by {_lines(rule_set, info.derived_by, document)}")
    if info.assumed and not origins:
        origins.append("may be in the data")
    if info.starts_cycle:
        other = " of the semi-oblivious chase" * (rule_set.chase == "restricted")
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

    positions = rule_set.statements.engine.positions
    starts = [
        positions.nodes[positions.states[atom.predicate]][place]
        for atom in rule.head
        for place, term in enumerate(atom.terms)
        if term == variable
    ]
    reached = list(islice(_copies(rule_set, starts), _MOST_PLACES + 1))
    items = []
    for node, by in reached[:_MOST_PLACES]:
        predicate = positions.predicate(positions.state_of[node])
        place = code(phrases.short_name(predicate.name, located.document))
        if predicate.arity > 1:
            place = f"argument {positions.position(node) + 1} of {place}"
        items.append(
            f"- {place}, "
            + ("here" if by is None else f"by {_lines(rule_set, [by], located.document)}")
        )
    if items:
        yield "Its value can flow to:"
        yield "\n".join(items + ["- and further"] * (len(reached) > _MOST_PLACES))


def _copies(rule_set: RuleSet, starts: list[int]) -> Iterator[tuple[int, int | None]]:
    """The positions that a value is copied to, nearest first, each with the rule that does it."""
    out = rule_set.statements.engine.positions.edges.out
    seen = dict.fromkeys(starts)
    pending = deque(seen)
    yield from seen.items()
    while pending:
        edges = iter(out[pending.popleft()])
        for target, label in zip(edges, edges, strict=True):
            if label >= 0 and target not in seen:
                seen[target] = None
                pending.append(target)
                yield target, label
