"""From the criteria's results to what is shown: the verdict, and the cycles behind it."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from chaseterm.analysis.findings import Assessment, Finding, Kind
from chaseterm.analysis.result import Failure, Result
from chaseterm.analysis.setting import Setting
from chaseterm.analysis.verdict import conclude
from chaseterm.model.answers import Verdict
from chaseterm.model.gaps import ABOUT_TEXT, FAULTS, Gap, GapKind
from chaseterm.model.methods import UNDECIDED
from chaseterm.model.proofs import Proof, Stops, Variant

_NOT_FINISHED = Failure(UNDECIDED, "the slower criteria have not finished")
_NOT_SOUGHT = Failure(UNDECIDED, "another cycle has already settled the verdict")
_ONLY_IN_ORDER = Failure(
    UNDECIDED, "it is proven to stop only if the rules without existentials go first"
)
_ONLY_SEMI_OBLIVIOUS = "the cycle is proven endless only for the semi-oblivious chase, and "
# These come and go with each key, so they change the verdict and leave the cycles as they are.
_PASSING = FAULTS | {GapKind.GUESSED_DIALECT}


class Evidence(NamedTuple):
    setting: Setting
    quick: Result
    suspects: Sequence[Finding] = ()  # special components about which that says nothing
    partly_marked: Sequence[Finding] = ()  # and those of which it leaves some inventors out
    costly: Result | None = None
    is_open: bool = False

    @property
    def _proofs(self) -> list[Proof]:
        return self.quick.proofs + (self.costly.proofs if self.costly else [])

    def verdict_on_rules(self) -> Verdict:
        """As if the rules that were read were just those that are meant."""
        gaps = [gap for gap in self.setting.gaps if gap.kind not in ABOUT_TEXT]
        return conclude(self.setting.variant, self._proofs, gaps).verdict

    def assessment(self, *more: Gap) -> Assessment:
        setting, proofs = self.setting, self._proofs
        gaps = sorted((*setting.gaps, *more), key=lambda gap: gap.kind.value)
        verdict, proof, gap = conclude(setting.variant, proofs, gaps)
        failure = self._failure(verdict)
        findings, reason = self._findings([gap for gap in gaps if gap.kind not in _PASSING]), ""
        obstacle = None
        if verdict == "unknown":
            gap = gap or next((gap for gap in gaps if gap.kind in ABOUT_TEXT), None)
            first = min(_of_kind("unproven", findings), key=lambda f: f.reason, default=None)
            why = gap or failure
            reason, obstacle = why.reason, why.statement
            if first and not gap:
                reason, obstacle = first.reason, first.obstacle
        other = Variant.of("semi-oblivious" if setting.chase == "restricted" else "restricted")
        return Assessment(
            verdict,
            setting.chase,
            setting.order,
            setting.assumes,
            *(proof.method if proof else failure.method),
            findings,
            reason,
            gap,
            conclude(other, proofs, gaps).verdict,
            _goes_first(proofs, gaps),
            self.is_open,
            (self.costly and self.costly.graph) or self.quick.graph,
            proof if verdict == "terminates" and isinstance(proof, Stops) else None,
            obstacle,
        )

    def _failure(self, verdict: Verdict) -> Failure:
        if self.is_open:
            return _NOT_FINISHED
        if verdict == "unknown" and _goes_first(self._proofs, self.setting.gaps) is not None:
            return _ONLY_IN_ORDER
        return (verdict == "unknown" and self.costly and self.costly.failure) or _NOT_SOUGHT

    def _findings(self, gaps: Sequence[Gap]) -> list[Finding]:
        variant = self.setting.variant
        quick, costly = self.quick.findings, self.costly.findings if self.costly else ()
        if self.verdict_on_rules() == "terminates":
            # The linear rules' cycles are all of them, but do not speak of the restricted chase.
            is_overruled = self.setting.chase == "restricted" and not self.quick.settles(variant)
            return (not is_overruled and _of_kind("latent", quick)) or _of_kind("latent", costly)
        verdict, _, gap = conclude(variant, self._proofs, gaps)
        failure = self._failure(verdict)
        reason = gap.reason if gap else failure.reason
        lead = "" if gap is None and failure is _ONLY_IN_ORDER else _ONLY_SEMI_OBLIVIOUS

        def judged(finding: Finding) -> Finding:
            if finding.proof is None:
                return finding
            own, _, blocking = conclude(variant, [finding.proof], gaps)
            if blocking:
                return finding.unproven(blocking.reason, blocking)
            is_proven = own == "does-not-terminate"
            return finding if is_proven else finding.unproven(lead + reason, gap, failure.statement)

        derived = _of_kind("proven", list(map(judged, costly)))
        derived = [finding for finding in derived if finding.known] or derived
        inventors = set().union(*(finding.inventors for finding in derived))
        others = [judged(finding) for finding in quick if finding.kind != "latent"]
        if self.costly and self.costly.others is not None and verdict == "does-not-terminate":
            others = [*_of_kind("proven", others), *map(judged, self.costly.others)]
        else:
            cleared = self.costly.cleared if self.costly else frozenset[int]()
            every = [*self.suspects, *self.partly_marked]
            # If that is all of them, something else is in the way, and must have a place.
            unjudged = [f for f in every if not cleared.issuperset(f.inventors)]
            unjudged = unjudged if unjudged or derived else every
            others += [f.unproven(reason, gap, failure.statement) for f in unjudged]
        others = [f for f in others if not all(map(inventors.__contains__, f.inventors))]
        # While a suspect is open, it may be what starts a latent cycle.
        return [*derived, *others, *([] if self.suspects else _of_kind("latent", quick))]


def _goes_first(proofs: Sequence[Proof], gaps: Sequence[Gap]) -> int | None:
    if conclude(Variant.RESTRICTED_IN_ANY_ORDER, proofs, gaps).verdict == "unknown":
        verdict, proof, _ = conclude(Variant.RESTRICTED_DATALOG_FIRST, proofs, gaps)
        if verdict == "terminates" and isinstance(proof, Stops):
            return proof.goes_first
    return None


def _of_kind(kind: Kind, findings: Sequence[Finding]) -> list[Finding]:
    return [finding for finding in findings if finding.kind == kind]
