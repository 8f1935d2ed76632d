"""Adds to rows, as suspects, what they would be if the engine compared their values otherwise."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Collection, Hashable, Iterable, Iterator, Mapping, Sequence
from functools import cache
from itertools import product
from typing import Any

from chaseterm.data.row_scan import Row, Suspect, suspect
from chaseterm.model.errors import DataError
from chaseterm.model.gaps import GapKind
from chaseterm.model.values import Spellings, is_own_key, keys_of, loose

_MOST_SPELLINGS = 10_000
REASONS = {
    GapKind.DOUBTFUL_ROWS: "{} has a value that may equal one of another spelling, as 1.50 may "
    "equal 1.5 (use the shortest spelling, in the rules and in the table)",
    GapKind.MERGED_VALUES: '{} has a value that also comes with another type, as with 1 and "1", '
    "and the engine may take them for two (write them alike)",
}


class Kinded(str):
    """A value whose kind is known. It still equals any value of the same text."""

    __slots__ = ()
    kind = ""


@cache
def of_kind(kind: str) -> type[Kinded]:
    return type("Kinded", (Kinded,), {"__slots__": (), "kind": kind})


def kind_of(value: Hashable) -> str:
    return value.kind if isinstance(value, Kinded) else ""


def kept_apart(
    rows: Iterable[Row], constants: frozenset[str], spellings: Spellings, label: str
) -> Iterator[Row]:
    """An equality between values of two kinds, or with a constant of another, is only suspected."""
    why = REASONS[GapKind.MERGED_VALUES].format(label)
    written = {constant: spellings.kinds_of(constant) for constant in constants}
    for row in rows:
        if isinstance(row, Suspect) or (len(set(row)) == len(row) and constants.isdisjoint(row)):
            yield row
            continue
        kinds: dict[Hashable, set[str]] = {v: set(written.get(str(v), ())) for v in row}
        for value in row:
            kinds[value].add(kind_of(value))
        apart = tuple((v, kind_of(v)) if len(kinds[v]) > 1 else v for v in row)
        yield apart
        if apart != row:
            yield suspect(row, why)


def told_apart(rows: Iterable[Row], constants: Mapping[str, Collection[str]]) -> Iterator[Row]:
    """For an engine that is known to keep kinds apart. Each constant comes with its kinds."""
    for row in rows:
        if len(set(row)) == len(row) and constants.keys().isdisjoint(row):
            yield row
            continue
        apart = (v if kind_of(v) in constants.get(str(v), ()) else (v, kind_of(v)) for v in row)
        yield suspect(apart, row.why) if isinstance(row, Suspect) else tuple(apart)


def respelt(
    rows: Iterable[Row], constants: Collection[str], columns: Sequence[int], label: str
) -> Iterator[Row]:
    """Equalities and constants that these columns would have in another spelling are suspected."""
    why = REASONS[GapKind.DOUBTFUL_ROWS].format(label)
    spellings: dict[Any, list[Hashable]] = defaultdict(list)
    for constant in constants:
        for key in keys_of(constant):
            spellings[key].append(constant)
    for key, texts in spellings.items():
        if all(loose(str(text)) != key for text in texts):
            texts.append(key)  # 1 may be `true`, and still equal 1.0
    are_plain = all(texts == [key] for key, texts in spellings.items())
    for row in rows:
        yield row
        if are_plain:  # then most rows can be passed over at a glance
            for column in columns:
                if not is_own_key(str(row[column])):
                    break
            else:
                continue
        keys = [_key(row[column]) for column in columns]
        if len(set(keys)) == len(keys) and spellings.keys().isdisjoint(keys):
            continue
        choices: list[list[Hashable]] = [[value] for value in row]
        for column, found in zip(columns, keys, strict=True):
            choices[column] = spellings.get(found, [found])
        if math.prod(map(len, choices)) > _MOST_SPELLINGS:
            raise DataError(why)
        reason = row.why if isinstance(row, Suspect) else why
        yield from (suspect(other, reason) for other in product(*choices) if other != row)


def _key(value: Hashable) -> Hashable:
    return loose(value) if isinstance(value, str) and kind_of(value) != "string" else value
