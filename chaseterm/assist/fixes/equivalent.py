"""Safe fixes: the rules stay logically equivalent."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterator
from itertools import pairwise

from chaseterm.analysis.chase import consequences, entails
from chaseterm.analysis.view import RuleView
from chaseterm.assist.fixes.proposal import Culprit, Proposal
from chaseterm.assist.fixes.rewriting import Version, commented_out, rewrite
from chaseterm.assist.phrases import listing, short_name
from chaseterm.model.classes import Classes
from chaseterm.model.jobs import Job
from chaseterm.model.rules import Rule
from chaseterm.model.templates import head_predicates

# Implication is undecidable, so it is sought only this far.
_MOST_PREMISES = 150
_MOST_ATOMS = 150
_MOST_HEAD_ATOMS = 6


def _parts(rule: Rule) -> list[set[int]]:
    """The head's atoms, grouped by the existential variables that they share."""
    tied = Classes[int]()
    for variable in rule.existentials:
        sharing = [index for index, atom in enumerate(rule.head) if variable in atom.terms]
        for one, other in pairwise(sharing):
            tied.unite(one, other)
    parts: dict[int, set[int]] = {}
    for index in range(len(rule.head)):
        parts.setdefault(tied.find(index), set()).add(index)
    return list(parts.values())


def split_head(culprit: Culprit) -> Iterator[Proposal]:
    """Each part then invents only for its own frontier."""
    located, rule = culprit.located, culprit.rule
    parts = _parts(rule)
    if len(parts) > 1 and not rule.computed:
        heads = ([a if i in part else None for i, a in enumerate(rule.head)] for part in parts)
        change = rewrite(located, *(Version(rule.body, head) for head in heads))
        action = f"Split the head {culprit.on_line(located)} into {len(parts)} rules"
        yield Proposal("split-head", action, [change], safe=True)


def _premises(view: RuleView, id_: int, rule: Rule) -> list[Rule]:
    """The nearest other rules that can follow on from the rule's body and head."""
    seen = dict.fromkeys(atom.predicate for atom in rule.body + rule.head)
    pending, found = deque(seen), dict[int, None]()
    while pending and len(found) < _MOST_PREMISES:
        for other in view.readers(pending.popleft())[:_MOST_PREMISES]:
            found[other] = None
            new = dict.fromkeys(p for p in head_predicates(view.rules[other]) if p not in seen)
            seen.update(new)
            pending += new
    return [view.rule(other) for other in found if other != id_]


def add_consequences(culprit: Culprit, job: Job) -> Iterator[Proposal]:
    """The heads that they satisfy are then satisfied at once, whichever rule goes next."""
    located, rule, view = culprit.located, culprit.rule, culprit.rule_set.view
    if culprit.rule_set.chase != "restricted" or not rule.is_pure:
        return  # one more atom in the head of a rule with negation could spoil the strata
    follow = consequences(_premises(view, located.id, rule), rule, _MOST_ATOMS, job)
    inventors = {located.id, *culprit.inventors}
    wanted = {predicate for id_ in inventors for predicate in head_predicates(view.rules[id_])}
    helpful = [atom for atom in follow if atom.predicate in wanted][:_MOST_HEAD_ATOMS]
    for added in [*([atom] for atom in helpful), *([helpful] if len(helpful) > 1 else ())]:
        names = listing(sorted({short_name(atom.name, located.document) for atom in added}))
        action = f"Add to the head {culprit.on_line(located)} what other rules derive of {names}"
        change = rewrite(located, Version(rule.body, [*rule.head, *added]))
        yield Proposal("add-consequences", action, [change], safe=True)


def drop_implied(culprit: Culprit, job: Job) -> Iterator[Proposal]:
    for located, rule in culprit.rules_on_cycle():
        if not rule.is_pure:
            continue
        rest, where = _premises(culprit.rule_set.view, located.id, rule), culprit.on_line(located)
        kind = f"drop-implied:{located.id}" if located.id in culprit.stand_ins else "drop-implied"
        if entails(rest, rule, _MOST_ATOMS, job):
            action = f"Comment out the rule {where}, which the rest implies"
            yield Proposal(kind, action, [commented_out(located)], safe=True)
        elif 1 < len(rule.head) <= _MOST_HEAD_ATOMS:
            for index, syntax in enumerate(located.statement.atoms_in("head")):
                head = [atom if n != index else None for n, atom in enumerate(rule.head)]
                smaller = rule._replace(head=tuple(filter(None, head)))
                if entails([*rest, smaller], rule, _MOST_ATOMS, job):
                    atom = " ".join(located.spelling(syntax.span).split())
                    action = f"Drop {atom} {where}, which the rest implies"
                    change = rewrite(located, Version(rule.body, head))
                    yield Proposal(kind, action, [change], safe=True)
