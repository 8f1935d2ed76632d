"""The search for a proof of divergence: every opening in turn, with more effort each round."""

from __future__ import annotations

from collections.abc import Callable, Collection, Generator, Iterator
from functools import cached_property

from chaseterm.analysis.equalities import is_blocked
from chaseterm.analysis.result import Result, Search
from chaseterm.analysis.search import forcing, slicing
from chaseterm.analysis.search.certifying import divergence
from chaseterm.analysis.search.entries import Scout
from chaseterm.analysis.search.inquiry import Inquiry
from chaseterm.analysis.search.loops import Entry, Loop
from chaseterm.analysis.search.pumping import Opening, PumpSearch, frozen_opening, observed_openings
from chaseterm.analysis.search.race import within
from chaseterm.analysis.search.unblockable import Unblockable
from chaseterm.model.answers import Chase
from chaseterm.model.outcome import Divergence
from chaseterm.model.rules import Feature

_FIRST_EFFORT = 2_000
_GROWTH = 4
_ENTRIES_TRIED = 12
# For another loop, when an EGD is in the way of the first.
_STEPS_A_RULE, _MOST_STEPS = 5_000, 200_000

Attempt = Generator[None, None, Divergence | None]


def find_divergence(
    inquiry: Inquiry, chase: Chase, prove: Callable[[Divergence], Result | None]
) -> Search:
    """The first proof that gets past the EGDs, or failing that the first."""
    results: list[Result] = []

    def stands(found: Divergence) -> bool:
        if (result := prove(found)) is None:
            return False
        result = inquiry.equalities.judged(result) if inquiry.egds else result
        is_clear = not any(map(is_blocked, result.proofs))
        results.insert(0 if is_clear else len(results), result)
        return is_clear

    hunts = _hunts(inquiry, chase, stands)
    for _ in hunts:
        yield
        if results:
            steps = min(_STEPS_A_RULE * len(inquiry.slice), _MOST_STEPS)
            yield from within(steps, hunts, inquiry.meter)
            break
    return next(iter(results), None)


def _hunts(inquiry: Inquiry, chase: Chase, stands: Callable[[Divergence], bool]) -> Attempt:
    steps = _steps(inquiry)
    found = yield from within(steps, _Hunt(inquiry, chase, stands).run(), inquiry.meter)
    # Negation comes second, since loops that it stops would crowd out those that it cannot.
    negating = inquiry.negating.intersection(inquiry.slice) - inquiry.reliable
    if found is None and negating:
        hunt = _Hunt(inquiry, chase, stands, negating)
        found = yield from within(steps, hunt.run(), inquiry.meter)
    return found


def find_by_cases(inquiry: Inquiry, chase: Chase) -> Attempt:
    if Feature.DISJUNCTION not in inquiry.features or inquiry.choosing.isdisjoint(inquiry.slice):
        return None
    from chaseterm.analysis.search.branching import Branching

    return (yield from within(_steps(inquiry), Branching(inquiry, chase).run(), inquiry.meter))


def _steps(inquiry: Inquiry) -> int:
    return 6 * inquiry.patience + 1_000 * len(inquiry.world.known_facts)


class _Hunt:
    def __init__(
        self,
        inquiry: Inquiry,
        chase: Chase,
        stands: Callable[[Divergence], bool],
        negating: Collection[int] = (),
    ) -> None:
        self._inquiry, self._program, self._chase = inquiry, inquiry.program, chase
        self._restricted = chase == "restricted"
        self._stands, self._negating = stands, negating
        self._network = inquiry.network_of_reliable(inquiry.slice, negating)
        # What can satisfy a head steers the search away from triggers that would be blocked.
        # So does what can derive a negated atom.
        negated = [pattern[0] for i in negating for pattern in self._program.rules[i].negated]
        steering = slicing.feeding(self._program, inquiry.live, negated) if negated else []
        steering += inquiry.satisfying if self._restricted else []
        self._guide = (
            inquiry.network_of_reliable(sorted({*inquiry.slice, *steering}), negating)
            if steering
            else self._network
        )
        self._seen: set[tuple[object, ...]] = set()
        self._unentered: list[Loop | forcing.Forced] = []
        self._firings, self._effort = 2, _FIRST_EFFORT

    @cached_property
    def _scout(self) -> Scout:
        return Scout(self._inquiry, self._guide, self._restricted)

    @cached_property
    def _unblockable(self) -> Unblockable:
        return Unblockable(self._inquiry)

    def run(self) -> Attempt:
        inquiry = self._inquiry
        suspects = [index for index in inquiry.suspects if index in inquiry.reliable]
        suspects += [index for index in inquiry.suspects if index in self._negating]
        suspects = inquiry.cycles.shortest_first(suspects)
        frozen = [frozen_opening(self._program, index) for index in inquiry.meter.each(suspects)]
        searches = [(opening, False) for opening in frozen] + [
            (s, True) for s in frozen if self._restricted
        ]
        while suspects:
            if not inquiry.world.is_any and (found := (yield from self._explore())):
                return found
            for opening, cautious in tuple(searches):
                search = self._search(opening, cautious)
                if found := (yield from self._follow(search)):
                    return found
                if search.exhausted:
                    searches.remove((opening, cautious))
            if inquiry.world.is_any:
                yield from self._explore()
            if self._scout.exhausted and not self._restricted:
                return None  # this is as bad as any database that could be a witness
            for opening in observed_openings(self._scout.chase, set(suspects)):
                if found := (yield from self._follow(self._search(opening, False))):
                    return found
            if self._effort * 2 > inquiry.patience:
                return None
            self._firings *= _GROWTH
            self._effort *= _GROWTH
        return None

    def _search(self, opening: Opening, cautious: bool) -> PumpSearch:
        """A cautious search fires only unblockable triggers; the other kind is checked later."""
        atoms = min(self._effort, self._inquiry.max_atoms)
        if cautious:
            return PumpSearch(
                self._network, opening, self._firings, atoms, self._unblockable.anywhere
            )
        return PumpSearch(self._guide, opening, self._firings, atoms, restricted=self._restricted)

    def _explore(self) -> Attempt:
        scout = self._scout
        if not scout.exhausted:
            effort = 4 * self._effort + 25 * scout.size * self._firings.bit_length()
            yield from scout.explore(self._firings * (1 + scout.size // 8), effort)
            for loop in self._unentered:
                if found := (yield from self._enter(loop)):
                    return found
        return None

    def _follow(self, search: PumpSearch) -> Attempt:
        """Tries the first few new loops that a search finds."""
        left = self._firings * 4
        for loop in search.loops(self._effort):
            yield
            if loop is None or (signature := _signature(loop)) in self._seen:
                continue
            self._seen.add(signature)
            if found := (yield from self._prove(loop)):
                return found
            if not (left := left - 1):
                search.exhausted = False
                break
        return None

    def _prove(self, loop: Loop) -> Attempt:
        proven = forcing.force(self._program, loop, self._unblockable) if self._restricted else loop
        if proven is None:
            return None
        if self._inquiry.world.is_any:
            if isinstance(proven, forcing.Forced):
                loop = forcing.after_prefix(self._program, proven)
            return self._divergence(loop, None)
        self._unentered.append(proven)
        return (yield from self._enter(proven))

    def _enter(self, proven: Loop | forcing.Forced) -> Attempt:
        loop = proven.loop if isinstance(proven, forcing.Forced) else proven
        left = _ENTRIES_TRIED
        for image in self._promising(proven, loop):
            yield
            if image is None:
                continue
            for entry in self._scout.entries(loop, image):
                is_sure = not isinstance(proven, forcing.Forced) or forcing.is_entered(
                    self._inquiry, proven, entry, self._unblockable
                )
                if is_sure and (found := self._divergence(loop, entry)):
                    return found
            if not (left := left - 1):
                break
        return None

    def _divergence(self, loop: Loop, entry: Entry | None) -> Divergence | None:
        found = divergence(self._inquiry, loop, entry, self._chase)
        return found if found and self._stands(found) else None

    def _promising(
        self, proven: Loop | forcing.Forced, loop: Loop
    ) -> Iterator[dict[int, int] | None]:
        """What every run must fire, the scout's own run has fired. None stands for the others."""
        scout, births = self._scout, self._program.terms.births
        for image in scout.matches(loop, self._effort + 10 * scout.size):
            if self._negating and scout.finds_negated(loop, image):
                yield None
                continue
            if scout.is_restricted and isinstance(proven, forcing.Forced):
                first = forcing.first_firings(self._program, proven, Entry([], [], image))[:1]
                if any(births[trigger.nulls[0]] not in scout.chase.fired for trigger in first):
                    yield None
                    continue
            yield image


def _signature(loop: Loop) -> tuple[object, ...]:
    """The same for loops that differ only in the names of their values."""
    numbers: dict[int, int] = {}
    rows = [(t.rule, *t.values, *t.nulls) for t in loop.triggers]
    rows += [*loop.start, *((-1, *pair) for pair in loop.image.items())]
    return tuple((tag, *[numbers.setdefault(v, len(numbers)) for v in rest]) for tag, *rest in rows)
