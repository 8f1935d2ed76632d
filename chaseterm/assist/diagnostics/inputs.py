"""Gives a place to what was noticed while the files were read."""

from __future__ import annotations

from chaseterm.assist.diagnostic import Diagnostic, Place
from chaseterm.model.answers import Severity
from chaseterm.model.gaps import Gap, GapKind
from chaseterm.syntax.document import Document
from chaseterm.syntax.statements import Problem, Span
from chaseterm.workspace.rule_set import RuleSet


def top_of(document: Document) -> Place:
    """The first line of the first statement, for what concerns a file as a whole."""
    first = document.statement_at(0)
    if first is None:
        return Place(document, Span(0, 0))
    start, end = first.absolute(first.statement.span)
    line, column = document.text.position(start)
    return Place(
        document, Span(start, min(end, start - column + len(document.text.line_text(line))))
    )


def from_gap(rule_set: RuleSet, gap: Gap, code: str, severity: Severity) -> Diagnostic:
    """At the top of its file, or of the first if it is about none of the rule set's."""
    file = rule_set.members.by_name.get(gap.file or "", rule_set.files[0])
    where = f" (line {gap.line})" if gap.line > 1 else ""
    return Diagnostic(code, severity, top_of(file.document), gap.reason + where)


def _headline(problem: Problem) -> str:
    if problem.gap not in (GapKind.UNSUPPORTED_CONSTRUCT, GapKind.PASSED_OVER_FILE):
        return problem.message
    return f"the verdict cannot be `terminates`: {problem.message}"


def from_readers(rule_set: RuleSet) -> dict[str, list[Diagnostic]]:
    """The problems of single statements, by code."""
    statements = rule_set.statements
    by_code: dict[str, list[Diagnostic]] = {}
    for id_, problem in sorted(rule_set.problems(), key=lambda pair: statements.order(pair[0])):
        document = statements.file_of(id_).document
        place = Place(document, problem.span.shifted(document.start_of(id_)))
        found = Diagnostic(problem.code, problem.severity, place, _headline(problem), statement=id_)
        by_code.setdefault(problem.code, []).append(found)
    return by_code
