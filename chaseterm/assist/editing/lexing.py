"""Forgiving tokens, for text that may be half typed. The grammars alone say what is valid."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from functools import cache
from typing import NamedTuple

from chaseterm.model.rules import Variable
from chaseterm.syntax.clausal import ClausalDialect
from chaseterm.syntax.dialect import Dialect, Scope
from chaseterm.syntax.statements import Refusal, Span, Word


class Token(NamedTuple):
    kind: str  # comment, string, unclosed (a string), label, arrow, number, word or mark
    text: str
    start: int
    end: int

    @property
    def span(self) -> Span:
        return Span(self.start, self.end)


class _Spellings(NamedTuple):
    string: str
    unclosed: str
    word: str
    arrow: str = ":-"


_DOUBLE = r'"(?:[^"\\\r\n]|\\[^\r\n])*"'
_SINGLE = r"(?<![\w'′])'(?:[^'\\\r\n]|\\[^\r\n])*'"
_IRI = r'<[^\x00- <>"]*>|<[^\s<>"(),]*'
_NUMBER = r"[-+]?\d+(?:\.\d+)?(?:[eE][-+]?\d+)?(?![\w'′]|-\w|[ \t]*\()"
_NATIVE = _Spellings(
    rf"{_DOUBLE}|{_SINGLE}|“[^”\r\n]*”|‘[^’\r\n]*’",
    "\"'“‘",
    r"[?\w](?:\w|-(?!>))*['′]*",
    r"->|=>|<-|[→⟶⇒➔➜←]",
)
_TURTLE = _Spellings(
    r'"""(?:[^"\\]|\\[\s\S]|"(?!""))*"""'
    rf"|'''(?:[^'\\]|\\[\s\S]|'(?!''))*'''|{_DOUBLE}|{_SINGLE}",
    "\"'",
    rf"{_IRI}|(?:\w(?:[\w·-]|\.(?=\w))*)?:(?!-)"
    r"(?:[\w·-]|:(?!-)|%[0-9A-Fa-f]{2}|\\[^\w\s]|\.(?=\w))*|[?!\w][\w-]*",
)
_SPELLINGS = {
    "nemo": _Spellings(
        r'f?"""[\s\S]*?"""|f"(?:[^"{]|\{[^{}]*\})*"|"[^"]*"',
        '"',
        r"<(?![?$=])[^\x00- <>]*>|<[A-Za-z][^\s<>(),]*|(?:[?!$\w]|:(?!-))(?:[\w%]|:(?!-))*",
    ),
    "vadalog": _Spellings(r'"(?:[^"]|"")*"', '"', r"\w(?:\w|:(?!-))*", r":-|<-(?![>\d])"),
    "vlog": _Spellings(_DOUBLE, '"', rf'{_IRI}|(?:[^\s,()<>"~:/\ufeff]|:(?!-)|/(?!/)|(?<=[:/])/)+'),
    "paper": _Spellings(
        r"'[^'\r\n]*'|\"[^\"\r\n]*\"", "\"'", rf"{_IRI}|\w(?:[\w'/+-]|:(?!-)|\.(?=\w))*"
    ),
}


@cache
def _pattern(dialect: Dialect) -> re.Pattern[str]:
    family = _TURTLE if isinstance(dialect, ClausalDialect) else _NATIVE
    spellings = _SPELLINGS.get(dialect.name, family)
    kinds = {
        "comment": dialect.comment,
        "string": spellings.string,
        "unclosed": rf"[{spellings.unclosed}][^\r\n]*",
        "label": dialect.plain.label if dialect.plain else "(?!)",
        "arrow": spellings.arrow,
        "number": _NUMBER,
        "word": spellings.word,
        "mark": r"[^\s\ufeff]",
    }
    return re.compile("|".join(f"(?P<{kind}>{pattern})" for kind, pattern in kinds.items()))


def tokens_of(dialect: Dialect, text: str) -> list[Token]:
    """Everything but blanks."""
    return [Token(m.lastgroup or "", m[0], *m.span()) for m in _pattern(dialect).finditer(text)]


def code_of(tokens: Sequence[Token]) -> list[Token]:
    return [token for token in tokens if token.kind != "comment"]


class Call(NamedTuple):
    """What looks like an atom."""

    name: Token
    arity: int | None  # None until its bracket is closed


def calls_in(code: Sequence[Token]) -> list[Call]:
    calls = []
    opened: list[tuple[int, int]] = []  # where each open bracket is, and its commas so far
    for index, token in enumerate(code):
        if token.text == "(":
            opened.append((index, 0))
        elif token.text == "," and opened:
            opened[-1] = opened[-1][0], opened[-1][1] + 1
        elif token.text == ")" and opened:
            start, commas = opened.pop()
            if name := name_before(code, start):
                calls.append(Call(name, commas + (index > start + 1)))
    calls += [Call(name, None) for start, _ in opened if (name := name_before(code, start))]
    return sorted(calls, key=lambda call: call.name.start)


def name_before(code: Sequence[Token], bracket: int) -> Token | None:
    if not bracket or code[bracket - 1].kind not in ("word", "string"):
        return None
    # Neither an annotation nor the variable of `exists z (...)` names a predicate.
    lead = code[bracket - 2].text if bracket > 1 else ""
    name = code[bracket - 1]
    return None if lead in ("@", "#", "exists", "forall", "∃", "∀") or name.text[0] == "?" else name


def variables_in(dialect: Dialect, code: Sequence[Token], scope: Scope) -> Iterator[Token]:
    """The words that would be variables if the statement were a finished rule."""
    marked = any(token.text[0] == "?" for token in code)
    depth = 0
    for index, token in enumerate(code):
        depth = max(depth + (token.text == "(") - (token.text == ")"), 0)
        is_name = index + 1 < len(code) and code[index + 1].text == "("
        if token.kind != "word" or is_name or token.text in ("?", "!", "_"):
            continue
        if not isinstance(dialect, ClausalDialect):
            if token.text[0] == "?" if marked else depth:
                yield token
        elif (depth or dialect.name not in ("paper", "vlog")) and _reads_as_variable(
            dialect, token, scope
        ):
            yield token


def _reads_as_variable(dialect: ClausalDialect, token: Token, scope: Scope) -> bool:
    if token.text[0].isdigit():
        return False
    try:
        term = dialect.read_term(Word(token.text, token.span), scope, in_fact=False)
    except Refusal:
        return False
    return isinstance(term, Variable)
