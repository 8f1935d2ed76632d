"""The text of the shape queries."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Sequence
from itertools import combinations
from typing import Any, NamedTuple

from chaseterm.data.row_scan import comparisons
from chaseterm.data.sql.dialects import Column, Dialect
from chaseterm.model.rules import Atom, Variable
from chaseterm.model.shapes import Shape, pattern_of_atom, renumber, shape_of_row
from chaseterm.model.values import is_numeral

_MARK = re.compile("\0([0-9]+)\0")
# Truth values, dates, and tagged or typed literals have more spellings than SQL can list.
_LITERAL = re.compile(r"(?si)true|false|\d{4}-\d\d-\d\d.*|.*\^\^.*|.*@[a-z0-9-]+")


class Statement(NamedTuple):
    """`text` marks each parameter with NULs, which no name can hold."""

    text: str
    values: Sequence[str] = ()

    def render(self, mark: Callable[[int], str]) -> str:
        return _MARK.sub(lambda found: mark(int(found[1])), self.text)


class Parameters:
    def __init__(self) -> None:
        self._numbers: dict[str, int] = {}

    def __call__(self, value: str) -> str:
        return f"\0{self._numbers.setdefault(value, len(self._numbers))}\0"

    def statement(self, text: str) -> Statement:
        return Statement(text, tuple(self._numbers))


Bind = Callable[[str], str]


def connect(word: str, parts: Sequence[str]) -> str:
    """Joins conditions in groups, since engines limit the depth of an expression."""
    if not parts:
        return "1 = 1"
    while len(parts) > 50:
        parts = [f"({f' {word} '.join(parts[i : i + 50])})" for i in range(0, len(parts), 50)]
    return f" {word} ".join(parts)


def as_text(value: Any) -> str | None:
    if isinstance(value, bytes | bytearray | memoryview):
        return bytes(value).decode("utf-8", "surrogateescape")
    return None if value is None else str(value)


class Queries(NamedTuple):
    """The queries about one table, which they call `alias`."""

    dialect: Dialect
    source: str  # a quoted name, or a query in brackets
    columns: Sequence[Column]
    nulls_equal: bool
    alias: str = "t"
    tolerant: bool = False  # whether `matches` lets through what may match in another spelling

    @property
    def rows(self) -> str:
        return f"FROM {self.source} {self.alias}"

    def where(self, *conditions: str) -> str:
        kept = [f"({c})" for c in conditions if c != "1 = 1"]
        return f"{self.rows} WHERE {' AND '.join(kept)}" if kept else self.rows

    def raw(self, column: int) -> str:
        return f"{self.alias}.{self.dialect.quote(self.columns[column].name)}"

    def text(self, column: int) -> str:
        return f"({(self.dialect.text or '{0}').format(self.raw(column))})"

    def equal(self, left: int, right: int) -> str:
        kind = self.columns[left].kind
        value = self.raw if kind and kind == self.columns[right].kind else self.text
        return (self.dialect.same if self.nulls_equal else "{} = {}").format(
            value(left), value(right)
        )

    def holds_constant(self, column: int, constant: str, bind: Bind) -> str:
        return f"{self.text(column)} = {self.dialect.constant.format(bind(constant))}"

    def among(self, column: int, constants: Collection[str], bind: Bind) -> str:
        marks = ", ".join(self.dialect.constant.format(bind(c)) for c in sorted(constants))
        return f"{self.text(column)} IN ({marks})"

    def matches(self, pattern: Shape, bind: Bind) -> str:
        pairs, fixed = comparisons(pattern)
        tests = [self._or_near(self.equal(*pair), self.near(*pair)) for pair in pairs]
        tests += [
            self._or_near(self.holds_constant(i, c, bind), self.near_constant(i, c, bind))
            for i, c in fixed
        ]
        return connect("AND", tests)

    @staticmethod
    def _or_near(exact: str, near: str) -> str:
        return f"({exact} OR ({near}))" if near else exact

    def near(self, left: int, right: int) -> str:
        """Whether two texts may be one value. Empty where they never are."""
        if not self.tolerant or all(self.columns[i].has_one_spelling for i in (left, right)):
            return ""
        return self.dialect.near.format(self.raw(left), self.raw(right))

    def near_constant(self, column: int, constant: str, bind: Bind) -> str:
        if not self.tolerant:
            return ""
        if is_numeral(constant):
            return self.dialect.near.format(self.raw(column), self.dialect.literal(constant))
        if _LITERAL.fullmatch(constant):
            return "1 = 1"
        return self.holds_constant(column, f"<{constant}>", bind) if ":" in constant else ""

    def may_be_respelt(self, pattern: Shape) -> bool:
        return self.matches(pattern, str) != self._replace(tolerant=False).matches(pattern, str)

    def any_respelt(self, constants: Collection[str]) -> Statement | None:
        """Has a row if one may have another shape in another spelling. None: none can."""
        bind, columns = Parameters(), range(len(self.columns))
        tests = [(self.near(*pair), self.equal(*pair)) for pair in combinations(columns, 2)]
        tests += [
            (near, self.holds_constant(i, constant, bind))
            for i in columns
            for constant in sorted(constants)
            if (near := self.near_constant(i, constant, bind))
        ]
        differing = [f"(({near}) AND NOT ({exact}))" for near, exact in tests if near]
        found = f"SELECT 1 AS found {self.where(connect('OR', differing))} LIMIT 1"
        return bind.statement(found) if differing else None

    def first_equal(self, column: int, before: str = "") -> str:
        """The place of the first column that holds this one's value."""
        cases = before + "".join(f" WHEN {self.equal(i, column)} THEN {i}" for i in range(column))
        return f"CASE{cases} ELSE {column} END" if cases else "0"

    def all_values(self, limit: int | None = None) -> Statement:
        values = ", ".join(f"{self.text(i)} AS c{i}" for i in range(len(self.columns))) or "1"
        return Statement(f"SELECT {values} {self.where()}{f' LIMIT {limit:d}' if limit else ''}")

    def all_shapes(self, constants: Collection[str]) -> Statement:
        """One row a shape, for `decode_shape`, with its count at the end."""
        bind, width = Parameters(), len(self.columns)
        places = [self.first_equal(column) for column in range(1, width)]
        # Grouping by fewer, packed, numbers is markedly faster.
        keys = [
            " + ".join(
                f"({place}) * {width**power}"
                for power, place in enumerate(places[start : start + self._packed])
            )
            for start in range(0, len(places), self._packed)
        ]
        if constants:
            keys += [
                f"CASE WHEN {self.among(i, constants, bind)} THEN {self.text(i)} END"
                for i in range(width)
            ]
        if not keys:
            return Statement(f"SELECT COUNT(*) {self.where()}")
        names = ", ".join(f"k{i}" for i in range(len(keys)))
        values = ", ".join(f"{key} AS k{i}" for i, key in enumerate(keys))
        rows = f"SELECT {values} {self.where()}"
        if self.dialect.name == "postgresql":
            # It expects as many groups as the columns have values, and so scans on one core.
            # A union hides their statistics.
            nulls = ", ".join(["NULL"] * len(keys))
            rows += f" UNION ALL SELECT {nulls} FROM pg_catalog.pg_class WHERE false"
        return bind.statement(f"SELECT {names}, COUNT(*) FROM ({rows}) s GROUP BY {names}")

    @property
    def _packed(self) -> int:
        width = max(len(self.columns), 2)
        return max(count for count in range(1, 10) if width**count < 2**31)

    def decode_shape(self, row: Sequence[Any], constants: Collection[str]) -> Shape:
        width, packed = len(self.columns), self._packed
        places = [
            0,
            *(int(row[i // packed]) // width ** (i % packed) % width for i in range(width - 1)),
        ]
        if not constants:
            return renumber(places[:width])
        labels = [as_text(value) for value in row[-(-(width - 1) // packed) :][:width]]
        values = (
            place if label is None else label for place, label in zip(places, labels, strict=False)
        )
        return shape_of_row(values, constants)

    def first_match(self, patterns: Sequence[Shape]) -> Statement:
        """For the first row that matches any pattern: which of them it matches."""
        bind = Parameters()
        tests = [f"({self.matches(pattern, bind)})" for pattern in patterns]
        flags = ", ".join(
            f"CASE WHEN {test} THEN 1 ELSE 0 END AS m{i}" for i, test in enumerate(tests)
        )
        return bind.statement(f"SELECT {flags} {self.where(connect('OR', tests))} LIMIT 1")

    def count_matches(self, patterns: Sequence[Shape]) -> Statement:
        bind = Parameters()
        counts = ", ".join(
            f"COUNT(CASE WHEN {self.matches(pattern, bind)} THEN 1 END) AS m{i}"
            for i, pattern in enumerate(patterns)
        )
        return bind.statement(f"SELECT {counts} {self.where()}")

    def count_tuples(self, pattern: Shape, columns: Sequence[int]) -> Statement:
        """Has one row, whose values add up to the count."""
        bind = Parameters()
        test = self.matches(pattern, bind)
        if not columns:
            return bind.statement(
                f"SELECT COUNT(*) FROM (SELECT 1 AS k {self.where(test)} LIMIT 1) s"
            )
        values = (
            f"{self.raw(i) if self.columns[i].kind else self.text(i)} AS k{i}" for i in columns
        )
        nulls = connect("OR", [f"{self.raw(i)} IS NULL" for i in columns])
        rows = self.where(test) if self.nulls_equal else self.where(test, f"NOT ({nulls})")
        distinct = f"(SELECT COUNT(*) FROM (SELECT DISTINCT {', '.join(values)} {rows}) s) AS n"
        apart = "0" if self.nulls_equal else f"(SELECT COUNT(*) {self.where(test, nulls)})"
        return bind.statement(f"SELECT {distinct}, {apart} AS m")

    def exists(self, pattern: Shape, exactly_among: Collection[str] | None = None) -> Statement:
        """With `exactly_among`, the row must have no other equality and no other such constant."""
        bind = Parameters()
        tests = [self.matches(pattern, bind)]
        if exactly_among is not None:
            firsts = [pattern.index(e) for e in dict.fromkeys(pattern) if isinstance(e, int)]
            unwanted = [self.equal(left, right) for left, right in combinations(firsts, 2)]
            unwanted += [self.among(i, exactly_among, bind) for i in firsts if exactly_among]
            if unwanted:  # NOT would be unknown for a NULL
                tests.append(f"CASE WHEN {connect('OR', unwanted)} THEN 1 ELSE 0 END = 0")
        return bind.statement(f"SELECT 1 AS found {self.where(*tests)} LIMIT 1")

    def offending_rows(self, pattern: Shape) -> str:
        test = self.matches(pattern, self.dialect.literal)
        return f"SELECT * {self.rows}{'' if test == '1 = 1' else f' WHERE {test}'}"


def join(atoms: Sequence[tuple[Atom, Queries]]) -> Statement:
    """Has a row if the atoms hold together."""
    bind = Parameters()
    homes: dict[Variable, str] = {}
    tables, tests = [], []
    for number, (atom, table) in enumerate(atoms):
        elsewhere = {t for i, (other, _) in enumerate(atoms) if i != number for t in other.terms}
        keys = []
        for column, term in enumerate(atom.terms):
            if (
                isinstance(term, Variable)
                and term in elsewhere
                and atom.terms.index(term) == column
            ):
                key = table.dialect.join_key if table.nulls_equal else "{}"
                keys.append(f"{key.format(table.text(column))} AS k{column}")
                here = f"a{number}.k{column}"
                if homes.setdefault(term, here) != here:
                    tests.append(f"{homes[term]} = {here}")
        rows = table.where(table.matches(pattern_of_atom(atom), bind))
        tables.append(f"(SELECT DISTINCT {', '.join(keys) or '1 AS k'} {rows}) a{number}")
    return bind.statement(
        f"SELECT 1 AS found FROM {', '.join(tables)} WHERE {connect('AND', tests)} LIMIT 1"
    )
