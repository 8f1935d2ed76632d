"""Applies a script's statements about tables to a schema. All else in it is passed over."""

from __future__ import annotations

import re
from collections.abc import Callable
from functools import partial

from chaseterm.syntax.dialects.sql.alter import Alteration
from chaseterm.syntax.dialects.sql.definitions import Definitions, indexed_columns, is_constraint
from chaseterm.syntax.dialects.sql.schema import Schema
from chaseterm.syntax.dialects.sql.script import TABLE_KINDS, Script
from chaseterm.syntax.dialects.sql.tables import (
    DEFAULT_SCHEMAS,
    Column,
    Origin,
    SqlTable,
    Unique,
    Unresolved,
    constraint_name,
    schema_of,
    spelling_of,
)
from chaseterm.syntax.dialects.sql.tokens import Cursor, Token
from chaseterm.syntax.statements import Refusal

_STATEMENT_STARTS = {"CREATE", "INSERT", "GO", "GRANT", "END"}
_ROUTINES = {"FUNCTION", "PROCEDURE", "PROC", "TRIGGER", "EVENT"}


class _NotYet(Exception):
    """The statement needs a table that another file has yet to create."""


class Run:
    """Of one script."""

    def __init__(self, script: Script, origin: Origin, schema: Schema) -> None:
        self.script, self.origin, self._schema = script, origin, schema
        self._cursor = Cursor(script.tokens)
        self._may_wait = True
        self._home = ""  # the schema that the script has chosen
        self._is_conditional = self._is_guarded = self._has_removed = False
        # MySQL allows the word, and does nothing about it.
        self._cascades = not re.search("(?i)foreign_key_checks", script.text)

    @property
    def is_done(self) -> bool:
        return not self._cursor

    def advance(self, force: bool = False) -> bool:
        """As far as it can without waiting, or with `force` past one wait. Whether it has moved."""
        cursor, first = self._cursor, self._cursor.index
        while cursor:
            start = cursor.index
            self._may_wait = not (force and start == first)
            try:
                self._statement(cursor)
            except Refusal as refusal:
                self.origin.refuse(refusal)
            except _NotYet:
                cursor.index = start
                break
        return cursor.index > first

    def _statement(self, cursor: Cursor) -> None:
        token, opens = cursor.next, not cursor.index or cursor.last.keyword == ";"
        word = token.keyword
        cursor.index += 1
        if word == "CREATE":
            self._create(cursor)
        elif word == "ALTER" and cursor.take("TABLE"):
            self._alter(cursor)
        elif word == "ALTER" and cursor.take("SCHEMA"):
            self._alter_schema(cursor)
        elif word == "DROP":
            self._drop(cursor)
        elif word == "RENAME" and cursor.take("TABLE"):
            for item in cursor.list_until(_STATEMENT_STARTS):
                table = self._find(name := item.qualified_name(), waits=False)
                if table and item.take("TO"):
                    self._note_removal(name)
                    self._schema.rename(table, item.qualified_name(), self.origin)
        elif (word == "USE" and opens and cursor) or (word == "SET" and _takes_search_path(cursor)):
            self._choose_schema(cursor.name("a schema's name"))
        elif word in ("IF", "ELSIF"):
            self._is_guarded = cursor.peek() == "EXISTS"
            self._is_conditional |= cursor.peek().startswith("@")  # T-SQL has no THEN
        elif word in ("THEN", "ELSE", "END", "GO", ";"):
            if word != ";":
                self._is_conditional = word == "ELSE" or (word == "THEN" and not self._is_guarded)
            self._is_guarded = False
        elif word == "ROLLBACK" and opens and self._has_removed:
            self.origin.doubt(token.span, "what this takes back is still applied")
        elif word == "SP_RENAME":
            self.origin.doubt(token.span, "what this renames keeps its old name")
        elif token.has_placeholder and word and opens:
            self.origin.doubt(token.span, "the statements that this stands for are not read")

    def _choose_schema(self, name: Token) -> None:
        home = schema_of([name, name]).partition(",")[0]
        self._home = "" if home in (*DEFAULT_SCHEMAS, "default", "$user") else home

    def _find(self, name: list[Token], waits: bool = True) -> SqlTable | None:
        if waits and self._may_wait and self._schema.is_still_to_come(name, self.origin):
            raise _NotYet
        table = self._schema.find(name, self.origin, self._home)
        if table:
            self._schema.note_use(self.origin, name)
        elif name[-1].has_placeholder and not any(
            name[-1].text == n[-1].text for n in self.script.creates
        ):
            raise Unresolved(name[-1].span, f"`{name[-1].text}` may be any table")
        return table

    def _note_removal(self, name: list[Token]) -> None:
        self._schema.note_removal(self.origin, name)
        self._has_removed = True
        if self._is_conditional:
            self.origin.doubt(name[-1].span, "whether this change is made depends on a condition")

    def _create(self, cursor: Cursor) -> None:
        while cursor.peek() in TABLE_KINDS:
            cursor.skip()
        if cursor.peek() == "TABLE" and cursor.peek(1) not in ("TO", "ON", ","):
            cursor.skip()
            self._create_table(cursor)
        elif cursor.take("UNIQUE", "INDEX"):
            self._create_index(cursor)
        elif cursor.peek() in _ROUTINES or cursor.take("DEFINER"):
            _skip_routine(cursor, self.script.has_batches)

    def _create_table(self, cursor: Cursor) -> None:
        if_missing = cursor.take("IF", "NOT", "EXISTS")
        name = cursor.qualified_name()
        table = SqlTable(self.origin, name, name[-1].span, schema_of(name) or self._home)
        models = [self._parent(cursor)] if cursor.take("LIKE") else []
        wholes = [self._parent(cursor)] if cursor.take("PARTITION", "OF") else []
        if not (models or wholes) and cursor.peek() != "(":
            return  # its columns come from a query or a type
        items = cursor.items() if cursor.peek() == "(" else []
        parents = list(map(self._parent, cursor.items())) if cursor.take("INHERITS") else []
        copied = {item: self._parent(item) for item in items if item.take("LIKE")}
        for parent in models + wholes + parents:
            _copy_columns(table, parent)
        definitions = Definitions(self._schema, table, self.origin, self._home)
        # A constraint may come before the columns that it names.
        for item in sorted(items, key=is_constraint):
            if item in copied:
                _copy_columns(table, copied[item])
            else:
                definitions.add(item)
        for children in [whole.partitions for whole in wholes] + [old.heirs for old in parents]:
            children.append(table)
        self._schema.create(table, if_missing)

    def _parent(self, cursor: Cursor) -> SqlTable:
        parent = self._find(name := cursor.qualified_name())
        if parent is None:
            raise Refusal(name[-1].span, f"no SQL file has created `{name[-1].text}`")
        return parent

    def _create_index(self, cursor: Cursor) -> None:
        """A key can rest on it, and go when it is dropped."""
        cursor.take("CONCURRENTLY")
        cursor.take("IF", "NOT", "EXISTS")
        name = "" if cursor.peek() == "ON" else constraint_name(cursor.qualified_name()[-1])
        if cursor.take("ON"):
            cursor.take("ONLY")
            table = self._schema.find(cursor.qualified_name(), self.origin, self._home)
            if cursor.take("USING"):
                cursor.skip()
            columns = indexed_columns(table, cursor) if table and cursor.peek() == "(" else []
            if table and columns and cursor.peek() != "WHERE":
                name = name or self._schema.default_name(table, columns, "idx")
                self._schema.add_constraint(table, Unique(name, columns))

    def _alter(self, cursor: Cursor) -> None:
        cursor.take("IF", "EXISTS")
        cursor.take("ONLY")
        table = self._find(name := cursor.qualified_name())
        cursor.take("*")
        if cursor.take("WITH"):  # CHECK or NOCHECK
            cursor.skip()
        start = cursor.index
        cursor.list_until(_STATEMENT_STARTS)
        # Without semicolons, as in T-SQL, the next statement is what ends this one.
        for index in range(start, cursor.index - 1):
            if cursor.tokens[index + 1].keyword == "TABLE":
                cursor.index = index
                break
        items = Cursor(cursor.tokens[start : cursor.index]).list_until(set())
        if table is None:
            for token in cursor.tokens[start : cursor.index]:
                if token.keyword == "REFERENCES":
                    what = (
                        f"no SQL file has created `{name[-1].text}` by now, so its key is left out"
                    )
                    self.origin.doubt(token.span, what)
                    self.origin.accounted.add(token.span)
        elif items and items[0].take("ATTACH", "PARTITION"):
            table.partitions += filter(None, [self._find(items[0].qualified_name())])
        else:
            removing = partial(self._note_removal, name)
            Alteration(self._schema, table, self.origin, self._home, removing).apply(items)

    def _alter_schema(self, cursor: Cursor) -> None:
        old = cursor.name("a schema's name")
        if cursor.take("RENAME", "TO"):
            new = cursor.name("a schema's name")
            for table in self._tables_in([old]):
                name = table.name[-1]._replace(span=old.span)
                self._note_removal([name])
                self._schema.rename(table, [new, name], self.origin)

    def _tables_in(self, name: list[Token]) -> list[SqlTable]:
        schema = schema_of([name[-1], name[-1]])
        return [
            table
            for table in self._schema.tables
            if table.schema == schema and self.origin.is_ordered_with(table.origin)
        ]

    def _drop(self, cursor: Cursor) -> None:
        drop: Callable[[list[Token], bool, bool], None] | None = {
            "TABLE": self._drop_table,
            "INDEX": self._drop_index,
            "SCHEMA": self._drop_schema,
        }.get(cursor.peek())
        if drop is None or cursor.peek(1) in ("TO", "ON", ",", ";"):  # or it is a privilege
            return
        cursor.skip()
        cursor.take("CONCURRENTLY")
        if_there, names = cursor.take("IF", "EXISTS"), [cursor.qualified_name()]
        while cursor.take(","):
            names.append(cursor.qualified_name())
        cascade = cursor.take("CASCADE") and self._cascades
        for name in names:
            drop(name, if_there, cascade)

    def _drop_table(self, name: list[Token], if_there: bool, cascade: bool) -> None:
        table = self._find(name)
        if table is None:
            return
        schemas = {table.schema, schema_of(name) or self._home}
        is_surely_meant = spelling_of(table.name) == spelling_of(name) and (
            len(schemas) == 1 or schemas.issubset(DEFAULT_SCHEMAS)
        )
        if if_there and not is_surely_meant and (table.keys or self._schema.keys_to(table)):
            created = ".".join(part.text for part in table.name)
            self.origin.doubt(name[-1].span, f"this may or may not be the table `{created}`")
        self._note_removal(name)
        self._schema.drop(table, cascade)

    def _drop_index(self, name: list[Token], _if_there: bool, cascade: bool) -> None:
        for table in self._schema.holders_of(constraint_name(name[-1])):
            index = table.constraint(constraint_name(name[-1]))
            if isinstance(index, Unique) and schema_of(name) in ("", table.schema or "public"):
                if cascade:
                    self._note_removal([table.name[-1]._replace(span=name[-1].span)])
                self._schema.drop_constraint(table, index, cascade)

    def _drop_schema(self, name: list[Token], _if_there: bool, cascade: bool) -> None:
        for table in self._tables_in(name):
            self._note_removal([table.name[-1]._replace(span=name[-1].span)])
            self._schema.drop(table, cascade)


def _takes_search_path(cursor: Cursor) -> bool:
    """Also moves past the colon of psql's `:schema`."""
    for scope in ([], ["LOCAL"], ["SESSION"]):
        if any(cursor.take(*scope, "SEARCH_PATH", word) for word in ("TO", "=")):
            cursor.take(":")
            return bool(cursor) and cursor.next.is_name
    return False


def _copy_columns(table: SqlTable, parent: SqlTable) -> None:
    known = {column.name for column in table.columns}
    table.columns += [Column(c.name, c.required) for c in parent.columns if c.name not in known]


def _skip_routine(cursor: Cursor, in_batches: bool) -> None:
    """Its body is not run by the script, so what it creates or drops does not count."""
    depth = 0
    while cursor and cursor.peek() not in ("GO", "DELIMITER"):
        keyword = cursor.peek().rstrip("$")
        cursor.index += 1
        if keyword in ("BEGIN", "CASE"):
            depth += 1
        elif keyword == "END" and cursor.peek() not in ("IF", "LOOP", "WHILE", "REPEAT"):
            cursor.take("CASE")
            depth -= 1
        if keyword in (";", "END") and depth <= 0 and not in_batches:
            return
