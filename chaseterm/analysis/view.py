"""What people's tools may ask about the rules. It changes nothing, and shows no graph's insides."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING

from chaseterm.analysis.findings import Assessment, Finding, GraphFinding
from chaseterm.analysis.graph.components import Component
from chaseterm.analysis.graph.cycles import SMALL_GRAPH, RuleOrder
from chaseterm.analysis.graph.cycles import Cycle as Cycle
from chaseterm.analysis.graph.positions import ALWAYS, PositionGraph
from chaseterm.analysis.graph.rule_index import RuleIndex
from chaseterm.analysis.graph.shape_graph import ShapeGraph
from chaseterm.analysis.graph.walks import nearest_first
from chaseterm.analysis.outputs import needed_by
from chaseterm.model.rules import Feature, Predicate, Rule
from chaseterm.model.shapes import Shape
from chaseterm.model.templates import CompactRule, expand

if TYPE_CHECKING:  # a check draws nothing, and starts sooner without
    from chaseterm.analysis.brakes import Brake
    from chaseterm.analysis.excerpts import Excerpt, Position
    from chaseterm.analysis.unstratified import Unstratified


class RuleView:
    def __init__(self, index: RuleIndex, positions: PositionGraph) -> None:
        self._index, self._positions = index, positions

    @property
    def version(self) -> int:
        """Changes when a rule comes or goes."""
        return self._positions.version

    @property
    def rules(self) -> Mapping[int, CompactRule]:
        return self._index.rules

    def rule(self, id_: int) -> Rule:
        return expand(self._index.rules[id_])

    def is_linear(self, id_: int) -> bool:
        return id_ not in self._index.not_linear

    def linear_rules_with_constants(self) -> list[CompactRule]:
        return [self._index.rules[id_] for id_ in self._index.with_constants]

    def predicates(self) -> list[tuple[str, int]]:
        """As bare pairs, since there may be a million."""
        found = list(self._positions.states)
        found.remove(ALWAYS)
        return found

    @property
    def mentions(self) -> Mapping[tuple[str, int], Sequence[int]]:
        """For each predicate, its rules, once an atom."""
        return self._index.mentions

    def writers(self, predicate: Predicate) -> list[int]:
        """The rules with this predicate in their head, some more than once."""
        state = self._positions.states.get(predicate)
        return [] if state is None else self._positions.writers(state)

    def readers(self, predicate: Predicate) -> list[int]:
        state = self._positions.states.get(predicate)
        return [] if state is None else self._positions.readers(state)

    def rules_needed_by(self, outputs: Iterable[Predicate]) -> set[int]:
        return needed_by(self._positions, outputs)[1]

    def rules_on_special_cycles(self) -> set[int]:
        """Going by positions alone."""
        return set().union(*(part.rules for part in self._positions.components.special))

    def has_every_rule(self, finding: Finding) -> bool:
        """Whether the graph that it lies in leaves out no rule that could be on a cycle."""
        source = source_of(finding)
        is_by_shapes = isinstance(source, ShapeGraph) and not self._index.not_linear
        return is_by_shapes or source is self._positions

    def inventors_behind_joins(self, id_: int) -> set[int]:
        """`inventors_beside`, in the components that have a rule which is not linear."""
        own = (part for part in self._positions.components.special if id_ in part.inventors)
        joined = (part for part in own if any(map(part.rules.__contains__, self._index.not_linear)))
        return set().union(*(part.inventors for part in joined))

    def inventors_beside(self, id_: int) -> set[int]:
        """The rules that invent in the same special components as this one, itself included."""
        parts = self._positions.components.special
        return set().union(*(part.inventors for part in parts if id_ in part.inventors))

    def tangled_with(self, findings: Sequence[Finding]) -> dict[int, Finding]:
        """Every rule that a cycle through the findings' inventors may pass, with its finding.

        Only a whole graph of linear rules shows all such cycles. Otherwise positions must do.
        """
        parts = self._positions.components.special
        joined = {part for part in parts if not self._index.not_linear.isdisjoint(part.rules)}
        parts_of: dict[int, list[Component]] = {}
        for part in parts:
            for id_ in part.inventors:
                parts_of.setdefault(id_, []).append(part)
        around: dict[Component, Finding] = {}
        own: dict[int, Finding] = {}
        for finding in findings:
            touched = {part for id_ in finding.inventors for part in parts_of.get(id_, ())}
            if _has_every_cycle(finding) and joined.isdisjoint(touched):
                own.update(dict.fromkeys(finding.rules, finding))
            else:
                around.update(dict.fromkeys(touched, finding))
        tangled = {id_: finding for part, finding in around.items() for id_ in part.rules}
        return tangled | {i: f for f in findings for i in f.rules if i in tangled} | own

    def inventors_among(self, ids: Iterable[int], oblivious: bool) -> set[int]:
        """Those that invent on a cycle of just these rules, going by positions alone."""
        graph = PositionGraph({id_: self._index.rules[id_] for id_ in ids}, oblivious)
        return set().union(*(part.inventors for part in graph.components.special))

    def copies(self, starts: Iterable[Position]) -> Iterator[tuple[Position, int | None]]:
        """The starts, then where their values are copied to, nearest first, and by which rule."""
        from chaseterm.analysis.excerpts import position_of

        graph = self._positions

        def copied_to(node: int) -> Iterator[int]:
            pairs = iter(graph.edges.out[node])
            return (target for target, label in zip(pairs, pairs, strict=True) if label >= 0)

        nodes = (graph.nodes[graph.states[start.predicate]][start.number - 1] for start in starts)
        for node, parent in nearest_first(nodes, copied_to):
            labels = () if parent is None else graph.edges.labels(parent, node)
            yield position_of(graph, node), next((n for n in labels if n >= 0), None)

    @property
    def is_weakly_acyclic(self) -> bool:
        return not self._positions.components.special

    def brake(self, assessment: Assessment, order: RuleOrder) -> Brake | None:
        """None: the chase is not proven to stop, or there is no cycle to stop."""
        if assessment.stops is None or self.is_weakly_acyclic:
            return None
        from chaseterm.analysis.brakes import find_brake

        return find_brake(self._positions, assessment.stops, assessment.findings, order)

    def unstratified(self) -> Iterator[Unstratified]:
        if Feature.NEGATION not in self._index.features:
            return iter(())
        from chaseterm.analysis.unstratified import unstratified

        return unstratified(self._index, self._positions)

    def whole_graph(self, suspects: Collection[int]) -> Excerpt:
        """Every position. Only the edges of the suspects count as on a cycle."""
        from chaseterm.analysis.excerpts import whole

        return whole(self._positions, suspects)

    def graph_around(self, finding: Finding, cycle: Cycle, extra: int, order: RuleOrder) -> Excerpt:
        from chaseterm.analysis.excerpts import around

        return around(self._positions, source_of(finding), cycle, extra, order)


def source_of(finding: Finding) -> object:
    """What its cycles are read from. One found earlier in the same source lasts with its rules."""
    return finding.finder.graph if isinstance(finding, GraphFinding) else finding


def _has_every_cycle(finding: Finding) -> bool:
    graph = source_of(finding)
    is_whole = graph.is_complete if isinstance(graph, ShapeGraph) else graph is not finding
    return is_whole and finding.kind == "proven"


def effort_meter(findings: Iterable[Finding]) -> Callable[[], int]:
    """Tells the work that has gone into finding their cycles, roughly in edges looked at."""
    finders = {finding.finder for finding in findings if isinstance(finding, GraphFinding)}
    return lambda: sum(finder.work for finder in finders)


def shapes_on_cycles(findings: Iterable[Finding], predicate: Predicate) -> set[Shape]:
    """Those on the cycles that are proven for linear rules: some of the dangerous shapes."""
    graphs = {
        finding.finder.graph
        for finding in findings
        if isinstance(finding, GraphFinding) and finding.kind != "unproven"
    }
    return {
        graph.shape(state)
        for graph in graphs
        for components in [graph.components]
        for state in graph.states_of([predicate])
        if any(components.of.get(node) in components.special for node in graph.nodes[state])
    }


def first_constant_is_costly(assessment: Assessment) -> bool:
    """It makes the engine derive all the shapes anew."""
    graph = assessment.graph
    return graph is not None and not graph.backward and len(graph.members) > SMALL_GRAPH
