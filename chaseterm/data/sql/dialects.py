"""How each engine spells the few things that shape queries need."""

from __future__ import annotations

from typing import NamedTuple


class Column(NamedTuple):
    name: str
    # Two columns of one kind are equal as text exactly when they are equal as they are.
    kind: str | None = None

    @property
    def has_one_spelling(self) -> bool:
        """Whether its type says that two texts are two values."""
        return self.kind in ("integer", "text", "uuid")


class Dialect(NamedTuple):
    name: str
    # A value as text that compares exactly, whatever its type and collation. Empty: not known.
    text: str
    same: str = "{} IS NOT DISTINCT FROM {}"  # equality under which NULL equals NULL
    join_key: str = "COALESCE('v' || {}, 'n')"  # the same, in a form that hash joins can use
    constant: str = "{}"
    quotes: str = '""'
    backslash_escapes: bool = False  # in string literals
    most_parameters: int = 30_000
    # True if two values may be one number. It only sifts, so it may be true of more.
    near: str = "1 = 1"

    def quote(self, name: str) -> str:
        opening, closing = self.quotes[0], self.quotes[-1]
        return opening + name.replace(closing, closing * 2) + closing

    def literal(self, text: str) -> str:
        """Only for SQL that is shown to the user. What is run has its constants bound."""
        if "\\" in text and self.name == "postgresql":
            return "E'" + text.replace("\\", "\\\\").replace("'", "''") + "'"
        if self.name == "spark":
            return "'" + text.replace("\\", "\\\\").replace("'", "\\'") + "'"
        if "\\" in text and self.backslash_escapes:  # which a server setting can turn off
            return f"X'{text.encode().hex()}'"
        return "'" + text.replace("'", "''") + "'"


_NUMERAL = "'^ *[-+]?([0-9]+[.]?[0-9]*|[.][0-9]+)([eE][-+]?[0-9][0-9]?[0-9]?)? *$'"
_AS_DOUBLES = "TRY_CAST(CAST({0} AS STRING) AS DOUBLE) = TRY_CAST(CAST({1} AS STRING) AS DOUBLE)"

POSTGRESQL = Dialect(
    "postgresql",
    'CAST({0} AS text) COLLATE "C"',
    constant="CAST({} AS text)",
    near=f'CASE WHEN CAST({{0}} AS text) COLLATE "C" ~ {_NUMERAL} '
    f'AND CAST({{1}} AS text) COLLATE "C" ~ {_NUMERAL} '
    "THEN CAST(CAST({0} AS text) AS numeric) = CAST(CAST({1} AS text) AS numeric) END",
)
SQLITE = Dialect(
    "sqlite",
    "CAST({0} AS TEXT) COLLATE BINARY",
    same="{} IS {}",
    # Beside a cast, a text is converted only if all of it is a number.
    near="CAST({0} AS NUMERIC) = {1} AND CAST({1} AS NUMERIC) = {0}",
)
MYSQL = Dialect(
    "mysql",
    # Converting bytes to a character set would turn different ones into the same `?`.
    "IF(CHARSET({0}) = 'binary', CAST({0} AS BINARY), CAST(CONVERT({0} USING utf8mb4) AS BINARY))",
    same="{} <=> {}",
    join_key="COALESCE(CONCAT('v', {}), 'n')",
    constant="CAST({} AS BINARY)",
    quotes="``",
    backslash_escapes=True,
    near=f"CONCAT({{0}}) + 0e0 = CONCAT({{1}}) + 0e0 AND CAST({{0}} AS CHAR) REGEXP {_NUMERAL} "
    f"AND CAST({{1}} AS CHAR) REGEXP {_NUMERAL}",
)
DUCKDB = Dialect(
    "duckdb",
    "encode(CAST({0} AS VARCHAR))",
    join_key="COALESCE(encode('v') || {}, encode('n'))",
    constant="encode(CAST({} AS VARCHAR))",
    near=_AS_DOUBLES,
)
SPARK = Dialect(
    "spark",
    "CAST(CAST({0} AS STRING) AS BINARY)",
    same="{} <=> {}",
    join_key="COALESCE(CONCAT(X'76', {}), X'6E')",
    constant="CAST({} AS BINARY)",
    quotes="``",
    near=_AS_DOUBLES,
)
