"""The columns and constraints that a `CREATE TABLE` or an `ALTER TABLE` adds."""

from __future__ import annotations

import re

from chaseterm.syntax.dialects.sql.schema import Schema
from chaseterm.syntax.dialects.sql.tables import (
    Column,
    Key,
    Origin,
    SqlTable,
    Unique,
    constraint_name,
)
from chaseterm.syntax.dialects.sql.tokens import Cursor, Token
from chaseterm.syntax.statements import Refusal, Span

INDEXES = {"KEY", "INDEX", "FULLTEXT", "SPATIAL"}
_BEFORE_A_VALUE = {"DEFAULT", "COLLATE", "COMMENT", "SET", "TABLESPACE", ".", ":", "::", "="}
_MAY_HIDE_KEY = "this placeholder may stand for a foreign key"


class Definitions:
    """Those of one statement."""

    def __init__(self, schema: Schema, table: SqlTable, origin: Origin, home: str) -> None:
        self._schema, self._table, self._origin = schema, table, origin
        self._home = home or table.schema
        self._last_number = max((key.number for key in table.keys), default=0)

    def add(self, item: Cursor) -> None:
        if is_constraint(item):
            self._add_constraint(item)
        else:
            self._add_column(item)

    def _add_column(self, item: Cursor) -> None:
        table, name = self._table, item.name("a column's name")
        if name.has_placeholder and not item:
            self._origin.doubt(name.span, _MAY_HIDE_KEY)
        column = table.find(name)
        if column is None or (column.name != name.text and not name.keyword):
            column = Column(name.text)
            table.columns.append(column)
            for child in (child for child in table.family() if not child.find(name)):
                child.columns.append(Column(name.text))
        constraint, own = "", name.span
        while item:
            if item.take("CONSTRAINT"):
                constraint = self._name(item)
                continue
            if item.take("PRIMARY", "KEY") or item.take("UNIQUE"):
                self._add_unique(constraint, [column], item.last.keyword == "KEY")
            elif item.take("NOT", "NULL"):
                column.required = True
            elif item.peek() == "FOREIGN" and item.peek(2) == "(":  # SQLite needs no comma here
                self._add_constraint(item, constraint)
            elif item.peek() == "REFERENCES":
                if own != name.span:
                    own = item.next.span
                self._add_key(item, constraint, [(column, own)], own)
                own = item.last.span
            elif item.take("FOREIGN", "KEY"):  # T-SQL allows it before REFERENCES
                continue
            elif item.last is not name and (item.take("FIRST") or item.take("AFTER")):
                before = table.find(item.next) if item and item.last.keyword == "AFTER" else None
                if before is not column:
                    table.columns.remove(column)
                    table.columns.insert(table.columns.index(before) + 1 if before else 0, column)
            else:
                self._skip(item, is_value=item.last is name)
            constraint = ""

    def _skip(self, item: Cursor, is_value: bool = False) -> None:
        is_value = is_value or item.last.keyword in _BEFORE_A_VALUE or item.peek(1) == "."
        if item.next.has_placeholder and item.peek() and not is_value:
            self._origin.doubt(item.next.span, _MAY_HIDE_KEY)
        item.skip()

    def _name(self, item: Cursor) -> str:
        name = constraint_name(item.name("a constraint's name"))
        self._table.constraint_names.add(name)
        return name

    def _add_constraint(self, item: Cursor, name: str = "") -> None:
        table = self._table
        while item:
            if item.take("CONSTRAINT"):
                name = "" if item.peek(1) == "KEY" else self._name(item)
                continue
            if item.take("PRIMARY", "KEY") or item.take("UNIQUE"):
                is_primary = item.last.keyword == "KEY"
                while item and item.peek() != "(":
                    item.skip()
                if item and is_primary:
                    self._add_unique(name, list(map(table.column, _names(item))), is_primary)
                elif item:
                    self._add_unique(name, indexed_columns(table, item), is_primary)
            elif item.take("FOREIGN", "KEY"):
                start = item.tokens[item.index - 2].span.start
                item.take("IF", "NOT", "EXISTS")
                if item.peek(1) == "(" and item.peek() != "REFERENCES":
                    name = name or constraint_name(item.next)
                    item.skip()
                columns = [(table.column(token), token.span) for token in _names(item)]
                key = self._add_key(item, name, columns, Span(start, item.last.span.end))
                if not name:
                    key.number = self._last_number = self._last_number + 1
            else:
                self._skip(item, is_value=item.last.keyword in INDEXES)
            name = ""

    def _add_unique(self, name: str, columns: list[Column], is_primary: bool) -> None:
        table, named_by = self._table, [] if is_primary else columns
        name = name or self._schema.default_name(table, named_by, "pkey" if is_primary else "key")
        self._schema.add_constraint(table, Unique(name, columns, is_primary))
        for column in columns if is_primary else ():
            column.required = True

    def _add_key(self, item: Cursor, name: str, own: list[tuple[Column, Span]], at: Span) -> Key:
        if not item.take("REFERENCES"):
            raise item.expected("`REFERENCES`")
        table, keyword = self._table, item.last.span
        self._origin.accounted.add(keyword)
        target = item.qualified_name()
        columns = _names(item) if item.peek() == "(" else []
        reference = Span(keyword.start, item.last.span.end)
        known_as = name or self._schema.default_name(table, [column for column, _ in own], "fkey")
        key = Key(self._origin, self._home, known_as, own, at, reference, target, columns)
        key.is_named, key.number = bool(name), table.key_number(name)
        # A script that can be run twice adds a key only if its name is free.
        if not (name and any(_is_same(key, other) for other in table.keys)):
            self._schema.add_constraint(table, key)
        return key


def _is_same(key: Key, other: Key) -> bool:
    def meaning(key: Key) -> object:
        words = [token.text.casefold() for token in key.target + key.target_columns]
        return key.name, [column for column, _ in key.columns], words

    return meaning(key) == meaning(other)


def indexed_columns(table: SqlTable, item: Cursor) -> list[Column]:
    """None at all if the index has an expression."""
    found = [table.find(part.next) if part.peek(1) != "(" else None for part in item.items()]
    return list(filter(None, found)) if all(found) else []


def _names(item: Cursor) -> list[Token]:
    names = [part.name("a column's name") for part in item.items()]
    if not names:
        raise Refusal(item.last.span, "expected a column's name")
    return names


def is_constraint(item: Cursor) -> bool:
    first = item.peek()
    if first in INDEXES:  # or a column of that name, such as `key varchar(20)`
        rest = [token.keyword for token in item.tokens[item.index : item.index + 6]]
        return "(" in rest[:4] and not re.match(r"\d|MAX$", [*rest, ""][rest.index("(") + 1])
    if first in ("EXCLUDE", "PERIOD"):
        return item.peek(1) in ("USING", "(", "FOR")
    return first in ("CONSTRAINT", "PRIMARY", "FOREIGN", "UNIQUE", "CHECK", "DEFAULT", "NOT")
