"""The steps that every way of following shapes shares: seeding a graph, and reading it."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from chaseterm.analysis.findings import Finding, GraphFinding
from chaseterm.analysis.graph.components import Component
from chaseterm.analysis.graph.cycles import CycleFinder
from chaseterm.analysis.graph.digraph import closure
from chaseterm.analysis.graph.flow_graph import FlowGraph
from chaseterm.analysis.graph.shape_graph import ShapeGraph
from chaseterm.analysis.graph.support import Seed, Starts, Support
from chaseterm.analysis.linear.focus import Focus
from chaseterm.analysis.result import Result
from chaseterm.model.gaps import ABOUT_ROWS, SURPLUS, Gap, GapKind
from chaseterm.model.methods import LINEAR_SUBSET, SHAPES, Method
from chaseterm.model.proofs import SURVIVED_BY_DIVERGENCE, Diverges, Stops
from chaseterm.model.rules import Predicate
from chaseterm.model.shapes import Shape, all_equal, most_general

_UNEXPLAINED = Gap(GapKind.DOUBTFUL_ROWS, "some rows could not be read for certain")
_ON_EVERY_DATABASE = ABOUT_ROWS | {GapKind.EGD_ON_ROWS}


def few_shapes(rules: int) -> int:
    """The positions that can be handled between two keys, or while so many rules are read."""
    return 100_000 + 40 * rules


def shape_graph(focus: Focus, backward: bool, breadth: int | None = None) -> ShapeGraph:
    """Of the linear rules that matter, with no seeds yet."""
    graph = ShapeGraph(focus.positions.rules, focus.setting.chase == "oblivious", backward, breadth)
    graph.add(focus.rules - focus.index.not_linear)
    return graph


def seed_core(graph: ShapeGraph, focus: Focus) -> None:
    """Without constants, a row of equal values starts whatever any row does."""
    shape = most_general if graph.backward else all_equal
    predicates = map(focus.positions.predicate, focus.core)
    graph.seed_core([(name, shape(arity)) for name, arity in predicates])


def seed_rows(graph: ShapeGraph, focus: Focus) -> Starts | None:
    """For a graph that grows forwards."""
    starts = None
    if focus.setting.needs_feeders:
        starts = focus.starts(dict.fromkeys(map(focus.positions.predicate, focus.feeders)))
    graph.seed_rows([*starts.assumed.possible, *starts.known.certain] if starts else ())
    return starts


def ask_for_patterns(graph: ShapeGraph, focus: Focus) -> Starts | None:
    """For a graph that has grown backwards: which rows match a pattern that leads to a cycle?"""
    if not focus.setting.needs_feeders:
        return None
    dangerous: dict[Predicate, set[Shape]] = {}
    for state in closure(graph.arcs.into, graph.special_states()):
        dangerous.setdefault(graph.predicate(state), set()).add(graph.shape(state))
    return focus.starts({predicate: frozenset(shapes) for predicate, shapes in dangerous.items()})


def result_of_shapes(graph: ShapeGraph, focus: Focus, starts: Starts | None) -> Result:
    if not focus.is_linear:
        return result_of(graph, focus, starts, LINEAR_SUBSET, None)._replace(graph=graph)
    # With no cycle among all the shapes that there are, no row can start one.
    is_general = graph.is_whole and not graph.components.special
    stops = Stops(SHAPES, focus.skolem.and_lazier, _ON_EVERY_DATABASE if is_general else SURPLUS)
    exact = stops if graph.is_complete else None
    return result_of(graph, focus, starts, SHAPES, exact)._replace(graph=graph)


def result_of(
    graph: FlowGraph[Any], focus: Focus, starts: Starts | None, method: Method, exact: Stops | None
) -> Result:
    """Every cycle of the graph must be real. `exact` holds if the rows start none of them."""
    finder, covers = CycleFinder(graph, focus.order), focus.skolem.and_keener

    def endless(part: Component, support: Support | None, known: bool = False) -> Finding:
        relied_on = support.gaps_of(part) if support and focus.setting.assumes != "any" else ()
        proof = Diverges(method, covers, SURVIVED_BY_DIVERGENCE, part.rules.keys(), gaps=relied_on)
        return GraphFinding("proven", finder, part, support, proof, known)

    special = list(graph.components.special)
    if starts is None:
        findings = [endless(part, None) for part in special]
        return Result((exact,) if exact and not findings else (), findings, exact)

    def support(seeds: Mapping[Any, Seed]) -> Support:
        return Support(finder, graph.arcs, {graph.state_for(*key): s for key, s in seeds.items()})

    known = support(starts.known.certain)
    assumed = known if starts.assumed is starts.known else support(starts.assumed.certain)
    doubted = support(starts.assumed.doubtful)

    def finding(part: Component) -> Finding:
        if focus.setting.assumes == "any" or assumed.reaches(part):
            return endless(part, known, True) if known.reaches(part) else endless(part, assumed)
        if doubted.reaches(part):
            doubts = (gap for gap in doubted.gaps_of(part) if gap.kind is GapKind.DOUBTFUL_ROWS)
            gap = next(doubts, _UNEXPLAINED)
            return GraphFinding("unproven", finder, part).unproven(gap.reason, gap)
        return GraphFinding("latent", finder, part)

    findings = list(map(finding, special))
    if exact is None or any(found.proof for found in findings):
        return Result((), findings, exact)
    # A doubtful row counts only where it starts a cycle.
    gaps = starts.assumed.gaps + [found.gap for found in findings if found.gap]
    return Result((exact._replace(gaps=tuple(gaps)),), findings, exact)
