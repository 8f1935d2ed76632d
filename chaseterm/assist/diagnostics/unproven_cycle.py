"""`unproven-cycle`: nothing proved it harmless or endless."""

from __future__ import annotations

from collections.abc import Iterator

from chaseterm.analysis.findings import Assessment, Finding
from chaseterm.assist import phrases
from chaseterm.assist.diagnostic import Diagnostic
from chaseterm.assist.diagnostics.cycles import Wording, cycle_diagnostics
from chaseterm.workspace.rule_set import RuleSet


def diagnose(rule_set: RuleSet) -> Iterator[Diagnostic]:
    return cycle_diagnostics(rule_set, "unproven", wording)


def wording(assessment: Assessment, finding: Finding) -> Wording:
    doubt = f"not proven either way: {finding.reason}"
    return Wording("warning", phrases.may_not_end(assessment), doubt=doubt)
