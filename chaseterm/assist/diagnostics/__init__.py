"""All the diagnostics of a rule set, file by file, the most useful first.

Each of `CODES` has a module here, named after it, with a function `diagnose(rule_set)`.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from importlib import import_module

from chaseterm.assist.diagnostic import MOST_IN_A_FILE, Diagnostic
from chaseterm.assist.diagnostics.inputs import from_readers
from chaseterm.model.answers import CODES, CYCLE_CODES
from chaseterm.syntax.document import Document
from chaseterm.workspace.rule_set import RuleSet


def _diagnose(rule_set: RuleSet, codes: Iterable[str]) -> Iterator[Diagnostic]:
    read = from_readers(rule_set)
    for code in codes if rule_set.files else ():
        yield from import_module(f"{__name__}.{code.replace('-', '_')}").diagnose(rule_set)
        yield from read.get(code, ())


def first_bad_input(rule_set: RuleSet) -> Diagnostic | None:
    found = _diagnose(rule_set, (code for code in CODES if code not in CYCLE_CODES))
    return next((diagnostic for diagnostic in found if diagnostic.is_bad_input), None)


def diagnostics_of(rule_set: RuleSet) -> dict[Document, list[Diagnostic]]:
    ignored = rule_set.statements.contents.ignored
    by_file: dict[Document, list[Diagnostic]] = {file.document: [] for file in rule_set.files}
    found: Iterable[Diagnostic] = _diagnose(rule_set, CODES)
    if rule_set.baseline is not None:
        from chaseterm.assist.baseline.marking import marked

        found = marked(rule_set, found)
    for diagnostic in sorted(found, key=_urgency):
        hidden = diagnostic.code in ignored.get(diagnostic.statement or 0, ())
        # Bad input always shows: it is the reason for the exit code.
        if diagnostic.is_bad_input or not hidden:
            by_file[diagnostic.place.document].append(diagnostic)
    for listed in by_file.values():
        if len(listed) > MOST_IN_A_FILE:
            first = listed[MOST_IN_A_FILE - 1]
            headline = f"{len(listed) - MOST_IN_A_FILE + 1:,} more messages are not shown"
            listed[MOST_IN_A_FILE - 1 :] = [
                Diagnostic(
                    first.code, "information", first.place, headline, baseline=first.baseline
                )
            ]
    return by_file


def _urgency(diagnostic: Diagnostic) -> tuple[int, bool]:
    return diagnostic.rank, not diagnostic.is_bad_input
