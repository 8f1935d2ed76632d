"""Edits that a rule set is analysed as having, while its text stays as it is."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from typing import NamedTuple

from chaseterm.analysis.findings import Finding
from chaseterm.assist.diagnostics.cycles import CODES
from chaseterm.assist.fixes.proposal import Rewrite
from chaseterm.model.jobs import Job
from chaseterm.model.methods import BUDGET
from chaseterm.model.rules import Predicate, Rule
from chaseterm.workspace.rule_set import RuleSet

# Effort is counted in rules that the costly criteria are asked about. The quick ones cost less.
_QUICK_SHARE, _A_CHECK = 50, 20


class Step(NamedTuple):
    kind: str
    action: str
    rewrites: Sequence[Rewrite]

    @property
    def ids(self) -> tuple[int, ...]:
        return tuple(rewrite.located.id for rewrite in self.rewrites)


class Trouble(NamedTuple):
    """A finding that is to be repaired. Unlike that, it outlasts edits."""

    rules: frozenset[int]
    inventors: frozenset[int]
    is_proven: bool


class Plan:
    """A statement is in one step at most. A later step for it takes the earlier one's place."""

    def __init__(self, rule_set: RuleSet, job: Job) -> None:
        self.rule_set, self.job = rule_set, job
        self.step_of: dict[int, Step] = {}
        self.needed: set[int] = set()  # statements whose steps are known not to be needless
        self.has_skipped = False  # some safe fixes were not looked for
        self.has_timed_out = False  # some check did
        self.doubt = ""  # why some steps may be needless
        self.is_least = False  # no plan changes fewer rules
        self.fresh_names: dict[Predicate, str] = {}
        self.effort = 0
        self._proven: set[frozenset[int]] = set()

    @property
    def steps(self) -> list[Step]:
        """From the first that was taken."""
        return list({step.ids[0]: step for step in self.step_of.values()}.values())

    def take(self, steps: Collection[Step]) -> None:
        self.drop([self.step_of[i] for step in steps for i in step.ids if i in self.step_of])
        versions: dict[int, Sequence[Rule] | None] = {}
        for step in steps:
            self.step_of.update(dict.fromkeys(step.ids, step))
            versions.update((rewrite.located.id, rewrite.rules) for rewrite in step.rewrites)
        self.rule_set.suppose(versions)

    def drop(self, steps: Collection[Step]) -> None:
        ids = dict.fromkeys(id_ for step in steps for id_ in step.ids)
        for id_ in ids:
            del self.step_of[id_]
        self.rule_set.suppose(ids)

    def troubles(self) -> list[Trouble]:
        """A cycle that the data does not start, or whose message is hidden, is left alone."""
        rule_set = self.rule_set
        self.job.check()
        self.effort += _A_CHECK + len(rule_set.view.rules) // _QUICK_SHARE + rule_set.open_rules()
        self.has_timed_out |= rule_set.settle(self.job).method == BUDGET.name
        self.job.check()
        if rule_set.data and rule_set.data.error:
            raise rule_set.data.error
        troubles = self._troubles_so_far()
        self._proven.update(trouble.rules for trouble in troubles if trouble.is_proven)
        return troubles

    def has_trouble(self) -> bool:
        """Spares the slow work where a cycle that was proven is back, or one shows at once."""
        rules = self.rule_set.view.rules
        self.effort += 1 + len(rules) // _QUICK_SHARE
        return (
            any(all(map(rules.__contains__, proven)) for proven in self._proven)
            or any(trouble.is_proven for trouble in self._troubles_so_far())
            or bool(self.troubles())
        )

    def _troubles_so_far(self) -> list[Trouble]:
        findings = self.rule_set.assessment().findings
        found = (self._trouble(finding) for finding in findings if finding.kind != "latent")
        return [trouble for trouble in found if trouble.inventors]

    def _trouble(self, finding: Finding) -> Trouble:
        ignored, code = self.rule_set.statements.contents.ignored, CODES[finding.kind]
        whole_of = self.rule_set.statements.whole_of
        shown = (id_ for id_ in finding.inventors if code not in ignored.get(whole_of(id_), ()))
        return Trouble(frozenset(finding.rules), frozenset(shown), finding.kind == "proven")
