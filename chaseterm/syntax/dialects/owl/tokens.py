"""The tokens that Turtle and the functional syntax share."""

from __future__ import annotations

import re

from chaseterm.syntax.dialects.owl.ontology import Ontology
from chaseterm.syntax.pragmas import MARK
from chaseterm.syntax.statements import Refusal, Span

_LETTER = r"[^\x00-@\[-`{-\x7f]"
_NAME_CHARACTER = r"[^\x00-$&-,./:-@\[-^`{-\x7f]"  # a letter, a digit, `_`, `-` or `%`
_LOCAL = rf"(?:{_NAME_CHARACTER}+|[.:]|\\[^\w\s])*"
IRI = r'<[^\x00- <>"]*>'
NAME = rf"(?:{_LETTER}(?:{_NAME_CHARACTER}|\.)*|_)?:{_LOCAL}(?<![^\\]\.)"
LANGUAGE = r"@[A-Za-z]+(?:-[A-Za-z0-9]+)*"
SPELLING = re.compile(f"({IRI}|{NAME})")
_COMMENT = re.compile(r"#[^\r\n]*")
_ESCAPE = re.compile(r"(?s)\\(?:u([0-9A-Fa-f]{4})|U([0-9A-Fa-f]{8})|(.))")
_ESCAPED = {"t": "\t", "b": "\b", "n": "\n", "r": "\r", "f": "\f", '"': '"', "'": "'", "\\": "\\"}
_OPENED = {'"': "a string", "'": "a string", "<": "an IRI"}
_TOKENS_A_REPORT = 5000


class Tokens:
    """Stands on one token. Its `kind` is a group's name, or the mark itself."""

    kind = text = ""
    start = end = last_end = 0

    def __init__(self, ontology: Ontology, text: str, kinds: str, marks: str) -> None:
        self._ontology, self._has_pragmas = ontology, MARK in text
        blanks = r"[\s\ufeff]*(?:#[^\r\n]*\s*)*"
        pattern = rf"{blanks}(?:{kinds}|(?P<mark>{marks})|(?P<end>\Z)|(?P<other>[\s\S]))"
        self._matches = enumerate(re.compile(pattern).finditer(text))
        self.advance()

    def advance(self) -> str:
        """Gives the text of the token that it leaves."""
        left, self.last_end = self.text, self.end
        if self.kind != "end":
            number, match = next(self._matches)
            kind = match.lastgroup or ""
            self.text, (self.start, self.end) = match[kind], match.span(kind)
            self.kind = self.text if kind == "mark" else kind
            if self._has_pragmas:
                comments = _COMMENT.finditer(match.string, match.start(), self.start)
                self._ontology.pragmas += (Span(*own.span()) for own in comments if MARK in own[0])
            if not number % _TOKENS_A_REPORT:
                self._ontology.reach(self.start)
        return left

    @property
    def span(self) -> Span:
        if self.kind == "end":
            return Span(max(self.last_end - 1, 0), self.last_end)
        return Span(self.start, self.end)

    def expected(self, what: str) -> Refusal:
        if self.kind == "other" and self.text in _OPENED:
            return Refusal(self.span, f"this opens {_OPENED[self.text]} that is not closed in time")
        found = "the file ends" if self.kind == "end" else f"found `{self.text[:40]}`"
        return Refusal(self.span, f"expected {what}, but {found}")

    def take(self, kind: str, what: str = "") -> str:
        if self.kind != kind:
            raise self.expected(what or f"`{kind}`")
        return self.advance()

    def skip(self, kind: str) -> bool:
        if is_there := self.kind == kind:
            self.advance()
        return is_there

    def unescaped(self, text: str) -> str:
        """A part of the token at hand."""

        def meaning(escape: re.Match[str]) -> str:
            code = int(escape[1] or escape[2] or "-1", 16)
            if 0 <= code <= 0x10FFFF:
                return chr(code)
            if escape[3] not in _ESCAPED:
                raise Refusal(self.span, f"`{escape[0]}` is no escape")
            return _ESCAPED[escape[3]]

        if "\\" not in text:
            return text
        # Some writers spell one character as the two halves that UTF-16 has for it.
        halves = _ESCAPE.sub(meaning, text).encode("utf-16", "surrogatepass")
        return halves.decode("utf-16", "replace")

    def expanded(self, prefixes: dict[str, str]) -> str:
        """The prefixed name at hand."""
        prefix, _, local = self.text.partition(":")
        if prefix not in prefixes:
            raise Refusal(self.span, f"the prefix `{prefix}:` is not declared")
        return prefixes[prefix] + local.replace("\\", "")
