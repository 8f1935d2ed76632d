"""Comments that speak to chaseterm: `chaseterm: assume=data` and `chaseterm: ignore[code]`."""

from __future__ import annotations

import re
from collections.abc import Iterable

from chaseterm.model.answers import CODES
from chaseterm.model.choices import SETTINGS
from chaseterm.syntax.dialect import Dialect
from chaseterm.syntax.statements import Span, Statement, syntax_error

MARK = "chaseterm:"
_OPENING = re.compile(r"[^\w]*chaseterm:(?=[ \t]*(?:ignore\b|[\w-]+[ \t]*=))")
_ITEM = re.compile(r"[ \t,]*(ignore\[([^\]]*)\]|([\w-]+)[ \t]*=[ \t]*([\w-]*)|\w\S*)")


def with_pragmas(dialect: Dialect, text: str, lead: int, statement: Statement) -> Statement:
    """Applies the pragmas among the comments before `lead`, and among those that tokens show."""
    comments = [found.span() for found in re.compile(dialect.comment).finditer(text, 0, lead)]
    if dialect.tokens and statement.kind != "broken":
        comments = [token.span for token in dialect.tokens.split(text) if token.kind == "comment"]
    return obeying(comments, text, statement)


def obeying(comments: Iterable[tuple[int, int]], text: str, statement: Statement) -> Statement:
    settings: list[tuple[str, str]] = []
    ignored: set[str] = set()
    problems = list(statement.problems)
    for start, end in comments:
        item = _OPENING.match(text, start, end)
        while item and (item := _ITEM.match(text, item.end(), end)):
            span, codes, key, value = Span(*item.span(1)), *item.group(2, 3, 4)
            if codes is not None:
                named = {code.strip() for code in codes.split(",")}
                ignored |= named
                if unknown := sorted(named.difference(CODES)):
                    message = f"`{unknown[0]}` is no code: expected one of {', '.join(CODES)}"
                    problems.append(syntax_error(span, message))
            elif key not in SETTINGS:
                keys = ", ".join(f"`{key}=`" for key in SETTINGS)
                message = f"expected {keys} or `ignore[code]` after `chaseterm:`"
                problems.append(syntax_error(span, message))
            elif value not in SETTINGS[key]:
                message = f"expected one of {', '.join(SETTINGS[key])} after `{key}=`"
                problems.append(syntax_error(span, message))
            else:
                settings.append((key, value))
    return statement._replace(
        settings=tuple(settings), ignored=frozenset(ignored), problems=tuple(problems)
    )
