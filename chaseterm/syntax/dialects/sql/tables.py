"""Tables and their constraints, under the names that the databases give them."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

from chaseterm.syntax.dialects.sql.migrations import Turn
from chaseterm.syntax.dialects.sql.tokens import Token
from chaseterm.syntax.statements import Problem, Refusal, Span, syntax_error, unsupported

DEFAULT_SCHEMAS = ("", "public", "dbo", "main")
_LONGEST_NAME = 63  # PostgreSQL's


class Unresolved(Refusal):
    """SQL that may well be right, and whose meaning the files do not settle."""


@dataclass(eq=False)
class Origin:
    """One file of those that are read together."""

    name: str
    turn: Turn
    problems: list[Problem] = field(default_factory=list)
    accounted: set[Span] = field(default_factory=set)  # each `REFERENCES` that was dealt with

    def is_ordered_with(self, other: Origin) -> bool:
        return self is other or self.turn.is_ordered_with(other.turn)

    def doubt(self, span: Span, what: str) -> None:
        self.problems.append(unsupported(span, what))

    def refuse(self, refusal: Refusal) -> None:
        make = unsupported if isinstance(refusal, Unresolved) else syntax_error
        self.problems.append(make(refusal.span, refusal.message))


@dataclass(eq=False)
class Column:
    name: str
    required: bool = False


@dataclass(eq=False)
class Key:
    """A foreign key. Its spans are in the file of its origin."""

    origin: Origin
    home: str  # the schema in which its target is sought first
    name: str
    columns: list[tuple[Column, Span]]
    source: Span  # `FOREIGN KEY (...)`, or the column's definition
    reference: Span  # `REFERENCES t (...)`
    target: list[Token]
    target_columns: list[Token]
    is_named: bool = True  # if not, `name` is PostgreSQL's for it
    number: int = 0  # MySQL calls it `TABLE_ibfk_NUMBER`


@dataclass(eq=False)
class Unique:
    """A primary key, or a unique constraint or index: what a foreign key can refer to."""

    name: str
    columns: list[Column]
    is_primary: bool = False


@dataclass(eq=False)
class SqlTable:
    origin: Origin
    name: list[Token]
    span: Span
    schema: str  # as written, or else as the script has chosen it
    columns: list[Column] = field(default_factory=list)
    uniques: list[Unique] = field(default_factory=list)
    keys: list[Key] = field(default_factory=list)
    partitions: list[SqlTable] = field(default_factory=list)
    heirs: list[SqlTable] = field(default_factory=list)
    constraint_names: set[str] = field(default_factory=set)  # all that were ever written

    @property
    def primary_key(self) -> list[Column]:
        return next((unique.columns for unique in self.uniques[::-1] if unique.is_primary), [])

    def all_partitions(self) -> list[SqlTable]:
        found = [self]
        for table in found:
            found += [deeper for deeper in table.partitions if deeper not in found]
        return found[1:]

    def family(self) -> list[SqlTable]:
        """Itself, and the tables whose columns change with its own."""
        found = [self]
        for table in found:
            found += [child for child in table.partitions + table.heirs if child not in found]
        return found

    def find(self, name: Token) -> Column | None:
        alike = [c for c in self.columns if c.name.casefold() == name.text.casefold()]
        return min(alike, key=lambda column: column.name != name.text, default=None)

    def column(self, name: Token) -> Column:
        found = self.find(name)
        if found is None:
            raise Refusal(name.span, f"`{self.name[-1].text}` has no column `{name.text}`")
        return found

    def referenced_by(self, key: Key) -> list[Column | None]:
        return [*map(self.find, key.target_columns)] or [*self.primary_key]

    def key_number(self, name: str) -> int:
        """That in a name which MySQL would make for a key of this table, or else 0."""
        match = re.fullmatch(r"(.*)_ibfk_(\d{1,9})", name)
        return int(match[2]) if match and match[1] == self.name[-1].text.casefold() else 0

    def constraint(self, name: str) -> Key | Unique | None:
        named: list[Key | Unique] = [*self.keys, *self.uniques]
        found = [constraint for constraint in named if constraint.name == name]
        # MySQL and MariaDB number differently once a key is written on a column.
        if (number := self.key_number(name)) and all(k.number or k.is_named for k in self.keys):
            found += [key for key in self.keys if key.number == number]
        return found[0] if found else None

    def default_name(self, columns: Sequence[Column], label: str) -> str:
        """PostgreSQL's, for a constraint."""
        parts = [self.name[-1].text.encode(), "_".join(c.name for c in columns).encode()]
        room = _LONGEST_NAME - len(label) - 1 - bool(columns)
        while len(parts[0]) + len(parts[1]) > room:
            longer = len(parts[0]) <= len(parts[1])
            parts[longer] = parts[longer][:-1]
        return "_".join(
            [*(part.decode(errors="ignore") for part in parts if part), label]
        ).casefold()


def constraint_name(token: Token) -> str:
    return token.text.casefold()


def schema_of(name: list[Token]) -> str:
    if len(name) < 2:
        return ""
    schema = name[-2].text.casefold()
    return re.sub(r"""[\s"']""", "", schema) if name[-2].has_placeholder else schema


def spelling_of(name: list[Token]) -> str:
    """Of the table alone, as PostgreSQL tells names apart."""
    return name[-1].text.lower() if name[-1].keyword else name[-1].text
