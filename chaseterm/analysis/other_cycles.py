"""One proof settles a verdict. This goes on, until every cycle passes a rule that is marked.

Each round leaves the marked inventors out. If the rest is proven to stop, there is no other cycle.
Otherwise its inventors are tried for a proof of their own, and stay unproven if there is none.
"""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping
from contextlib import suppress

from chaseterm.analysis.attempt import Attempt
from chaseterm.analysis.chase.meter import Meter
from chaseterm.analysis.chase.saturation import Full
from chaseterm.analysis.findings import Finding, GraphFinding
from chaseterm.analysis.graph.cycles import CycleFinder
from chaseterm.analysis.graph.positions import PositionGraph
from chaseterm.analysis.questions import Wish
from chaseterm.analysis.search.inquiry import Compiled, Inquiry
from chaseterm.analysis.search.race import race
from chaseterm.model.outcome import Start
from chaseterm.model.templates import CompactRule, head_predicates

# Counted, so that the same rules are marked on every machine.
_STEPS, _STEPS_A_RULE = 150_000, 400
_STEPS_FOR_ONE_MORE = 40_000
_UNPROVEN = "another cycle has settled the verdict, and a short search did not settle this one"


def other_cycles(
    rules: Mapping[int, CompactRule],
    wish: Wish,
    start: Start,
    marked: Collection[int],
    meter: Meter,
) -> Iterator[list[Finding]]:
    """Each list is true as it stands, and better than the one before."""
    search = _Search(rules, wish._replace(chase=wish.setting.chase), start, set(marked), meter)
    while suspects := search.suspects():
        yield search.proven + suspects
        rest = search.without_marked()
        if rest.in_turn(search.variant):
            break
        cyclic = {rest.inquiry.ids[index] for index in rest.inquiry.growing} - rest.found.cleared
        yield search.proven + list(filter(None, (_among(cyclic, f) for f in suspects)))
        if not search.goes_on(rest, cyclic):
            if not rest.found.settles(search.variant):
                return
            break
    yield search.proven


def _among(cyclic: set[int], finding: Finding) -> Finding | None:
    cleared, left = set(finding.inventors) - cyclic, cyclic.intersection(finding.inventors)
    rules = [id_ for id_ in finding.rules if id_ not in cleared]
    return finding.but(inventors=left, rules=dict.fromkeys(rules).keys()) if left else None


class _Search:
    def __init__(
        self,
        rules: Mapping[int, CompactRule],
        wish: Wish,
        start: Start,
        marked: set[int],
        meter: Meter,
    ) -> None:
        self._rules, self._wish, self._start, self._meter = rules, wish, start, meter
        self._marked, self._whole = marked, Compiled(rules, wish, meter)
        self._deadline = meter.steps + _STEPS + _STEPS_A_RULE * len(rules)
        self.variant = wish.setting.variant
        self.proven: list[Finding] = []

    def _unmarked(self) -> dict[int, CompactRule]:
        return {id_: rule for id_, rule in self._rules.items() if id_ not in self._marked}

    def suspects(self) -> list[Finding]:
        graph = PositionGraph(self._unmarked(), self._wish.chase == "oblivious")
        special = graph.find_components(self._meter.job.check).special
        finder = CycleFinder(graph, {id_: n for n, id_ in enumerate(self._rules)}.__getitem__)
        return [
            GraphFinding("unproven", finder, part).unproven(_UNPROVEN, None) for part in special
        ]

    def without_marked(self) -> Attempt:
        """What those rules wrote may be anything, so that a cycle behind them still starts."""
        left_out = (self._rules[id_] for id_ in self._marked if id_ in self._rules)
        unknown = self._start.unknown.union(*map(head_predicates, left_out))
        compiled = Compiled(self._unmarked(), self._wish, self._meter)
        return Attempt(
            Inquiry(compiled, self._start._replace(unknown=unknown), self._wish.setting.order)
        )

    def goes_on(self, rest: Attempt, cyclic: set[int]) -> bool:
        """Whether more cycles were proven. That takes all the rules, since some satisfy heads."""
        inquiry = Inquiry(self._whole, self._start, self._wish.setting.order)
        before = len(self.proven)
        stopping, steps = rest.stopping(self.variant), float("inf")
        while (left := self._deadline - self._meter.steps) > 0 and (open_ := cyclic - self._marked):
            inquiry.suspects = [n for n, id_ in enumerate(inquiry.ids) if id_ in open_]
            inquiry.growing = inquiry.suspects
            if self._start.assumes == "any":  # no cycle needs them to start, and they mislead
                for usable in (inquiry.reliable, inquiry.negating, inquiry.choosing):
                    usable -= {n for n, id_ in enumerate(inquiry.ids) if id_ in self._marked}
            hunt = Attempt(inquiry)
            searches = stopping + hunt.hunts(self.variant)
            with suppress(Full):
                for end in race(searches, self._meter, min(left, steps)):
                    if end and (rest if end.stops else hunt).take(end, self.variant):
                        break
            new = [
                f for f in hunt.endless(self.variant) if not self._marked.issuperset(f.inventors)
            ]
            if not new:
                break
            self.proven = self.proven + new
            self._marked.update(*(finding.inventors for finding in new))
            stopping, steps = [], _STEPS_FOR_ONE_MORE
        return len(self.proven) > before
