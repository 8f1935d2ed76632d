"""How a source is to be read. Each field is also a key of the configuration's `[data]` table."""

from __future__ import annotations

from collections.abc import Mapping
from types import MappingProxyType
from typing import Literal, NamedTuple, get_args

Method = Literal["auto", "scan", "exists", "memory"]
METHODS: tuple[Method, ...] = get_args(Method)


class TableMapping(NamedTuple):
    """Where one predicate's rows are."""

    table: str | None = None  # None: the table that has the predicate's name
    columns: tuple[str | int, ...] | None = None  # names, or numbers counted from 1
    query: str | None = None
    empty: bool = False  # it has no rows, whatever tables look like it


class DataOptions(NamedTuple):
    method: Method = "auto"
    nulls: Literal["equal", "distinct"] | None = None  # None: equal, which is then a guess
    # For delimited text. None leaves it to a guess, and the guess is reported where it matters.
    header: int | None = None  # how many rows at the top are not data; True is 1
    delimiter: str | None = None  # one character; a space after it means "skip leading spaces"
    encoding: str | None = None
    blank_rows: Literal["skip", "keep"] | None = None  # rows such as `,,`
    # For databases.
    timeout: float = 60.0  # seconds for one statement
    schema: str | None = None
    predicates: Mapping[str, TableMapping] = MappingProxyType({})

    @property
    def nulls_equal(self) -> bool:
        return self.nulls != "distinct"


DEFAULT_OPTIONS = DataOptions()


def is_delimiter(text: str) -> bool:
    return text[1:] in ("", " ") and text[:1] not in ("", '"', "\r", "\n", "\0") and text != "  "
