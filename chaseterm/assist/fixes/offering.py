"""Which fixes to offer, and in which order: the safe ones, the typo, then those that lose least.

In an editor, those in the user's own file come before all others.
"""

from __future__ import annotations

from collections.abc import Collection, Iterator
from itertools import islice, takewhile

from chaseterm.analysis.view import first_constant_is_costly
from chaseterm.assist.cycle_choice import FindingIndex, explain_rule
from chaseterm.assist.diagnostic import Place, TextEdit
from chaseterm.assist.diagnostics.likely_typo import correction, typos_of
from chaseterm.assist.fixes import amending, bounding, equivalent, removing, renaming, substituting
from chaseterm.assist.fixes.constraints import respects_constraints
from chaseterm.assist.fixes.proposal import Culprit, Fix, Proposal, edits_of
from chaseterm.assist.fixes.trial import Trial
from chaseterm.model.answers import CYCLE_CODES
from chaseterm.model.jobs import Job
from chaseterm.model.rules import Predicate
from chaseterm.syntax.dialect import CannotPrint
from chaseterm.syntax.document import Document, Located
from chaseterm.syntax.parsing import parse_statement
from chaseterm.syntax.statements import Span
from chaseterm.workspace.rule_set import RuleSet
from chaseterm.workspace.sizing import blow_up_of

_SMALL_GROUP = 40
_MOST_STATEMENTS = 200
_MOST_CULPRITS = 3
_UNCHECKED = Fix("unchecked", "Other fixes could not be checked in time", False, ())
_MENDED_BY_TYPO = ("likely-typo", *CYCLE_CODES)


def culprit_of(rule_set: RuleSet, id_: int) -> Culprit | None:
    """The rule that invents the value which this one has on a cycle."""
    shown = explain_rule(rule_set, id_)
    if shown is None:
        return None
    small = len(shown.finding.rules) <= _SMALL_GROUP
    group = tuple(shown.finding.rules if small else ())
    inventors = frozenset(shown.finding.inventors if small else ())
    located, asked = map(rule_set.statements.locate, (shown.cycle.steps[0].rule, id_))
    rule = located.statement.rule
    assert rule is not None
    beside = rule_set.view.inventors_beside(located.id) if rule_set.chase == "restricted" else ()
    others = sorted(beside, key=rule_set.statements.order) if len(beside) <= _SMALL_GROUP else ()
    tangle = tuple(dict.fromkeys([located.id, *others]))
    culprit = Culprit(rule_set, located, rule, shown.cycle, group, inventors, asked, tangle)
    return culprit if culprit.rewritable(located.id) else None


def _proposals(
    culprit: Culprit, unsafe: bool, job: Job, offered: Collection[str]
) -> Iterator[Proposal]:
    # Asked first, since after a trial the rules would have to be assessed again.
    avoid_constants = first_constant_is_costly(culprit.rule_set.assessment())
    yield from equivalent.add_consequences(culprit, job)
    yield from equivalent.split_head(culprit)
    yield from equivalent.drop_implied(culprit, job)
    if unsafe and culprit.computes:  # such a recursion is meant, and the others only remove it
        yield from takewhile(lambda _: "bound" not in offered, bounding.add_bound(culprit))
        yield from () if offered else removing.comment_out(culprit)
    elif unsafe:
        yield from substituting.correct_typo(culprit)
        yield from renaming.fresh_predicate(culprit)
        yield from bounding.count_generations(culprit)
        yield from renaming.unroll(culprit)
        yield from substituting.reuse_variable(culprit)
        if not avoid_constants:
            yield from substituting.use_constant(culprit)
        yield from removing.comment_out(culprit)
        yield from removing.comment_out_fewest(culprit, job)


def _checked(culprit: Culprit, unsafe: bool, job: Job, trial: Trial) -> Iterator[Fix]:
    kinds: set[str] = set()
    tried: set[tuple[tuple[int, str], ...]] = set()
    for proposal in _proposals(culprit, unsafe, job, kinds):
        job.check()
        rewrites = [r for r in proposal.rewrites if r and r.text != r.located.text]
        outcome = tuple((rewrite.located.id, rewrite.text) for rewrite in rewrites)
        if proposal.kind in kinds or outcome in tried:
            continue
        tried.add(outcome)
        beside = culprit.tangle[1:] if proposal.safe else ()
        if trial.passes(proposal, culprit.located.id, beside) and (
            not proposal.merges or respects_constraints(culprit.rule_set, rewrites, job)
        ):
            kinds.add(proposal.kind)
            meaning = "keeps the meaning" if proposal.safe else "changes the meaning"
            kind = proposal.kind.partition(":")[0]
            mends = _MENDED_BY_TYPO if kind == "typo" else CYCLE_CODES
            yield Fix(
                kind, f"{proposal.action} ({meaning})", proposal.safe, edits_of(rewrites), mends
            )


def cycle_fixes(
    rule_set: RuleSet, id_: int, unsafe: bool = True, job: Job | None = None
) -> Iterator[Fix]:
    """For the cycle through a rule, the best first. Each is checked only when it is asked for.

    If the job ends the search, the rule set is as it was.
    """
    job = job or Job()
    job.check()
    culprit = culprit_of(rule_set, id_)
    if culprit:
        return _checked(culprit, unsafe, job, Trial(rule_set))
    amends = unsafe and rule_set.has_axioms
    return amending.axiom_fixes(rule_set, [id_], job) if amends else iter(())


def size_fixes(rule_set: RuleSet, id_: int, job: Job) -> list[Fix]:
    if blow_up_of(rule_set) is None:
        return []
    from chaseterm.assist.fixes.shrinking import shrinking_fixes

    return shrinking_fixes(rule_set, id_, job)


def fixes_at(rule_set: RuleSet, document: Document, span: Span) -> list[Fix]:
    """All the fixes for the statements that a selection touches. One without edits is a remark."""
    touched = [
        located
        for located in islice(document.statements(span.start - 1, span.end), _MOST_STATEMENTS)
        for start, end in [located.absolute(located.statement.span)]
        if start <= span.end and span.start <= end
    ]
    fixes = [fix for located in touched for fix in _slips(rule_set, located)]
    fixes += size_fixes(rule_set, touched[-1].id, Job()) if touched else []
    index = FindingIndex(rule_set.assessment().findings)
    ids = (id_ for located in touched for id_ in rule_set.statements.rules_in(located.id))
    on_cycles = sorted(filter(index.all, ids), key=lambda id_: not index.invents(id_))
    culprits: dict[int, Culprit] = {}
    of_axioms = []
    for id_ in on_cycles[:_MOST_CULPRITS]:
        if culprit := culprit_of(rule_set, id_):
            culprits.setdefault(culprit.located.id, culprit)
        elif rule_set.has_axioms:
            of_axioms.append(id_)
    fixes += amending.axiom_fixes(rule_set, of_axioms, Job()) if of_axioms else []
    if culprits:
        trial = Trial(rule_set)
        fixes += (
            fix for culprit in culprits.values() for fix in _checked(culprit, True, Job(), trial)
        )
        fixes += [_UNCHECKED] if trial.has_given_up else []
    distinct: dict[tuple[TextEdit, ...], Fix] = {}
    fixes.sort(key=lambda fix: (not fix.stays_in(document), not fix.safe, fix.kind != "typo"))
    for fix in fixes:
        distinct.setdefault(fix.edits, fix)
    return list(distinct.values())


def _slips(rule_set: RuleSet, located: Located) -> Iterator[Fix]:
    """Fixes that are not about a cycle: a missing full stop, and a misspelt predicate."""
    document, statement = located.document, located.statement
    if statement.kind == "broken" and document.dialect.editable:
        end = statement.problems[0].span.end
        mended = parse_statement(
            document.dialect, f"{located.text[:end]} .", document.scope, document.limits
        )
        rest = located.text[end:]
        if mended.kind != "broken" and document.dialect.trivia_pattern.fullmatch(rest):
            edit = TextEdit(Place.within(located, Span(end, end)), " .")
            yield Fix("full-stop", "Add the missing full stop", True, (edit,), ("syntax-error",))
        return
    for typo in typos_of(rule_set):
        if typo.statement == located.id and isinstance(typo.wrong, Predicate):
            try:
                meant = correction(located, typo)
            except CannotPrint:
                continue
            edits = tuple(TextEdit(Place.within(located, span), meant) for span in typo.spans)
            title = f"Correct {located.spelling(typo.spans[0])} to {meant} (changes the meaning)"
            yield Fix("typo", title, False, edits, _MENDED_BY_TYPO)
