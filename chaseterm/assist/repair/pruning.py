"""Drops the steps that others have made needless."""

from __future__ import annotations

from collections import deque

from chaseterm.assist.repair.kinds import SAFE_KINDS
from chaseterm.assist.repair.plan import Plan

_EFFORT, _EFFORT_AFTER_TIMEOUT = 24_000, 4_000
_SINGLY = 16  # more steps than this are tried in batches, which are halved if they are needed
# A check that would settle nothing must not take the whole budget, each time.
_SECONDS, _SECONDS_A_RULE = 0.5, 1 / 2000


def prune(plan: Plan) -> None:
    """For a plan that leaves no trouble."""
    rule_set, options = plan.rule_set, plan.rule_set.options
    effort = _EFFORT_AFTER_TIMEOUT if plan.has_timed_out else _EFFORT
    plan.doubt = "a check ran out of time; try a larger `--budget`" if plan.has_timed_out else ""
    # Those that change the meaning are the better ones to be rid of.
    steps = sorted(plan.steps, key=lambda step: step.kind in SAFE_KINDS)
    steps = [step for step in steps if step.ids[0] not in plan.needed]
    if not steps or len(plan.steps) == 1:
        return
    size = 1 + (len(steps) - 1) // _SINGLY
    batches = deque(steps[start : start + size] for start in range(0, len(steps), size))
    seconds = min(rule_set.budget, _SECONDS + _SECONDS_A_RULE * len(rule_set.view.rules))
    deadline = plan.effort + effort
    rule_set.configure(options._replace(budget=seconds))
    try:
        while batches and plan.effort < deadline:
            done = 1 - (deadline - plan.effort) / effort
            plan.job.progress("Dropping needless edits", done)
            plan.drop(batch := batches.popleft())
            if plan.has_trouble():
                plan.take(batch)
                half = len(batch) // 2
                batches += [batch[:half], batch[half:]] if half else []
    finally:
        rule_set.configure(options)
    if batches and not plan.doubt:
        plan.doubt = "there were too many to try the rules without each"
