"""Tries a proposal on the engine, and judges it against the cycles that were there before."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping

from chaseterm.analysis.findings import Assessment, Finding
from chaseterm.assist.fixes.proposal import Proposal, Rewrite
from chaseterm.assist.fixes.rewriting import read_back
from chaseterm.model.methods import BUDGET
from chaseterm.workspace.rule_set import RuleSet
from chaseterm.workspace.statements import spare_ids

# With joins, a fix may be shown to work only by the costly criteria, which must be quick about it.
_SECONDS, _SECONDS_A_RULE = 0.1, 1 / 5000
_MOST_RULES = 5000


class Trial:
    def __init__(self, rule_set: RuleSet) -> None:
        self._rule_set = rule_set
        findings = rule_set.assessment().findings
        self._started = set().union(*(f.inventors for f in findings if f.kind != "latent"))
        self._marked = self._started.union(*(f.inventors for f in findings if f.kind == "latent"))
        self._suspected = rule_set.view.rules_on_special_cycles()
        self.has_given_up = False  # on a proposal that more time might have passed

    def passes(self, proposal: Proposal, culprit: int, beside: Collection[int]) -> bool:
        """Whether the culprit then invents on no cycle, those beside it on none that starts, and
        no cycle is new.
        """
        rewrites = list(filter(None, proposal.rewrites))
        readings = [[] if rewrite.amendment else read_back(rewrite) for rewrite in rewrites]
        if len(rewrites) < len(proposal.rewrites) or None in readings:
            return False
        origins, added = {}, []
        for rewrite, rules in zip(rewrites, readings, strict=True):
            for rule in rules or ():
                added.append((next(spare_ids), rule))
                origins[added[-1][0]] = rewrite.located.id
        removed = [id_ for rewrite in rewrites for id_ in self._replaced_by(rewrite)]
        for seconds in self._allowances():
            with self._rule_set.trial(removed, added, seconds) as after:
                left = self._left(after, _heirs([culprit], origins), _heirs(beside, origins))
                kinds = {f.kind for f in (*left, *self._new(after, origins, proposal.merges))}
                is_cut_short = not seconds or after.method == BUDGET.name
            if kinds != {"unproven"}:
                return not kinds
            if not is_cut_short:
                return False
        self.has_given_up = True
        return False

    def _allowances(self) -> Iterator[float]:
        """The first trial to run out of time is made again: the process may only have paused."""
        yield 0
        if (size := len(self._rule_set.view.rules)) <= _MOST_RULES:
            yield from [_SECONDS + _SECONDS_A_RULE * size] * (1 if self.has_given_up else 2)

    def _replaced_by(self, rewrite: Rewrite) -> list[int]:
        if rewrite.amendment is None:
            return [rewrite.located.id]
        written = self._rule_set.statements.rules_in(rewrite.located.id)
        return [id_ for id_, rule in written.items() if rule not in rewrite.rules]

    def _left(self, after: Assessment, heirs: set[int], beside: set[int]) -> Iterator[Finding]:
        # With joins a cycle may be marked on any one of its inventors.
        beside = beside.union(*map(self._rule_set.view.inventors_behind_joins, heirs))
        for finding in after.findings:
            watched = heirs if finding.kind == "latent" else heirs | beside
            if any(map(finding.inventors.__contains__, watched)):
                yield finding

    def _new(
        self, after: Assessment, origins: Mapping[int, int], merges: bool
    ) -> Iterator[Finding]:
        for finding in after.findings:
            # A trial has no time to clear a suspect again, which only a merge can have made real.
            is_sure = finding.kind != "unproven" or merges
            known = self._marked if finding.kind == "latent" else self._started
            were_marked = [origins.get(id_, id_) in known for id_ in finding.inventors]
            is_known = all(were_marked) if merges else any(were_marked)
            joined = (origins.get(id_) for id_ in set(finding.rules) - self._suspected)
            if (is_sure and not is_known) or not self._suspected.issuperset(joined):
                yield finding


def _heirs(ids: Collection[int], origins: Mapping[int, int]) -> set[int]:
    return {*ids, *(new for new, old in origins.items() if old in ids)}
