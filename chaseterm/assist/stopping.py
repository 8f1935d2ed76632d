"""Why the chase stops although the rules have a cycle, in one clause."""

from __future__ import annotations

from chaseterm.assist import phrases
from chaseterm.assist.diagnostic import Place
from chaseterm.model import methods
from chaseterm.workspace.rule_set import RuleSet

_ROWS = {"any": "any database", "sources": "any source database", "data": "your data"}
# For the methods whose meaning does not read as a reason.
_IN_GENERAL = {
    methods.SUPPORT.name: "some rule of the cycle never gets the rows that it needs",
    methods.SHAPES.name: "no row that can arise has the equalities and constants to keep it going",
    methods.MATERIALISE.name: "the chase was run, and it stopped",
}
_LONGEST_QUOTE = 80


def why_it_stops(rule_set: RuleSet) -> str | None:
    """None: it is not proven to stop, or weak acyclicity says all that there is to say."""
    assessment, statements = rule_set.assessment(), rule_set.statements
    brake = rule_set.view.brake(assessment, statements.order)
    if brake is None:
        return None
    from chaseterm.analysis import brakes  # most checks have no use for it

    inventor = statements.locate(brake.inventor)
    document, rows = inventor.document, _ROWS[assessment.assumes]

    def line(id_: int) -> str:
        seen_from = document if len(rule_set.files) == 1 else None
        return Place.within(statements.locate(id_)).seen_from(seen_from)

    def subject(id_: int) -> str:
        return "it" if id_ == brake.inventor else line(id_)

    match brake.cause:
        case brakes.Mismatch() | brakes.Unreached() if document.dialect.has_axioms:
            cause = "no invented individual ever meets all that it takes to go round"
        case _ if assessment.method == methods.SINGULARISATION.name:  # a merge can pass any brake
            cause = "that comes to an end, whatever the EGDs merge"
        case brakes.NoRows(rule, predicate):
            name = phrases.short_name(predicate.name, document)
            cause = f"{subject(rule)} never fires: no row of `{name}` follows from {rows}"
        case brakes.Unstarted(name, pattern):
            row = phrases.shape_text(name, pattern, document)
            cause = f"that takes a row like `{row}`, and none follows from {rows}"
        case brakes.Mismatch(rule, head_atom, pattern):
            located = statements.locate(rule)
            made = located.statement.atoms_in("head")[head_atom]
            row = phrases.shape_text(made.atom.name, pattern, document)
            quote = " ".join(located.spelling(made.span).split())
            is_plain = len(quote) <= _LONGEST_QUOTE and made.span != located.statement.span
            atom = f"`{quote}` on {line(rule)}" if is_plain else f"that atom of {line(rule)}"
            cause = f"going round takes a row like `{row}`, which {atom} never gives"
        case brakes.Unreached(rule, predicate, position):
            place = f"`{phrases.short_name(predicate.name, document)}`"
            place = f"argument {position + 1} of {place}" if predicate.arity > 1 else place
            cause = f"{subject(rule)} also needs such a value in {place}, where it never arrives"
        case brakes.Choosy(rules):
            where = "its body" if rules[0] == brake.inventor else f"the body of {line(rules[0])}"
            if len(rules) > 1:
                where = f"one of the bodies of {phrases.listing(list(map(line, rules)))}"
            cause = f"on {rows}, {where} sooner or later finds no match to go on with"
        case brakes.Satisfied(rule):
            cause = f"the chase skips {subject(rule)} where its head is satisfied already"
        case _:
            meaning = assessment.meaning[0].lower() + assessment.meaning[1:-1]
            cause = _IN_GENERAL.get(assessment.method, meaning)
    who = line(brake.inventor) + ("" if brake.is_alone else ", for one,")
    verb = "invents" if rule_set.view.rule(brake.inventor).existentials else "computes"
    return f"{who} seems to feed on the values that it {verb}, but {cause}"
