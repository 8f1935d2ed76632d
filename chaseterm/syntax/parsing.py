"""Reads the text of one statement, and recovers the statements that follow a broken one."""

from __future__ import annotations

import re

from chaseterm.model.limits import Limits
from chaseterm.syntax.dialect import Dialect, Scope, match_end
from chaseterm.syntax.doubts import with_doubts
from chaseterm.syntax.plain import parse_plain
from chaseterm.syntax.pragmas import MARK, with_pragmas
from chaseterm.syntax.statements import ParseFailure, Refusal, Span, Statement, syntax_error

_LINE_BREAK = re.compile(r"\r\n?|\n")
_BRACKET = re.compile(r'"(?:[^"\\\n]|\\.)*"?|([(\[{])|([)\]}])')
# Recovery looks this far ahead for the end of a broken statement, which keeps it linear.
_WINDOW = 1 << 14


def parse_statement(dialect: Dialect, text: str, scope: Scope, limits: Limits) -> Statement:
    """Never fails: text that is no statement comes back as a broken one."""
    lead = match_end(dialect.trivia_pattern, text)
    try:
        statement = _parse(dialect, text, lead, scope, limits)
    except Refusal as refusal:
        problem = syntax_error(refusal.span, refusal.message)
        span, runs_on = Span(lead, len(text.rstrip())), isinstance(refusal, ParseFailure)
        statement = Statement("broken", span, problems=(problem,), runs_on=runs_on)
    return with_pragmas(dialect, text, lead, statement) if MARK in text else statement


def _parse(dialect: Dialect, text: str, lead: int, scope: Scope, limits: Limits) -> Statement:
    if lead == len(text):
        return Statement("blank", Span(lead, lead))
    if len(text) - lead > limits.statement_length:
        message = f"this statement is longer than {limits.describe('statement_length')}"
        raise Refusal(Span(lead, lead + 1), f"{message}: is a full stop missing?")
    statement = parse_plain(dialect, text, lead, scope) or dialect.read_header(text, lead, scope)
    if statement is None:
        from chaseterm.syntax.grammar import parse_with_grammar

        _check_nesting(text, lead, limits)
        statement = parse_with_grammar(dialect, text, scope)
    for syntax in statement.atoms:
        if len(syntax.term_spans) > limits.arity:
            message = f"this atom has more arguments than {limits.describe('arity')}"
            raise Refusal(syntax.name_span, message)
    return with_doubts(statement, text)


def _check_nesting(text: str, lead: int, limits: Limits) -> None:
    if sum(map(text.count, "([{")) <= limits.nesting:
        return
    depth = 0
    for match in _BRACKET.finditer(text, lead):
        depth += bool(match[1]) - bool(match[2])
        if depth > limits.nesting:
            message = f"brackets nest deeper than {limits.describe('nesting')}"
            raise ParseFailure(Span(*match.span()), message)


def recover(
    dialect: Dialect, text: str, whole: Statement, scope: Scope, limits: Limits
) -> list[tuple[int, Statement]]:
    """Cuts a broken chunk, at line starts, into broken pieces and perhaps a last sound one.

    Gives each piece's length and statement. A half-typed statement runs into the next one, so the
    next one is looked for on the line where the parser gave up, or else on the line after.
    """
    pieces: list[tuple[int, Statement]] = []
    start, rest = 0, whole
    while rest.runs_on:
        resume = _resumption(text, start + rest.span.start, start + rest.problems[0].span.start)
        if resume is None:
            break
        piece = parse_statement(dialect, text[start:resume], scope, limits)
        following = parse_statement(dialect, text[resume : resume + _WINDOW], scope, limits)
        if len(text) - resume > _WINDOW and following.kind != "broken":
            following = parse_statement(dialect, text[resume:], scope, limits)
        if piece.kind != "broken" or _continues(text, resume, following):
            break
        pieces.append((resume - start, piece))
        start, rest = resume, following
    if start:
        rest = parse_statement(dialect, text[start:], scope, limits)
    return [*pieces, (len(text) - start, rest)]


def _resumption(text: str, first_token: int, failure: int) -> int | None:
    line_start = max(text.rfind("\n", first_token, failure), text.rfind("\r", first_token, failure))
    if line_start >= 0:
        return line_start + 1
    line_break = _LINE_BREAK.search(text, max(failure, first_token))
    return line_break.end() if line_break else None


def _continues(text: str, resume: int, following: Statement) -> bool:
    """Whether what follows is more likely the rest of the broken statement than a new one."""
    if following.kind == "blank":
        return True
    first = resume + following.span.start
    if following.kind == "broken" and following.problems[0].span.start == following.span.start:
        return True
    return text[first - 1] in " \t" and following.kind in ("broken", "fact")
