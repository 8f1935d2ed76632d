"""What is being typed at the cursor, told from tokens alone, as the statement is seldom whole."""

from __future__ import annotations

from typing import NamedTuple

from chaseterm.assist.editing.lexing import code_of, name_before, tokens_of
from chaseterm.syntax.document import Document, Located
from chaseterm.syntax.tokens import Token

_LONGEST = 1 << 16
_MOST_PIECES = 20


class Typing(NamedTuple):
    located: Located | None
    start: int  # where the tokens' offsets count from
    code: list[Token]  # the statement's, on both sides of the cursor
    word: Token | None = None  # the one that the cursor is in, or just after
    quiet: bool = False  # in a comment, a string, a label or a number
    atom: Token | None = None  # the name of the atom whose brackets hold the cursor
    argument: int = 0
    before: Token | None = None  # the token before the word, or before the cursor
    after: Token | None = None


def typing_at(document: Document, offset: int) -> Typing | None:
    """None where nothing can be said."""
    if not document.dialect.editable:
        return None
    located = document.statement_at(max(offset - 1, 0))
    if located is None:
        return Typing(None, 0, [])
    start, end = _first_piece(located), located.start + len(located.text)
    if end - start > _LONGEST:
        return None
    tokens = tokens_of(document.dialect, document.text.slice(start, end))
    at, code = offset - start, code_of(tokens)
    touched = next((token for token in tokens if token.start < at <= token.end), None)
    word = touched if touched and touched.kind == "word" else None
    passed = sum(token.end <= at and token is not word for token in code)
    following = code[passed + bool(word) :]
    opened: list[tuple[Token | None, int]] = []
    for index, token in enumerate(code[:passed]):
        if token.text in ("(", "[", "{"):
            opened.append((name_before(code, index) if token.text == "(" else None, 0))
        elif token.text == "," and opened:
            opened[-1] = opened[-1][0], opened[-1][1] + 1
        elif token.text in (")", "]", "}") and opened:
            opened.pop()
        elif token.kind == "arrow":  # a bracket was left open before it
            opened.clear()
    atom, argument = next((pair for pair in reversed(opened) if pair[0]), (None, 0))
    return Typing(
        located,
        start,
        code,
        word,
        touched is not None and _is_quiet(touched, at),
        atom,
        argument,
        code[passed - 1] if passed else None,
        following[0] if following else None,
    )


def _is_quiet(token: Token, at: int) -> bool:
    if token.kind == "comment":
        return at < token.end or not (token.text.startswith("/*") and token.text.endswith("*/"))
    return token.kind in ("unclosed", "string", "label", "number")


def _first_piece(located: Located) -> int:
    """Recovery may have cut a half-typed statement at its line breaks."""
    document = located.document
    for _ in range(_MOST_PIECES):
        earlier = document.statement_at(located.start - 1) if located.start else None
        if earlier is None or earlier.statement.kind != "broken":
            break
        last = code_of(tokens_of(document.dialect, earlier.text))[-1:]
        goes_on = last and (last[0].kind == "arrow" or last[0].text in (",", "(", "∧", "&"))
        if not goes_on or located.statement.kind == "rule":
            break
        located = earlier
    return located.start
