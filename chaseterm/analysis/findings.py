"""What an assessment holds: the verdict, and the groups of rules on cycles."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from copy import copy
from typing import Any, Literal, NamedTuple

from chaseterm.analysis.graph.components import Component
from chaseterm.analysis.graph.cycles import Cycle, CycleFinder
from chaseterm.analysis.graph.positions import PositionGraph
from chaseterm.analysis.graph.shape_graph import ShapeGraph
from chaseterm.analysis.graph.simplification import precondition
from chaseterm.analysis.graph.support import Support
from chaseterm.model.answers import Assumption, Chase, Order, Verdict
from chaseterm.model.gaps import Gap
from chaseterm.model.outcome import Certificate, Divergence, DriftCertificate, Growth
from chaseterm.model.proofs import Diverges, Stops
from chaseterm.model.rules import Atom, Predicate, Rule
from chaseterm.model.separation import Separation
from chaseterm.model.shapes import Shape, example_row, most_general
from chaseterm.model.source import Found
from chaseterm.model.templates import CompactRule, expand

# proven: endless under the assumption in force. latent: endless only on other data.
Kind = Literal["proven", "latent", "unproven"]
Certified = tuple[Sequence[Rule], Certificate | DriftCertificate]


class Witness(NamedTuple):
    facts: tuple[Atom, ...]  # a small database on which the chase never ends
    rules: tuple[int, ...]  # those that it takes, the cycle's last
    # For linear rules: any row that matches this starts the cycle, by these rules and head atoms.
    pattern: tuple[Predicate, Shape] | None = None
    lead_in: tuple[tuple[int, int], ...] = ()
    found: Found | None = None  # where such a row is known to be
    rows: int | None = None  # and how many there are, at least
    growth: Growth | None = None  # if values drift. Its firings have the rules' ids


class Finding(ABC):
    kind: Kind
    rules: Collection[int]
    inventors: Collection[int]  # the rules that invent a value on a cycle
    proof: Diverges | None = None
    known = False  # data that is really there starts it
    reason = ""  # why it is unproven, as a clause
    gap: Gap | None = None  # if that is why
    obstacle: int | None = None  # the statement that the reason names
    # For each witness that an EGD could meet: why none merges the cycle's values.
    separations: Mapping[frozenset[Atom], Separation] = {}
    needs_ranks = False  # its proof is about the restricted chase, but has looked at no head

    def but(self, **changes: Any) -> Finding:
        changed = copy(self)
        vars(changed).update(changes)
        return changed

    def unproven(self, reason: str, gap: Gap | None, obstacle: int | None = None) -> Finding:
        why = {"reason": reason, "gap": gap, "obstacle": gap.statement if gap else obstacle}
        return self.but(kind="unproven", proof=None, known=False, **why)

    @abstractmethod
    def cycle_through(self, id_: int) -> Cycle:
        """A short cycle that shows why one of `rules` is among them."""

    @abstractmethod
    def witness(self, cycle: Cycle) -> Witness | None: ...

    @abstractmethod
    def certificate(self, cycle: Cycle, chase: Chase) -> Certified | None:
        """The proof, and the rules that it refers to by index."""


class GraphFinding(Finding):
    """A special component. It is good until the next edit."""

    only: Cycle | None = None  # if it has been narrowed to one

    def __init__(
        self,
        kind: Kind,
        finder: CycleFinder,
        component: Component,
        support: Support | None = None,
        proof: Diverges | None = None,
        known: bool = False,
    ) -> None:
        self.kind, self.proof, self.known = kind, proof, known
        self.finder, self.component, self._support = finder, component, support
        self.rules, self.inventors = component.rules.keys(), component.inventors.keys()

    def position_node(self, positions: PositionGraph) -> int:
        """A node of the position graph that this component lies over."""
        graph, node = self.finder.graph, next(iter(self.component.nodes))
        state = positions.states[graph.predicate(graph.state_of[node])]
        return positions.nodes[state][graph.position(node)]

    def narrowings(self) -> Iterator[Finding]:
        """To one cycle each, through an inventor that no earlier one has."""
        left = list(self.inventors)
        while left:
            cycle = self.cycle_through(self.finder.first(left))
            inventors = {step.rule for step in cycle.steps if step.special}
            yield self.but(only=cycle, rules=dict.fromkeys(cycle.rules).keys(), inventors=inventors)
            left = [id_ for id_ in left if id_ not in inventors]

    def cycle_through(self, id_: int) -> Cycle:
        if self.only:
            return self.only
        if id_ in self.inventors:
            return self.finder.through_inventor(id_, self.component)
        some = list(self.inventors) if self.finder.is_small else [next(iter(self.inventors))]
        return self.finder.through_carrier(id_, self.finder.first(some), self.component)

    def witness(self, cycle: Cycle) -> Witness | None:
        if self.kind == "unproven":
            return None
        graph, first = self.finder.graph, cycle.steps[0]
        name = graph.rules[first.rule][1]
        lead_in: list[tuple[int, int]] = []
        found = rows = None
        if self._support:
            state = graph.state_for(name, cycle.shapes[0])
            if self._support.reaches_state(state):
                root, lead_in = self._support.lead_in(state)
                name = graph.predicate(root).name
                shape, found = self._support.seeds[root]
                rows = found.counts.get(shape) if found else None
        pattern = self._undo(lead_in, self._sustaining(cycle))
        return Witness(
            (example_row(name, pattern),),
            tuple(dict.fromkeys([id_ for id_, _ in lead_in] + cycle.rules)),
            (Predicate(name, len(pattern)), pattern),
            tuple(lead_in),
            found,
            rows,
        )

    def _sustaining(self, cycle: Cycle) -> Shape:
        """The least that a row must match for the cycle to fire on it for ever."""
        loop = [(step.rule, step.head_atom) for step in cycle.steps]
        pattern = most_general(len(cycle.shapes[0]))
        while (earlier := self._undo(loop, pattern)) != pattern:
            pattern = earlier
        return pattern

    def _undo(self, walk: Sequence[tuple[int, int]], pattern: Shape) -> Shape:
        for id_, head_atom in reversed(walk):
            template = self.finder.graph.rules[id_][0]
            earlier = precondition(template, head_atom, pattern)
            assert earlier is not None, "the walk is in the graph, so some row takes it"
            pattern = earlier
        return pattern

    def certificate(self, cycle: Cycle, chase: Chase) -> tuple[Sequence[Rule], Certificate] | None:
        from chaseterm.analysis.certificates import from_linear_walk

        witness = self.witness(cycle)
        if witness is None:
            return None
        index = {id_: place for place, id_ in enumerate(witness.rules)}
        rules = [expand(self.finder.graph.rules[id_]) for id_ in index]
        lead_in = [(index[id_], head_atom) for id_, head_atom in witness.lead_in]
        loop = [(index[step.rule], step.head_atom) for step in cycle.steps]
        return rules, from_linear_walk(rules, witness.facts[0], lead_in, loop, chase)


class DerivedFinding(Finding):
    """A divergence that one of the costly criteria found by chasing."""

    def __init__(self, divergence: Divergence, asked: Mapping[int, CompactRule]) -> None:
        self.kind, self.divergence, self._asked = "proven", divergence, asked
        ids = list(asked)
        self._cycle = Cycle(tuple(s._replace(rule=ids[s.rule]) for s in divergence.cycle))
        self.rules = dict.fromkeys([ids[i] for i in divergence.blamed] + self._cycle.rules).keys()
        self.inventors = {step.rule for step in self._cycle.steps if step.special}

    def cycle_through(self, id_: int) -> Cycle:
        steps = self._cycle.steps
        start = next((i for i, s in enumerate(steps) if s.special and s.rule == id_), 0)
        return Cycle(steps[start:] + steps[:start])

    def witness(self, cycle: Cycle) -> Witness:
        return Witness(self.divergence.witness, tuple(self.rules))

    def certificate(self, cycle: Cycle, chase: Chase) -> Certified:
        return list(map(expand, self._asked.values())), self.divergence.certificate


class DriftFinding(DerivedFinding):
    def __init__(
        self, divergence: Divergence, growth: Growth, asked: Mapping[int, CompactRule]
    ) -> None:
        super().__init__(divergence, asked)
        ids = list(asked)
        firings = tuple(firing._replace(rule=ids[firing.rule]) for firing in growth.firings)
        self._growth = growth._replace(firings=firings)

    def witness(self, cycle: Cycle) -> Witness:
        rules = dict.fromkeys([*(firing.rule for firing in self._growth.firings), *self.rules])
        return Witness(self.divergence.witness, tuple(rules), growth=self._growth)


class Assessment(NamedTuple):
    verdict: Verdict
    chase: Chase
    order: Order
    assumes: Assumption
    method: str
    meaning: str  # of the method, in a sentence
    findings: Sequence[Finding]
    reason: str  # why the verdict is unknown, as a clause
    gap: Gap | None  # if that is why
    # The verdict for the restricted chase if this is about another; else for the semi-oblivious.
    other_chase: Verdict
    # If the restricted chase is proven to stop only under `datalog-first`: a rule that must go so.
    goes_first: int | None
    is_open: bool  # the costly criteria may yet settle it
    graph: ShapeGraph | None  # if shapes were followed
    stops: Stops | None  # the proof, if the verdict is `terminates`
    obstacle: int | None = None  # the statement that the reason names

    def placed(self, with_place: Callable[[str, int], str]) -> Assessment:
        """With each reason saying where its obstacle is."""

        def reason(of: Assessment | Finding) -> str:
            return of.reason if of.obstacle is None else with_place(of.reason, of.obstacle)

        findings = [f if f.obstacle is None else f.but(reason=reason(f)) for f in self.findings]
        return self._replace(reason=reason(self), findings=findings)

    def rules_of(self, *kinds: Kind) -> Collection[int]:
        groups = [finding.rules for finding in self.findings if finding.kind in kinds]
        return groups[0] if len(groups) == 1 else set().union(*groups)

    @property
    def blamed(self) -> Collection[int]:
        return self.rules_of("proven")
