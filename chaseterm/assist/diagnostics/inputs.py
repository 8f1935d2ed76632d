"""What is wrong with the input itself: syntax, arities, files and data."""

from __future__ import annotations

from collections.abc import Iterator
from heapq import nsmallest

from chaseterm.assist.diagnostic import MOST_IN_A_FILE, Diagnostic, Place, Related
from chaseterm.assist.phrases import plural, short_name
from chaseterm.model.answers import Severity
from chaseterm.model.gaps import FAULTS
from chaseterm.model.rules import Predicate
from chaseterm.syntax.document import Document
from chaseterm.syntax.statements import Span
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


def input_diagnostics(rule_set: RuleSet) -> Iterator[Diagnostic]:
    statements = rule_set.statements
    documents = {file.name: file.document for file in rule_set.files}
    for gap in rule_set.file_gaps() if documents else ():
        where = f" (line {gap.line})" if gap.line > 1 else ""
        top = top_of(documents.get(gap.file or "") or rule_set.files[0].document)
        if gap.kind in FAULTS:
            yield Diagnostic("syntax-error", "error", top, gap.reason + where)
        else:
            yield Diagnostic("unsupported-construct", "warning", top, gap.reason + where)
    problems = sorted(rule_set.problems(), key=lambda pair: statements.order(pair[0]))
    for id_, problem in problems:
        document = statements.file_of(id_).document
        place = Place(document, problem.span.shifted(document.start_of(id_)))
        yield Diagnostic(problem.code, problem.severity, place, problem.message, statement=id_)
    for name in rule_set.arity_clashes()[:MOST_IN_A_FILE]:
        yield from _arity_mismatches(rule_set, name)
    if not rule_set.files:
        return
    top = top_of(rule_set.files[0].document)
    for link in rule_set.links:
        if link.error:
            headline = f"{link.error}; the verdict leaves out the rows of {link.label}"
            yield Diagnostic("data-unavailable", "warning", top, headline)
    assessment, data = rule_set.assessment(), rule_set.data
    if assessment.method == "support" and data and data.has_resolved and not data.tables:
        headline = f"no predicate of these rules has a table in {data.label}, so all count as empty"
        yield Diagnostic("data-unavailable", "information", top, headline)


def _arity_mismatches(rule_set: RuleSet, name: str) -> Iterator[Diagnostic]:
    """The arity that is used most, or else first, is taken for the one that is meant."""
    statements = rule_set.statements
    uses = {n: statements.uses(Predicate(name, n)) for n in statements.arities.of(name)}

    def places(arity: int, most: int) -> list[tuple[int, Place]]:
        firsts = nsmallest(most, uses[arity][: 4 * MOST_IN_A_FILE], key=statements.order)
        return [
            (located.id, Place.within(located, syntax.span))
            for located in map(statements.locate, firsts)
            for syntax in located.statement.atoms
            if syntax.atom.predicate == (name, arity) and syntax.role != "declared"
        ]

    first = {arity: found[0] for arity in uses if (found := places(arity, 1))}
    if len(first) < 2:
        return
    usual = min(
        first, key=lambda n: (-len(uses[n]), statements.order(first[n][0]), first[n][1].span)
    )
    other = first[usual][1]
    strict = any(file.document.dialect.two_arities == "error" for file in rule_set.files)
    severity: Severity = "error" if strict else "warning"
    for arity in first.keys() - {usual}:
        for id_, place in places(arity, 20):
            headline = (
                f"`{short_name(name, place.document)}` has {plural(arity, 'argument')} here, "
                f"but {usual} on {other.seen_from(place.document)}"
            ) + ("" if strict else "; they count as two predicates")
            related = Related(other, f"has {plural(usual, 'argument')}")
            yield Diagnostic("arity-mismatch", severity, place, headline, "", (related,), (), id_)
