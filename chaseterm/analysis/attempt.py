"""The costly criteria, put to one inquiry."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress

from chaseterm.analysis.chase.saturation import Full
from chaseterm.analysis.criteria import Criterion, Pace, criteria_for
from chaseterm.analysis.equalities import is_blocked
from chaseterm.analysis.findings import Finding
from chaseterm.analysis.result import Result, Search
from chaseterm.analysis.search.inquiry import Inquiry
from chaseterm.analysis.search.race import race
from chaseterm.model.proofs import Variant

# In steps of about a microsecond, for a question whose answer only adds a remark to the verdict.
ASIDE_STEPS = 400_000


class Attempt:
    """Gathers results, so that none is lost when the budget runs out."""

    def __init__(self, inquiry: Inquiry, skolem_diverges: bool = False) -> None:
        self.inquiry, self.found = inquiry, Result()
        self._skolem_diverges = skolem_diverges

    def take(self, result: Result | None, variant: Variant) -> bool:
        """Whether it is settled."""
        if result:
            # A shape graph has asked for its own rows, and brings their gaps with it.
            gaps = [] if result.graph else self.inquiry.world.gaps()
            result = self.inquiry.equalities.judged(result) if self.inquiry.egds else result
            self.found = self.found.plus(result.meeting(lambda _: gaps))
            self._skolem_diverges |= any(finding.proof for finding in result.findings)
        return self.found.settles(variant)

    def endless(self, variant: Variant) -> list[Finding]:
        return [f for f in self.found.findings if Result(findings=[f]).settles(variant)]

    def _criteria(self, pace: Pace) -> Iterator[Criterion]:
        for criterion in criteria_for(pace, self.inquiry.features):
            if criterion.follows_values or not (criterion.may_stop and self.inquiry.computing):
                yield criterion

    def in_turn(self, variant: Variant, pace: Pace = Pace.IN_TURN) -> bool:
        return any(self.take(c.search(self.inquiry), variant) for c in self._criteria(pace))

    def _raced(self) -> Iterator[Criterion]:
        for criterion in self._criteria(Pace.RACED):
            if not (self._skolem_diverges and self.inquiry.skolem in criterion.may_stop):
                yield criterion

    def stopping(self, variant: Variant) -> list[Search]:
        but_for_egds = any(variant in p.covers and is_blocked(p) for p in self.found.stops)
        useful = (c for c in self._raced() if c.follows_egds or not but_for_egds)
        return [c.search(self.inquiry) for c in useful if variant in c.may_stop]

    def hunts(self, variant: Variant) -> list[Search]:
        """Those that can only prove divergence."""
        hunting = (c for c in self._raced() if variant in c.may_diverge - c.may_stop)
        return [criterion.search(self.inquiry) for criterion in hunting]

    def race(self, variant: Variant, steps: float, diverging: bool = True) -> bool:
        hunts = self.hunts(variant) if diverging else []
        ends = race(self.stopping(variant), self.inquiry.meter, steps, hunts)
        return any(self.take(end, variant) for end in ends)

    def settle(self, variant: Variant) -> None:
        inquiry = self.inquiry
        if self.in_turn(variant):
            return
        inquiry.meter.job.progress(f"Looking for a proof about {len(inquiry.slice):,} rules")
        if variant != inquiry.skolem and not self._skolem_diverges:
            with suppress(Full):  # the easier question first
                self.race(inquiry.skolem, ASIDE_STEPS)
        if not self.found.settles(variant):
            self.race(variant, float("inf"))

    def try_restricted(self) -> None:
        """Only adds a remark, so it must not make a check noticeably slower."""
        inquiry = self.inquiry
        steps = min(5000 + 100 * len(inquiry.live) + 50 * len(inquiry.world.facts), ASIDE_STEPS)
        self.race(Variant.of("restricted", inquiry.order), steps, diverging=False)
