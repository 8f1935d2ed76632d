"""What there is to tell the client about a rule set."""

from __future__ import annotations

from collections.abc import Collection
from typing import NamedTuple

from chaseterm.analysis.findings import Assessment
from chaseterm.assist import phrases
from chaseterm.assist.diagnostic import Diagnostic
from chaseterm.assist.diagnostics import diagnostics_of
from chaseterm.assist.sizes import size_sentence
from chaseterm.assist.stopping import why_it_stops
from chaseterm.model.answers import CYCLE_CODES
from chaseterm.syntax.document import Document
from chaseterm.workspace.rule_set import RuleSet
from chaseterm_lsp.convert import Json


class Outcome(NamedTuple):
    status: Json
    by_document: dict[Document, list[Diagnostic]]
    is_open: bool  # work that is still to be done may settle its unproven cycles
    unsettled: Collection[str]  # the codes of cycles whose last messages are better than these


class _Diagnostics:
    """A rule set's, made once for each assessment."""

    _assessment: Assessment | None = None

    def of(self, rule_set: RuleSet) -> dict[Document, list[Diagnostic]]:
        if (assessment := rule_set.assessment()) is not self._assessment:
            self._found, self._assessment = diagnostics_of(rule_set), assessment
        return self._found


def outcome_of(rule_set: RuleSet) -> Outcome:
    by_document = rule_set.remembered(_Diagnostics).of(rule_set)
    return Outcome(status_of(rule_set), by_document, rule_set.is_undecided(), _unsettled(rule_set))


def _unsettled(rule_set: RuleSet) -> Collection[str]:
    assessment = rule_set.assessment()
    if rule_set.is_undecided() and assessment.verdict == "unknown":
        return CYCLE_CODES
    if not rule_set.has_axioms:
        return ()
    # A half-typed ontology has no axioms at all, and one that is read anew has no earlier answers.
    troubled = rule_set.statements.contents.troubled.values()
    if any(statement.kind == "broken" for statement in troubled):
        return CYCLE_CODES
    is_doubtful = any(finding.kind == "unproven" for finding in assessment.findings)
    return ("unproven-cycle",) if is_doubtful and rule_set.open_rules() else ()


def status_of(rule_set: RuleSet) -> Json:
    assessment, data = rule_set.assessment(), rule_set.data
    why = why_it_stops(rule_set)
    return {
        "verdict": assessment.verdict,
        "chase": assessment.chase,
        "order": assessment.order,
        "assumes": assessment.assumes,
        "method": assessment.method,
        "summary": phrases.sentence(phrases.summary(assessment)),
        "why": why and phrases.sentence(why),
        "busy": rule_set.is_undecided(),
        "errors": 0,
        "ruleSet": rule_set.name,
        "data": data.label if data else None,
        "connection": data.state if data else "none",
        "noData": rule_set.has_no_data(),
        "size": size_sentence(rule_set),
    }


def unknown_status(summary: str) -> Json:
    """For a document of which nothing is known."""
    return {
        "verdict": "unknown",
        "chase": "semi-oblivious",
        "order": "datalog-first",
        "assumes": "any",
        "method": "none",
        "summary": summary,
        "why": None,
        "busy": False,
        "errors": 1,
        "ruleSet": "",
        "data": None,
        "connection": "none",
        "noData": False,
        "size": None,
    }
