"""Finds shapes and patterns in rows that stream through Python."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Collection, Hashable, Iterable, Iterator
from operator import itemgetter

from chaseterm.model.gaps import Gap, GapKind
from chaseterm.model.jobs import Job
from chaseterm.model.shapes import Shape, most_general, shape_of_row
from chaseterm.model.source import Found

# Text, or None for a NULL that equals every other NULL, or an object for one that equals nothing.
Row = tuple[Hashable, ...]


class Suspect(tuple[Hashable, ...]):
    """A row that is there on one reading of the file, and not on another."""

    why: str


def suspect(row: Iterable[Hashable], why: str) -> Suspect:
    marked = Suspect(row)
    marked.why = why
    return marked


def constants_of(patterns: Iterable[Shape]) -> frozenset[str]:
    return frozenset(e for pattern in patterns for e in pattern if isinstance(e, str))


def compared_columns(patterns: Iterable[Shape]) -> list[int]:
    """Those whose values decide whether a row matches."""
    return sorted(
        {i for p in patterns for i, e in enumerate(p) if isinstance(e, str) or p.count(e) > 1}
    )


def checked(rows: Iterable[Row], job: Job) -> Iterator[Row]:
    for number, row in enumerate(rows):
        if not number % 2048:
            job.check()
        yield row


def shapes_of(rows: Iterable[Row], constants: frozenset[str]) -> Found:
    counts: Counter[Shape] = Counter()
    doubts: dict[Shape, str] = {}
    plain = width = 0
    for row in rows:
        if isinstance(row, Suspect):
            doubts.setdefault(shape_of_row(row, constants), row.why)
        elif len(set(row)) == len(row) and constants.isdisjoint(row):  # by far the commonest
            plain, width = plain + 1, len(row)
        else:
            counts[shape_of_row(row, constants)] += 1
    if plain:
        counts[most_general(width)] = plain
    return with_doubts(dict(counts), doubts)


def patterns_matched(rows: Iterable[Row], patterns: Collection[Shape]) -> Found:
    """Stops as soon as every pattern has a row."""
    waiting = [(pattern, matcher(pattern)) for pattern in set(patterns)]
    counts: dict[Shape, int | None] = {}
    doubts: dict[Shape, str] = {}
    for row in rows:
        hits = [pattern for pattern, matches in waiting if matches(row)]
        if not hits:
            continue
        if isinstance(row, Suspect):
            doubts = dict.fromkeys(hits, row.why) | doubts
            continue
        counts.update(dict.fromkeys(hits))
        waiting = [pair for pair in waiting if pair[0] not in counts]
        if not waiting:
            break
    return with_doubts(counts, doubts)


def with_doubts(counts: dict[Shape, int | None], doubts: dict[Shape, str]) -> Found:
    left = {shape: why for shape, why in doubts.items() if shape not in counts}
    gaps = tuple(Gap(GapKind.DOUBTFUL_ROWS, why) for why in dict.fromkeys(left.values()))
    return Found(counts, None, frozenset(left), gaps)


def comparisons(pattern: Shape) -> tuple[list[tuple[int, int]], list[tuple[int, str]]]:
    """The pairs of columns that must be equal, and the columns that must hold a constant."""
    first: dict[int, int] = {}
    pairs, fixed = [], []
    for column, entry in enumerate(pattern):
        if isinstance(entry, str):
            fixed.append((column, entry))
        elif first.setdefault(entry, column) != column:
            pairs.append((first[entry], column))
    return pairs, fixed


def matcher(pattern: Shape) -> Callable[[Row], bool]:
    """Looks only at the columns that the pattern constrains."""
    pairs, fixed = comparisons(pattern)
    if not pairs:
        return lambda row: all(row[column] == constant for column, constant in fixed)
    left, right = (itemgetter(*side) for side in zip(*pairs, strict=True))
    return lambda row: left(row) == right(row) and all(row[i] == c for i, c in fixed)


def certain_rows(rows: Iterable[Row], limit: int) -> list[Row] | None:
    kept: list[Row] = []
    for row in rows:
        if isinstance(row, Suspect) or len(kept) >= limit:
            return None
        kept.append(row)
    return kept
