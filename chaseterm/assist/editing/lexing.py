"""Atoms and variables among the tokens of a statement that may be half typed."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from chaseterm.syntax.dialect import Dialect, Scope
from chaseterm.syntax.statements import Word
from chaseterm.syntax.tokens import Token

_NO_ATOM_AFTER = ("@", "#", "exists", "forall", "∃", "∀")


def tokens_of(dialect: Dialect, text: str) -> list[Token]:
    return dialect.tokens.split(text) if dialect.tokens else []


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
    return None if lead.lstrip("\\") in _NO_ATOM_AFTER or name.text[0] == "?" else name


def variables_in(dialect: Dialect, code: Sequence[Token], scope: Scope) -> Iterator[Token]:
    """The words that would be variables if the statement were a finished rule."""
    marked = any(token.text[0] == "?" for token in code)
    depth = 0
    for index, token in enumerate(code):
        depth = max(depth + (token.text == "(") - (token.text == ")"), 0)
        is_name = index + 1 < len(code) and code[index + 1].text == "("
        if token.kind != "word" or is_name or token.text in ("?", "!", "_"):
            continue
        if dialect.is_variable(Word(token.text, token.span), depth > 0, marked, scope):
            yield token
