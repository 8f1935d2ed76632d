"""Fixes that put a known value in the place of the invented one."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

from chaseterm.analysis.firings import constants_in
from chaseterm.assist.diagnostics.likely_typo import variable_typos
from chaseterm.assist.fixes.proposal import Culprit, Proposal, Rewrite
from chaseterm.assist.fixes.rewriting import Version, rewrite, spelling_of
from chaseterm.assist.phrases import listing
from chaseterm.model.rules import Constant, Term, Variable, variables_of

_MOST_VARIABLES = 3


def _substituted(culprit: Culprit, binding: Mapping[Variable, Term]) -> Rewrite | None:
    rule = culprit.rule
    return rewrite(culprit.located, Version(rule.body, [a.substitute(binding) for a in rule.head]))


def _choices(culprit: Culprit) -> list[tuple[Variable, ...]]:
    """The variable on the cycle; and all that the rule invents, since others may come round too."""
    existentials = culprit.rule.existentials
    if culprit.variable not in existentials:
        return []
    return list(dict.fromkeys([(culprit.variable,), existentials]))


def _names(culprit: Culprit, variables: tuple[Variable, ...]) -> str:
    return listing([spelling_of(culprit.located, variable) for variable in variables])


def correct_typo(culprit: Culprit) -> Iterator[Proposal]:
    located = culprit.located
    for typo in variable_typos(located):
        assert isinstance(typo.wrong, Variable) and isinstance(typo.meant, Variable)
        wrong, meant = spelling_of(located, typo.wrong), spelling_of(located, typo.meant)
        change = _substituted(culprit, {typo.wrong: typo.meant})
        action = f"Correct {wrong} to {meant} {culprit.on_line(located)}"
        yield Proposal("typo", action, [change], merges=True)


def reuse_variable(culprit: Culprit) -> Iterator[Proposal]:
    located, rule = culprit.located, culprit.rule
    # One that the head lacks is the likeliest to have been meant.
    named = (v for v in variables_of(rule.body) if spelling_of(located, v) != "_")
    for known in sorted(named, key=rule.frontier.__contains__)[:_MOST_VARIABLES]:
        for invented in _choices(culprit):
            action = (
                f"Reuse {spelling_of(located, known)} in place of {_names(culprit, invented)} "
                f"{culprit.on_line(located)}"
            )
            change = _substituted(culprit, dict.fromkeys(invented, known))
            yield Proposal(f"reuse-variable:{known.name}", action, [change], merges=True)


def use_constant(culprit: Culprit) -> Iterator[Proposal]:
    taken = constants_in(culprit.rule_set.view.linear_rules_with_constants())

    def constant(variable: Variable) -> Constant:
        text = f"some_{variable.name}"
        while text in taken:
            text += "_"
        return Constant(text)

    for invented in _choices(culprit):
        action = (
            f"Use one fixed constant in place of {_names(culprit, invented)} "
            f"{culprit.on_line(culprit.located)}"
        )
        change = _substituted(culprit, {variable: constant(variable) for variable in invented})
        yield Proposal("use-constant", action, [change], merges=True)
