"""The last resort: commenting rules out."""

from __future__ import annotations

from collections.abc import Iterator

from chaseterm.analysis.breaking import fewest_to_remove
from chaseterm.assist.diagnostic import Place
from chaseterm.assist.fixes.proposal import Culprit, Proposal
from chaseterm.assist.fixes.rewriting import commented_out
from chaseterm.assist.phrases import listing, plural
from chaseterm.model.jobs import Job

_MOST_RULES = 400


def comment_out(culprit: Culprit) -> Iterator[Proposal]:
    for located, _ in filter(
        None, map(culprit.rewritable, [culprit.located.id, *culprit.stand_ins])
    ):
        action = f"Comment out the rule {culprit.on_line(located)}"
        yield Proposal(f"comment-out:{located.id}", action, [commented_out(located)])


def comment_out_fewest(culprit: Culprit, job: Job) -> Iterator[Proposal]:
    rule_set = culprit.rule_set
    statements, assessment = rule_set.statements, rule_set.assessment()
    if sum(len(finding.rules) for finding in assessment.findings) > _MOST_RULES:
        return
    suspects = sorted(assessment.rules_of("proven", "unproven"), key=statements.order)
    if culprit.located.id not in suspects:
        return
    rules = {id_: rule_set.view.rules[id_] for id_ in suspects}
    ids, is_least = fewest_to_remove(rules, rule_set.chase == "oblivious", culprit.located.id, job)
    found = [pair[0] for pair in map(culprit.rewritable, ids) if pair]
    if len(found) < len(ids):
        return
    lines = listing([Place.within(each).seen_from(culprit.asked.document) for each in found])
    size = "the fewest that" if is_least else "a small set, not proven least, that"
    verb = "break" if is_least else "breaks"
    action = f"Comment out {plural(len(ids), 'rule')}, {size} {verb} every cycle: {lines}"
    yield Proposal("comment-out-fewest", action, list(map(commented_out, found)))
