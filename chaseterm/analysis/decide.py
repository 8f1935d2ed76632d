"""Runs the costly criteria on one question, until a proof stands or all have given up."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import partial

from chaseterm.analysis.attempt import ASIDE_STEPS, Attempt
from chaseterm.analysis.chase.meter import Meter
from chaseterm.analysis.chase.saturation import Full
from chaseterm.analysis.criteria import Pace, criteria_for
from chaseterm.analysis.findings import Finding
from chaseterm.analysis.obstacles import rule_in_the_way
from chaseterm.analysis.other_cycles import other_cycles
from chaseterm.analysis.questions import ASIDE_RULES, Wish
from chaseterm.analysis.result import Failure, Result
from chaseterm.analysis.search import slicing
from chaseterm.analysis.search.inquiry import Compiled, Inquiry
from chaseterm.model.answers import Order
from chaseterm.model.jobs import BudgetSpent, Job
from chaseterm.model.limits import Limits
from chaseterm.model.methods import BUDGET, UNDECIDED
from chaseterm.model.outcome import Start
from chaseterm.model.proofs import Variant
from chaseterm.model.rules import Predicate
from chaseterm.model.templates import CompactRule

# Whether known data starts a cycle makes it an error, so that question gets more.
_KNOWN_DATA_STEPS = 3_000_000
_FACTS_ASIDE = 50_000  # just taking in more would make a remark cost more than the verdict


def decide(rules: Mapping[int, CompactRule], wish: Wish, start: Start, job: Job) -> Result:
    """A negated predicate that no rule derives counts as empty unless `start` fills it, so `rules`
    must include whatever can derive one.
    """
    if not wish.is_aside:
        found = _answer(rules, wish, start, job)
    elif len(rules) <= ASIDE_RULES:
        # One step of a chase of wide rules can take long, and a mere remark is not worth that.
        with job.within(1 + len(rules) / 200):
            found = _answer(rules, wish, start, job)
    else:
        found = Result()
    return _with_other_cycles(found, rules, wish, start, job)


def _with_other_cycles(
    found: Result, rules: Mapping[int, CompactRule], wish: Wish, start: Start, job: Job
) -> Result:
    proven = [f for f in found.findings if Result(findings=[f]).settles(wish.setting.variant)]
    proven = [finding for finding in proven if finding.known] or proven
    marked = set(wish.marked).union(*(finding.inventors for finding in proven))
    if not marked or wish.setting.materialise:
        return found
    exact = found.stops_otherwise
    if wish.is_explained or (exact and wish.setting.variant in exact.covers):
        return found._replace(others=[])
    with suppress(BudgetSpent, Full):
        for others in other_cycles(rules, wish, start, marked, Meter(job)):
            found = found._replace(others=others)
    return found


def _answer(rules: Mapping[int, CompactRule], wish: Wish, start: Start, job: Job) -> Result:
    limits, order = wish.setting.limits, wish.setting.order
    if wish.setting.chase != "restricted":
        order = "datalog-first"  # for a remark, which says if it rests on that
    variant = Variant.of(wish.chase, order)
    compiled = Compiled(rules, wish, Meter(job))
    attempt = Attempt(Inquiry(compiled, start, order, wish.needs_shapes), wish.skolem_diverges)
    try:
        if wish.setting.materialise:
            attempt.in_turn(variant, Pace.ON_REQUEST)
        elif wish.is_aside:
            if _has_many_facts(start):
                return Result(failure=Failure(BUDGET, "there are too many facts"))
            attempt.try_restricted()
        else:
            _settle(attempt, variant, start, partial(Inquiry, compiled, order=order))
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
            side = Attempt(Inquiry(compiled, start, other_order), skolem_diverges=True)
            side.try_restricted()
            attempt.found = attempt.found.plus(Result(side.found.stops))
    return attempt.found


def _settle(
    attempt: Attempt, variant: Variant, start: Start, about: Callable[[Start], Inquiry]
) -> None:
    try:
        attempt.settle(variant)
    except Full:
        if not _known_rows_settle(attempt, variant, start, about):
            raise
    if not attempt.found.settles(variant):
        _known_rows_settle(attempt, variant, start, about)


def _known_rows_settle(
    attempt: Attempt, variant: Variant, start: Start, about: Callable[[Start], Inquiry]
) -> bool:
    """They are one of the assumed databases, so a chase that is endless on them will do."""
    has_rows = start.assumes != "data" and (start.facts or start.data)
    # EGDs are judged by the rows of a witness, and the others bear on the restricted chase too.
    if has_rows and not (variant.is_restricted and attempt.inquiry.egds):
        side = Attempt(about(start._replace(unconstrained=frozenset())))
        with suppress(Full):
            if not side.in_turn(variant):
                side.race(variant, _KNOWN_DATA_STEPS)
        attempt.found = attempt.found.plus(Result(findings=side.endless(variant)))
    return attempt.found.settles(variant)


def _other_order_to_try(found: Result, wish: Wish) -> Order | None:
    """One that would settle what the verdict leaves open, or make a remark hold of more engines."""
    if wish.setting.materialise or found.settles(Variant.RESTRICTED_IN_ANY_ORDER):
        return None
    if wish.setting.variant is Variant.RESTRICTED_IN_ANY_ORDER:
        return "datalog-first"
    return "any" if found.stops and wish.setting.chase != "restricted" else None


def _add_remarks(
    attempt: Attempt,
    variant: Variant,
    start: Start,
    imported: frozenset[Predicate],
    about: Callable[[Start], Inquiry],
) -> None:
    """Adds what bounded side questions can tell. The verdict stands whatever becomes of them."""

    def ask(other: Start, steps: int) -> list[Finding]:
        side = Attempt(about(other))
        with suppress(Full):
            if not side.in_turn(variant):
                side.race(variant, steps)
        return side.endless(variant)

    if not attempt.endless(variant):
        if start.assumes != "any":
            latent = [f.but(kind="latent", proof=None) for f in ask(Start(), ASIDE_STEPS)]
            attempt.found = attempt.found.plus(Result(findings=latent))
        return
    if start.assumes == "any" and imported and len(start.facts) <= _FACTS_ASIDE:
        better = ask(Start(imported, start.facts), ASIDE_STEPS)
        told = set().union(*(finding.inventors for finding in better))
        others = [f for f in attempt.found.findings if told.isdisjoint(f.inventors)]
        attempt.found = attempt.found._replace(findings=[*better, *others])
    is_known = start.assumes == "data" or any(found.known for found in attempt.endless(variant))
    if not is_known and (start.facts or start.data) and len(start.facts) <= _FACTS_ASIDE:
        known = ask(start._replace(unconstrained=frozenset()), _KNOWN_DATA_STEPS)
        attempt.found = attempt.found._replace(findings=[*known, *attempt.found.findings])
    if variant is Variant.SEMI_OBLIVIOUS and not _has_many_facts(start):
        attempt.try_restricted()


def _has_many_facts(start: Start) -> bool:
    return start.assumes != "any" and len(start.facts) > _FACTS_ASIDE


def _why_open(inquiry: Inquiry, variant: Variant, limits: Limits) -> Failure:
    if inquiry.needs_shapes and inquiry.focus.is_linear:
        return Failure(BUDGET, f"the rules have more shapes than {limits.describe('shapes')}")
    if not any(criteria_for(Pace.RACED, inquiry.features)):
        return Failure(UNDECIDED, "no criterion is made for such rules")
    return rule_in_the_way(inquiry) or Failure(UNDECIDED, _what_is_in_the_way(inquiry, variant))


def _what_is_in_the_way(inquiry: Inquiry, variant: Variant) -> str:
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
