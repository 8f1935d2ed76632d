"""The exact method for linear rules: which special components do the assumed rows start?"""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping
from itertools import chain
from typing import Any, NamedTuple

from chaseterm.analysis.findings import GraphFinding
from chaseterm.analysis.graph.components import Component
from chaseterm.analysis.graph.cycles import SMALL_GRAPH, CycleFinder, RuleOrder
from chaseterm.analysis.graph.digraph import closure
from chaseterm.analysis.graph.positions import ALWAYS, PositionGraph
from chaseterm.analysis.linear.shape_graph import ShapeGraph
from chaseterm.analysis.linear.support import Seed, Seeds, Support
from chaseterm.model.answers import Assumption, Chase
from chaseterm.model.limits import Limits
from chaseterm.model.rules import Predicate
from chaseterm.model.shapes import Shape, most_general
from chaseterm.model.source import Rows

# Up to this arity a predicate has at most 203 shapes, so they can be followed forwards.
NARROW = 6
# Past this many rules, asking the data for all its shapes is cheaper than working out patterns.
_MANY_RULES = 1000
# Rules for each predicate, past which a few shapes are likely to put every rule on a cycle.
_DENSE = 100
_SKETCH_BREADTH = 6


class Setting(NamedTuple):
    chase: Chase = "semi-oblivious"
    assumes: Assumption = "any"
    own_rows: Rows | None = None  # the rule files' facts and imports
    data_rows: Rows | None = None  # the connected data
    rows_version: object = 0  # changes when either may answer otherwise
    limits: Limits = Limits()
    materialise: bool = False  # leave the whole question to a chase

    @property
    def needs_feeders(self) -> bool:
        """Under `any` a row can be put right on a cycle, so what leads there is of no interest."""
        return bool(self.assumes != "any" or self.own_rows or self.data_rows)


class Members(NamedTuple):
    """The rules that a shape graph should hold."""

    relevant: set[int]
    excluded: set[int]  # those that are not linear
    changed: set[int] | None  # all that may have come or gone since the last update, if known
    are_irregular: bool  # some have constants, or are wide
    have_constants: bool


class Started(NamedTuple):
    """Where the search for started components begins."""

    assumed: Seeds
    known: dict[Any, Seed]


def special_states(graph: PositionGraph | ShapeGraph) -> set[int]:
    nodes = chain.from_iterable(component.nodes for component in graph.components.special)
    return set(map(graph.state_of.__getitem__, nodes))


def find_seeds(
    positions: PositionGraph,
    setting: Setting,
    questions: Mapping[Predicate, frozenset[Shape] | None],
) -> Started:
    known = Seeds({}, {})
    assumed = known if setting.assumes == "data" else Seeds({}, {})
    asked = [question for question in questions.items() if question[0] != ALWAYS]
    if setting.own_rows:
        known.gather(setting.own_rows, asked)
    if setting.assumes == "sources":
        assumed = Seeds(dict(known.certain), dict(known.doubtful))
        for predicate, patterns in asked:
            if not positions.writers(positions.states[predicate]):
                for shape in patterns or [(1,) * predicate.arity]:
                    assumed.certain.setdefault((predicate.name, shape), Seed(shape))
    if setting.data_rows:
        known.gather(setting.data_rows, asked)
    return Started(assumed, known.certain)


def emptiness_questions(
    positions: PositionGraph, states: Iterable[int]
) -> dict[Predicate, frozenset[Shape] | None]:
    predicates = map(positions.predicate, states)
    return {predicate: frozenset([most_general(predicate.arity)]) for predicate in predicates}


def classify(
    graph: PositionGraph | ShapeGraph,
    setting: Setting,
    started: Started | None,
    order: RuleOrder,
) -> list[GraphFinding]:
    finder = CycleFinder(graph, order)
    special = list(graph.components.special)
    if started is None:
        return [GraphFinding("proven", finder, component) for component in special]

    def support(seeds: Mapping[Any, Seed]) -> Support:
        return Support(finder, graph.arcs, {graph.state_for(*key): s for key, s in seeds.items()})

    known = support(started.known)
    assumed = known if setting.assumes == "data" else support(started.assumed.certain)
    doubted = support(started.assumed.doubtful)

    def finding(component: Component) -> GraphFinding:
        if setting.assumes == "any" or assumed.reaches(component):
            if known.reaches(component):
                return GraphFinding("proven", finder, component, known, known=True)
            return GraphFinding("proven", finder, component, assumed)
        if doubted.reaches(component):
            found = doubted.seed_of(component).found
            unproven = GraphFinding("unproven", finder, component)
            unproven.reason, unproven.lacks_data = found.doubt if found else "", True
            return unproven
        return GraphFinding("latent", finder, component)

    return list(map(finding, special))


class Simplifier:
    """Keeps a shape graph over the linear rules that matter."""

    def __init__(self, positions: PositionGraph, editable: bool) -> None:
        self._positions, self._editable = positions, editable
        self.graph: ShapeGraph | None = None
        self._seeded: Collection[int] | None = None
        # Rules with too many shapes to list, unless only those of the assumed rows are followed.
        self._too_many: set[int] | None = None
        # What the graph was grown for, if it is unfinished and a second try would get no further.
        self._given_up: object = None

    @property
    def follows_rows_only(self) -> bool:
        """If so, the graph lacks the cycles that other rows would start."""
        return self._too_many is not None

    def forget(self, id_: int) -> None:
        self._given_up = None
        if self.graph and id_ in self.graph.members:
            if self.graph.has_arcs:
                self.graph.remove(id_)
            else:
                self.graph = None

    def update(
        self,
        members: Members,
        core: Collection[int],
        feeders: Collection[int],
        setting: Setting,
    ) -> Started | None:
        """`core` and `feeders` are states of the position graph."""
        backward = members.are_irregular or bool(
            setting.data_rows and len(members.relevant) < _MANY_RULES
        )
        narrowable = (
            not (self._editable or members.have_constants or setting.assumes == "any")
            and len(members.relevant) <= SMALL_GRAPH
        )
        if self._too_many is not None:
            if narrowable and self._too_many == members.relevant:
                return self._follow_rows(members, feeders, setting)
            self.graph = self._too_many = None
        if (
            self._given_up
            and self.graph
            and self._given_up == (members.relevant, core, setting[:2])
        ):
            return self._started(self.graph, feeders, setting)
        self._given_up = None
        once_only = not (self._editable or backward or setting.needs_feeders)
        if once_only and self._sketch(members, core, setting):
            return None
        started = self._derive(members, core, feeders, setting, backward)
        assert self.graph
        if self._editable or self.graph.is_complete:
            return started
        attempt = set(members.relevant), set(core), setting[:2]
        if self._suffices(setting):
            self._given_up = attempt
            return started
        if not members.have_constants:
            first = self.graph
            other = self._derive(members, core, feeders, setting, False, bounded=True)
            if self._suffices(setting):
                return other
            if narrowable:
                self._too_many = set(members.relevant)
                return self._follow_rows(members, feeders, setting)
            self.graph, self._seeded = first, None
        allowance = 10 * setting.limits.shapes + 200 * len(members.relevant)
        for share in (8, 4, 2):
            if not self._suffices(setting) and len(self.graph.states) < setting.limits.shapes:
                self.graph.grow_in_bulk(allowance / share)
        self._given_up = None if self.graph.is_complete else attempt
        return self._started(self.graph, feeders, setting)

    def _follow_rows(
        self, members: Members, feeders: Collection[int], setting: Setting
    ) -> Started | None:
        self.graph = None
        started = self._derive(members, (), feeders, setting, False, bounded=True)
        graph = self.graph
        assert graph
        assert started
        # A doubtful row has every equality, and no more shapes can make it certain.
        for share in () if started.assumed.doubtful else (8, 4, 2):
            if not (graph.is_complete or graph.components.special):
                graph.grow_in_bulk(10 * setting.limits.shapes / share)
        return started

    def _sketch(self, members: Members, core: Collection[int], setting: Setting) -> bool:
        """Tries a part of the graph. If that blames every suspect, the rest cannot add to it."""
        suspects = members.relevant - members.excluded
        if len(suspects) < _DENSE * len(core):
            return False
        positions = self._positions
        graph = ShapeGraph(positions.rules, setting.chase == "oblivious", False, with_arcs=False)
        graph.breadth = _SKETCH_BREADTH
        graph.add(suspects)
        graph.seed("any", [(name, (1,) * arity) for name, arity in map(positions.predicate, core)])
        graph.grow()
        if not any(len(part.rules) == len(suspects) for part in graph.components.special):
            return False
        self.graph = graph
        return True

    def _suffices(self, setting: Setting) -> bool:
        assert self.graph
        diverges = setting.assumes == "any" and bool(self.graph.components.special)
        return self.graph.is_complete or diverges

    def _derive(
        self,
        members: Members,
        core: Collection[int],
        feeders: Collection[int],
        setting: Setting,
        backward: bool,
        bounded: bool = False,
    ) -> Started | None:
        positions, graph = self._positions, self.graph
        if (
            graph is None
            or graph.backward != backward
            or not graph.has_arcs
            or (not graph.is_complete and len(graph.members) <= SMALL_GRAPH)
        ):
            with_arcs = self._editable or setting.needs_feeders
            oblivious = setting.chase == "oblivious"
            graph = self.graph = ShapeGraph(positions.rules, oblivious, backward, with_arcs)
            members, self._seeded = members._replace(changed=None), None
        allowance: float = float("inf")
        if backward or bounded:
            # A large graph that has spent one allowance is kept, but grows no more.
            allowance = 100_000 + 40 * len(members.relevant) if graph.is_complete else 0
        wanted, held = members.relevant, graph.members
        if members.changed is not None:
            wanted, held = members.changed & wanted, members.changed & held
        for id_ in held - wanted:
            graph.remove(id_)
        graph.add(wanted - held - members.excluded)
        if core is not self._seeded:
            # A row of all-equal values starts whatever any row does, if there are no constants.
            shape = most_general if backward else (1,).__mul__
            predicates = map(positions.predicate, core)
            graph.seed("any", [(name, shape(arity)) for name, arity in predicates])
            self._seeded = core
        if backward:
            graph.grow(allowance)
            if not (graph.is_complete or self._editable or setting.assumes == "any"):
                return None  # `update` goes on, so the data is not yet asked for these patterns
        started = self._started(graph, feeders, setting)
        if not backward:
            graph.seed("rows", chain(*started.assumed, started.known) if started else ())
            graph.grow(allowance)
        return started

    def _started(
        self, graph: ShapeGraph, feeders: Collection[int], setting: Setting
    ) -> Started | None:
        if not setting.needs_feeders:
            return None
        if not graph.backward:
            questions = dict.fromkeys(map(self._positions.predicate, feeders))
            return find_seeds(self._positions, setting, questions)
        dangerous: dict[Predicate, set[Shape]] = {}
        for state in closure(graph.arcs.into, special_states(graph)):
            dangerous.setdefault(graph.predicate(state), set()).add(graph.shape(state))
        patterns = {predicate: frozenset(shapes) for predicate, shapes in dangerous.items()}
        return find_seeds(self._positions, setting, patterns)
