"""Tries a proposal on the engine, and takes it back."""

from __future__ import annotations

from collections.abc import Collection
from typing import NamedTuple

from chaseterm.analysis.findings import Assessment
from chaseterm.assist.fixes.proposal import Proposal
from chaseterm.assist.fixes.rewriting import read_back
from chaseterm.workspace.rule_set import RuleSet
from chaseterm.workspace.statements import spare_ids

# With joins, a fix is shown to work by the costly criteria, if the rules are few and it is quick.
_CRITERIA_RULES = 200
_CRITERIA_SECONDS = 0.1


class _OnCycles(NamedTuple):
    rules: Collection[int]
    inventors: Collection[int]
    started: Collection[int]  # on cycles that are not latent

    @staticmethod
    def of(assessment: Assessment) -> _OnCycles:
        groups = [finding.inventors for finding in assessment.findings]
        return _OnCycles(
            assessment.rules_of("proven", "unproven", "latent"),
            groups[0] if len(groups) == 1 else set().union(*groups),
            assessment.rules_of("proven", "unproven"),
        )


class Trial:
    def __init__(self, rule_set: RuleSet) -> None:
        self._rule_set = rule_set
        self._before = [set(ids) for ids in _OnCycles.of(rule_set.assessment())]

    def passes(self, proposal: Proposal, culprit: int, beside: Collection[int]) -> bool:
        """Whether the culprit then invents on no cycle, those beside it are on none that starts,
        and no other rule is worse off.
        """
        rewrites = list(filter(None, proposal.rewrites))
        readings = list(map(read_back, rewrites))
        if len(rewrites) < len(proposal.rewrites) or None in readings:
            return False
        origins, added = {}, []
        for rewrite, rules in zip(rewrites, readings, strict=True):
            for rule in rules or ():
                added.append((next(spare_ids), rule))
                origins[added[-1][0]] = rewrite.located.id
        removed = [rewrite.located.id for rewrite in rewrites]
        size = len(self._rule_set.view.rules) - len(removed) + len(added)
        seconds = _CRITERIA_SECONDS if size <= _CRITERIA_RULES else 0
        with self._rule_set.trial(removed, added, seconds) as assessment:
            after = _OnCycles.of(assessment)
            for ids, cycles in (([culprit], after.inventors), (beside, after.started)):
                heirs = [*ids, *(new for new, old in origins.items() if old in ids)]
                if any(map(cycles.__contains__, heirs)):
                    return False
            return all(
                origins.get(id_) in before
                for ids, before in zip(after, self._before, strict=True)
                for id_ in set(ids) - before
            )
