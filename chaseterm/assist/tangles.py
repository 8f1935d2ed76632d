"""Tangles, and the rules to change first in each.

A tangle is a special component, together with those of the same standing that share a rule with it:
one rule may be on cycles by several of its positions or shapes.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable, Sequence
from functools import cached_property
from typing import NamedTuple

from chaseterm.analysis.causes import Cause, effort_for, find_causes, state_of
from chaseterm.analysis.findings import Finding, GraphFinding
from chaseterm.analysis.view import Cycle, source_of
from chaseterm.workspace.rule_set import RuleSet


def standing(finding: Finding) -> object:
    return source_of(finding), finding.kind, finding.known


def _count(groups: Iterable[Collection[int]]) -> int:
    """Of their union, without going through the largest."""
    *others, largest = sorted(groups, key=len)
    return len(largest) + sum(id_ not in largest for id_ in set[int]().union(*others))


class Tangle:
    def __init__(self, findings: list[Finding]) -> None:
        self.findings = findings

    @cached_property
    def size(self) -> int:
        return _count(finding.rules for finding in self.findings)

    @cached_property
    def inventor_count(self) -> int:
        return _count(finding.inventors for finding in self.findings)

    def is_just(self, cycle: Cycle) -> bool:
        """What was proven by chasing is one cycle, whatever other rules it needs."""
        return not isinstance(self.findings[0], GraphFinding) or self.size <= len(cycle.rules)

    def holds(self, id_: int) -> bool:
        return any(id_ in finding.rules for finding in self.findings)


class Tangles(dict[Finding, Tangle]):
    """Each finding's, made when it is asked for."""

    def __init__(self, overlapping: Iterable[Sequence[Finding]]) -> None:
        for findings in set(map(tuple, overlapping)):
            first: dict[object, Finding] = {}
            for finding in findings:
                self._join(self[first.setdefault(standing(finding), finding)], self[finding])

    def __missing__(self, finding: Finding) -> Tangle:
        tangle = self[finding] = Tangle([finding])
        return tangle

    def _join(self, *tangles: Tangle) -> None:
        small, large = sorted(tangles, key=lambda tangle: len(tangle.findings))
        if small is not large:
            large.findings += small.findings
            self.update(dict.fromkeys(small.findings, large))


class Ranking(NamedTuple):
    """Of one tangle. If it has changed and is too large to rank again, only `rules` are kept."""

    rules: tuple[int, ...] = ()  # those to change first, in that order
    causes: tuple[Cause, ...] = ()  # the same, with what each frees
    size: int = 0  # of the tangle, if it was ranked as it is now
    state: object = None


def caveat(rule_set: RuleSet, tangle: Tangle) -> str:
    """What must follow a claim that rules leave the tangle."""
    is_all = rule_set.view.has_every_rule(tangle.findings[0])
    return "" if is_all else " (cycles outside the tangle may pass through its rules too)"


class _LastRankings:
    rankings: Sequence[Ranking] = ()


def rank_causes(rule_set: RuleSet, tangles: Iterable[Tangle], effort: int) -> dict[Tangle, Ranking]:
    """Of those that have not changed since the last time, and of others while the effort lasts."""
    last, rankings = rule_set.remembered(_LastRankings), {}
    for tangle in tangles:
        findings = tangle.findings
        alike = [old for old in last.rankings if old.size == tangle.size]
        state = state_of(findings) if alike else None
        if same := next((old for old in alike if old.state == state), None):
            rankings[tangle] = same
        elif (needed := effort_for(findings, effort)) is not None:
            effort -= needed
            causes = tuple(find_causes(findings, rule_set.statements.order))
            rules = tuple(cause.rule for cause in causes)
            rankings[tangle] = Ranking(rules, causes, tangle.size, state_of(findings))
        else:
            earlier = (id_ for old in last.rankings for id_ in old.rules)
            rankings[tangle] = Ranking(tuple(filter(tangle.holds, earlier)))
    last.rankings = list(rankings.values())
    return rankings
