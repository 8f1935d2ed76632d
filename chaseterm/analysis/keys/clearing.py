"""Shares out the effort among endless cycles. One that gets past the EGDs settles the verdict."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator, Sequence
from functools import cache
from itertools import product

from chaseterm.analysis.chase.meter import Meter
from chaseterm.analysis.findings import DriftFinding, Finding, GraphFinding
from chaseterm.analysis.keys.forms import Exhausted
from chaseterm.analysis.keys.witnesses import Rows, Witnesses
from chaseterm.analysis.linear.focus import Focus
from chaseterm.model.jobs import Job
from chaseterm.model.rules import Egd

_DEPTHS = 1, 2, 3
_FEW_RULES, _MOST_PARTS = 30, 8
_FEWEST_STEPS, _STEPS_A_PART, _STEPS_DEEPER = 10_000, 1_000, 150_000


class Clearing:
    def __init__(
        self,
        focus: Focus,
        egds: Collection[Egd],
        watched: Collection[int],
        meter: Meter | None,
        read: Callable[[], Rows] | None,
    ) -> None:
        self._focus, self._egds, self._watched = focus, egds, watched
        self._meter, self._read = meter or Meter(Job()), read and cache(read)

    def run(
        self, findings: Sequence[Finding], steps: int, steps_after: int
    ) -> list[Finding | Egd | None]:
        """Each finding as it was cleared, or else the EGD in its way if one was met.

        Those that remain when the first is cleared have only `steps_after`.
        """
        meter, outcomes = self._meter, list[Finding | Egd | None]([None] * len(findings))
        began, shallow = meter.steps, 0
        deadline = began + steps
        parts = list(map(_parts, findings))
        tried: dict[tuple[int, int], Witnesses | None] = {}
        # A hopeless cycle mostly shows that soon, and each further depth costs far more.
        for depth, turn, n in product(_DEPTHS, range(_MOST_PARTS), range(len(findings))):
            if depth > 1:
                deadline = min(deadline, began + 2 * shallow + _STEPS_DEEPER)
            else:
                shallow = meter.steps - began
            if (left := deadline - meter.steps) <= 0:
                break
            if isinstance(outcomes[n], Finding):
                continue
            if (turn, n) not in tried:
                tried[turn, n] = self._witnesses(next(parts[n], None))
            if not (witnesses := tried[turn, n]):
                continue
            share = max(min(left, steps // 2), _FEWEST_STEPS)
            try:
                cleared = witnesses.cleared(depth, share, self._read)
            except Exhausted:
                cleared = tried[turn, n] = None
                # Beside another cycle, the rows would cost as much.
                if witnesses.has_read and depth == 1:
                    self._read = None
            outcomes[n] = cleared or outcomes[n] or witnesses.obstacle
            if cleared:
                deadline = min(deadline, meter.steps + steps_after)
        return outcomes

    def _witnesses(self, part: Finding | None) -> Witnesses | None:
        if part is None:
            return None
        self._meter.spend(_STEPS_A_PART)
        return Witnesses(part, self._focus, self._egds, self._watched, self._meter)


def _parts(finding: Finding) -> Iterator[Finding]:
    """All its cycles if they are few, and failing that one at a time."""
    if isinstance(finding, DriftFinding):  # outlines do not follow computed values
        return
    if not isinstance(finding, GraphFinding) or len(finding.rules) <= _FEW_RULES:
        yield finding
    if isinstance(finding, GraphFinding) and len(finding.rules) > 1:
        yield from finding.narrowings()
