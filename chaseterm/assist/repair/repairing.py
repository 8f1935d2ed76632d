"""Plans a whole repair, puts it into the text in memory, and checks that text afresh."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from itertools import groupby
from typing import NamedTuple

from chaseterm.assist.editing.rewriting import by_file, edited_text, keep_dialect
from chaseterm.assist.fixes.constraints import respects_constraints
from chaseterm.assist.fixes.proposal import edits_of
from chaseterm.assist.repair.cutting import cut_cycles
from chaseterm.assist.repair.kinds import (
    AXIOM_KINDS,
    BY_HAND,
    CUTTING_KINDS,
    KINDS,
    MERGING_KINDS,
    SAFE_KINDS,
)
from chaseterm.assist.repair.losses import losers, loss_of
from chaseterm.assist.repair.plan import Plan, Step
from chaseterm.assist.repair.pruning import prune
from chaseterm.assist.repair.trying import try_fixes
from chaseterm.model.jobs import BudgetSpent, Job
from chaseterm.workspace.files import RuleFile
from chaseterm.workspace.rule_set import RuleSet

_EFFORT_ASIDE = 8_000  # for kinds that nobody asked for, where others are sure to finish


class Edit(NamedTuple):
    kind: str
    file: str
    action: str  # as an order, with the lines of the text as it was
    rules: int  # how many it changes
    loss: str  # a clause. There is none if the meaning is kept
    losers: Sequence[str]  # the predicates that the loss is about


class Repair(NamedTuple):
    edits: Sequence[Edit]
    texts: Mapping[RuleFile, str]  # of the files that they change
    is_finished: bool  # no cycle is left but those that are left alone
    doubt: str  # why some edits may be needless
    is_least: bool
    has_skipped: bool  # some safe fixes were not looked for
    spent: str  # why it stopped early
    by_hand: Sequence[str] = ()  # axioms that must change and cannot be edited. Then nothing is


def repair(rule_set: RuleSet, kinds: Sequence[str], job: Job) -> Repair:
    """The rule set then has the new text, even if the repair is not finished."""
    first = _planned(rule_set, kinds, job)
    if not (first.is_finished and first.texts) or _holds(rule_set, job):
        return first
    # A proof that only just fitted the budget may not do so again.
    more = _planned(rule_set, [kind for kind in kinds if kind in CUTTING_KINDS], job)
    return more._replace(
        edits=[*first.edits, *more.edits],
        texts={**first.texts, **more.texts},
        is_finished=more.is_finished and _holds(rule_set, job),
        is_least=False,
    )


def _holds(rule_set: RuleSet, job: Job) -> bool:
    job.progress("Checking the result")
    return not Plan(rule_set, job).troubles()


def _planned(rule_set: RuleSet, kinds: Sequence[str], job: Job) -> Repair:
    """Whether it is finished is only the plan's word."""
    plan, is_finished, spent = Plan(rule_set, job), False, ""
    try:
        with job.within(rule_set.options.budget):
            is_finished = _plan(plan, kinds)
    except BudgetSpent as error:
        spent = str(error)
    steps = sorted(plan.steps, key=lambda step: rule_set.statements.order(step.ids[0]))
    if by_hand := [_edit(step) for step in steps if step.kind == BY_HAND]:
        plan.drop(steps)
        return Repair(
            (), {}, False, "", False, False, spent, [f"{e.file}, {e.action}" for e in by_hand]
        )
    edits = list(map(_edit, steps))
    changes = edits_of(rewrite for step in steps for rewrite in step.rewrites)
    texts = {f: edited_text(f, own) for f, own in by_file(changes, rule_set.files).items()}
    for file, text in texts.items():
        keep_dialect(file, text)
    take_up(rule_set, texts, job)
    return Repair(edits, texts, is_finished, plan.doubt, plan.is_least, plan.has_skipped, spent)


def take_up(rule_set: RuleSet, texts: Mapping[RuleFile, str], job: Job) -> None:
    """Reads these in place of the files' own."""
    for file, text in texts.items():
        file.load(text, job)
    if texts:
        rule_set.reload()


def _plan(plan: Plan, kinds: Sequence[str]) -> bool:
    """Each kind breaks what it can, and leaves the rest to the next. Tells whether none is left."""
    effort = _EFFORT_ASIDE if tuple(kinds) == KINDS else math.inf
    # A safe fix costs two more checks of the whole set: to go on, and to see that it is needed.
    for_safe = effort - 2 * len(plan.rule_set.view.rules)
    usable = (kind for kind in kinds if _applies(kind, plan.rule_set))
    for _, stage in groupby(usable, lambda kind: kind in SAFE_KINDS or kind):
        together = list(stage)
        if together[0] in CUTTING_KINDS:
            cut_cycles(plan, together[0])
            if together[0] == "remove-axiom":
                cut_cycles(plan, BY_HAND)
        else:
            try_fixes(plan, together, for_safe if together[0] in SAFE_KINDS else effort)
    if plan.troubles():
        return False
    prune(plan)
    if _is_satisfiable(plan):
        return True
    plan.drop(plan.steps)
    return _plan(plan, [kind for kind in kinds if kind not in MERGING_KINDS])


def _applies(kind: str, rule_set: RuleSet) -> bool:
    has_rules = any(dialect.editable for dialect in rule_set.members.dialects)
    return kind == "fewest" or (rule_set.has_axioms if kind in AXIOM_KINDS else has_rules)


def _is_satisfiable(plan: Plan) -> bool:
    """Each merge was held against the constraints, but some rules have come back since."""
    steps = plan.steps
    if not any(step.kind in MERGING_KINDS for step in steps):
        return True
    plan.drop(steps)
    rewrites = [rewrite for step in steps for rewrite in step.rewrites]
    is_satisfiable = respects_constraints(plan.rule_set, rewrites, plan.job)
    plan.take(steps)
    return is_satisfiable


def _edit(step: Step) -> Edit:
    name = step.rewrites[0].located.document.name
    return Edit(step.kind, name, step.action, len(step.rewrites), loss_of(step), losers(step))
