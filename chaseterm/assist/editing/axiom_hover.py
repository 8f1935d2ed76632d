"""Hovers in an ontology: what its axioms say of a class or a property."""

from __future__ import annotations

from collections.abc import Iterator

from chaseterm.assist import phrases, sizes
from chaseterm.assist.cycle_choice import FindingIndex
from chaseterm.assist.diagnostic import Place
from chaseterm.assist.editing.markdown import code, escape
from chaseterm.model.bounds import Bounds
from chaseterm.model.rules import Predicate
from chaseterm.syntax.document import Document
from chaseterm.workspace.rule_set import RuleSet
from chaseterm.workspace.sizing import size_of

_MOST_AXIOMS = 8


def about_name(rule_set: RuleSet, document: Document, name: str) -> Iterator[str]:
    """Nothing, if it is neither in a rule nor labelled."""
    statements, view, shown = rule_set.statements, rule_set.view, phrases.short_name(name, document)
    predicates = [Predicate(name, arity) for arity in statements.arities.of(name)]
    if not predicates and f"label:{name}" not in document.scope:
        return
    kinds = " and ".join("a class" if own.arity == 1 else "a property" for own in predicates)
    yield f"**{code(shown)}**{f' is {kinds},' if kinds else ' is'} {code(name)}."
    # What follows from it comes before what leads to it.
    rules = [
        id_ for find in (view.readers, view.writers) for own in predicates for id_ in find(own)
    ]
    index, on_cycles = FindingIndex(rule_set.assessment().findings), dict[int, bool]()
    for id_ in statements.without_top_rules(rules):
        whole = statements.whole_of(id_)
        on_cycles[whole] = on_cycles.get(whole, False) or bool(index.all(id_))
    items = []
    for whole in sorted(on_cycles, key=lambda id_: not on_cycles[id_])[:_MOST_AXIOMS]:
        located = statements.locate(whole)
        original, where = located.statement.original, Place.within(located).seen_from(document)
        mark = ", **on a cycle**" * on_cycles[whole]
        items.append(f"- {code(original.formula) if original else 'a rule'}, {escape(where)}{mark}")
    if len(on_cycles) > _MOST_AXIOMS:
        items.append(f"- and {len(on_cycles) - _MOST_AXIOMS:,} more")
    yield "\n".join(items) or "No axiom derives anything from it, or derives it."
    size = size_of(rule_set)
    for own in predicates:
        if size and size.predicates.get(own, Bounds()) != Bounds():
            rows = sizes.amount(size.predicates[own], "member" if own.arity == 1 else "pair")
            yield f"The chase leaves it with {rows}, {sizes.on_what(size)}."
