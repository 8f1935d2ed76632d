"""SQL text as tokens, whichever database it was written for."""

from __future__ import annotations

import re
from collections.abc import Sequence
from functools import cache
from typing import TYPE_CHECKING, NamedTuple

from chaseterm.syntax.statements import Refusal, Span

if TYPE_CHECKING:
    from sqlglot.tokens import Tokenizer

# Not the schema: pg_dump's rows after COPY, and commands to a client.
_FOREIGN_TEXT = re.compile(
    r"^COPY\b[^\n]*\bFROM\s+stdin\b[\s\S]*?(?:^\\\.|\Z)|^\\[a-z][^\r\n]*|\ufeff",
    re.IGNORECASE | re.MULTILINE,
)
# Rows of data can be nearly all of a dump, and sqlglot is slow.
_ROW = r"""\((?:[^()'"\\;$\n]|'[^'\\\n]*')*\)"""
_INSERT = re.compile(rf"^INSERT INTO [^'\n;]{{0,2000}}?VALUES(?:\s*{_ROW},?)+", re.MULTILINE)
# Elsewhere square brackets make arrays.
_BRACKETED = re.compile(r"(?:\bTABLE|\bEXISTS|\bREFERENCES|\bADD|[(,.])\s*\[[^\W\d]", re.IGNORECASE)
_MYSQL = re.compile(r"`|\bENGINE\s*=|\bAUTO_INCREMENT\b|^#|^DELIMITER\b", re.IGNORECASE | re.M)
_QUOTED = re.compile(r"""--[^\r\n]*|/\*[\s\S]*?\*/|'[^']*'|"[^"]*"|`[^`]*`|(['"`\[]|/\*|\$\w*\$)""")
# What a tool fills in before the database sees it. Those that could be SQL count only as a schema.
_PLACEHOLDER = re.compile(
    r"""(?=[$\#@%<{:\[&]) (?: \$\w*\$ | (  # the first is a quote
        [$\#@%]\{[\w.:\ -]+\} | \$\([\w.]+\) | %\(\w+\)s | <%=[^'"%\n]*%>
      | \{\{(?:[^{}'"\n]|'[\w.-]*'|"[\w.-]*")*\}\}
      | (?: (?<![\w:])(?::"\w+"|:'\w+'|:\w+|@+\w+@*|\$\w+|%\w+%?) | \#\w+\# | \{\w*\} | <+[\w-]+>+
          | \[\[\w+\]\] | &&?\w+(?:\.(?=\.))? ) (?=\.)
    ))""",
    re.VERBOSE,
)


class Token(NamedTuple):
    text: str  # without its quotes
    keyword: str  # in capitals; empty if it is quoted
    span: Span
    has_placeholder: bool = False

    @property
    def is_name(self) -> bool:
        is_word = self.has_placeholder or re.match(r"[\w#@$]", self.text)
        return bool(self.text) and (not self.keyword or bool(is_word))


@cache
def _tokenizer(for_mysql: bool, bracketed: bool) -> Tokenizer:
    from sqlglot.dialects.mysql import MySQL
    from sqlglot.dialects.postgres import Postgres

    # Without keywords and commands, no token stands for several words.
    quotes: list[object] = ["`"] if for_mysql else ['"', "`"]
    identifiers = [*quotes, ("[", "]")] if bracketed else quotes
    settings = {"KEYWORDS": {}, "COMMANDS": set(), "IDENTIFIERS": identifiers}
    base = (MySQL if for_mysql else Postgres).Tokenizer
    tokenizer: Tokenizer = type("Tokenizer", (base,), settings)()
    return tokenizer


def blanked(match: re.Match[str]) -> str:
    return " " * len(match[0])


def tokenize(text: str, shift: int = 0) -> list[Token]:
    """Raises `Refusal`."""
    from sqlglot.errors import TokenError

    # sqlglot takes only a line feed for the end of a comment.
    source = _INSERT.sub(blanked, _FOREIGN_TEXT.sub(blanked, text.replace("\r", "\n")))
    text = _PLACEHOLDER.sub(lambda match: "_" * len(match[0]) if match[1] else match[0], source)
    for_mysql = bool(_MYSQL.search(text))
    for flavour in (for_mysql, not for_mysql):
        try:
            found = _tokenizer(flavour, bool(_BRACKETED.search(text))).tokenize(text)
        except TokenError:
            continue
        tokens: list[Token] = []
        for token in found:
            span = Span(token.start, token.end + 1).shifted(shift)
            masked, written = text[token.start : token.end + 1], source[token.start : token.end + 1]
            is_bare = masked == token.text
            if masked[:1] == "$" and not (is_bare or shift) and _opens_block(tokens):
                quote = written.find("$", 1) + 1
                tokens += tokenize(written[quote:-quote], span.start + quote)
            elif masked == written:
                tokens.append(Token(token.text, written.upper() * is_bare, span))
            else:
                name = written if is_bare else written[1:-1]
                tokens.append(Token(name, written.upper() * is_bare, span, has_placeholder=True))
        return tokens
    opened = [match for match in _QUOTED.finditer(text) if match[1]]
    quotes = [match for match in opened if match[1][0] not in "[$"] or opened[::-1]
    span = Span(*quotes[0].span()) if quotes else Span(0, 1)
    raise Refusal(span.shifted(shift), "a quote or a comment is never closed")


def _opens_block(before: list[Token]) -> bool:
    words = [token.keyword for token in before[-3:]]
    return words[-1:] == ["DO"] or words[:2] == ["DO", "LANGUAGE"]


class Cursor:
    """Reads tokens in order. The methods that expect something raise `Refusal`."""

    def __init__(self, tokens: Sequence[Token]) -> None:
        self.tokens, self.index = tokens, 0

    def __bool__(self) -> bool:
        return self.index < len(self.tokens)

    @property
    def last(self) -> Token:
        return self.tokens[self.index - 1]

    @property
    def next(self) -> Token:
        return self.tokens[self.index]

    def has(self, keyword: str) -> bool:
        """Whether the word is among the tokens still to come."""
        return any(token.keyword == keyword for token in self.tokens[self.index :])

    def peek(self, ahead: int = 0) -> str:
        index = self.index + ahead
        return self.tokens[index].keyword if index < len(self.tokens) else ""

    def take(self, *keywords: str) -> bool:
        """Moves past these words, if they come next."""
        if all(self.peek(ahead) == keyword for ahead, keyword in enumerate(keywords)):
            self.index += len(keywords)
            return True
        return False

    def skip(self) -> None:
        """Moves past one token, or one pair of brackets."""
        if self.peek() == "(":
            self.items()
        else:
            self.index += 1

    def expected(self, what: str) -> Refusal:
        token = self.tokens[min(self.index, len(self.tokens) - 1)]
        found = f"`{token.text[:30]}`" if self else "nothing more"
        return Refusal(token.span, f"expected {what}, found {found}")

    def name(self, what: str) -> Token:
        if not (self and self.next.is_name):
            raise self.expected(what)
        self.index += 1
        return self.last

    def qualified_name(self) -> list[Token]:
        parts = [self.name("a table's name")]
        while self.take("."):
            self.take(".")
            parts.append(self.name("a table's name"))
        return parts

    def items(self) -> list[Cursor]:
        """The comma-separated items in the brackets that come next."""
        if not self.take("("):
            raise self.expected("`(`")
        opening = self.last
        items = self.list_until({")", ";"})
        if not self.take(")"):
            raise Refusal(opening.span, "expected a `)` to close this bracket")
        return items

    def list_until(self, stops: set[str]) -> list[Cursor]:
        items: list[list[Token]] = [[]]
        depth = 0
        while self and self.peek() != ";" and (depth or self.peek() not in stops):
            token = self.tokens[self.index]
            depth += (token.keyword == "(") - (token.keyword == ")")
            if token.keyword == "," and not depth:
                items.append([])
            else:
                items[-1].append(token)
            self.index += 1
        return [Cursor(item) for item in items if item]
