"""`non-terminating-cycle`: the chase is proven endless under the assumption in force."""

from __future__ import annotations

from collections.abc import Iterator

from chaseterm.analysis.findings import Assessment, Finding
from chaseterm.assist import phrases
from chaseterm.assist.diagnostic import Diagnostic
from chaseterm.assist.diagnostics.cycles import Wording, cycle_diagnostics
from chaseterm.workspace.rule_set import RuleSet


def diagnose(rule_set: RuleSet) -> Iterator[Diagnostic]:
    return cycle_diagnostics(rule_set, "proven", wording)


def wording(assessment: Assessment, finding: Finding) -> Wording:
    headline = phrases.never_ends(assessment, finding.known)
    stops = phrases.restricted_stops(assessment)
    advice = "the restricted chase does stop, so an engine that runs it is a fix" if stops else ""
    return Wording("error" if finding.known else "warning", headline, advice=advice)
