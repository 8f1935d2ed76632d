"""The tables and foreign keys that a SQL script leaves behind. All else in it is passed over."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from itertools import pairwise

from chaseterm.syntax.dialects.sql.tokens import Cursor, Token, tokenize
from chaseterm.syntax.statements import Problem, Refusal, Span, syntax_error, unsupported

_TABLE_KINDS = {"OR", "REPLACE", "GLOBAL", "LOCAL", "TEMP", "TEMPORARY", "UNLOGGED", "TRANSIENT"}
_STATEMENT_STARTS = {"CREATE", "INSERT", "GO", "GRANT", "END"}
_ROUTINES = {"FUNCTION", "PROCEDURE", "PROC", "TRIGGER", "EVENT"}
_INDEXES = {"KEY", "INDEX", "FULLTEXT", "SPATIAL"}
_HIDDEN_KEY = re.compile(
    r"\b(?:(?:create|alter)\s+table\b|foreign\s+key\s*\()[^;]{0,4000}?\breferences\s+\S", re.I
)
# How the clients of PostgreSQL, SQLite, SQL Server, MySQL and Oracle run another script.
_INCLUDE = (
    r"(?im)^[ \t]*(?:(?:\\ir?|\\include\w*|\.read|:r)[ \t]+\S|(?:source[ \t]+|@@?)\S+\.sql\b)"
)


@dataclass(eq=False)
class Column:
    name: str
    required: bool = False


@dataclass(eq=False)
class Key:
    name: str
    columns: list[tuple[Column, Span]]
    source: Span  # `FOREIGN KEY (...)`, or the column's definition
    reference: Span  # `REFERENCES t (...)`
    target: list[Token]
    target_columns: list[Token]


@dataclass(eq=False)
class SqlTable:
    name: list[Token]
    span: Span
    columns: list[Column] = field(default_factory=list)
    primary_key: list[Column] = field(default_factory=list)
    keys: list[Key] = field(default_factory=list)
    partitions: list[SqlTable] = field(default_factory=list)

    def all_partitions(self) -> list[SqlTable]:
        found = list(self.partitions)
        for partition in found:
            found += [deeper for deeper in partition.partitions if deeper not in found]
        return [p for p in found if [c.name for c in p.columns] == [c.name for c in self.columns]]

    def find(self, name: Token) -> Column | None:
        alike = [c for c in self.columns if c.name.casefold() == name.text.casefold()]
        return min(alike, key=lambda column: column.name != name.text, default=None)

    def column(self, name: Token) -> Column:
        found = self.find(name)
        if found is None:
            raise Refusal(name.span, f"`{self.name[-1].text}` has no column `{name.text}`")
        return found


class Schema:
    def __init__(self, text: str) -> None:
        self._named: dict[str, list[SqlTable]] = {}
        self.problems: list[Problem] = []
        self._accounted: set[Span] = set()  # the REFERENCES that were understood
        try:
            tokens = tokenize(text)
        except Refusal as refusal:
            self.problems.append(syntax_error(refusal.span, refusal.message))
            return
        self._has_batches = bool(re.search(r"(?im)^GO\s*$", text))
        cursor = Cursor(tokens)
        while cursor:
            try:
                self._statement(cursor)
            except Refusal as refusal:
                self.problems.append(syntax_error(refusal.span, refusal.message))
        if not self.problems:
            self._report_missed_keys(text, tokens)

    @property
    def tables(self) -> list[SqlTable]:
        return [table for tables in self._named.values() for table in tables]

    def namesakes(self, name: list[Token]) -> list[SqlTable]:
        return self._named.get(name[-1].text.casefold(), [])

    def find(self, name: list[Token], near: SqlTable | None = None) -> SqlTable | None:
        """Raises `Refusal` if the name fits several tables equally."""
        schema = _schema_of(name)
        fitting = [
            t for t in self.namesakes(name) if _schema_of(t.name) in (schema, "") or not schema
        ]
        home = schema or (_schema_of(near.name) if near else "")
        for fits in (
            lambda table: table.name[-1].text == name[-1].text,
            lambda table: _schema_of(table.name) == schema,
            lambda table: _schema_of(table.name) == home,
            lambda table: _schema_of(table.name) in ("public", "dbo", "main"),
        ):
            fitting = list(filter(fits, fitting)) or fitting
        if len(fitting) > 1:
            raise Refusal(
                name[-1].span, f"several tables are named `{name[-1].text}`: add a schema"
            )
        return fitting[0] if fitting else None

    def _report_missed_keys(self, text: str, tokens: list[Token]) -> None:
        spans = [
            token.span
            for token, following in pairwise(tokens)
            if token.keyword == "REFERENCES"
            and token.span not in self._accounted
            and following.is_name
            and following.keyword != "ON"  # the privilege of that name
        ]
        spans += [t.span for t in tokens if not t.keyword and _HIDDEN_KEY.search(t.text)]
        executed = re.finditer(r"/\*![^*]*", text)
        spans += [Span(*found.span()) for found in executed if "REFERENCES" in found[0].upper()]
        what = "this foreign key is not in a `CREATE TABLE` or `ALTER TABLE` that could be read"
        self.problems += [unsupported(span, what) for span in spans]
        what = "the script that this runs is not read"
        self.problems += [unsupported(Span(*m.span()), what) for m in re.finditer(_INCLUDE, text)]

    def _statement(self, cursor: Cursor) -> None:
        if cursor.take("CREATE"):
            while cursor.peek() in _TABLE_KINDS:
                cursor.skip()
            if cursor.peek() == "TABLE" and cursor.peek(1) not in ("TO", "ON", ","):
                cursor.skip()
                self._create(cursor)
            elif cursor.peek() in _ROUTINES or cursor.take("DEFINER"):
                _skip_routine(cursor, self._has_batches)
        elif cursor.take("ALTER", "TABLE"):
            self._alter(cursor)
        elif cursor.take("DROP", "TABLE"):
            cursor.take("IF", "EXISTS")
            self._remove(self.find(cursor.qualified_name()))
            while cursor.take(","):
                self._remove(self.find(cursor.qualified_name()))
        elif cursor.take("RENAME", "TABLE"):
            for item in cursor.list_until(_STATEMENT_STARTS):
                table = self.find(item.qualified_name())
                if table and item.take("TO"):
                    self._rename(table, item.qualified_name())
        else:
            cursor.index += 1

    def _remove(self, table: SqlTable | None) -> None:
        if table:
            self.namesakes(table.name).remove(table)

    def _rename(self, table: SqlTable, name: list[Token]) -> None:
        for other in self.tables:
            for key in other.keys:
                if self.find(key.target, other) is table:
                    key.target = [part._replace(span=key.target[-1].span) for part in name]
        self._remove(table)
        table.name = name if len(name) > 1 else table.name[:-1] + name
        self._named.setdefault(name[-1].text.casefold(), []).append(table)

    def _create(self, cursor: Cursor) -> None:
        if_missing = cursor.take("IF", "NOT", "EXISTS")
        name = cursor.qualified_name()
        table = SqlTable(name, name[-1].span)
        parents = [cursor.qualified_name()] if cursor.take("LIKE") else []
        if cursor.take("PARTITION", "OF"):
            parents.append(cursor.qualified_name())
            if whole := self.find(parents[-1]):
                whole.partitions.append(table)
        if not parents and cursor.peek() != "(":
            return  # its columns come from a query or a type
        items = cursor.items() if cursor.peek() == "(" else []
        if cursor.take("INHERITS"):
            parents += [item.qualified_name() for item in cursor.items()]
        for parent in parents:
            self._copy_columns(table, parent)
        # A constraint may come before the columns that it names.
        for item in sorted(items, key=_is_constraint):
            if item.take("LIKE"):
                self._copy_columns(table, item.qualified_name())
            else:
                self._add(table, item)
        same = [old for old in self.namesakes(name) if _identity(old.name) == _identity(name)]
        if same and if_missing:
            return
        if same and same[0].keys:
            what = f"`{name[-1].text}` is created again, and its earlier foreign keys are left out"
            self.problems.append(unsupported(table.span, what))
        self._remove(same[0] if same else None)
        self._named.setdefault(name[-1].text.casefold(), []).append(table)

    def _copy_columns(self, table: SqlTable, name: list[Token]) -> None:
        parent = self.find(name, table)
        if parent is None:
            raise Refusal(name[-1].span, f"this file does not create `{name[-1].text}`")
        known = {column.name for column in table.columns}
        table.columns += [Column(c.name, c.required) for c in parent.columns if c.name not in known]

    def _alter(self, cursor: Cursor) -> None:
        cursor.take("IF", "EXISTS")
        cursor.take("ONLY")
        table = self.find(cursor.qualified_name())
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
        if table is None:
            return
        adding = False  # T-SQL writes ADD once for several items
        for item in Cursor(cursor.tokens[start : cursor.index]).list_until(set()):
            adding = item.take("ADD") or (not self._change(table, item) and adding)
            if adding:
                item.take("COLUMN")
                item.take("IF", "NOT", "EXISTS")
                for part in item.items() if item.peek() == "(" else [item]:
                    self._add(table, part)

    def _change(self, table: SqlTable, item: Cursor) -> bool:
        """False if the item is no action of ALTER TABLE."""
        if item.take("ATTACH", "PARTITION"):
            table.partitions += filter(None, [self.find(item.qualified_name())])
        elif item.take("DROP", "CONSTRAINT") or item.take("DROP", "FOREIGN", "KEY"):
            item.take("IF", "EXISTS")
            name = item.name("a constraint's name").text.casefold()
            table.keys = [key for key in table.keys if key.name != name]
        elif item.take("DROP"):
            if item.take("COLUMN") or item.peek() not in {*_INDEXES, "PRIMARY", "CHECK", "("}:
                item.take("IF", "EXISTS")
                gone = table.find(item.name("a column's name"))
                table.columns = [column for column in table.columns if column is not gone]
                table.keys = [key for key in table.keys if gone not in dict(key.columns)]
        elif item.take("RENAME", "TO") or item.take("RENAME", "AS"):
            self._rename(table, item.qualified_name())
        elif item.take("RENAME") or item.take("CHANGE"):
            if item.take("COLUMN") or item.peek() not in {*_INDEXES, "CONSTRAINT"}:
                old = item.name("a name")
                item.take("TO")
                if item:
                    self._rename_column(table, table.column(old), item.name("a column's name"))
                else:
                    self._rename(table, [old])
        elif item.take("ALTER") or item.take("MODIFY"):
            item.take("COLUMN")
            column = table.find(item.tokens[item.index]) if item else None
            words = " ".join(token.keyword for token in item.tokens)
            if column and "NULL" in words:
                column.required = "NOT NULL" in words and "DROP NOT NULL" not in words
        else:
            return item.peek() in {"OWNER", "ENABLE", "DISABLE", "SET", "ALGORITHM", "LOCK"} or (
                item.peek(1) == "="
            )
        return True

    def _rename_column(self, table: SqlTable, column: Column, name: Token) -> None:
        for other in self.tables:
            for key in (key for key in other.keys if self.find(key.target, other) is table):
                key.target_columns = [
                    token._replace(text=name.text) if table.find(token) is column else token
                    for token in key.target_columns
                ]
        column.name = name.text

    def _add(self, table: SqlTable, item: Cursor) -> None:
        if _is_constraint(item):
            self._add_constraint(table, item)
            return
        name = item.name("a column's name")
        column = table.find(name)
        if column is None or (column.name != name.text and not name.keyword):
            column = Column(name.text)
            table.columns.append(column)
        constraint, own = "", name.span
        while item:
            if item.take("CONSTRAINT"):
                constraint = item.name("a constraint's name").text
            elif item.take("PRIMARY", "KEY"):
                table.primary_key, column.required = [column], True
            elif item.take("NOT", "NULL"):
                column.required = True
            elif item.peek() == "FOREIGN" and item.peek(2) == "(":  # SQLite needs no comma here
                self._add_constraint(table, item)
            elif item.peek() == "REFERENCES":
                if own != name.span:
                    own = item.tokens[item.index].span
                self._add_key(table, item, constraint, [(column, own)], own)
                own = item.last.span
            else:
                item.skip()

    def _add_constraint(self, table: SqlTable, item: Cursor) -> None:
        name = ""
        while item:
            if item.take("CONSTRAINT"):
                name = "" if item.peek(1) == "KEY" else item.name("a constraint's name").text
            elif item.take("PRIMARY", "KEY"):
                while item and item.peek() != "(":
                    item.skip()
                if item:
                    table.primary_key = list(map(table.column, _names(item)))
                for column in table.primary_key:
                    column.required = True
            elif item.take("FOREIGN", "KEY"):
                start = item.tokens[item.index - 2].span.start
                item.take("IF", "NOT", "EXISTS")
                if item.peek(1) == "(" and item.peek() != "REFERENCES":
                    name = name or item.tokens[item.index].text
                    item.skip()
                columns = [(table.column(token), token.span) for token in _names(item)]
                self._add_key(table, item, name, columns, Span(start, item.last.span.end))
            else:
                item.skip()

    def _add_key(
        self, table: SqlTable, item: Cursor, name: str, own: list[tuple[Column, Span]], source: Span
    ) -> None:
        if not item.take("REFERENCES"):
            raise item.expected("`REFERENCES`")
        keyword = item.last.span
        self._accounted.add(keyword)
        target = item.qualified_name()
        columns = _names(item) if item.peek() == "(" else []
        reference = Span(keyword.start, item.last.span.end)
        # PostgreSQL's name for it, by which a later migration may drop it.
        name = name or "_".join([table.name[-1].text, *(c.name for c, _ in own), "fkey"])
        table.keys.append(Key(name.casefold(), own, source, reference, target, columns))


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


def _names(item: Cursor) -> list[Token]:
    names = [part.name("a column's name") for part in item.items()]
    if not names:
        raise Refusal(item.last.span, "expected a column's name")
    return names


def _is_constraint(item: Cursor) -> bool:
    first = item.peek()
    if first in _INDEXES:  # or a column of that name, such as `key varchar(20)`
        rest = [token.keyword for token in item.tokens[item.index : item.index + 6]]
        return "(" in rest[:4] and not re.match(r"\d|MAX$", [*rest, ""][rest.index("(") + 1])
    if first in ("EXCLUDE", "PERIOD"):
        return item.peek(1) in ("USING", "(", "FOR")
    return first in ("CONSTRAINT", "PRIMARY", "FOREIGN", "UNIQUE", "CHECK", "DEFAULT", "NOT")


def _schema_of(name: list[Token]) -> str:
    return name[-2].text.casefold() if len(name) > 1 else ""


def _identity(name: list[Token]) -> tuple[str, str]:
    return _schema_of(name), name[-1].text.lower() if name[-1].keyword else name[-1].text
