"""Joint acyclicity: a null passes a body variable only if it can be in all its positions."""

from __future__ import annotations

from collections.abc import Iterable

from chaseterm.analysis.chase.program import Program
from chaseterm.analysis.result import Result
from chaseterm.analysis.search.cycles import Cycles, Position, positions_of
from chaseterm.analysis.search.graphs import on_cycles
from chaseterm.analysis.search.inquiry import Inquiry
from chaseterm.model.gaps import ABOUT_ROWS, GapKind
from chaseterm.model.proofs import Method

JOINT_ACYCLICITY = Method(
    "joint-acyclicity",
    "No invented value can reach all the columns that a join needs to invent another like it.",
)
_SURVIVES = ABOUT_ROWS | {GapKind.SPLIT_CONSTANTS}
_MOST_STEPS = 400_000  # later criteria prove all that this one does

RuleVariable = tuple[int, int]


def search(inquiry: Inquiry) -> Result | None:
    inquiry.suspects = _cyclic_rules(inquiry.program, inquiry.live, inquiry.cycles)
    return None if inquiry.suspects else inquiry.skolem_stops(JOINT_ACYCLICITY, _SURVIVES)


def _cyclic_rules(program: Program, rules: Iterable[int], cycles: Cycles) -> list[int]:
    """Those inventing rules that this criterion cannot clear."""
    meter = program.meter
    deadline = meter.steps + _MOST_STEPS
    waiting_at: dict[Position, list[RuleVariable]] = {}
    needs: dict[RuleVariable, int] = {}
    goes_to: dict[RuleVariable, list[Position]] = {}
    for index in meter.each(rules, 10):
        rule = program.rules[index]
        body, head = positions_of(rule.body), positions_of(rule.head)
        for variable in range(rule.key_width):
            needs[index, variable] = len(set(body[variable]))
            for position in set(body[variable]):
                waiting_at.setdefault(position, []).append((index, variable))
        for variable, positions in head.items():
            # A null that leaves the special components never comes back.
            goes_to[index, variable] = [p for p in positions if p in cycles.positions]

    def fed_by(existential: RuleVariable) -> set[int]:
        reached = set(goes_to[existential])
        stack = list(reached)
        arrived: dict[RuleVariable, int] = {}
        fed = set()
        while stack:
            for variable in meter.each(waiting_at.get(stack.pop(), ()), 1):
                arrived[variable] = arrived.get(variable, 0) + 1
                if arrived[variable] == needs[variable]:
                    fed.add(variable[0])
                    new = set(goes_to.get(variable, ())) - reached
                    reached |= new
                    stack += new
        return fed

    inventing = set(cycles.inventing)
    successors: dict[int, set[int]] = {}
    for index in cycles.inventing:
        if meter.steps > deadline:
            return cycles.inventing
        rule = program.rules[index]
        existentials = range(rule.width, rule.width + rule.invents)
        successors[index] = {fed for v in existentials for fed in fed_by((index, v))} & inventing
    return sorted(on_cycles(successors, meter))
