"""What the engine leaves to the costly criteria, and for how long their answer holds."""

from __future__ import annotations

from collections.abc import Collection
from itertools import chain
from typing import NamedTuple

from chaseterm.analysis.graph.cycles import RuleOrder
from chaseterm.analysis.graph.positions import ALWAYS, PositionGraph
from chaseterm.analysis.linear.simplifier import Setting
from chaseterm.model.answers import Chase, Verdict
from chaseterm.model.outcome import Outcome
from chaseterm.model.rules import Predicate
from chaseterm.model.templates import CompactRule, head_predicates, predicates_of


class Question(NamedTuple):
    """A value, so that it can go to another thread."""

    ids: tuple[int, ...]
    rules: tuple[CompactRule, ...]
    predicates: frozenset[Predicate]
    sources: frozenset[Predicate]  # those of them that are in no rule's head
    chase: Chase
    setting: Setting
    semi_oblivious: Verdict

    @property
    def is_aside(self) -> bool:
        """The verdict is known: this only asks whether another chase would stop."""
        return self.chase != self.setting.chase

    def is_touched_by(self, rule: CompactRule) -> bool:
        return not self.predicates.isdisjoint(head_predicates(rule))

    def fits(self, chase: Chase, setting: Setting, core: Collection[Predicate]) -> bool:
        mine = self.setting
        return (
            (self.chase, mine.chase, mine.assumes) == (chase, setting.chase, setting.assumes)
            and (mine.rows_version, mine.limits) == (setting.rows_version, setting.limits)
            and self.predicates.issuperset(core)
        )


class Answer(NamedTuple):
    question: Question
    outcome: Outcome


def pose(
    positions: PositionGraph,
    core: Collection[int],
    chase: Chase,
    setting: Setting,
    semi_oblivious: Verdict,
    order: RuleOrder,
) -> Question:
    """Takes the rules that feed the core or its negated atoms and, for the restricted chase,
    those that can satisfy one of their heads.
    """
    states: set[int] = set()
    ids: set[int] = set()
    more = set(core)
    while more:
        more = positions.feeding(more) - states
        states |= more
        new = set(chain.from_iterable(map(positions.writers, more))) - ids
        ids |= new
        rules = [positions.rules[id_] for id_ in new]
        widening = [rule for rule in rules if chase == "restricted" or rule[0].negated]
        more = set(positions.states_of(chain.from_iterable(map(predicates_of, widening)))) - states
    ordered = sorted(ids, key=order)
    sources = (state for state in states if not positions.writers(state))
    return Question(
        tuple(ordered),
        tuple(map(positions.rules.__getitem__, ordered)),
        frozenset(map(positions.predicate, states)) - {ALWAYS},
        frozenset(map(positions.predicate, sources)) - {ALWAYS},
        chase,
        setting,
        semi_oblivious,
    )
