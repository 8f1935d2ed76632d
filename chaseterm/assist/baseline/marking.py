"""Marks finished diagnostics as known or new, and sees that what is new has one."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from itertools import islice

from chaseterm.analysis.findings import Finding
from chaseterm.assist.baseline.comparing import compare
from chaseterm.assist.diagnostic import Diagnostic, Place, Related
from chaseterm.assist.phrases import may_not_end, never_ends
from chaseterm.workspace.rule_set import RuleSet

_CODES = {"proven": "non-terminating-cycle", "unproven": "unproven-cycle"}
_MOST_ADDED = 20
_MOST_STEPS = 8
_UNTRACED = "can pass invented values back, and so may close a cycle"


def marked(rule_set: RuleSet, diagnostics: Iterable[Diagnostic]) -> list[Diagnostic]:
    _, new, _, misfit = compare(rule_set)
    note = "the baseline does not know this cycle" + (f": {misfit}" if misfit else "")
    others, of_new = [], []
    for found in diagnostics:
        if found.code not in _CODES.values():
            others.append(found)
        elif found.statement in new:
            of_new.append(found)
        elif found.statement is None and new:
            others.append(found)
        else:
            headline = f"known to the baseline: {found.headline}"
            others.append(
                found._replace(severity="information", headline=headline, baseline="known")
            )
    # A new inventor's message tells of its whole finding. A rule that joins a known one needs its
    # own, and so does one that the caps on messages have left out.
    told = {found.statement for found in of_new if not found.minor}
    explained = {new[id_] for id_ in new.keys() & told}
    covered = {f for f in explained if all(map(new.__contains__, f.inventors))}
    untold = (id_ for id_, finding in new.items() if id_ not in told and finding not in covered)
    added = _explained(rule_set, list(islice(untold, _MOST_ADDED)), new)
    of_new = [*added.values(), *(found for found in of_new if found.statement not in added)]
    # First, so that known cycles never crowd them out.
    return [d._replace(notes=(note, *d.notes), rank=0, baseline="new") for d in of_new] + others


def code_of(id_: int, finding: Finding) -> str:
    """A proof says nothing of the other rules of its tangle."""
    return _CODES[finding.kind if id_ in finding.rules else "unproven"]


def _explained(
    rule_set: RuleSet, ids: Sequence[int], new: Mapping[int, Finding]
) -> dict[int, Diagnostic]:
    """One added rule can put hundreds of old ones on cycles. It is on all of them, and so leads."""
    cycles = {id_: _cycle(id_, new[id_]) for id_ in ids}
    passes = Counter(rule for cycle in cycles.values() for rule in cycle if rule in new)
    for id_, _ in passes.most_common(1):
        cycles = {id_: _cycle(id_, new[id_])} | cycles
    explained: dict[int, Diagnostic] = {}
    for id_, cycle in cycles.items():
        is_repeat = not explained.keys().isdisjoint(cycle)
        explained[id_] = _diagnostic(rule_set, id_, new[id_], cycle)._replace(minor=is_repeat)
    return explained


def _cycle(id_: int, finding: Finding) -> dict[int, str]:
    """Its rules, and what each does."""
    steps = finding.cycle_through(id_).steps if id_ in finding.rules else ()
    carrying = {step.rule: "carries the value round" for step in steps}
    return carrying | {step.rule: "invents a value" for step in steps if step.special}


def _diagnostic(
    rule_set: RuleSet, id_: int, finding: Finding, cycle: Mapping[int, str]
) -> Diagnostic:
    def place(rule: int) -> Place:
        return Place.within(rule_set.statements.locate(rule))

    shown = [rule for n, rule in enumerate(cycle) if n < _MOST_STEPS or rule == id_]
    code, assessment = code_of(id_, finding), rule_set.assessment()
    is_proven = code == _CODES["proven"]
    return Diagnostic(
        code,
        "error" if is_proven and finding.known else "warning",
        place(id_),
        never_ends(assessment, finding.known) if is_proven else may_not_end(assessment),
        cycle.get(id_, _UNTRACED),
        tuple(Related(place(rule), cycle[rule]) for rule in shown),
        (f"the cycle has {len(cycle)} rules in all",) if len(shown) < len(cycle) else (),
        statement=id_,
    )
