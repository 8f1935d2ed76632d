"""Runs the costly criteria on one question, until a proof stands or all have given up."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from functools import partial

from chaseterm.analysis.chase.meter import Meter
from chaseterm.analysis.chase.saturation import Full
from chaseterm.analysis.criteria import Criterion, Pace, criteria_for
from chaseterm.analysis.findings import Finding
from chaseterm.analysis.questions import Wish
from chaseterm.analysis.result import Failure, Result
from chaseterm.analysis.search import slicing
from chaseterm.analysis.search.inquiry import Compiled, Inquiry
from chaseterm.analysis.search.race import race
from chaseterm.model.answers import Order
from chaseterm.model.jobs import BudgetSpent, Job
from chaseterm.model.limits import Limits
from chaseterm.model.methods import BUDGET, UNDECIDED
from chaseterm.model.outcome import Start
from chaseterm.model.proofs import Variant
from chaseterm.model.rules import Predicate
from chaseterm.model.templates import CompactRule

# In steps of about a microsecond, for a question whose answer only adds a remark to the verdict.
_ASIDE_STEPS = 400_000
# Whether known data starts a cycle makes it an error, so that question gets more.
_KNOWN_DATA_STEPS = 3_000_000
_FACTS_ASIDE = 50_000  # just taking in more would make a remark cost more than the verdict


class _Attempt:
    """Gathers results, so that none is lost when the budget runs out."""

    def __init__(self, inquiry: Inquiry, skolem_diverges: bool = False) -> None:
        self.inquiry, self.found = inquiry, Result()
        self._skolem_diverges = skolem_diverges

    def _take(self, result: Result | None, variant: Variant) -> bool:
        if result:
            # A shape graph has asked for its own rows, and brings their gaps with it.
            gaps = [] if result.graph else self.inquiry.world.gaps()
            self.found = self.found.plus(result.meeting(lambda _: gaps))
            self._skolem_diverges |= any(finding.proof for finding in result.findings)
        return self.found.settles(variant)

    def _criteria(self, pace: Pace) -> Iterator[Criterion]:
        for criterion in criteria_for(pace, self.inquiry.features):
            if not (criterion.may_stop and self.inquiry.computes_recursively):
                yield criterion

    def in_turn(self, variant: Variant, pace: Pace = Pace.IN_TURN) -> bool:
        """Whether it is settled."""
        return any(self._take(c.search(self.inquiry), variant) for c in self._criteria(pace))

    def race(self, variant: Variant, steps: float, only_stopping: bool = False) -> bool:
        def can_tell(criterion: Criterion) -> bool:
            if self._skolem_diverges and self.inquiry.skolem in criterion.may_stop:
                return False
            may_diverge = not only_stopping and variant in criterion.may_diverge
            return may_diverge or variant in criterion.may_stop

        searches = [c.search(self.inquiry) for c in self._criteria(Pace.RACED) if can_tell(c)]
        return any(self._take(end, variant) for end in race(searches, self.inquiry.meter, steps))

    def settle(self, variant: Variant) -> None:
        inquiry = self.inquiry
        if self.in_turn(variant):
            return
        inquiry.meter.job.progress(f"Looking for a proof about {len(inquiry.slice):,} rules")
        if variant != inquiry.skolem and not self._skolem_diverges:
            with suppress(Full):  # the easier question first
                self.race(inquiry.skolem, _ASIDE_STEPS)
        if not self.found.settles(variant):
            self.race(variant, float("inf"))

    def try_restricted(self) -> None:
        """Only adds a remark, so it must not make a check noticeably slower."""
        inquiry = self.inquiry
        steps = min(5000 + 100 * len(inquiry.live) + 50 * len(inquiry.world.facts), _ASIDE_STEPS)
        self.race(Variant.of("restricted", inquiry.order), steps, only_stopping=True)


def decide(rules: Mapping[int, CompactRule], wish: Wish, start: Start, job: Job) -> Result:
    """A negated predicate that no rule derives counts as empty unless `start` fills it, so `rules`
    must include whatever can derive one.
    """
    limits, order = wish.setting.limits, wish.setting.order
    if wish.setting.chase != "restricted":
        order = "datalog-first"  # for a remark, which says if it rests on that
    variant = Variant.of(wish.chase, order)
    compiled = Compiled(rules, wish, Meter(job))
    attempt = _Attempt(Inquiry(compiled, start, order, wish.needs_shapes), wish.skolem_diverges)
    try:
        if wish.setting.materialise:
            attempt.in_turn(variant, Pace.ON_REQUEST)
        elif wish.is_aside:
            if _has_many_facts(start):
                return Result(failure=Failure(BUDGET, "there are too many facts"))
            attempt.try_restricted()
        else:
            attempt.settle(variant)
        if not attempt.found.settles(variant):
            failure = attempt.found.failure or _why_open(attempt.inquiry, variant, limits)
            attempt.found = attempt.found._replace(failure=failure)
    except BudgetSpent as spent:
        return attempt.found._replace(failure=Failure(BUDGET, str(spent)))
    except Full:
        reason = f"a chase needs more atoms than {limits.describe('chase_atoms')}"
        return attempt.found._replace(failure=Failure(BUDGET, reason))
    with suppress(BudgetSpent, Full):
        # Shapes have said all that there is to say, or as much as can be had.
        if not (wish.is_aside or wish.setting.materialise or attempt.found.graph):
            about = partial(Inquiry, compiled, order=order)
            _add_remarks(attempt, variant, start, wish.setting.imported, about)
        if other_order := _other_order_to_try(attempt.found, wish):
            side = _Attempt(Inquiry(compiled, start, other_order), skolem_diverges=True)
            side.try_restricted()
            attempt.found = attempt.found.plus(Result(side.found.stops))
    return attempt.found


def _other_order_to_try(found: Result, wish: Wish) -> Order | None:
    """One that would settle what the verdict leaves open, or make a remark hold of more engines."""
    if wish.setting.materialise or found.settles(Variant.RESTRICTED_IN_ANY_ORDER):
        return None
    if wish.setting.variant is Variant.RESTRICTED_IN_ANY_ORDER:
        return "datalog-first"
    return "any" if found.stops and wish.setting.chase != "restricted" else None


def _add_remarks(
    attempt: _Attempt,
    variant: Variant,
    start: Start,
    imported: frozenset[Predicate],
    about: Callable[[Start], Inquiry],
) -> None:
    """Adds what bounded side questions can tell. The verdict stands whatever becomes of them."""

    def endless(found: Result) -> list[Finding]:
        return [f for f in found.findings if Result(findings=[f]).settles(variant)]

    def ask(other: Start, steps: int) -> list[Finding]:
        side = _Attempt(about(other))
        with suppress(Full):
            if not side.in_turn(variant):
                side.race(variant, steps)
        return endless(side.found)

    if not endless(attempt.found):
        if start.assumes != "any":
            latent = [f.but(kind="latent", proof=None) for f in ask(Start(), _ASIDE_STEPS)]
            attempt.found = attempt.found.plus(Result(findings=latent))
        return
    if start.assumes == "any" and imported and len(start.facts) <= _FACTS_ASIDE:
        better = ask(Start(imported, start.facts), _ASIDE_STEPS)
        told = set().union(*(finding.inventors for finding in better))
        others = [f for f in attempt.found.findings if told.isdisjoint(f.inventors)]
        attempt.found = attempt.found._replace(findings=[*better, *others])
    if start.assumes != "data" and (start.facts or start.data) and len(start.facts) <= _FACTS_ASIDE:
        known = ask(start._replace(unconstrained=frozenset()), _KNOWN_DATA_STEPS)
        attempt.found = attempt.found._replace(findings=[*known, *attempt.found.findings])
    if variant is Variant.SEMI_OBLIVIOUS and not _has_many_facts(start):
        attempt.try_restricted()


def _has_many_facts(start: Start) -> bool:
    return start.assumes != "any" and len(start.facts) > _FACTS_ASIDE


def _why_open(inquiry: Inquiry, variant: Variant, limits: Limits) -> Failure:
    if inquiry.needs_shapes and inquiry.focus.is_linear:
        return Failure(BUDGET, f"the rules have more shapes than {limits.describe('shapes')}")
    return Failure(UNDECIDED, _what_is_in_the_way(inquiry, variant))


def _what_is_in_the_way(inquiry: Inquiry, variant: Variant) -> str:
    if not any(criteria_for(Pace.RACED, inquiry.features)):
        return "no criterion is made for such rules"
    if inquiry.computes_recursively:
        return "a computed value can flow back into the rule that computes it"
    if any(i < len(inquiry.rules) and i not in inquiry.reliable for i in inquiry.slice):
        return "a negation, a comparison or a computed value may or may not stop the cycle"
    used = slicing.read_by(inquiry.program, inquiry.slice)
    if variant.is_restricted:
        used |= slicing.written_by(inquiry.program, inquiry.slice)
    unknown, unread = used & inquiry.world.unknown, used & inquiry.world.unread
    if doubt := min(filter(None, map(inquiry.world.doubts.get, unknown | unread)), default=""):
        return doubt
    if unknown:
        return "the cycle may depend on rows that could not be read"
    if unread:
        return "the data is too large to chase, and no query showed that it starts the cycle"
    if variant.is_restricted:
        return "no criterion shows whether the heads on the cycle get satisfied in time"
    return "no criterion shows whether the joins on the cycle stop it"
