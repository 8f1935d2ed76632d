"""Fixes that keep the invented value, in predicates from which it cannot come round again."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping, Sequence
from itertools import chain

from chaseterm.assist.fixes.proposal import Culprit, Proposal
from chaseterm.assist.fixes.rewriting import Version, fresh_name, rewrite, spelling_of
from chaseterm.assist.phrases import listing, plural, short_name
from chaseterm.model.rules import Atom, Predicate, Rule, variables_of
from chaseterm.model.templates import body_predicates
from chaseterm.syntax.document import Located

_MOST_CARRIERS = 3
_MOST_COPIED = 24
_DEPTHS = (2, 1)


def with_new_values(rule: Rule) -> list[int]:
    known = variables_of(rule.body)
    return [n for n, atom in enumerate(rule.head) if not set(variables_of([atom])) <= set(known)]


def renamed(rule: Rule, indexes: Collection[int], names: Mapping[Predicate, str]) -> list[Atom]:
    """Its head, with new names for some atoms."""
    return [
        atom._replace(name=names[atom.predicate]) if index in indexes else atom
        for index, atom in enumerate(rule.head)
    ]


def fresh_predicate(culprit: Culprit) -> Iterator[Proposal]:
    first = culprit.cycle.steps[0]
    carriers = [step for step in culprit.cycle.steps if not step.special][::-1][:_MOST_CARRIERS]
    carriers += [step for step in culprit.cycle.steps if step.rule in culprit.stand_ins]
    own = culprit.located, culprit.rule
    places: list[tuple[tuple[Located, Rule] | None, Collection[int]]] = [
        (culprit.rewritable(step.rule), [step.head_atom]) for step in carriers
    ]
    # Where the head also ties the value to the body's, renaming one of its atoms loses least.
    tied = sum(culprit.variable in atom.terms for atom in culprit.rule.head) > 1
    places.insert(0 if tied else len(places), (own, [first.head_atom]))
    holding = [n for n, atom in enumerate(culprit.rule.head) if culprit.variable in atom.terms]
    places += [(own, holding), (own, with_new_values(culprit.rule))]
    value = spelling_of(culprit.located, culprit.variable)
    for found, indexes in places:
        if found is None:
            continue
        located, rule = found
        names: dict[Predicate, str] = {}
        for predicate in dict.fromkeys(rule.head[index].predicate for index in indexes):
            names[predicate] = fresh_name(culprit.rule_set, predicate.name, "new", names.values())
        head = renamed(rule, indexes, names)
        shown = listing([short_name(name, located.document) for name in names.values()])
        noun = "a fresh predicate" if len(names) == 1 else "fresh predicates"
        action = f"Send {value} to {noun}, {shown}, {culprit.on_line(located)}"
        if len(indexes) == len(rule.head):
            action += ", which then feeds no rule"
        yield Proposal(
            f"fresh-predicate:{located.id}", action, [rewrite(located, Version(rule.body, head))]
        )


def unroll(culprit: Culprit) -> Iterator[Proposal]:
    """Each generation of invented values gets a copy of the cycle's predicates, and of the rules
    that read them. The last generation invents nothing.
    """
    statements, view = culprit.rule_set.statements, culprit.rule_set.view
    if not culprit.group or not all(map(view.is_linear, culprit.group)):
        return
    copied = {body_predicates(view.rules[id_])[0] for id_ in culprit.group}
    readers = set(chain.from_iterable(map(view.readers, copied)))
    if len(readers) > _MOST_COPIED or not all(map(view.is_linear, readers)):
        return
    found = list(filter(None, map(culprit.rewritable, sorted(readers, key=statements.order))))
    if len(found) < len(readers):
        return
    for depth in _DEPTHS:
        names: dict[tuple[Predicate, int], str] = {}
        for key in sorted((p, level) for p in copied for level in range(1, depth + 1)):
            names[key] = fresh_name(culprit.rule_set, key[0].name, str(key[1]), names.values())
        plans = [
            (located, _generations(rule, located.id in culprit.inventors, names, depth))
            for located, rule in found
        ]
        added = sum(len(versions) - 1 for _, versions in plans)
        cost = f", with {plural(added, 'more rule')}" if added > 0 else ""
        rewrites = [rewrite(located, *versions) for located, versions in plans]
        yield Proposal(f"unroll:{depth}", f"Unroll the cycle to depth {depth}{cost}", rewrites)


def _generations(
    rule: Rule, invents: bool, names: dict[tuple[Predicate, int], str], depth: int
) -> Sequence[Version]:
    def at(atom: Atom, level: int) -> Atom:
        return atom._replace(name=names.get((atom.predicate, level), atom.name))

    newer = with_new_values(rule) if invents else []
    versions = []
    for level in range(depth + 1):
        head: list[Atom | None] = [at(atom, level) for atom in rule.head]
        for index in newer:
            head[index] = at(rule.head[index], level + 1) if level < depth else None
        if any(head):
            versions.append(Version([at(rule.body[0], level)], head))
    return versions
