"""`non-terminating-cycle`: the chase is proven endless under the assumption in force."""

from __future__ import annotations

from collections.abc import Iterator

from chaseterm.analysis.findings import Finding
from chaseterm.assist import phrases
from chaseterm.assist.diagnostic import Diagnostic
from chaseterm.assist.diagnostics.cycles import Wording, cycle_diagnostics
from chaseterm.model.answers import ENGINE_ORDERS
from chaseterm.workspace.rule_set import RuleSet


def diagnose(rule_set: RuleSet) -> Iterator[Diagnostic]:
    return cycle_diagnostics(rule_set, "proven", wording)


def wording(rule_set: RuleSet, finding: Finding) -> Wording:
    assessment = rule_set.assessment()
    headline = phrases.never_ends(assessment, finding.known)
    advice = _another_chase(rule_set) if phrases.restricted_stops(assessment) else ""
    return Wording("error" if finding.known else "warning", headline, advice=advice)


def _another_chase(rule_set: RuleSet) -> str:
    assessment = rule_set.assessment()
    stops = f"the restricted chase does stop{phrases.in_order(assessment)}"
    engine, *others = {dialect.engine for dialect in rule_set.members.dialects}
    is_in_order = assessment.goes_first is None or (engine and ENGINE_ORDERS[engine] != "any")
    if engine and is_in_order and not others:
        return f"{stops}, so this passes with `--engine {engine}`"
    return f"{stops}, so an engine that runs it{'' if is_in_order else ' so'} is a fix"
