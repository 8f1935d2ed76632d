"""Stickiness (Calì, Gottlob and Pieris): a value that is joined on is in all that follows."""

from __future__ import annotations

from chaseterm.analysis.classes.breach import Breach, Rules
from chaseterm.analysis.classes.by_rule import variables_in
from chaseterm.analysis.graph.spread import Column, Spread, columns_of
from chaseterm.model.rules import Feature

_MAY_REPEAT = frozenset({Feature.JOIN, Feature.REPEATED_VARIABLE})


def sticky(rules: Rules) -> Breach | None:
    joined: list[tuple[int, int, list[Column]]] = []
    for id_, rule in rules.items():
        if rule[0].features & _MAY_REPEAT:
            body, head = columns_of(rule)
            for variable in (v for v, columns in body.items() if len(columns) > 1):
                if not all(variable in atom for atom in rule[0].head):
                    where = "an atom of its head" if variable in head else "its head"
                    return Breach(id_, f"it joins on {{}}, which {where} lacks", (variable,))
                joined.append((id_, variable, head[variable]))
    marked = _marked(rules) if joined else set()
    for id_, variable, columns in joined:
        if not marked.isdisjoint(columns):
            return Breach(id_, "it joins on {}, whose value a later firing can drop", (variable,))
    return None


def _marked(rules: Rules) -> set[Column]:
    """The positions of a body from which a value may get lost."""
    dropped: list[Column] = []
    backwards: Spread[Column] = Spread()
    for id_, rule in rules.items():
        body, head = columns_of(rule)
        kept = variables_in(*rule[0].body).intersection(*rule[0].head)
        for variable, columns in body.items():
            if variable in kept:
                for column in head.get(variable, ()):
                    backwards.add(id_, [column], columns)
            else:
                dropped += columns
    return backwards.reach(dropped)[0]
