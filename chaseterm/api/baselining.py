"""What a baseline, or a comment that hides a cycle, adds to a report."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from dataclasses import replace

from chaseterm.api.report import BAD_INPUT, Baseline, Blame, Report
from chaseterm.assist.baseline.comparing import Comparison, compare, obstacle_to_baseline
from chaseterm.assist.baseline.marking import code_of
from chaseterm.assist.phrases import listing, plural
from chaseterm.workspace.rule_set import RuleSet

_MOST_GONE = 5


def with_baseline(report: Report, rule_set: RuleSet) -> Report:
    if rule_set.baseline is None or report.exit_code == BAD_INPUT:
        return report
    comparison, obstacle = compare(rule_set), obstacle_to_baseline(rule_set)
    known, new, gone, _ = comparison
    summary = report.summary
    if known or new:
        others = f"{len(new):,} {'is' if len(new) == 1 else 'are'}" if new else "none is"
        summary += f"; the baseline knows {plural(known, 'rule')} on cycles, and {others} new"
    return replace(
        report,
        summary=summary,
        exit_code=report.exit_code if new or obstacle else 0,
        baseline=Baseline(known, _lines(rule_set, new), tuple(gone), obstacle or None),
        notes=(*report.notes, *_notes(comparison, obstacle)),
    )


def _notes(comparison: Comparison, obstacle: str) -> Iterator[str]:
    if comparison.misfit and comparison.new:
        yield f"the baseline does not apply: {comparison.misfit}"
    if obstacle:
        yield f"a baseline does not excuse this: {obstacle}"
        return  # what seems gone may only be unread
    for entry in comparison.gone[:_MOST_GONE]:
        yield f"no longer on a cycle: {entry}"
    if count := len(comparison.gone):
        stale = "1 entry no longer applies" if count == 1 else f"{count:,} entries no longer apply"
        yield f"{stale}; `--write-baseline` brings the baseline up to date"


def with_hidden_cycles(report: Report, rule_set: RuleSet) -> Report:
    """Otherwise nothing would say which rule the exit code is about."""
    if report.exit_code in (0, BAD_INPUT):
        return report
    if rule_set.baseline is None:
        findings = rule_set.assessment().findings
        faults = [(id_, f) for f in findings if f.kind != "latent" for id_ in f.inventors]
    else:
        faults = list(compare(rule_set).new.items())
    ignored = rule_set.statements.contents.ignored
    hidden = {id_ for id_, finding in faults if code_of(id_, finding) in ignored.get(id_, ())}
    if not hidden:
        return report
    places = listing([f"{blame.file}:{blame.line}" for blame in _lines(rule_set, hidden)])
    note = (
        f"`ignore[...]` hides the cycle at {places}, which still counts; "
        "to accept a cycle, record it with `--write-baseline FILE`"
    )
    return replace(report, notes=(*report.notes, note))


def _lines(rule_set: RuleSet, ids: Collection[int]) -> tuple[Blame, ...]:
    written = {rule_set.statements.whole_of(id_) for id_ in ids}
    files = rule_set.files if written else ()
    return tuple(Blame(f.name, line) for f in files for line in f.document.first_lines(written))
