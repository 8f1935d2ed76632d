"""What an editor's view shows for the cycle at the cursor."""

from __future__ import annotations

from itertools import chain
from typing import NamedTuple

from chaseterm.assist import phrases
from chaseterm.assist.cycle_choice import Shown, choose_cycles, explain_rule
from chaseterm.assist.diagnostics import latent_cycle, non_terminating_cycle, unproven_cycle
from chaseterm.assist.graph.drawing import Drawing, cycle_graph
from chaseterm.assist.graph.sites import Site, sites_of
from chaseterm.assist.graph.steps import Steps, witness_steps
from chaseterm.model.answers import Severity
from chaseterm.syntax.document import Document, Located
from chaseterm.workspace.rule_set import RuleSet

_WORDINGS = {
    "proven": non_terminating_cycle.wording,
    "latent": latent_cycle.wording,
    "unproven": unproven_cycle.wording,
}


class CycleView(NamedTuple):
    title: str
    severity: Severity
    drawing: Drawing
    steps: Steps
    sites: dict[int, Site]  # of every rule in the drawing and the steps


def _statement_meant(document: Document, offset: int) -> Located | None:
    """What follows a statement on its last line belongs to it; other comments, to the next."""
    located = document.statement_at(offset)
    if located is None or not located.start:
        return located
    if located.statement.kind != "blank" and located.absolute(located.statement.span)[0] <= offset:
        return located
    before, position = document.statement_at(located.start - 1), document.text.position
    if before and position(before.absolute(before.statement.span).end)[0] == position(offset)[0]:
        return before
    return located


def cycle_at(rule_set: RuleSet, document: Document, offset: int) -> Shown | None:
    """The cycle of the rule at the offset; or else that of the nearest rule with a diagnostic."""
    listed, statements = choose_cycles(rule_set).shown, rule_set.statements
    if located := _statement_meant(document, offset):
        ids = statements.rules_in(located.id)
        on_show = (shown for shown in listed if shown.rule in ids)
        if own := next(
            filter(None, chain(on_show, (explain_rule(rule_set, i) for i in ids))), None
        ):
            return own
    here = [shown for shown in listed if statements.whole_of(shown.rule) in document]
    if here:
        return min(
            here, key=lambda own: abs(document.start_of(statements.whole_of(own.rule)) - offset)
        )
    return listed[0] if listed else None


def cycle_view(
    rule_set: RuleSet, shown: Shown, width: int = 0, seen_from: Document | None = None
) -> CycleView:
    finding = shown.finding
    severity, title, *_ = _WORDINGS[finding.kind](rule_set, finding)
    if finding.kind == "unproven":
        title += f": {finding.reason}"
    drawing, steps = cycle_graph(rule_set, shown, width), witness_steps(rule_set, shown)
    rules = [edge.rule for edge in drawing.edges] + [step.rule for step in steps.steps]
    sites = sites_of(rule_set, rules, seen_from)
    return CycleView(phrases.sentence(title), severity, drawing, steps, sites)
