"""What the engine leaves to the costly criteria, and for how long their answer holds."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from copy import copy
from itertools import chain
from typing import NamedTuple

from chaseterm.analysis.graph.cycles import RuleOrder
from chaseterm.analysis.graph.positions import ALWAYS, PositionGraph
from chaseterm.analysis.result import Result
from chaseterm.analysis.setting import Setting
from chaseterm.model.answers import Chase
from chaseterm.model.rules import Egd, Feature, Predicate
from chaseterm.model.templates import CompactRule, head_predicates, predicates_of

# A proven cycle in no more rules than this is also tried under the restricted chase.
ASIDE_RULES = 2000


class Wish(NamedTuple):
    """A question before its rules have been picked out, which takes a while."""

    chase: Chase
    setting: Setting
    core: Collection[int]  # the states of the position graph that it is about
    features: frozenset[Feature]  # of all the rules: what is not understood may matter anywhere
    skolem_diverges: bool = False  # that is proven already
    needs_shapes: bool = False  # the linear rules have more shapes than are kept
    marked: Collection[int] = ()  # the rules that invent on a cycle which is proven already
    is_explained: bool = False  # and there is no other cycle
    egds: tuple[Egd, ...] = ()

    @property
    def is_aside(self) -> bool:
        """The verdict is known: this asks for other cycles, and if another chase would stop."""
        return self.chase != self.setting.chase

    @property
    def terms(self) -> tuple[object, ...]:
        setting = self.setting
        asked = setting.variant, setting.assumes, setting.rows_version, setting.limits
        return (
            self.chase,
            self.features,
            self.skolem_diverges,
            self.needs_shapes,
            self.is_explained,
            self.egds,
            *asked,
        )


class Question(NamedTuple):
    """A value, so that it can go to another thread."""

    wish: Wish
    rules: Mapping[int, CompactRule]  # in the order of the files
    predicates: frozenset[Predicate]
    sources: frozenset[Predicate]  # those of them that are in no rule's head


class Questions:
    """Holds the one question that is open or answered."""

    def __init__(self, positions: PositionGraph, order: RuleOrder) -> None:
        self._positions, self._order = positions, order
        self._wish: Wish | None = None
        self._asked: Question | None = None
        self._answer: Result | None = None

    def copy(self) -> Questions:
        return copy(self)

    def consult(self, wish: Wish | None) -> Result | None:
        """The answer if there is one. Otherwise `pose` will give the question."""
        self._wish = None
        if wish is None:
            return None
        asked, core = self._asked, map(self._positions.predicate, wish.core)
        if asked and not (asked.wish.terms == wish.terms and asked.predicates.issuperset(core)):
            self.forget()
        if self._answer is None:
            self._wish = wish
        return self._answer

    def pose(self) -> Question | None:
        if self._wish is None:
            return None
        self._asked = self._asked or self._slice(self._wish)
        return self._asked

    def is_current(self, question: Question) -> bool:
        return question is self._asked

    def record(self, question: Question, result: Result) -> None:
        if self.is_current(question):
            self._answer = result

    def touch(self, rule: CompactRule) -> None:
        """For a rule that comes or goes."""
        if self._asked and not self._asked.predicates.isdisjoint(head_predicates(rule)):
            self.forget()

    def forget(self) -> None:
        self._asked = self._answer = None

    def _slice(self, wish: Wish) -> Question:
        """Takes the rules that feed the core, an EGD or a negated atom and, for the restricted
        chase, those that can satisfy one of their heads.
        """
        positions = self._positions
        equated = {atom.predicate for egd in wish.egds for atom in egd.body}
        states: set[int] = set()
        ids: set[int] = set()
        more = {*wish.core, *positions.states_of(equated)}
        while more:
            more = positions.feeding(more) - states
            states |= more
            new = set(chain.from_iterable(map(positions.writers, more))) - ids
            ids |= new
            rules = [positions.rules[id_] for id_ in new]
            widening = [rule for rule in rules if wish.chase == "restricted" or rule[0].negated]
            mentioned = chain.from_iterable(map(predicates_of, widening))
            more = set(positions.states_of(mentioned)) - states
        sources = (state for state in states if not positions.writers(state))
        in_no_rule = equated - positions.states.keys()
        return Question(
            wish,
            {id_: positions.rules[id_] for id_ in sorted(ids, key=self._order)},
            frozenset(map(positions.predicate, states)).union(equated) - {ALWAYS},
            frozenset(map(positions.predicate, sources)).union(in_no_rule) - {ALWAYS},
        )
