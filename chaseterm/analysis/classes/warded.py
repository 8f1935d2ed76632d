"""Wardedness (Arenas, Gottlob and Pieris): the nulls that a rule passes on come from one atom,
which joins with the others only on values that cannot be nulls.
"""

from __future__ import annotations

from collections.abc import Set

from chaseterm.analysis.classes.breach import Breach, Rules
from chaseterm.analysis.classes.by_rule import frontier_of, variables_in
from chaseterm.analysis.graph.spread import Column, columns_of, spread_of
from chaseterm.model.templates import CompactRule


def warded(rules: Rules) -> Breach | None:
    """Takes a computed value for a null."""
    joins = [id_ for id_, rule in rules.items() if len(rule[0].body) > 1]
    if not joins:
        return None
    invented: list[Column] = []
    for body, head in (columns_of(rule) for rule in rules.values() if rule[0].invents):
        invented += (column for variable in head.keys() - body.keys() for column in head[variable])
    affected, _ = spread_of(rules.items()).reach(invented)
    return next(filter(None, (_breach(id_, rules[id_], affected) for id_ in joins)), None)


def _breach(id_: int, rule: CompactRule, affected: Set[Column]) -> Breach | None:
    body = rule[0].body
    harmful = {v for v, columns in columns_of(rule)[0].items() if affected >= set(columns)}
    dangerous = harmful & frontier_of(rule[0])
    if not dangerous:
        return None
    atoms = list(dict.fromkeys(zip(rule[1:], body, strict=False)))
    shared = [
        harmful & variables_in(ward[1]) & variables_in(*(atom[1] for atom in atoms if atom != ward))
        for ward in atoms
        if dangerous.issubset(ward[1])
    ]
    if not shared:
        reason = "it may pass on nulls in {}, and no body atom has them all"
        return Breach(id_, reason, tuple(sorted(dangerous)))
    if not all(shared):
        return None
    reason = "the atom whose nulls it passes on is joined on {}, where a null may be"
    return Breach(id_, reason, tuple(sorted(shared[0])))
