"""The actions of one `ALTER TABLE`."""

from __future__ import annotations

import re
from collections.abc import Callable

from chaseterm.syntax.dialects.sql.definitions import INDEXES, Definitions, is_constraint
from chaseterm.syntax.dialects.sql.schema import Schema
from chaseterm.syntax.dialects.sql.tables import Key, Origin, SqlTable, Unique, constraint_name
from chaseterm.syntax.dialects.sql.tokens import Cursor, Token

_OTHER_ACTIONS = {"OWNER", "ENABLE", "DISABLE", "SET", "ALGORITHM", "LOCK", "VALIDATE"}
# How databases name the constraints that are no foreign keys.
_NO_KEY = re.compile(r"_(?:pkey|key|check|excl|not_null|chk_)\d*$|^(?:pk|uq|df|ck)__")


class Alteration:
    def __init__(
        self,
        schema: Schema,
        table: SqlTable,
        origin: Origin,
        home: str,
        removing: Callable[[], None],
    ) -> None:
        """`removing` is called for each drop or renaming."""
        self._schema, self._table, self._origin, self._removing = schema, table, origin, removing
        self._definitions = Definitions(schema, table, origin, home)

    def apply(self, items: list[Cursor]) -> None:
        actions: list[tuple[str, Cursor]] = []
        verb = ""
        for item in items:
            if item.peek() in ("ADD", "DROP", "RENAME", "CHANGE", "ALTER", "MODIFY"):
                verb = item.name("an action").keyword
                if verb == "DROP" and item.take("COLUMN"):
                    verb = "DROP COLUMN"
            elif item.take("SET", "SCHEMA"):
                verb = "SET SCHEMA"
            elif item.peek() in _OTHER_ACTIONS or item.peek(1) == "=":
                verb = ""
            elif verb.startswith("DROP"):  # T-SQL writes ADD or DROP once for several items
                verb = verb if len(item.tokens) == 1 else ""
            if verb == "DROP" and (item.take("CONSTRAINT") or item.take("FOREIGN", "KEY")):
                verb = "DROP CONSTRAINT"
            if item and item.next.has_placeholder and (not verb or len(item.tokens) == 1):
                self._origin.doubt(item.next.span, "the change that this stands for is not read")
            actions.append((verb, item))
        # The databases drop first, wherever in the statement that is asked for.
        for verb, item in sorted(actions, key=lambda action: not action[0].startswith("DROP")):
            self._act(verb, item)

    def _act(self, verb: str, item: Cursor) -> None:
        table = self._table
        if verb == "ADD":
            self._add(item)
        elif verb == "DROP CONSTRAINT":
            if_there = item.take("IF", "EXISTS")
            if constraint := self._constraint(item.name("a constraint's name"), if_there):
                self._drop_constraint(constraint, item.has("CASCADE"))
        elif verb == "DROP" and item.take("PRIMARY", "KEY"):
            for unique in [unique for unique in table.uniques if unique.is_primary]:
                self._drop_constraint(unique, item.has("CASCADE"))
        elif verb == "DROP COLUMN" or (verb == "DROP" and item.peek() not in {*INDEXES, "CHECK"}):
            item.take("IF", "EXISTS")
            for part in item.items() if item.peek() == "(" else [item]:
                if table.find(name := part.name("a column's name")):
                    self._removing()
                    self._schema.drop_column(table, name, item.has("CASCADE"))
        elif verb in ("RENAME", "CHANGE"):
            self._rename(item)
        elif verb == "SET SCHEMA":
            schema = item.name("a schema's name")
            self._rename_table([schema, table.name[-1]._replace(span=schema.span)])
        elif verb in ("ALTER", "MODIFY"):
            item.take("COLUMN")
            column = table.find(item.next) if item else None
            words = " ".join(token.keyword for token in item.tokens)
            if column and "NULL" in words:
                column.required = "NOT NULL" in words and "DROP NOT NULL" not in words

    def _add(self, item: Cursor) -> None:
        item.take("COLUMN")
        if_missing = item.take("IF", "NOT", "EXISTS")
        for part in item.items() if item.peek() == "(" else [item]:
            if if_missing and part and not is_constraint(part) and self._table.find(part.next):
                if part.has("REFERENCES"):  # the key is lost, since another file came first
                    self._removing()
                self._origin.accounted.update(token.span for token in part.tokens)
            else:
                self._definitions.add(part)

    def _constraint(self, token: Token, if_there: bool) -> Key | Unique | None:
        table, name = self._table, constraint_name(token)
        found = table.constraint(name)
        is_other = name in table.constraint_names or _NO_KEY.search(name)
        if found is None and not is_other:
            if not if_there:
                self._removing()  # another file may add it
            is_made_up = re.search(r"^fk__|^sys_c|_ibfk_", name)
            has_unnamed = not all(key.is_named for key in table.keys)
            if (has_unnamed and (is_made_up or not if_there)) or (
                table.keys and token.has_placeholder
            ):
                what = (
                    f"`{token.text}` may be a foreign key of `{table.name[-1].text}`: "
                    "give that key this name where it is made"
                )
                self._origin.doubt(token.span, what)
        return found

    def _drop_constraint(self, constraint: Key | Unique, cascade: bool) -> None:
        if isinstance(constraint, Key) or constraint.is_primary or cascade:
            self._removing()
        self._schema.drop_constraint(self._table, constraint, cascade)

    def _rename(self, item: Cursor) -> None:
        if item.take("TO") or item.take("AS"):
            self._rename_table(item.qualified_name())
        elif item.take("CONSTRAINT"):
            constraint = self._constraint(item.name("a constraint's name"), if_there=False)
            item.take("TO")
            self._table.constraint_names.add(name := constraint_name(item.name("a new name")))
            if constraint:
                self._removing()
                self._schema.name_constraint(self._table, constraint, name)
            if isinstance(constraint, Key):
                constraint.is_named = True
        elif item.take("COLUMN") or item.peek() not in INDEXES:
            old = item.qualified_name()
            item.take("TO")
            if item:
                self._removing()
                self._schema.rename_column(self._table, old[-1], item.name("a column's name"))
            else:
                self._rename_table(old)

    def _rename_table(self, name: list[Token]) -> None:
        self._removing()
        self._schema.rename(self._table, name, self._origin)
