"""Fixes for axioms, which are weakened or taken out whole."""

from __future__ import annotations

from collections.abc import Iterator

from chaseterm.assist.cycle_choice import explain_rule
from chaseterm.assist.diagnostic import Place
from chaseterm.assist.fixes.proposal import Fix, Proposal, Rewrite, edits_of
from chaseterm.assist.fixes.trial import Trial
from chaseterm.model.jobs import Job
from chaseterm.workspace.rule_set import RuleSet
from chaseterm.workspace.statements import Statements

NOT_ONE_STRETCH = "it is not one stretch of text, or has an annotation elsewhere"


def amendments_against(statements: Statements, id_: int) -> dict[str, Rewrite]:
    """The changes to a rule's axiom after which that rule is gone, by kind."""
    own = statements.locate(id_).statement
    if own.original is None:
        return {}
    whole = statements.locate(statements.whole_of(id_))
    useful = (change for change in own.original.amendments() if own.rule not in change.rules)
    return {change.kind: Rewrite(whole, "", change.rules, change) for change in useful}


def axiom_fixes(rule_set: RuleSet, id_: int, job: Job) -> Iterator[Fix]:
    """For the cycle through a rule: at the axiom that invents, and then at the rule's own."""
    statements, shown = rule_set.statements, explain_rule(rule_set, id_)
    if shown is None:
        return
    culprit, here, trial = (
        shown.cycle.steps[0].rule,
        statements.locate(id_).document,
        Trial(rule_set),
    )
    for own in dict.fromkeys([culprit, id_]):
        located, rewrites = statements.locate(own), amendments_against(statements, own)
        where = f"on {Place.within(located).seen_from(here)}"
        if own == culprit and located.statement.original and not rewrites:
            title = (
                f"Change `{located.statement.original.formula}` {where} by hand: {NOT_ONE_STRETCH}"
            )
            yield Fix("by-hand", title, False, ())
        for kind, rewrite in rewrites.items():
            job.check()
            assert rewrite.amendment is not None
            proposal = Proposal(kind, f"{rewrite.amendment.action} {where}", [rewrite])
            if trial.passes(proposal, culprit, ()):
                yield Fix(
                    kind, f"{proposal.action} (changes the meaning)", False, edits_of([rewrite])
                )
