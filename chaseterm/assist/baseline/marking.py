"""Marks finished diagnostics as known or new, and sees that what is new has one."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import islice

from chaseterm.analysis.findings import Finding
from chaseterm.assist.baseline.comparing import compare
from chaseterm.assist.diagnostic import Diagnostic, Place, Related
from chaseterm.assist.phrases import may_not_end, never_ends
from chaseterm.workspace.rule_set import RuleSet

_CODES = {"proven": "non-terminating-cycle", "unproven": "unproven-cycle"}
_MOST_ADDED = 50
_MOST_STEPS = 20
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
    added: dict[int, Diagnostic] = {}
    for id_ in islice(untold, _MOST_ADDED):
        own = _on_a_new_cycle(rule_set, id_, new[id_])
        is_repeat = any(own.related == other.related for other in added.values() if own.related)
        added[id_] = own._replace(minor=is_repeat)
    of_new = [*(found for found in of_new if found.statement not in added), *added.values()]
    # First, so that known cycles never crowd them out.
    return [d._replace(notes=(note, *d.notes), rank=0, baseline="new") for d in of_new] + others


def code_of(id_: int, finding: Finding) -> str:
    """A proof says nothing of the other rules of its tangle."""
    return _CODES[finding.kind if id_ in finding.rules else "unproven"]


def _on_a_new_cycle(rule_set: RuleSet, id_: int, finding: Finding) -> Diagnostic:
    def place(rule: int) -> Place:
        return Place.within(rule_set.statements.locate(rule))

    steps = finding.cycle_through(id_).steps if id_ in finding.rules else ()
    labels = {step.rule: "carries the value round" for step in steps}
    labels.update((step.rule, "invents a value") for step in steps if step.special)
    shown = [rule for n, rule in enumerate(labels) if n < _MOST_STEPS or rule == id_]
    code, assessment = code_of(id_, finding), rule_set.assessment()
    is_proven = code == _CODES["proven"]
    return Diagnostic(
        code,
        "error" if is_proven and finding.known else "warning",
        place(id_),
        never_ends(assessment, finding.known) if is_proven else may_not_end(assessment),
        labels.get(id_, _UNTRACED),
        tuple(Related(place(rule), labels[rule]) for rule in shown),
        statement=id_,
    )
