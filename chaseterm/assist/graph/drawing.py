"""What to draw of a dependency graph: all of it, or one cycle and what is near."""

from __future__ import annotations

from typing import NamedTuple

from chaseterm.analysis.excerpts import LONGEST_CYCLE, Edge, Excerpt
from chaseterm.assist.cycle_choice import Shown
from chaseterm.assist.phrases import plural, shape_text, short_name
from chaseterm.model.rules import Predicate
from chaseterm.model.shapes import Shape, most_general
from chaseterm.syntax.document import Document
from chaseterm.workspace.rule_set import RuleSet

# How many nodes each width adds to the cycle. Past the last, a drawing is a ball of wool.
WIDTHS = (0, 4, 10, 24, 60)


class Node(NamedTuple):
    label: str
    predicate: Predicate
    position: int  # from 1
    shape: Shape | None
    on_cycle: bool


class Drawing(NamedTuple):
    nodes: list[Node]
    edges: list[Edge]
    extent: str  # what is drawn and what is not, as a sentence
    can_widen: bool = False


def whole_graph(rule_set: RuleSet) -> Drawing:
    """Every position. An edge is on a cycle if the verdict, or a latent cycle, rests on it."""
    suspects = rule_set.assessment().rules_of("proven", "latent", "unproven")
    excerpt = rule_set.view.whole_graph(suspects)
    on_cycles = {edge.source for edge in excerpt.edges if edge.on_cycle}
    nodes = _nodes(excerpt, on_cycles, rule_set.files[0].document)
    return Drawing(nodes, excerpt.edges, f"All {plural(len(nodes), 'position')} of the rules.")


def cycle_graph(rule_set: RuleSet, shown: Shown, width: int = 0) -> Drawing:
    statements, widest = rule_set.statements, len(WIDTHS) - 1
    extra = WIDTHS[min(width, widest)]
    excerpt = rule_set.view.graph_around(shown.finding, shown.cycle, extra, statements.order)
    ring = {end for edge in excerpt.edges if edge.on_cycle for end in (edge.source, edge.target)}
    nodes = _nodes(excerpt, ring, statements.file_of(shown.rule).document)
    extent = _extent(shown, excerpt.edges, excerpt.edges_left_out if width else 0)
    has_more = excerpt.edges_left_out > 0 or excerpt.has_more_positions
    return Drawing(nodes, excerpt.edges, extent, can_widen=has_more and width < widest)


def _extent(shown: Shown, edges: list[Edge], edges_left_out: int) -> str:
    length, tangled = len(shown.cycle.steps), shown.finding.rules
    words = f"A cycle of {plural(length, 'step')}"
    if length > LONGEST_CYCLE:
        words += f", of which the first {LONGEST_CYCLE} are drawn"
    if hidden := len(tangled) - len({edge.rule for edge in edges if edge.rule in tangled}):
        words += f". Not drawn: {plural(hidden, 'more rule')} in the same tangle of cycles"
    elif edges_left_out:
        words += f". Not drawn: {plural(edges_left_out, 'more edge')}"
    return f"{words}."


def _nodes(excerpt: Excerpt, on_cycles: set[int], document: Document) -> list[Node]:
    nodes = []
    for place, (predicate, number, shape) in enumerate(excerpt.positions):
        label = _label(predicate, number, shape, document)
        nodes.append(Node(label, predicate, number, shape, place in on_cycles))
    return nodes


def _label(predicate: Predicate, number: int, shape: Shape | None, document: Document) -> str:
    name = short_name(predicate.name, document)
    is_plain = not shape or shape == most_general(predicate.arity)
    if document.dialect.has_axioms and is_plain and predicate.arity <= 2:
        return name if predicate.arity == 1 else f"{('subject', 'object')[number - 1]} of {name}"
    return f"{shape_text(predicate.name, shape, document) if shape else name}[{number}]"
