"""Lays out one statement. Only blanks change, and the author's line breaks are kept."""

from __future__ import annotations

import re
from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

from chaseterm.assist.editing.lexing import tokens_of
from chaseterm.syntax.dialect import Dialect
from chaseterm.syntax.tokens import Token

LINE_BREAK = re.compile(r"\r\n?|\n")
_OPENING, _CLOSING = ("(", "[", "{"), (")", "]", "}")


class Style(NamedTuple):
    indent: str = "    "
    line_end: str = "\n"  # for new line breaks; the old ones stay as they are


def _spacing(dialect: Dialect) -> tuple[str, str]:
    """After a comma and before a full stop, as the dialect's printer has it."""
    return dialect.comma[1:], dialect.full_stop[:-1]


@cache
def tidy_pattern(dialect: Dialect) -> re.Pattern[str]:
    """The commonest statements that `laid_out` would leave as they are."""
    comma, stop = _spacing(dialect)
    arrow = dialect.tokens.arrow if dialect.tokens else "(?!)"
    atom = rf"[A-Za-z]\w*\([?!]?\w+(?:,{comma}[?!]?\w+)*\)"
    atoms = f"{atom}(?:,{comma}{atom})*"
    return re.compile(rf"(?:\r?\n){{1,2}}{atoms}(?: (?:{arrow}) {atoms})?(?:{stop}\.)?")


def laid_out(dialect: Dialect, text: str, style: Style, is_first: bool) -> str:
    """`text` is one statement or none, with the comments and blanks before it."""
    tokens = tokens_of(dialect, text)
    count = next((n for n, token in enumerate(tokens) if token.kind != "comment"), len(tokens))
    pieces: list[str] = []
    done = 0
    for token in tokens[: count + 1]:
        gap, is_comment = text[done : token.start], token.kind == "comment"
        breaks = "".join(LINE_BREAK.findall(gap)[:2])
        # The blanks before a comment may line it up with another.
        margin = LINE_BREAK.split(gap)[-1].replace("\ufeff", "") if is_comment else ""
        if is_first and not done:
            gap = "\ufeff" * gap.startswith("\ufeff") + margin
        elif breaks:
            gap = breaks + margin
        else:
            gap = margin or " " if is_comment or done else style.line_end
        pieces += (gap, token.text)
        done = token.end
    if count < len(tokens):
        pieces += _rest(dialect, text, tokens[count:], style)
    return "".join(pieces)


def _rest(dialect: Dialect, text: str, tokens: Sequence[Token], style: Style) -> list[str]:
    """All that follows the statement's first token."""
    pieces: list[str] = []
    level = 0  # of the present line
    opened = [0] if tokens[0].text in _OPENING else []  # the level of each open bracket's line
    in_preamble = tokens[0].kind == "label" or tokens[0].text in ("#", "@")
    last_code = tokens[0]
    for index, token in enumerate(tokens[1:], 1):
        gap = text[tokens[index - 1].end : token.start]
        if breaks := LINE_BREAK.findall(gap)[:2]:
            if opened:
                level = opened[-1] + (token.text not in _CLOSING)
            else:
                # What follows a label or an annotation starts the statement proper.
                starts = last_code.text[-1] in "])" and token.kind != "arrow"
                level = 0 if in_preamble and starts and token.text not in (",", ".") else 1
            gap = "".join(breaks) + style.indent * level
        elif token.kind == "comment":
            gap = gap or " "
        else:
            gap = _gap(dialect, tokens, index, bool(gap))
        pieces += (gap, token.text)
        if token.text in _OPENING:
            opened.append(level)
        elif token.text in _CLOSING and opened:
            opened.pop()
        if token.kind != "comment":
            last_code, in_preamble = token, in_preamble and token.kind != "arrow"
    return pieces


def _gap(dialect: Dialect, tokens: Sequence[Token], index: int, was_blank: bool) -> str:
    """Between two tokens on one line."""
    left, right = tokens[index - 1], tokens[index]
    comma, stop = _spacing(dialect)
    if right.text == "." and all(token.kind == "comment" for token in tokens[index + 1 :]):
        # Next to a name or a number, a full stop could become part of it.
        return stop if left.text in _CLOSING else stop or " " * was_blank
    if left.text == "(" or right.text in (")", ","):
        return ""
    if left.text == ",":
        return comma
    if "arrow" in (left.kind, right.kind) or {"∧", "∨"} & {left.text, right.text}:
        return " "
    if left.kind == "label" or left.kind == "comment":
        return " "
    if right.text == "(" and left.kind in ("word", "string") and left.text not in ("in", "not"):
        # In `exists z (R(x, z))` the bracket is not an atom's.
        holds_atom = index + 2 < len(tokens) and tokens[index + 2].text == "("
        return " " * (holds_atom and was_blank)
    return " " * was_blank
