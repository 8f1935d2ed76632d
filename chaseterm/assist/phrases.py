"""The parts of an answer, and rows, in plain words."""

from __future__ import annotations

import time
from collections.abc import Mapping, Sequence

from chaseterm.analysis.causes import Cause
from chaseterm.analysis.findings import Assessment
from chaseterm.model.rules import Atom, Constant, Term
from chaseterm.model.shapes import Shape, value_name
from chaseterm.syntax.document import Document, Located
from chaseterm.syntax.strings import quote

_EVERY = {"any": "every database", "sources": "every source database", "data": "your data"}
_SOME = {"any": "some databases", "sources": "some source databases", "data": "your data"}
_MOST_TERMS = 12


def plural(count: int, noun: str) -> str:
    return f"{count:,} {noun}" if count == 1 else f"{count:,} {noun}s"


def listing(words: Sequence[str], most: int = 4) -> str:
    if len(words) > most:
        return f"{', '.join(words[: most - 1])} and {len(words) - most + 1:,} more"
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def never_ends(assessment: Assessment, known: bool) -> str:
    where = "your data" if known else _SOME[assessment.assumes]
    return f"the {assessment.chase} chase never ends on {where}"


def may_not_end(assessment: Assessment) -> str:
    return f"the {assessment.chase} chase may never end on {_SOME[assessment.assumes]}"


def summary(assessment: Assessment) -> str:
    """One sentence, without a capital or a full stop."""
    chase, every = assessment.chase, _EVERY[assessment.assumes]
    if assessment.verdict == "unknown":
        reason = f": {assessment.reason}" if assessment.reason else ""
        return f"it is not known whether the {chase} chase stops on {every}{reason}"
    if assessment.verdict == "terminates":
        other = assessment.other_chase == "does-not-terminate"
        aside = ", although the semi-oblivious chase does not" if other else ""
        order = in_order(assessment) if chase == "restricted" else ""
        return f"the {chase} chase stops on {every}{order}{aside}"
    aside = f", although the restricted chase stops{in_order(assessment)}"
    aside = aside if restricted_stops(assessment) else ""
    return never_ends(assessment, any(finding.known for finding in assessment.findings)) + aside


def in_order(assessment: Assessment) -> str:
    """What must follow the words that the restricted chase stops."""
    return "" if assessment.goes_first is None else " if the rules without existentials go first"


def restricted_stops(assessment: Assessment) -> bool:
    return assessment.chase != "restricted" and assessment.other_chase == "terminates"


def freeing(rules: str, cause: Cause, size: int) -> str:
    """What becomes of a tangle of that size without these rules, the last of which is the cause."""
    if cause.freed == size:
        return f"without {rules}, the whole tangle is gone"
    freed = f"{'at least ' if cause.at_least else ''}{cause.freed:,} of the {size:,} rules"
    return f"without {rules}, {freed} are off the tangle's cycles"


def sentence(clause: str) -> str:
    return f"{clause[:1].upper()}{clause[1:]}."


def age_text(read_at: float) -> str:
    """A time of day stays true for as long as it is on the screen."""
    today = time.localtime(read_at)[:3] == time.localtime()[:3]
    return time.strftime("at %H:%M:%S" if today else "on %Y-%m-%d", time.localtime(read_at))


def short_name(name: str, document: Document) -> str:
    return document.dialect.short_name(name, document.scope)


def quotation(located: Located) -> str:
    """The statement on one line. An axiom's own text may be mostly markup."""
    original, span = located.statement.original, located.statement.span
    return " ".join((original.formula if original else located.spelling(span)).split())


def _row(name: str, terms: Sequence[str]) -> str:
    shown = terms if len(terms) <= _MOST_TERMS else [*terms[: _MOST_TERMS - 2], "…", terms[-1]]
    return f"{name}({', '.join(shown)})"


def shape_text(name: str, shape: Shape, document: Document) -> str:
    return pattern_text(short_name(name, document), shape)


def pattern_text(spelling: str, shape: Shape) -> str:
    """Such as `R(a, a, b)`."""
    return _row(spelling, [quote(v) if isinstance(v, str) else value_name(v) for v in shape])


def atom_text(atom: Atom, names: Mapping[str, str]) -> str:
    return _row(names[atom.name], list(map(value_text, atom.terms)))


def value_text(term: Term) -> str:
    if isinstance(term, Constant):
        return term.text if term.kind in ("name", "number") else quote(term.text)
    return term.name
