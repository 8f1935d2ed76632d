"""Runs the rules on the known rows, with all that the other criteria leave out of them."""

from __future__ import annotations

from contextlib import suppress

from chaseterm.analysis.chase.computing import has_operations
from chaseterm.analysis.chase.covering import Covering
from chaseterm.analysis.chase.program import Program
from chaseterm.analysis.chase.saturation import Full
from chaseterm.analysis.chase.stuck import Stuck
from chaseterm.analysis.result import Search
from chaseterm.analysis.search import slicing
from chaseterm.analysis.search.inquiry import Inquiry
from chaseterm.analysis.search.race import within
from chaseterm.analysis.search.world import World
from chaseterm.model.gaps import ABOUT_EGDS, SURPLUS, GapKind
from chaseterm.model.methods import EVALUATION
from chaseterm.model.rules import Atom, Rule
from chaseterm.model.source import constant_of

_STEPS_A_ROW = 300
_STEPS_TO_COUNT = 2_000_000  # enough for a counter to 100,000


def search(inquiry: Inquiry) -> Search:
    rules, egds, meter = inquiry.rules, inquiry.egds, inquiry.meter
    if inquiry.assumes == "any" or not (egds or any(not rule.is_pure for rule in rules)):
        return None
    if egds and any(rule.choices for rule in rules):
        return None  # all alternatives at once would merge more than a branch does
    # The inquiry's own world lacks what only an EGD, or a rule that computes, has to do with.
    program = Program([*rules, *(Rule(egd.body, ()) for egd in egds)], "semi-oblivious", meter)
    world = World(program, inquiry.start)
    live = slicing.reachable(program, world.free | world.present)
    read = slicing.read_by(program, live)
    if read & (world.free | world.unknown) or read & world.unread:
        return None
    unsure = [program.predicates[number] for number in world.free | world.unknown | world.unread]
    facts = list(inquiry.start.facts)
    for number, rows in world.listed.items():
        name = program.predicates[number].name
        facts += [Atom(name, tuple(map(constant_of, row))) for row in meter.each(rows)]

    covering = Covering([rules[index] for index in live if index < len(rules)], unsure, meter)
    steps = inquiry.patience + _STEPS_A_ROW * len(facts)
    steps += _STEPS_TO_COUNT if any(rule.computed for rule in covering.rules) else 0
    run = covering.run(facts, inquiry.skolem_chase, inquiry.max_atoms, egds)
    with suppress(Stuck, Full):
        if (yield from within(steps, run, meter)):
            # More rows or equalities can make a negation or an aggregate derive less.
            survives = SURPLUS if covering.is_monotone else frozenset({GapKind.OVERLOOKED_ROWS})
            if egds and has_operations(rules):
                survives -= {GapKind.MERGED_VALUES}
            proof = inquiry.skolem_stops(EVALUATION, survives | ABOUT_EGDS)
            return proof.meeting(lambda _: world.gaps())
    return None
