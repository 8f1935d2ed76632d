"""For checking a proof by cases: each branch as pure rules, and whether a branch is missing."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence

from chaseterm.model.answers import Chase
from chaseterm.model.jobs import Job
from chaseterm.model.outcome import Branch, Firing
from chaseterm.model.rules import Atom, Helper, Rule, Term, variables_of

# The alternative that each trigger takes. A trigger is its rule, and the values that tell it apart.
Decisions = Mapping[tuple[int, tuple[Hashable, ...]], int]


def as_taken(rules: Sequence[Rule], branch: Branch) -> tuple[list[Rule], list[Firing]]:
    """A rule for each firing, with the frontier of all its alternatives and the atoms of one."""
    taken = []
    for (index, _), alternative in zip(branch.firings, branch.taken, strict=True):
        rule = rules[index]
        frontier = Atom(Helper("frontier"), rule.frontier)
        taken.append(Rule(rule.body, (*rule.alternatives[alternative], frontier)))
    return taken, [Firing(n, binding) for n, (_, binding) in enumerate(branch.firings)]


def decisions_of(rules: Sequence[Rule], branch: Branch, chase: Chase) -> Decisions | None:
    """Nulls are known by how they were made, as their names differ from branch to branch.

    None: it takes two alternatives of one trigger.
    """
    made: dict[Term, Hashable] = {}
    decisions: dict[tuple[int, tuple[Hashable, ...]], int] = {}
    for (index, binding), alternative in zip(branch.firings, branch.taken, strict=True):
        rule = rules[index]
        key = variables_of(rule.body) if chase == "oblivious" else rule.frontier
        trigger = index, tuple(made.get(binding[v], binding[v]) for v in key)
        if rule.choices and decisions.setdefault(trigger, alternative) != alternative:
            return None
        invented = set(variables_of(rule.alternatives[alternative])).intersection(rule.existentials)
        made.update((binding[v], (trigger, alternative, v)) for v in invented)
    return decisions


def are_exhaustive(rules: Sequence[Rule], cases: Sequence[Decisions], job: Job) -> bool:
    """Whether any way of deciding all triggers agrees with one of the cases."""
    pending = [cases]
    while pending:
        job.check()
        left = pending.pop()
        if not left:
            return False
        if all(left):
            trigger = next(iter(left[0]))
            for taken in range(len(rules[trigger[0]].choices)):
                agreeing = (case for case in left if case.get(trigger, taken) == taken)
                pending.append([{t: n for t, n in c.items() if t != trigger} for c in agreeing])
    return True
