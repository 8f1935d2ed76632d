"""Forgiving tokens, for text that may be half typed. The grammars alone say what is valid."""

from __future__ import annotations

import re
from functools import cache
from typing import NamedTuple

from chaseterm.syntax.statements import Span

NUMBER = r"[-+]?\d+(?:\.\d+)?(?:[eE][-+]?\d+)?"


class Token(NamedTuple):
    kind: str  # comment, string, unclosed (a string), label, arrow, number, word or mark
    text: str
    start: int
    end: int

    @property
    def span(self) -> Span:
        return Span(self.start, self.end)


class Tokens(NamedTuple):
    """A dialect's, as regular expressions without groups."""

    comment: str
    string: str
    word: str
    quotes: str = "\"'"  # the characters that open a string
    arrow: str = ":-"
    label: str = "(?!)"
    mark: str = "(?!)"  # those of more than one character
    section: str = "(?!)"  # a directive that heads a part of the file
    annotates: bool = False  # whether a rule may follow `@...` in one statement

    def split(self, text: str) -> list[Token]:
        """Everything but blanks."""
        return [Token(m.lastgroup or "", m[0], *m.span()) for m in _pattern(self).finditer(text)]


@cache
def _pattern(tokens: Tokens) -> re.Pattern[str]:
    kinds = {
        "comment": tokens.comment,
        "string": tokens.string,
        "unclosed": rf"[{tokens.quotes}][^\r\n]*",
        "label": tokens.label,
        "arrow": tokens.arrow,
        "number": rf"{NUMBER}(?![\w'′]|-\w|[ \t]*\()",
        "word": tokens.word,
        "mark": rf"{tokens.mark}|[^\s\ufeff]",
    }
    return re.compile("|".join(f"(?P<{kind}>{pattern})" for kind, pattern in kinds.items()))
