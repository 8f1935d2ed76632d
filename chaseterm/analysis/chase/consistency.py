"""Whether a change to some rules makes a body unsatisfiable, by the set's negative constraints."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import cache

from chaseterm.analysis.chase.meter import Meter
from chaseterm.analysis.chase.program import Network, Program
from chaseterm.analysis.chase.saturation import Full, Saturation
from chaseterm.analysis.chase.store import Store
from chaseterm.analysis.chase.terms import Values
from chaseterm.model.jobs import Job
from chaseterm.model.rules import Atom, Helper, Predicate, Rule, Variable, strengthened, weakened

_FALSE = Atom(Helper("false"), ())
_MOST_ATOMS, _MOST_ATOMS_BEFORE = 5_000, 300
_MOST_STEPS = 1_500_000


def keeps_satisfiable(
    bodies: Iterable[Sequence[Atom]],
    before: Sequence[Rule],
    after: Sequence[Rule],
    constraints: Sequence[Rule],
    job: Job,
) -> bool:
    """True only if each body is shown to break no constraint after, or one before too."""
    meter, failing = Meter(job), [rule._replace(head=(_FALSE,)) for rule in constraints]
    new = _Rules(list(map(strengthened, [*after, *failing])), meter)
    old = cache(lambda: _Rules(list(filter(None, map(weakened, [*before, *failing]))), meter))
    deadline = meter.steps + _MOST_STEPS
    for body in bodies:
        if meter.steps > deadline or (new.may_fail(body) and not old().surely_fails(body)):
            return False
    return True


class _Rules:
    def __init__(self, rules: Sequence[Rule], meter: Meter) -> None:
        self._program = program = Program(rules, "restricted", meter)
        self._network = Network(program, range(len(rules)))
        self._false = (program.number(Predicate(_FALSE.name, 0)),)
        self._summaries: dict[int, Values] = {}
        self._models: list[Store] = []  # each shows many bodies to be satisfiable

    def may_fail(self, body: Sequence[Atom]) -> bool:
        """With one value for all the nulls of a variable, which ends and can only add matches."""
        numbers: dict[Variable, int] = {}
        test = self._program.test([self._program.pattern(atom, numbers) for atom in body], 0)
        if any(model.may_hold(test.predicates) and test.holds(model) for model in self._models):
            return False
        facts = map(self._program.fact, body)
        chase = Saturation(
            self._network, facts, _MOST_ATOMS, invent=lambda b, n: self._summary(b[0], n)
        )
        try:
            if any(self._false in chase.store.facts for _ in chase.rounds()):
                return True
        except Full:
            return True
        self._models.append(chase.store)
        return False

    def _summary(self, rule: int, count: int) -> Values:
        if rule not in self._summaries:
            self._summaries[rule] = tuple(self._program.terms.fresh() for _ in range(count))
        return self._summaries[rule]

    def surely_fails(self, body: Sequence[Atom]) -> bool:
        chase = Saturation(self._network, map(self._program.fact, body), _MOST_ATOMS_BEFORE)
        chase.restrict().run()
        return self._false in chase.store.facts
