"""Tries fixes one rule at a time, as the editor does, for the kinds that a graph cannot judge."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence

from chaseterm.assist.fixes import bounding, equivalent, renaming, substituting
from chaseterm.assist.fixes.constraints import respects_constraints
from chaseterm.assist.fixes.offering import culprit_of
from chaseterm.assist.fixes.proposal import Culprit, Proposal
from chaseterm.assist.fixes.trial import Trial
from chaseterm.assist.repair.cutting import inventors_of, tangles_of
from chaseterm.assist.repair.kinds import SAFE_KINDS
from chaseterm.assist.repair.plan import Plan, Step, Trouble
from chaseterm.model.jobs import Job

_PROPOSERS: dict[str, Callable[[Culprit, Job], Iterable[Proposal]]] = {
    "add-consequences": equivalent.add_consequences,
    "split-head": lambda culprit, _: equivalent.split_head(culprit),
    "drop-implied": equivalent.drop_implied,
    "typo": lambda culprit, _: substituting.correct_typo(culprit),
    "bound": lambda culprit, _: bounding.add_bound(culprit),
    "depth-counter": lambda culprit, _: bounding.count_generations(culprit),
    "unroll": lambda culprit, _: renaming.unroll(culprit),
    "reuse-variable": lambda culprit, _: substituting.reuse_variable(culprit),
    "use-constant": lambda culprit, _: substituting.use_constant(culprit),
}
_CHASING_KINDS = frozenset({"add-consequences", "drop-implied"})  # slow to look for
# The effort of looking for fixes to one rule, without and with those.
_A_RULE, _A_CHASE = 10, 200
_MOST_MISSES = 200  # rules in a row without a fix, after which it takes a budget to go on chasing


def try_fixes(plan: Plan, kinds: Sequence[str], effort: float) -> None:
    """Each step takes one rule off the cycles and puts none on, so this ends."""
    deadline, tried, misses = plan.effort + effort, set[int](), 0
    is_safe = set(kinds) <= {*SAFE_KINDS, "typo"}
    while plan.effort < deadline and (troubles := plan.troubles()):
        ranked = _in_order(plan, troubles) if is_safe else _ranked(plan, troubles)
        culprits, trial = [id_ for id_ in ranked if id_ not in tried], Trial(plan.rule_set)
        if not culprits:
            return
        for done, id_ in enumerate(culprits):
            plan.job.progress(f"Trying fixes to {len(culprits):,} rules", done / len(culprits))
            plan.job.check()
            tried.add(id_)
            plan.effort += _A_RULE if _CHASING_KINDS.isdisjoint(kinds) else _A_CHASE
            misses += 1
            if misses > _MOST_MISSES and plan.rule_set.options.budget is None:
                plan.has_skipped |= not _CHASING_KINDS.isdisjoint(kinds)
                kinds = [kind for kind in kinds if kind not in _CHASING_KINDS]
            if step := next(_steps(plan, id_, kinds, trial), None):
                plan.take([step])
                plan.needed, plan.is_least, misses = set(), False, 0
                if plan.rule_set.assessment().is_open or plan.rule_set.links:
                    break  # the rest may be harmless now, which only the slower work can tell
                trial = Trial(plan.rule_set)
            if plan.effort >= deadline:
                return


def _in_order(plan: Plan, troubles: Sequence[Trouble]) -> list[int]:
    return sorted(inventors_of(troubles), key=plan.rule_set.statements.order)


def _ranked(plan: Plan, troubles: Sequence[Trouble]) -> list[int]:
    """First a few that break every cycle between them."""
    may_go = inventors_of(troubles).__contains__
    few = [id_ for tangle in tangles_of(plan, troubles) for id_ in tangle.cut(may_go, lambda _: 0)]
    return list(dict.fromkeys([*few, *_in_order(plan, troubles)]))


def _steps(plan: Plan, id_: int, kinds: Sequence[str], trial: Trial) -> Iterator[Step]:
    rule_set, job = plan.rule_set, plan.job
    culprit = culprit_of(rule_set, id_) if id_ in rule_set.view.rules else None
    if culprit is None:
        return
    for kind in kinds:
        for proposal in _PROPOSERS[kind](culprit, job):
            job.check()
            plan.effort += len(rule_set.view.rules) // 10
            rewrites = [r for r in proposal.rewrites if r and r.text != r.located.text]
            beside = culprit.tangle[1:] if proposal.safe else ()
            if trial.passes(proposal, culprit.located.id, beside) and (
                not proposal.merges or respects_constraints(rule_set, rewrites, job)
            ):
                yield Step(kind, proposal.action, rewrites)
