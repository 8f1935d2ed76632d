"""Counts the distinct tuples of some columns, in rows that stream through Python or in shapes."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence

from chaseterm.data.identity import kind_of
from chaseterm.data.row_scan import Row, Suspect, matcher
from chaseterm.model.bounds import Bounds, any_union
from chaseterm.model.gaps import Gap, GapKind
from chaseterm.model.shapes import Shape, matches, renumber
from chaseterm.model.source import Counted, Found
from chaseterm.model.values import loose

# Past so many, each further row is only counted as one that may be new.
_MOST_KEPT = 2_000_000


class _Tally:
    def __init__(self) -> None:
        self.kept: set[Row] = set()
        self.further = 0

    def add(self, row: Row) -> None:
        if len(self.kept) < _MOST_KEPT:
            self.kept.add(row)
        else:
            self.further += row not in self.kept


def among_rows(
    rows: Iterable[Row], pattern: Shape, columns: Sequence[int], texts_decide: bool
) -> Counted:
    """Unless `texts_decide`, one value may have two spellings, and one text two kinds."""
    fits, doubts = matcher(pattern), dict[str, None]()
    certain, possible = _Tally(), _Tally()
    for row in filter(fits, rows):
        values = tuple([row[column] for column in columns])
        if isinstance(row, Suspect):
            doubts[row.why] = None
        else:
            certain.add(values if texts_decide else tuple(map(_loosely, values)))
        if isinstance(row, Suspect) or not texts_decide:
            possible.add(tuple([(value, kind_of(value)) for value in values]))
    counted = (certain, possible) if texts_decide else (possible,)
    most = sum(len(tally.kept) + tally.further for tally in counted)
    gaps = tuple(Gap(GapKind.DOUBTFUL_ROWS, why) for why in doubts)
    return Counted(Bounds(len(certain.kept), most), gaps)


def _loosely(value: Hashable) -> Hashable:
    """One that was kept apart comes with its kind."""
    text = value[0] if isinstance(value, tuple) else value
    return loose(text) if isinstance(text, str) else text


def fewest_among(shapes: Found, pattern: Shape, columns: Sequence[int]) -> int:
    """Rows of two shapes differ, but a table may hold one row many times."""
    fitting = (shape for shape in shapes.counts if matches(shape, pattern))
    return len({renumber(shape[column] for column in columns) for shape in fitting})


def most_among(shapes: Found, pattern: Shape) -> int | None:
    """The shapes are labelled with no constants, so any value may be one."""
    free = renumber(-place if isinstance(e, str) else e for place, e in enumerate(pattern))
    counts = [count for shape, count in shapes.counts.items() if matches(shape, free)]
    return None if shapes.doubtful or None in counts else sum(filter(None, counts))


def together(parts: Sequence[Counted]) -> Counted:
    gaps = tuple(gap for part in parts for gap in part.gaps)
    return Counted(any_union(part.bounds for part in parts), gaps)
