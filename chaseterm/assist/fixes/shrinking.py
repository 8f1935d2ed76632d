"""Fixes for a blow-up. They keep the meaning, and each is offered only once it has been counted."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress

from chaseterm.analysis.chase import entails
from chaseterm.analysis.size.blowing_up import on_one_row
from chaseterm.analysis.size.sizes import Subject
from chaseterm.assist import phrases, sizes
from chaseterm.assist.diagnostic import Place
from chaseterm.assist.fixes.equivalent import implied_parts, split, typed
from chaseterm.assist.fixes.proposal import Fix, Proposal, Rewrite, rewritable
from chaseterm.assist.fixes.rewriting import Version, read_back, rewrite
from chaseterm.model.jobs import BudgetSpent, Job
from chaseterm.model.rules import Atom, Rule
from chaseterm.syntax.document import Located
from chaseterm.workspace.rule_set import RuleSet
from chaseterm.workspace.sizing import Sizer, blow_up_of
from chaseterm.workspace.statements import spare_ids

_SECONDS = 1.0
_MOST_RULES = 200
_MOST_ATOMS = 150


def shrinking_fixes(rule_set: RuleSet, id_: int, job: Job) -> list[Fix]:
    """For the chain that a rule is on, the one that leaves the fewest atoms first."""
    found = blow_up_of(rule_set)
    chain = [link.rule for link in sizes.links_of(found.size, rule_set)] if found else []
    if found is None or id_ not in chain:
        return []
    asked, fixes = rule_set.statements.locate(id_), list[tuple[int, Fix]]()
    subject, start = Sizer(rule_set).subject, found.start
    with suppress(BudgetSpent), job.within(_SECONDS):
        before = found.size.total if found.is_one_row else None
        for proposal in _proposals(rule_set, asked, chain, job):
            changes = list(filter(None, proposal.rewrites))
            if not changes or (changed := _after(subject, changes)) is None:
                continue
            before = before or on_one_row(subject, start, job).total
            after = on_one_row(changed, start, job).total
            job.check()  # a count that was cut short says too little
            is_comparable = (after.most is None) == (before.most is None)
            if is_comparable and after.estimate * 10 < before.estimate * 9:
                name = phrases.short_name(start.name, asked.document)
                outcome = f"one row of {name} then becomes {sizes.amount(after, 'atom')}"
                title = f"{proposal.action} (keeps the meaning; {outcome})"
                edits = tuple(change.edit() for change in changes)
                fixes.append(
                    (after.estimate, Fix(proposal.kind, title, True, edits, ("huge-chase",)))
                )
    return [fix for _, fix in sorted(fixes, key=lambda pair: pair[0])]


def _proposals(
    rule_set: RuleSet, asked: Located, chain: Sequence[int], job: Job
) -> Iterator[Proposal]:
    rules = list(filter(None, (rewritable(rule_set, id_) for id_ in chain[:_MOST_RULES])))

    def where(changes: Sequence[Rewrite]) -> str:
        if len(changes) > 1:
            return f"the heads of {len(changes):,} rules"
        return f"the head on {Place.within(changes[0].located).seen_from(asked.document)}"

    if changes := list(filter(None, (_without_repeats(*pair, job) for pair in rules))):
        action = f"Drop from {where(changes)} the atoms that the others there imply"
        yield Proposal("drop-implied", action, changes, safe=True)
    if changes := list(filter(None, (split(*pair) for pair in rules))):
        yield Proposal("split-head", f"Split {where(changes)}", changes, safe=True)
    if own := rewritable(rule_set, asked.id):
        place = f"on {Place.within(asked).seen_from(asked.document)}"
        for action, change in implied_parts(rule_set, *own, place, job):
            yield Proposal("drop-implied", action, [change], safe=True)


def _without_repeats(located: Located, rule: Rule, job: Job) -> Rewrite | None:
    """Each part of the head, held together by one new value, that the rest of that head implies."""
    head: list[Atom | None] = list(rule.head)
    for variable in reversed(rule.existentials if rule.is_pure else ()):
        rest = [None if atom and variable in atom.terms else atom for atom in head]
        smaller = rule._replace(head=tuple(filter(None, rest)))
        if smaller.head and entails(
            [typed(smaller, located)], typed(rule, located), _MOST_ATOMS, job
        ):
            head = rest
    return rewrite(located, Version(rule.body, head)) if None in head else None


def _after(subject: Subject, changes: Sequence[Rewrite]) -> Subject | None:
    rules = dict(subject.rules)
    for change in changes:
        if (added := read_back(change)) is None:
            return None
        del rules[change.located.id]
        rules.update(zip(spare_ids, added, strict=False))
    return subject._replace(rules=rules)
