"""`non-terminating-cycle`: the chase is proven endless under the assumption in force."""

from __future__ import annotations

from collections.abc import Iterator

from chaseterm.analysis.findings import Finding
from chaseterm.assist import phrases
from chaseterm.assist.diagnostic import Diagnostic
from chaseterm.assist.diagnostics.cycles import Wording, another_chase, cycle_diagnostics
from chaseterm.workspace.rule_set import RuleSet


def diagnose(rule_set: RuleSet) -> Iterator[Diagnostic]:
    return cycle_diagnostics(rule_set, "proven", wording)


def wording(rule_set: RuleSet, finding: Finding) -> Wording:
    headline = phrases.never_ends(rule_set.assessment(), finding.known)
    return Wording("error" if finding.known else "warning", headline, another_chase(rule_set))
