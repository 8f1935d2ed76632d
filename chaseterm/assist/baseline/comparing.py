"""Holds a rule set's findings against its baseline.

A tangle has too many cycles to list, so the baseline lists their rules. A cycle is known if all its
rules are listed, and one that invents on it is listed as such.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Iterator, Mapping
from typing import NamedTuple

from chaseterm.analysis.findings import Assessment, DerivedFinding, Finding
from chaseterm.assist.baseline.entries import entries_of
from chaseterm.model.gaps import SURPLUS, Gap, GapKind
from chaseterm.model.methods import BUDGET
from chaseterm.workspace.baselines import Recorded
from chaseterm.workspace.rule_set import RuleSet


class OnCycles(NamedTuple):
    """Each rule with a finding that it is part of, or may be."""

    inventing: dict[int, Finding]
    carrying: dict[int, Finding]


class Comparison(NamedTuple):
    known: int
    new: dict[int, Finding]  # the inventing rules first, and as they are written
    gone: list[str]  # entries that no rule on a cycle answers to
    misfit: str = ""  # why no entry applies, as a clause


def rules_on_cycles(rule_set: RuleSet) -> OnCycles:
    assessment = rule_set.assessment()
    # The proven come last, to speak for the rules that they share.
    findings = [f for kind in ("unproven", "proven") for f in assessment.findings if f.kind == kind]
    inventing = {id_: finding for finding in findings for id_ in finding.inventors}
    tangled = rule_set.view.tangled_with(findings)
    return OnCycles(inventing, {id_: f for id_, f in tangled.items() if id_ not in inventing})


def record(rule_set: RuleSet) -> Recorded:
    counted = (_counted(rule_set, ids) for ids in rules_on_cycles(rule_set))
    return Recorded(rule_set.chase, *counted)


def _counted(rule_set: RuleSet, ids: Collection[int]) -> Counter[str]:
    return Counter(map(entries_of(rule_set, ids).__getitem__, ids))


class _Last:
    assessment: Assessment | None = None
    comparison: Comparison


def compare(rule_set: RuleSet) -> Comparison:
    assessment, last = rule_set.assessment(), rule_set.remembered(_Last)
    if last.assessment is not assessment:
        last.comparison, last.assessment = _compare(rule_set), assessment
    return last.comparison


def _compare(rule_set: RuleSet) -> Comparison:
    name, chase = rule_set.options.set_name, rule_set.chase
    recorded, misfit = (rule_set.baseline or {}).get(name), ""
    if recorded is None:
        misfit = "it has nothing for " + (f"the rule set `{name}`" if name else "these files")
    elif recorded.chase != chase:  # the same rules have other cycles there
        misfit = f"it was written for the {recorded.chase} chase"
    if recorded is None or misfit:
        recorded = Recorded(chase, Counter(), Counter())
    inventing, carrying = rules_on_cycles(rule_set)
    count = len(inventing) + len(carrying)
    spare = recorded.inventing.copy()
    new = _unlisted(rule_set, inventing, spare)
    for id_ in _marked_in_passing(rule_set, new, carrying):
        carrying[id_] = new.pop(id_)
    spare.update(recorded.carrying)
    new |= _unlisted(rule_set, carrying, spare)
    entries = entries_of(rule_set, new)
    spare.subtract(entries[id_] for id_ in new)  # a rule that now invents has not gone
    # The other files of the set may hold what is missing here.
    gone = [] if rule_set.options.is_part else sorted(spare.elements())
    return Comparison(count - len(new), new, gone, misfit)


def _marked_in_passing(
    rule_set: RuleSet, unlisted: Mapping[int, Finding], carrying: Collection[int]
) -> list[int]:
    """Those that invent on no cycle without a known inventor.

    Which of them a search meets depends on the order of the rules, so they count as carrying.
    """
    met = [id_ for id_, finding in unlisted.items() if isinstance(finding, DerivedFinding)]
    if not met:
        return []
    on_their_own = rule_set.view.inventors_among(
        [*unlisted, *carrying], rule_set.chase == "oblivious"
    )
    return [id_ for id_ in met if id_ not in on_their_own]


def _unlisted(
    rule_set: RuleSet, rules: Mapping[int, Finding], spare: Counter[str]
) -> dict[int, Finding]:
    """Takes the others' entries out of `spare`. Of a rule's copies, the last are the new ones."""
    entries = entries_of(rule_set, rules)
    spare.subtract(map(entries.__getitem__, rules))
    short = (id_ for id_ in rules if spare[entries[id_]] < 0)
    new = []
    for id_ in sorted(short, key=rule_set.statements.order, reverse=True):
        if spare[entries[id_]] < 0:
            spare[entries[id_]] += 1
            new.append(id_)
    return {id_: rules[id_] for id_ in reversed(new)}


def obstacle_to_baseline(rule_set: RuleSet) -> str:
    """Why known cycles are not all that is amiss, as a clause; or nothing."""
    assessment = rule_set.assessment()
    if assessment.verdict == "terminates":
        return ""
    if gap := next(_gaps(rule_set), None):
        return gap.reason
    is_cut_short = assessment.is_open or assessment.method == BUDGET.name
    has_cycles = any(finding.kind != "latent" for finding in assessment.findings)
    return (assessment.reason or "nothing is proven") if is_cut_short or not has_cycles else ""


def _gaps(rule_set: RuleSet) -> Iterator[Gap]:
    assessment = rule_set.assessment()
    # The proof of one cycle survives these, and they may hide another.
    yield from (gap for gap in rule_set.setting().gaps if gap.kind not in SURPLUS)
    if assessment.verdict == "unknown":
        yield from filter(None, [assessment.gap, *(f.gap for f in assessment.findings)])
        links = () if assessment.assumes == "any" else rule_set.rows.assumed_links(rule_set.assumes)
        doubts = (gap for link in links for table in link.tables.values() for gap in table.gaps)
        yield from (gap for gap in doubts if gap.kind is GapKind.DOUBTFUL_ROWS)
