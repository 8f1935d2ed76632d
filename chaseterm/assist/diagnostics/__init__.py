"""All the diagnostics of a rule set, file by file, the most useful first."""

from __future__ import annotations

from chaseterm.assist.diagnostic import MOST_IN_A_FILE, Diagnostic
from chaseterm.assist.diagnostics.cycles import cycle_diagnostics
from chaseterm.assist.diagnostics.inputs import input_diagnostics
from chaseterm.assist.diagnostics.likely_typo import typo_diagnostics
from chaseterm.syntax.document import Document
from chaseterm.workspace.rule_set import RuleSet


def diagnostics_of(rule_set: RuleSet) -> dict[Document, list[Diagnostic]]:
    ignored = rule_set.statements.contents.ignored
    by_file: dict[Document, list[Diagnostic]] = {file.document: [] for file in rule_set.files}
    found = [*input_diagnostics(rule_set), *typo_diagnostics(rule_set)]
    found.sort(key=lambda diagnostic: diagnostic.severity != "error")
    for diagnostic in found + cycle_diagnostics(rule_set):
        hidden = diagnostic.code in ignored.get(diagnostic.statement or 0, ())
        # Bad input always shows: it is the reason for the exit code.
        if diagnostic.is_bad_input or not hidden:
            by_file[diagnostic.place.document].append(diagnostic)
    for listed in by_file.values():
        if len(listed) > MOST_IN_A_FILE:
            first = listed[MOST_IN_A_FILE - 1]
            headline = f"{len(listed) - MOST_IN_A_FILE + 1:,} more messages are not shown"
            listed[MOST_IN_A_FILE - 1 :] = [
                Diagnostic(first.code, "information", first.place, headline)
            ]
    return by_file
