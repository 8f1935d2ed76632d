"""`arity-mismatch`: one name with two numbers of arguments."""

from __future__ import annotations

from collections.abc import Iterator
from heapq import nsmallest

from chaseterm.assist.diagnostic import MOST_IN_A_FILE, Diagnostic, Place, Related
from chaseterm.assist.phrases import plural, short_name
from chaseterm.model.answers import Severity
from chaseterm.model.rules import Predicate
from chaseterm.workspace.rule_set import RuleSet


def diagnose(rule_set: RuleSet) -> Iterator[Diagnostic]:
    for name in rule_set.arity_clashes()[:MOST_IN_A_FILE]:
        yield from _mismatches(rule_set, name)


def _mismatches(rule_set: RuleSet, name: str) -> Iterator[Diagnostic]:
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
            subject = f"`{short_name(name, place.document)}`"
            if not strict:
                subject += " counts as two predicates: it"
            headline = (
                f"{subject} has {plural(arity, 'argument')} here, "
                f"but {usual} on {other.seen_from(place.document)}"
            )
            related = (Related(other, f"has {plural(usual, 'argument')}"),)
            yield Diagnostic(
                "arity-mismatch", severity, place, headline, related=related, statement=id_
            )
