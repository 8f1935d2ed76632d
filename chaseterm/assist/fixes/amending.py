"""Fixes for axioms, which are weakened or taken out whole."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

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


def axiom_fixes(rule_set: RuleSet, ids: Iterable[int], job: Job) -> Iterator[Fix]:
    """For the cycles through some rules: at the axiom that invents, and then at the rule's own."""
    statements = rule_set.statements
    cycles = [(id_, shown.cycle) for id_ in ids if (shown := explain_rule(rule_set, id_))]
    trial, tried = Trial(rule_set), set[tuple[int, int, str]]()
    for id_, cycle in cycles:
        culprit, here = cycle.steps[0].rule, statements.locate(id_).document
        for own in dict.fromkeys([culprit, id_]):
            located, rewrites = statements.locate(own), amendments_against(statements, own)
            where = f"on {Place.within(located).seen_from(here)}"
            if own == culprit and (original := located.statement.original) and not rewrites:
                title = f"Change `{original.formula}` {where} by hand: {NOT_ONE_STRETCH}"
                yield Fix("by-hand", title, False, ())
            for kind, rewrite in rewrites.items():
                job.check()
                if (attempt := (culprit, rewrite.located.id, kind)) in tried:
                    continue  # the rules of one axiom mostly share their cycle
                tried.add(attempt)
                assert rewrite.amendment is not None
                proposal = Proposal(kind, f"{rewrite.amendment.action} {where}", [rewrite])
                if trial.passes(proposal, culprit, ()):
                    title = f"{proposal.action} (changes the meaning)"
                    yield Fix(kind, title, False, edits_of([rewrite]))
