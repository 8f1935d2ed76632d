"""`latent-cycle`: finite on the assumed rows, but another row would start it."""

from __future__ import annotations

from collections.abc import Iterator

from chaseterm.analysis.findings import Finding
from chaseterm.assist.diagnostic import Diagnostic
from chaseterm.assist.diagnostics.cycles import Wording, cycle_diagnostics
from chaseterm.workspace.rule_set import RuleSet


def diagnose(rule_set: RuleSet) -> Iterator[Diagnostic]:
    return cycle_diagnostics(rule_set, "latent", wording)


def wording(rule_set: RuleSet, finding: Finding) -> Wording:
    assessment = rule_set.assessment()
    rows = "your data" if assessment.assumes == "data" else "any source database"
    headline = (
        f"this cycle is harmless on {rows} ({assessment.chase} chase), "
        "but other rows would start it"
    )
    return Wording("information", headline)
