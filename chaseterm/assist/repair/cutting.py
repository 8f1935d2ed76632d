"""Breaks many cycles at once: picks few rules on the graph, and then weakens each the least."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cache, partial

from chaseterm.analysis.cuts import TangleGraph, tangles
from chaseterm.assist.fixes.amending import amendments_against
from chaseterm.assist.fixes.proposal import Rewrite, is_rewritable
from chaseterm.assist.fixes.renaming import renamed, with_new_values
from chaseterm.assist.fixes.rewriting import Version, commented_out, fresh_name, rewrite
from chaseterm.assist.phrases import listing, short_name
from chaseterm.assist.repair.kinds import AXIOM_KINDS, BY_HAND
from chaseterm.assist.repair.plan import Plan, Step, Trouble
from chaseterm.model.rules import Rule
from chaseterm.model.templates import compact
from chaseterm.syntax.document import Located

# Past this effort, the plan waits for no more proofs, and breaks what is only suspected too.
_PATIENCE = 20_000


def cut_cycles(plan: Plan, kind: str) -> None:
    """Goes round again while it gets on, since with joins one cycle can hide another."""
    deadline = plan.effort + _PATIENCE
    while troubles := plan.troubles():
        proven = [trouble for trouble in troubles if trouble.is_proven and plan.effort < deadline]
        if not (_cut_once(plan, kind, proven) or _cut_once(plan, kind, troubles)):
            return


def _cut_once(plan: Plan, kind: str, troubles: Sequence[Trouble]) -> bool:
    inventors, statements = inventors_of(troubles), plan.rule_set.statements
    takes_any = kind in ("fresh-predicate", "fewest")
    may_go = cache(lambda id_: (takes_any or id_ in inventors) and _may_go(plan, kind, id_))
    steps: dict[int, Step] = {}
    is_exact = is_least = all(trouble.is_proven for trouble in troubles)
    for tangle in tangles_of(plan, troubles):
        plan.job.progress(f"Choosing among {len(tangle.rules):,} rules")
        chosen = tangle.cut(may_go, partial(_harm, tangle))
        for done, id_ in enumerate(chosen):
            plan.job.progress(f"Planning edits to {len(chosen):,} rules", done / len(chosen))
            located = statements.locate(statements.whole_of(id_))
            if located.statement.original:
                steps[located.id], is_exact = _amending(plan, kind, id_, located), False
            elif kind != "fresh-predicate":
                action = f"Comment out the rule on line {located.line}"
                steps[located.id] = Step(kind, action, [commented_out(located)])
            elif step := _least_renaming(plan, tangle, id_, located):
                steps[located.id] = step
        # Only of such rules is every cycle of positions a real one.
        is_exact &= all(rule[0].is_simple for rule in tangle.rules.values())
        is_least &= tangle.is_least
    if steps:
        is_exact &= plan.rule_set.chase != "restricted" and plan.rule_set.assumes == "any"
        plan.is_least = kind == "fewest" and is_exact and is_least and not plan.step_of
        plan.needed = set(steps if is_exact else ())
        plan.take(steps.values())
    return bool(steps)


def inventors_of(troubles: Sequence[Trouble]) -> set[int]:
    return set().union(*(trouble.inventors for trouble in troubles))


def tangles_of(plan: Plan, troubles: Sequence[Trouble]) -> Iterator[TangleGraph]:
    rule_set, known = plan.rule_set, plan.rule_set.view.rules
    ids = sorted(set().union(*(t.rules for t in troubles)), key=rule_set.statements.order)
    rules = {id_: known[id_] for id_ in ids}
    return tangles(rules, inventors_of(troubles), rule_set.chase == "oblivious", plan.job)


def _may_go(plan: Plan, kind: str, id_: int) -> bool:
    statements = plan.rule_set.statements
    whole = statements.whole_of(id_)
    if whole in statements.contents.ignored:
        return False
    if not statements.file_of(id_).document.dialect.has_axioms:
        is_planned = whole in plan.step_of and statements.stands_in(id_)
        return kind not in (*AXIOM_KINDS, BY_HAND) and (
            is_planned or is_rewritable(statements, id_)
        )
    if kind == BY_HAND:
        return statements.locate(id_).statement.original is not None
    return _for_axioms(kind) in amendments_against(statements, id_)


def _for_axioms(kind: str) -> str:
    return "remove-axiom" if kind == "fewest" else kind


def _amending(plan: Plan, kind: str, id_: int, located: Located) -> Step:
    if kind == BY_HAND and (original := located.statement.original):
        return Step(kind, f"line {located.line}: {original.formula}", [Rewrite(located, "", ())])
    rewrite = amendments_against(plan.rule_set.statements, id_)[_for_axioms(kind)]
    assert rewrite.amendment is not None
    return Step(kind, f"{rewrite.amendment.action} on line {located.line}", [rewrite])


def _harm(tangle: TangleGraph, id_: int) -> int:
    """A head of several atoms can keep some. Failing that, the invented value had better stay."""
    template = tangle.rules[id_][0]
    if template.invents:
        return 0 if len(template.head) > 1 else 2
    return 1


def _least_renaming(plan: Plan, tangle: TangleGraph, id_: int, located: Located) -> Step | None:
    rule, names = located.statement.rule, plan.fresh_names
    assert rule is not None
    for indexes in _choices(rule, _renamed_so_far(plan, located.id, rule)):
        predicates = dict.fromkeys(rule.head[index].predicate for index in sorted(indexes))
        for predicate in predicates:
            if predicate not in names:
                names[predicate] = fresh_name(plan.rule_set, predicate.name, "new", names.values())
        head = renamed(rule, indexes, names)
        if not tangle.admits(id_, compact(rule._replace(head=tuple(head)))):
            continue
        if change := rewrite(located, Version(rule.body, head)):
            shown = listing([short_name(names[p], located.document) for p in predicates])
            noun = "a fresh predicate" if len(predicates) == 1 else "fresh predicates"
            return Step("fresh-predicate", f"Use {noun}, {shown}, on line {located.line}", [change])
        tangle.take_out(id_)
    return None


def _renamed_so_far(plan: Plan, id_: int, rule: Rule) -> frozenset[int]:
    step = plan.step_of.get(id_)
    if step is None or step.kind != "fresh-predicate":
        return frozenset()
    now = step.rewrites[0].rules[0].head
    return frozenset(index for index, atom in enumerate(rule.head) if atom != now[index])


def _choices(rule: Rule, so_far: frozenset[int]) -> list[frozenset[int]]:
    """Of head atoms to rename, those that lose least first. Each adds to those so far."""
    new, every = with_new_values(rule), range(len(rule.head))
    # An atom that ties the new value to the body's is the one to keep.
    singles = sorted(every, key=lambda n: (n not in new, len(rule.head[n].terms), -n))
    found = (so_far.union(indexes) for indexes in (*([n] for n in singles), new, every))
    return [indexes for indexes in dict.fromkeys(found) if indexes != so_far]
