"""What a dialect would read as a plain name, though its author most likely meant more."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping

from chaseterm.model.rules import Constant, Term, Variable, variables_of
from chaseterm.syntax.statements import Problem, Span, Statement, unsupported
from chaseterm.syntax.tokens import NUMBER

BUILT_IN_WORDS = frozenset({"SKOLEM", "BIND", "FILTER", "AGGREGATE"})
_BUILT_IN_NAMESPACES = (
    "rdfox:",
    "https://rdfox.com/vocabulary#",
    "http://oxfordsemantic.tech/RDFox#",
    "swrlb:",
    "http://www.w3.org/2003/11/swrlb#",
    "http://www.w3.org/2000/10/swap/math#",
    "http://www.w3.org/2000/10/swap/string#",
    "http://www.w3.org/2000/10/swap/log#skolem",
    "http://www.w3.org/2005/xpath-functions",
)


def is_built_in(spelling: str, name: str) -> bool:
    if name.startswith(_BUILT_IN_NAMESPACES):
        return not name.endswith(("args", "Args"))  # SWRL describes its built-ins with these
    return spelling in BUILT_IN_WORDS


def with_doubts(statement: Statement, text: str) -> Statement:
    doubts = tuple(_doubts(statement, text)) if statement.rule or statement.egd else ()
    return statement._replace(problems=statement.problems + doubts) if doubts else statement


def _doubts(statement: Statement, text: str) -> Iterator[Problem]:
    terms: list[tuple[Term, Span]] = list(statement.loose_variables)
    for syntax in statement.atoms:
        terms += zip(syntax.atom.terms, syntax.term_spans, strict=True)
        spelling = text[slice(*syntax.name_span)]
        if syntax.role != "head" and is_built_in(spelling, syntax.atom.name):
            what = f"`{spelling}` is a built-in of some engines, and here it would be a table"
            yield unsupported(syntax.name_span, what)
    variables = {text[slice(*span)]: term for term, span in terms if type(term) is Variable}
    for term, span in terms:
        spelling = text[span.start : span.end]
        is_plain = spelling.lstrip("?!").isalnum() and not spelling[0].isdigit()
        if not is_plain and (meant := _likely_meaning(term, spelling, statement, variables)):
            kind = "variable" if isinstance(term, Variable) else "constant"
            yield unsupported(span, f"`{spelling}` looks like {meant}, and here it is one {kind}")


def _likely_meaning(
    term: Term, spelling: str, statement: Statement, variables: Mapping[str, Term]
) -> str:
    if isinstance(term, Constant) and spelling.startswith("_:"):
        return "a new value for each firing"
    is_variable = type(term) is Variable
    is_name = isinstance(term, Constant) and term.kind == "name" and ":" not in spelling
    if not (is_variable or is_name) or spelling[0] in "<!":
        return ""
    if is_variable and re.fullmatch(NUMBER, spelling):
        return "a number"
    if is_name and re.fullmatch(r"_\w*|\*", spelling):
        return "a variable"
    operators = set(re.findall(r"[^\w?'′]", spelling))
    if not operators:
        return ""
    bound = variables_of(syntax.atom for syntax in statement.atoms_in("body"))
    if operators == {"-"}:  # which a name may hold
        operands = [variables[part] for part in spelling.split("-") if part in variables]
        # If the body gives values to them all, then the subtraction could only be a test.
        return "arithmetic" if operands and not {term, *operands}.issubset(bound) else ""
    parts = (Variable(part) in bound for part in re.findall(r"\b[^\W\d]\w*", spelling))
    return "an expression" if is_variable or any(parts) else ""
