"""The classes that each rule is in or not, whatever the others are."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import cache

from chaseterm.analysis.classes.breach import Breach, Rules
from chaseterm.model.rules import Feature
from chaseterm.model.templates import Arguments, Template

Flaw = tuple[str, Iterable[int]] | None  # as in a `Breach`

_BEYOND_LINEAR = {
    Feature.JOIN: "its body has more than one atom",
    Feature.NEGATION: "it has a negated atom",
    Feature.CONDITION: "it has a comparison or a filter",
    Feature.COMPUTATION: "it computes a value",
    Feature.DISJUNCTION: "it has alternatives",
}


def first_breach(rules: Rules, flaw_of: Callable[[Template], Flaw]) -> Breach | None:
    remembered = cache(flaw_of)
    for id_, rule in rules.items():
        if flaw := remembered(rule[0]):
            return Breach(id_, flaw[0], tuple(sorted(flaw[1])))
    return None


def variables_in(*atoms: Arguments) -> set[int]:
    return {argument for atom in atoms for argument in atom if isinstance(argument, int)}


def frontier_of(template: Template) -> set[int]:
    inputs = (inputs for _, inputs in template.computed)
    return variables_in(*template.body) & variables_in(*template.head, *inputs)


def datalog(template: Template) -> Flaw:
    if template.computed:
        return _BEYOND_LINEAR[Feature.COMPUTATION], ()
    if template.choices:
        return _BEYOND_LINEAR[Feature.DISJUNCTION], ()
    invented = variables_in(*template.head) - variables_in(*template.body)
    return ("it invents {}", invented) if invented else None


def linear(template: Template) -> Flaw:
    flaws = ((why, ()) for feature, why in _BEYOND_LINEAR.items() if feature in template.features)
    return next(flaws, None)


def guarded(template: Template) -> Flaw:
    return _unguarded(template, variables_in(*template.body), "no body atom has all of {}")


def frontier_guarded(template: Template) -> Flaw:
    return _unguarded(template, frontier_of(template), "no body atom has its whole frontier, {}")


def frontier_one(template: Template) -> Flaw:
    frontier = frontier_of(template)
    return ("its frontier has {}", frontier) if len(frontier) > 1 else None


def _unguarded(template: Template, variables: set[int], reason: str) -> Flaw:
    is_guarded = not variables or any(map(variables.issubset, template.body))
    return None if is_guarded else (reason, variables)
