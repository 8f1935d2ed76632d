"""One SQL file, as far as it can be read without the others."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import pairwise

from chaseterm.syntax.dialects.sql.tokens import Cursor, Token, blanked, tokenize
from chaseterm.syntax.statements import Problem, Refusal, Span, syntax_error, unsupported

TABLE_KINDS = {"OR", "REPLACE", "GLOBAL", "LOCAL", "TEMP", "TEMPORARY", "UNLOGGED", "TRANSIENT"}

# The headings of goose, sql-migrate, dbmate, MyBatis, Play, node-pg-migrate and tern.
_HEADING = (
    r"^\ufeff?[ \t]*(?:--|#)[- \t]*(?:(?:\+goose[ \t]+|\+migrate[ \t]+|migrate:|!){0}s?\b|{1})"
)
_UP = _HEADING.format("up", r"up(?: migration)?[-: \t\r]*$")
_DOWN = _HEADING.format("down", r"//[ \t]*@undo\b|create above / drop below|down migration[ \r]*$")
_BARE_DOWN = r"^[ \t]*--[- \t]*(?:down|undo|rollback|revert)[-: \t\r]*$"
_HIDDEN_KEY = re.compile(
    r"\b(?:(?:create|alter)\s+table\b|foreign\s+key\s*\()[^;]{0,4000}?\breferences\s+\S", re.I
)
_HIDDEN_CHANGE = re.compile(
    r"\s*alter\s+table\s[^;]{0,400}?\b(?:rename\s|drop\s+(?:constraint|foreign|column)\b)", re.I
)
_TEMPLATE_CODE = r"\{%[-+]?\s*[a-z]+\b[^%]*%\}"
_TEMPLATE_COMMENT = r"^[ \t]*\{#[\s\S]*?#\}"
_UNREAD = {
    # How the clients of PostgreSQL, SQLite, SQL Server, MySQL and Oracle run another script.
    r"(?im)^[ \t]*(?:(?:\\ir?|\\include\w*|\.read|:r)[ \t]+\S|(?:source[ \t]+|@@?)\S+\.sql\b)": (
        "the script that this runs is not read"
    ),
    r"(?im)^[ \t]*pragma\s+legacy_alter_table\s*=\s*(?:on|1|true|yes)\b": (
        "with this setting, foreign keys may not follow a table that is renamed"
    ),
    r"(?m)^\\if\b": "all the branches of this condition are applied",
    _TEMPLATE_CODE: "the code of a template is not run",
}
_MISSED_KEY = "this foreign key is not in a `CREATE TABLE` or `ALTER TABLE` that could be read"


class Script:
    def __init__(self, text: str) -> None:
        self.text = text
        self.tokens: list[Token] = []
        self.problems: list[Problem] = []
        self._live = re.sub(_TEMPLATE_COMMENT, blanked, _without_undoing(text), flags=re.M)
        try:
            self.tokens = tokenize(re.sub(_TEMPLATE_CODE, blanked, self._live))
        except Refusal as refusal:
            self.problems.append(syntax_error(refusal.span, refusal.message))
        else:
            self.problems += self._unread()
        self.has_batches = bool(re.search(r"(?im)^GO\s*$", text))
        self.creates = list(_created(self.tokens))
        self.references = [
            token.span
            for token, following in pairwise(self.tokens)
            if token.keyword == "REFERENCES"
            and following.is_name
            and following.keyword != "ON"  # the privilege of that name
        ]

    def missed_keys(self, accounted: set[Span]) -> list[Problem]:
        return [unsupported(span, _MISSED_KEY) for span in self.references if span not in accounted]

    def _unread(self) -> Iterator[Problem]:
        text, tokens = self._live, self.tokens
        for token in (token for token in tokens if not token.keyword):
            if _HIDDEN_KEY.search(token.text):
                yield unsupported(token.span, _MISSED_KEY)
            elif _HIDDEN_CHANGE.match(token.text):
                yield unsupported(token.span, "an `ALTER TABLE` in a string is not applied")
        for found in re.finditer(r"/\*![^*]*", text):
            if "REFERENCES" in found[0].upper():
                yield unsupported(Span(*found.span()), _MISSED_KEY)
        for pattern, what in _UNREAD.items():
            yield from (unsupported(Span(*m.span()), what) for m in re.finditer(pattern, text))
        heading = re.search(_BARE_DOWN, text, re.I | re.M)
        later = (t for t in tokens if heading and t.span.start > heading.end())
        if heading and any(token.keyword in ("DROP", "RENAME") for token in later):
            what = "what follows may undo the migration: if so, put `-- up` above the first part"
            yield unsupported(Span(*heading.span()), what)


def _without_undoing(text: str) -> str:
    down = f"{_DOWN}|{_BARE_DOWN}" if re.search(_UP, text, re.I | re.M) else _DOWN
    return re.sub(rf"(?:{down})[\s\S]*?(?={_UP}|\Z)", blanked, text, flags=re.I | re.M)


def _created(tokens: list[Token]) -> Iterator[list[Token]]:
    cursor = Cursor(tokens)
    for index in (index for index, token in enumerate(tokens) if token.keyword == "CREATE"):
        cursor.index = index + 1
        while cursor.peek() in TABLE_KINDS:
            cursor.skip()
        if cursor.take("TABLE"):
            cursor.take("IF", "NOT", "EXISTS")
            with suppress(Refusal):  # it is reported when the statement is applied
                yield cursor.qualified_name()
