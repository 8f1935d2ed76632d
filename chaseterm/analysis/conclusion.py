"""From what has been found, to the verdict."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from chaseterm.analysis.equalities import Equalities
from chaseterm.analysis.findings import Assessment, DerivedFinding, Finding, GraphFinding, Kind
from chaseterm.analysis.linear.simplifier import Setting
from chaseterm.analysis.questions import Answer
from chaseterm.model.answers import Verdict
from chaseterm.model.outcome import Outcome

EGD_REASON = "an equality-generating dependency can merge the values on the cycle"
OPEN_REASON = "the slower criteria have not finished"
_NOT_SOUGHT = "another cycle has already settled the verdict"
_ONLY_SEMI_OBLIVIOUS = "the cycle is proven endless only for the semi-oblivious chase, and "


class Evidence(NamedTuple):
    setting: Setting
    method: str
    # What the linear rules do in the semi-oblivious or the oblivious chase.
    linear: Sequence[GraphFinding]
    suspects: Sequence[GraphFinding]  # special components about which that says nothing
    equalities: Equalities
    merging: bool = False  # an EGD rules out any proof of termination that is left

    def of_kind(self, kind: Kind) -> list[GraphFinding]:
        # While a suspect is open, it may be what starts a latent cycle.
        if kind == "latent" and self.suspects:
            return []
        return [finding for finding in self.linear if finding.kind == kind]

    def conclude(
        self, verdict: Verdict, method: str, findings: Sequence[Finding], reason: str = ""
    ) -> Assessment:
        reasons = [finding.reason for finding in findings if finding.kind == "unproven"]
        reason = min(reasons, default=reason) if verdict == "unknown" else ""
        chase, assumes = self.setting[:2]
        return Assessment(verdict, chase, assumes, method, findings, reason)


def without_criteria(evidence: Evidence) -> Assessment | None:
    """None if the costly criteria can tell more."""
    proven, doubtful = evidence.of_kind("proven"), evidence.of_kind("unproven")
    suspects, method = evidence.suspects, evidence.method
    listed = [*proven, *doubtful, *evidence.of_kind("latent")]
    if not (proven or doubtful or suspects):
        return evidence.conclude("terminates", method, listed)
    restricted = evidence.setting.chase == "restricted"
    listed += [s.unproven(EGD_REASON if evidence.merging else _NOT_SOUGHT) for s in suspects]
    if proven:
        return None if restricted else evidence.conclude("does-not-terminate", method, listed)
    if evidence.merging or not (suspects or restricted):
        return evidence.conclude("unknown", method, listed)
    return None


def with_answer(evidence: Evidence, answer: Answer | None) -> Assessment:
    outcome = answer.outcome if answer else Outcome("unknown", evidence.method, OPEN_REASON)
    found: dict[Kind, Finding] = {}
    if answer:
        ids, rules = answer.question[:2]
        if outcome.divergence:
            found["proven"] = DerivedFinding("proven", outcome.divergence, ids, rules)
        if outcome.latent:
            found["latent"] = DerivedFinding("latent", outcome.latent, ids, rules)
    equalities = evidence.equalities
    if (outcome.verdict == "terminates" and equalities.can_start(rests_on_data=True)) or (
        "proven" in found and equalities.can_stop(found["proven"].rules)
    ):
        outcome, found = Outcome("unknown", outcome.method, EGD_REASON), {}

    proven = evidence.of_kind("proven")
    listed: list[Finding] = []
    if outcome.verdict == "terminates":
        # The linear findings are all of them, but do not speak of the restricted chase.
        if evidence.setting.chase != "restricted":
            listed += [finding for finding in evidence.linear if finding.kind == "latent"]
        listed = listed or list(found.values())
    else:
        reason = outcome.reason or _NOT_SOUGHT
        listed += [finding.unproven(_ONLY_SEMI_OBLIVIOUS + reason) for finding in proven]
        listed += evidence.of_kind("unproven")
        listed += [finding.unproven(reason) for finding in evidence.suspects]
        if "proven" in found:
            blamed = found["proven"].inventors
            others = (f for f in listed if not any(map(f.inventors.__contains__, blamed)))
            listed = [found["proven"], *others]
        listed += evidence.of_kind("latent")
    assessment = evidence.conclude(outcome.verdict, outcome.method, listed, outcome.reason)
    other = "does-not-terminate" if proven else outcome.other_chase
    return assessment._replace(other_chase=other, is_open=answer is None)
