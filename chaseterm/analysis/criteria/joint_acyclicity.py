"""Joint acyclicity: a null passes a body variable only if it can be in all its positions."""

from __future__ import annotations

from chaseterm.analysis.chase.graphs import on_cycles
from chaseterm.analysis.graph.spread import Spread
from chaseterm.analysis.result import Result
from chaseterm.analysis.search.cycles import Position, positions_of
from chaseterm.analysis.search.inquiry import Inquiry
from chaseterm.model.gaps import ABOUT_ROWS, GapKind
from chaseterm.model.methods import JOINT_ACYCLICITY

SURVIVES = ABOUT_ROWS | {GapKind.SPLIT_CONSTANTS}
MOST_STEPS = 400_000  # later criteria prove all that this one does


def search(inquiry: Inquiry) -> Result | None:
    inquiry.suspects = cyclic_rules(inquiry, MOST_STEPS)
    return None if inquiry.suspects else inquiry.skolem_stops(JOINT_ACYCLICITY, SURVIVES)


def cyclic_rules(inquiry: Inquiry, max_steps: float) -> list[int]:
    """Those inventing rules that this criterion cannot clear."""
    program, cycles, meter = inquiry.program, inquiry.cycles, inquiry.meter
    deadline = meter.steps + max_steps
    spread: Spread[Position] = Spread()
    starts: dict[int, list[list[Position]]] = {}
    for index in meter.each(inquiry.live, 10):
        rule = program.rules[index]
        body = positions_of(rule.body)
        # A null that leaves the special components never comes back.
        head = {
            variable: [p for p in positions if p in cycles.positions]
            for variable, positions in positions_of(rule.head).items()
        }
        for variable in range(rule.key_width):
            spread.add(index, body[variable], head.get(variable, ()))
        starts[index] = [head[rule.width + n] for n in range(rule.invents)]

    inventing = set(cycles.inventing)
    successors: dict[int, set[int]] = {}
    for index in cycles.inventing:
        if meter.steps > deadline:
            return cycles.inventing
        fed = (spread.reach(start, meter.spend)[1] for start in starts[index])
        successors[index] = set().union(*fed) & inventing
    return sorted(on_cycles(successors, meter))
