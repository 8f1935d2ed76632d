"""`data-unavailable`: rows or values that were not read, or not for certain."""

from __future__ import annotations

from collections.abc import Iterator

from chaseterm.assist.cycle_choice import choose_cycles
from chaseterm.assist.diagnostic import Diagnostic
from chaseterm.assist.diagnostics.cycles import place_of
from chaseterm.assist.diagnostics.inputs import top_of
from chaseterm.model.answers import Severity
from chaseterm.model.gaps import ABOUT_ROWS
from chaseterm.workspace.data_link import READING
from chaseterm.workspace.rule_set import RuleSet

_CODE = "data-unavailable"


def diagnose(rule_set: RuleSet) -> Iterator[Diagnostic]:
    failed = [link for link in rule_set.links if link.error]
    for link in failed:
        headline = f"the verdict leaves out the rows of {link.label}: {link.error}"
        yield Diagnostic(_CODE, "warning", top_of(rule_set.files[0].document), headline)
    if not failed:
        yield from _doubts(rule_set)
    if rule_set.has_no_data():
        data = rule_set.data
        headline = (
            f"no table was found in {data.label} for any predicate of these rules"
            if data
            else "no table was found, since no data is connected and the files hold no facts"
        )
        # Where there is a cycle, the verdict is owed to that alone.
        severity: Severity = "information" if rule_set.view.is_weakly_acyclic else "warning"
        place = top_of(rule_set.files[0].document)
        yield Diagnostic(_CODE, severity, place, f"{headline}, so all count as empty")


def _doubts(rule_set: RuleSet) -> Iterator[Diagnostic]:
    """Each once, after the cycles: on the first that it leaves unproven, or else at the top."""
    listed = choose_cycles(rule_set).shown
    blocked = [(shown.finding.gap, shown) for shown in listed if shown.finding.gap]
    said = {READING}
    for gap, shown in [*blocked, (rule_set.assessment().gap, None)]:
        if gap and gap.kind in ABOUT_ROWS and gap.reason not in said:
            said.add(gap.reason)
            place = place_of(rule_set, shown) if shown else top_of(rule_set.files[0].document)
            cycle = "this cycle" if shown else "a cycle"
            headline = f"the verdict leaves out whether the data starts {cycle}: {gap.reason}"
            yield Diagnostic(_CODE, "warning", place, headline, rank=len(listed) + 1)
