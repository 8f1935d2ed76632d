"""Which EGDs can merge a null that some rule goes on to compare. Other merges add no match."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator, Mapping

from chaseterm.analysis.graph.spread import Column, columns_of, spread_of
from chaseterm.model.rules import Egd, Term
from chaseterm.model.templates import CompactRule


def merging_compared_nulls(
    egds: Iterable[Egd], feeding: Collection[CompactRule], carrying: Mapping[int, CompactRule]
) -> Iterator[Egd]:
    """`feeding` are the rules that can feed a cycle, and `carrying` those that can feed an EGD."""
    compared = _on_the_way_to_comparison(feeding)
    born = (
        columns
        for body, head in map(columns_of, feeding)
        for variable, columns in head.items()
        if variable not in body and not compared.isdisjoint(columns)
    )
    # Until the first of them is merged, each passes a join only by being on all its sides.
    reached, _ = spread_of(carrying.items()).reach(column for own in born for column in own)
    for egd in egds:
        own = (_columns_of(term, egd) for pair in egd.equalities for term in pair)
        if any(columns and reached.issuperset(columns) for columns in own):
            yield egd


def _columns_of(term: Term, egd: Egd) -> list[Column]:
    return [(*a.predicate, n) for a in egd.body for n, t in enumerate(a.terms) if t == term]


def _on_the_way_to_comparison(rules: Iterable[CompactRule]) -> set[Column]:
    stack: list[Column] = []
    sources: dict[Column, list[Column]] = {}
    for rule in rules:
        template, (body, head) = rule[0], columns_of(rule)
        is_guarded = template.has_conditions or template.computed or template.negated
        copied = {columns[0] for columns in body.values() if len(columns) == 1}
        compared = {column for columns in body.values() if len(columns) > 1 for column in columns}
        for name, arguments in zip(rule[1:], template.body, strict=False):
            own = (((name, len(arguments), n), a) for n, a in enumerate(arguments))
            compared.update(column for column, argument in own if isinstance(argument, str))
        stack += compared | copied if is_guarded else compared
        for variable in body.keys() & head.keys():
            for column in head[variable]:
                sources.setdefault(column, []).extend(body[variable])
    found: set[Column] = set()
    while stack:
        found.add(column := stack.pop())
        stack += sources.pop(column, ())
    return found
