"""Holds a fix that merges values against the negative constraints of its rule set."""

from __future__ import annotations

from collections.abc import Sequence

from chaseterm.analysis.chase.consistency import keeps_satisfiable
from chaseterm.analysis.view import RuleView
from chaseterm.assist.fixes.proposal import Rewrite
from chaseterm.model.jobs import Job
from chaseterm.model.rules import Predicate, Rule
from chaseterm.model.templates import body_predicates
from chaseterm.syntax.statements import Statement
from chaseterm.workspace.rule_set import RuleSet

_MOST_RULES = 5_000


def respects_constraints(rule_set: RuleSet, rewrites: Sequence[Rewrite], job: Job) -> bool:
    """False too if that would take long to show."""
    constraints, view = _constraints(rule_set), rule_set.view
    if not constraints:
        return True
    new = [rule for rewrite in rewrites for rule in rewrite.rules]
    watched = {atom.predicate for rule in constraints for atom in rule.body}
    leading_there = _behind(view, watched)
    changed = {rewrite.located.id for rewrite in rewrites}
    if changed.isdisjoint(leading_there):
        return True
    if len(leading_there) > _MOST_RULES:
        return False
    # Only a body from which a changed rule can fire is affected.
    affected = _behind(view, {atom.predicate for rule in new for atom in rule.body})
    bodies = dict.fromkeys(view.rule(id_).body for id_ in [*sorted(changed), *sorted(affected)])
    before = list(map(view.rule, sorted(leading_there)))
    after = [*map(view.rule, sorted(leading_there - changed)), *new]
    return keeps_satisfiable(bodies, before, after, constraints, job)


def _constraints(rule_set: RuleSet) -> list[Rule]:
    entries = (entry for file in rule_set.files for entry in file.document.others.values())
    statements = (e for e in entries if isinstance(e, Statement) and e.kind == "constraint")
    return [statement.premise for statement in statements if statement.premise]


def _behind(view: RuleView, predicates: set[Predicate]) -> set[int]:
    """The rules that can help to derive one of these."""
    seen, pending, ids = set(predicates), list(predicates), set[int]()
    while pending:
        for id_ in set(view.writers(pending.pop())) - ids:
            ids.add(id_)
            new = set(body_predicates(view.rules[id_])) - seen
            seen |= new
            pending += new
    return ids
