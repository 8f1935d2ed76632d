"""The tables that some SQL files leave behind, and the changes that they can undergo."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from itertools import count

from chaseterm.syntax.dialects.sql.tables import (
    DEFAULT_SCHEMAS,
    Column,
    Key,
    Origin,
    SqlTable,
    Unique,
    Unresolved,
    schema_of,
    spelling_of,
)
from chaseterm.syntax.dialects.sql.tokens import Token
from chaseterm.syntax.statements import Span

_NUMBER_THEM = "number the files, or put them in separate rule sets"


class Schema:
    """Its dictionaries are by a table's own name, in lower case."""

    def __init__(self) -> None:
        self._named: dict[str, list[SqlTable]] = defaultdict(list)
        self._creators: dict[str, list[tuple[Origin, str]]] = defaultdict(list)  # with the schema
        self._referrers: dict[str, dict[SqlTable, None]] = defaultdict(dict)  # now or earlier
        self._users: dict[str, dict[Origin, None]] = defaultdict(dict)
        self._removals: list[tuple[Origin, Token]] = []
        self._holders: dict[str, list[SqlTable]] = defaultdict(
            list
        )  # by constraint, now or earlier

    @property
    def tables(self) -> list[SqlTable]:
        return [table for tables in self._named.values() for table in tables]

    def namesakes(self, name: list[Token]) -> list[SqlTable]:
        return self._named.get(_word(name), [])

    def expect(self, origin: Origin, name: list[Token]) -> None:
        """Notes, before any file is applied, that this one creates that table."""
        self._creators[_word(name)].append((origin, schema_of(name)))

    def _has_own(self, origin: Origin, name: list[Token]) -> bool:
        """Whether it, or a file that is ordered with it, creates the table."""
        same = _alike(schema_of(name))
        return any(s in same and origin.is_ordered_with(o) for o, s in self._creators[_word(name)])

    def is_still_to_come(self, name: list[Token], origin: Origin) -> bool:
        """Whether the table is missing, and only a file in no order with this one creates it."""
        schema = schema_of(name)
        return (
            not self._fitting(name, origin)
            and not self._has_own(origin, name)
            and any(
                _may_be(own, schema) and not origin.is_ordered_with(other)
                for other, own in self._creators[_word(name)]
            )
        )

    def _fitting(self, name: list[Token], origin: Origin) -> list[SqlTable]:
        """Files in no order that both create a table are of two databases, each with its own."""
        return [
            table
            for table in self.namesakes(name)
            if _may_be(schema_of(table.name), schema_of(name))
            and (origin.is_ordered_with(table.origin) or not self._has_own(origin, table.name))
        ]

    def find(self, name: list[Token], origin: Origin, home: str) -> SqlTable | None:
        """Raises `Unresolved` if the name may stand for several tables."""
        schema, word = schema_of(name), name[-1].text
        fitting = self._fitting(name, origin)
        preferences: list[Callable[[SqlTable], bool]] = [
            lambda table: spelling_of(table.name) == spelling_of(name),
            lambda table: table.name[-1].text == word,
            lambda table: table.schema == schema,
            lambda table: table.schema == home,
            lambda table: table.schema in DEFAULT_SCHEMAS,
        ]
        if home and not schema:
            preferences.insert(2, preferences[3])
        for prefers in preferences:
            fitting = list(filter(prefers, fitting)) or fitting
        if len(fitting) > 1:
            are_rivals = fitting[0].schema == fitting[1].schema
            advice = _NUMBER_THEM if are_rivals else "add a schema"
            raise Unresolved(name[-1].span, f"several tables are named `{word}`: {advice}")
        if not fitting or fitting[0].schema != (schema or home):
            others = [table for table in self.namesakes(name) if table not in fitting]
            if others and any(map(_has_placeholder, [name, *(t.name for t in others + fitting)])):
                what = f"which `{word}` is meant depends on a placeholder: write its schema one way"
                raise Unresolved(name[-1].span, what)
        return fitting[0] if fitting else None

    def target_of(self, key: Key) -> SqlTable | None:
        return self.find(key.target, key.origin, key.home)

    def keys_to(self, table: SqlTable) -> list[tuple[SqlTable, Key]]:
        return [
            (other, key)
            for other in self._referrers[_word(table.name)]
            if other in self.namesakes(other.name)
            for key in other.keys
            if _word(key.target) == _word(table.name) and self.target_of(key) is table
        ]

    def note_use(self, origin: Origin, name: list[Token]) -> None:
        self._users[_word(name)][origin] = None

    def note_removal(self, origin: Origin, name: list[Token]) -> None:
        """For a drop or a renaming, of the table or in it. Additions can come in any order."""
        self._removals.append((origin, name[-1]))

    def doubt_unordered_removals(self) -> None:
        for origin, token in dict.fromkeys(self._removals):
            creators = [creator for creator, _ in self._creators[_word([token])]]
            has_own = any(map(origin.is_ordered_with, creators))
            for user in self._users[_word([token])]:
                is_apart = has_own and any(map(user.is_ordered_with, creators))
                # Two files of one version share all the tables of their history.
                is_apart = is_apart and user.turn.history != origin.turn.history
                if not (is_apart or origin.is_ordered_with(user)):
                    what = (
                        f"`{token.text}` is changed here and used in {user.name}, and the names of "
                        f"the files do not tell which runs first: {_NUMBER_THEM}"
                    )
                    origin.doubt(token.span, what)
                    break

    def create(self, table: SqlTable, if_missing: bool) -> None:
        origin, word = table.origin, table.name[-1].text
        schemas = _alike(table.schema) if if_missing else (table.schema,)
        alike = [
            t for t in self.namesakes(table.name) if spelling_of(t.name) == spelling_of(table.name)
        ]
        same = [old for old in alike if old.schema in schemas]
        own = next((old for old in same if origin.is_ordered_with(old.origin)), None)
        if own and if_missing:
            return
        for old in alike if if_missing else ():
            if old in same and _column_names(old) != _column_names(table):
                what = f"{old.origin.name} creates `{word}` with other columns: {_NUMBER_THEM}"
                origin.doubt(table.span, what)
            elif old not in same and (_has_placeholder(old.name) or _has_placeholder(table.name)):
                origin.doubt(table.span, f"whether `{word}` exists depends on a placeholder")
        if own:
            if own.keys:
                what = f"`{word}` is created again, and its earlier foreign keys are left out"
                origin.doubt(table.span, what)
            self.drop(own, cascade=False)
        self._named[_word(table.name)].append(table)
        self.note_use(origin, table.name)

    def drop(self, table: SqlTable, cascade: bool) -> None:
        """Without `cascade`, keys wait for another table of that name, as in SQLite and MySQL."""
        for gone in [table, *table.all_partitions(), *(table.family() if cascade else ())]:
            if gone in self.namesakes(gone.name):
                for other, key in self.keys_to(gone) if cascade else ():
                    other.keys.remove(key)
                self._named[_word(gone.name)].remove(gone)

    def rename(self, table: SqlTable, name: list[Token], origin: Origin) -> None:
        referring = self.keys_to(table)
        self._named[_word(table.name)].remove(table)
        table.name = name if len(name) > 1 else table.name[:-1] + name
        table.schema = schema_of(name) or table.schema
        self._named[_word(name)].append(table)
        for other, key in referring:
            key.target = [part._replace(span=key.target[-1].span) for part in table.name]
            key.home = table.schema
            self._referrers[_word(name)][other] = None
        self.note_use(origin, name)
        self.note_removal(origin, name)

    def rename_column(self, table: SqlTable, old: Token, new: Token) -> None:
        table.column(old)
        for member, column in _in_family(table, old):
            for _, key in self.keys_to(member):
                key.target_columns = [
                    token._replace(text=new.text) if member.find(token) is column else token
                    for token in key.target_columns
                ]
            column.name = new.text

    def drop_column(self, table: SqlTable, name: Token, cascade: bool) -> None:
        for member, column in _in_family(table, name):
            for other, key in self.keys_to(member):
                if cascade and column in member.referenced_by(key):
                    other.keys.remove(key)
            member.columns.remove(column)
            member.keys = [key for key in member.keys if column not in dict(key.columns)]
            member.uniques = [unique for unique in member.uniques if column not in unique.columns]

    def add_constraint(self, table: SqlTable, constraint: Key | Unique) -> None:
        if isinstance(constraint, Key):
            table.keys.append(constraint)
            self._referrers[_word(constraint.target)][table] = None
            self.note_use(constraint.origin, constraint.target)
        else:
            table.uniques.append(constraint)
        self.name_constraint(table, constraint, constraint.name)

    def name_constraint(self, table: SqlTable, constraint: Key | Unique, name: str) -> None:
        constraint.name = name
        self._holders[name].append(table)

    def holders_of(self, name: str) -> list[SqlTable]:
        """The tables with a constraint or a unique index of this name."""
        tables = dict.fromkeys(self._holders[name])
        return [t for t in tables if t in self.namesakes(t.name) and t.constraint(name)]

    def default_name(self, table: SqlTable, columns: Sequence[Column], label: str) -> str:
        """PostgreSQL numbers a name that the schema already has."""
        names = (table.default_name(columns, f"{label}{number or ''}") for number in count())
        return next(
            name
            for name in names
            if not table.constraint(name)
            and not any(
                other.schema in _alike(table.schema) and other.origin.is_ordered_with(table.origin)
                for other in self.holders_of(name)
            )
        )

    def drop_constraint(self, table: SqlTable, constraint: Key | Unique, cascade: bool) -> None:
        if isinstance(constraint, Key):
            table.keys.remove(constraint)
            return
        for other, key in self.keys_to(table):
            columns = table.referenced_by(key)
            fitting = (u for u in table.uniques if key.target_columns or u.is_primary)
            basis = next((u for u in fitting if set(u.columns) == set(columns)), None)
            if basis is constraint and cascade:
                other.keys.remove(key)
            elif basis is constraint and not key.target_columns:  # it outlives the primary key
                key.target_columns = [_named(c, key.reference) for c in constraint.columns]
        table.uniques.remove(constraint)


def _word(name: list[Token]) -> str:
    return name[-1].text.casefold()


def _named(column: Column, span: Span) -> Token:
    return Token(column.name, "", span)


def _alike(schema: str) -> Sequence[str]:
    return DEFAULT_SCHEMAS if schema in DEFAULT_SCHEMAS else (schema,)


def _may_be(schema: str, other: str) -> bool:
    return schema == other or not schema or not other


def _has_placeholder(name: list[Token]) -> bool:
    return len(name) > 1 and name[-2].has_placeholder


def _column_names(table: SqlTable) -> list[str]:
    return [column.name.casefold() for column in table.columns]


def _in_family(table: SqlTable, name: Token) -> Iterator[tuple[SqlTable, Column]]:
    return ((member, column) for member in table.family() if (column := member.find(name)))
