"""The shapes of one predicate: where each comes from, and whether it starts a cycle."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable
from itertools import islice
from typing import NamedTuple

from chaseterm.analysis.firings import constants_in, dangerous_patterns, derive
from chaseterm.analysis.view import RuleView, shapes_on_cycles
from chaseterm.model.rules import Predicate
from chaseterm.model.shapes import Shape, all_equal, instances, matches, most_general
from chaseterm.model.source import Found
from chaseterm.model.templates import CompactRule, body_predicates, head_predicates
from chaseterm.workspace.rule_set import RuleSet

# A hover must be quick, so in a large rule set it looks only so far.
_MOST_RULES = 250
_MOST_FIRINGS = 700
_LISTED_ARITY = 3


class ShapeInfo(NamedTuple):
    shape: Shape
    found: tuple[Found, ...]  # the facts and tables that have it
    derived_by: tuple[int, ...]
    assumed: bool
    starts_cycle: bool


class PredicateShapes(NamedTuple):
    shapes: list[ShapeInfo]
    is_complete: bool
    has_joins: bool  # rules that are not linear are involved, and were left out
    is_reading: bool


class _Neighbourhood(NamedTuple):
    rules: dict[int, CompactRule]  # the linear ones
    predicates: list[Predicate]
    is_complete: bool
    has_joins: bool


def _around(
    view: RuleView,
    predicate: Predicate,
    rules_at: Callable[[Predicate], list[int]],
    beyond: Callable[[CompactRule], list[Predicate]],
) -> _Neighbourhood:
    rules: dict[int, CompactRule] = {}
    seen, pending, joins = {predicate: None}, deque([predicate]), False
    while pending:
        for id_ in rules_at(pending.popleft()):
            if len(rules) >= _MOST_RULES:
                return _Neighbourhood(rules, list(seen), False, joins)
            if not view.is_linear(id_):
                joins = True
                continue
            rules[id_] = view.rules[id_]
            new = dict.fromkeys(p for p in beyond(rules[id_]) if p not in seen)
            seen.update(new)
            pending += new
    return _Neighbourhood(rules, list(seen), True, joins)


def shapes_of(rule_set: RuleSet, predicate: Predicate) -> PredicateShapes:
    view, facts = rule_set.view, rule_set.statements.contents.facts
    before = _around(view, predicate, view.writers, body_predicates)
    after = _around(view, predicate, view.readers, head_predicates)
    constants = constants_in([*before.rules.values(), *after.rules.values()])
    if after.is_complete:
        patterns, all_patterns = dangerous_patterns(after.rules, rule_set.chase == "oblivious")
        dangerous = set(patterns.get(predicate, ()))
    else:
        dangerous, all_patterns = shapes_on_cycles(rule_set.assessment().findings, predicate), False

    known: dict[tuple[str, Shape], list[Found]] = {}
    assumed: dict[tuple[str, Shape], None] = {}
    reading = False
    for other in before.predicates:
        answers = [Found(facts.shapes(other, frozenset(constants)))]
        for link in rule_set.links:
            answer = link.peek((other, constants)) if other in link.tables else Found({})
            reading = reading or (answer is None and link.error is None)
            answers += [answer] if answer else []
        for found in answers:
            for shape in found.counts:
                known.setdefault((other.name, shape), []).append(found)
        is_source = not view.writers(other)
        if rule_set.assumes == "any" or (rule_set.assumes == "sources" and is_source):
            general = most_general(other.arity)
            few = other.arity <= _LISTED_ARITY
            some = instances(general) if few else [general, all_equal(other.arity)]
            own = sorted(dangerous, key=repr) if other == predicate else []
            assumed.update(dict.fromkeys((other.name, shape) for shape in (*some, *own)))

    derived: dict[Shape, dict[int, None]] = {}
    firings = derive(before.rules, [*known, *assumed])
    for id_, _, made in islice(firings, _MOST_FIRINGS):
        for name, shape in made:
            if (name, len(shape)) == predicate:
                derived.setdefault(shape, {})[id_] = None
    given = [shape for name, shape in (*known, *assumed) if (name, len(shape)) == predicate]
    infos = [
        ShapeInfo(
            shape,
            tuple(known.get((predicate.name, shape), ())),
            tuple(derived.get(shape, ())),
            (predicate.name, shape) in assumed,
            any(matches(shape, pattern) for pattern in dangerous),
        )
        for shape in dict.fromkeys([*given, *derived])
    ]
    infos.sort(
        key=lambda i: (not i.found, not i.starts_cycle, not i.derived_by, -len(set(i.shape)))
    )
    complete = before.is_complete and all_patterns and next(firings, None) is None
    return PredicateShapes(infos, complete, before.has_joins or after.has_joins, reading)
