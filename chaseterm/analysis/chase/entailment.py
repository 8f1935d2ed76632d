"""Whether some rules imply another."""

from __future__ import annotations

from collections.abc import Sequence

from chaseterm.analysis.chase.meter import Meter
from chaseterm.analysis.chase.program import Network, Program
from chaseterm.analysis.chase.saturation import Full, Saturation
from chaseterm.model.jobs import Job
from chaseterm.model.rules import Rule, weakened


def entails(rules: Sequence[Rule], rule: Rule, max_atoms: int, job: Job) -> bool:
    """True only if proven: the chase of the rule's frozen body holds its head.

    The premises serve only for what they are sure to derive, and the rule's own guards are not
    assumed.
    """
    if rule.computed:
        return False
    premises = list(filter(None, map(weakened, rules)))
    program = Program([*premises, rule], "restricted", Meter(job))
    goal = program.rules[-1]
    frozen = tuple(program.terms.fresh() for _ in range(goal.width))
    network = Network(program, range(len(premises)))
    chase = Saturation(network, goal.premises(frozen), max_atoms).restrict()
    try:
        if any(settled and not chase.unsatisfied(goal, frozen) for settled in chase.rounds()):
            return True
    except Full:
        pass
    return not chase.unsatisfied(goal, frozen)
