"""`unproven-cycle`: nothing proved it harmless or endless."""

from __future__ import annotations

from collections.abc import Iterator

from chaseterm.analysis.findings import Finding
from chaseterm.assist import phrases
from chaseterm.assist.diagnostic import Diagnostic, Place
from chaseterm.assist.diagnostics.cycles import Wording, another_chase, cycle_diagnostics
from chaseterm.workspace.rule_set import RuleSet


def diagnose(rule_set: RuleSet) -> Iterator[Diagnostic]:
    return cycle_diagnostics(rule_set, "unproven", wording)


def wording(rule_set: RuleSet, finding: Finding) -> Wording:
    assessment = rule_set.assessment()
    doubt = f"not proven either way: {finding.reason}"
    advice = ""
    if assessment.goes_first is not None and assessment.chase == "restricted":
        first = Place.within(rule_set.statements.locate(assessment.goes_first))
        where = first.seen_from(rule_set.files[0].document if len(rule_set.files) == 1 else None)
        advice = f"the rule on {where} would have to go first, and the engine may not keep to that"
    return Wording(
        "warning", phrases.may_not_end(assessment), another_chase(rule_set), doubt, advice
    )
