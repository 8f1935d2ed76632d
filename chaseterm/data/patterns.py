"""Answers new questions from shapes that are already known."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Sequence

from chaseterm.data.row_scan import matcher
from chaseterm.model.errors import DataError
from chaseterm.model.gaps import Gap, GapKind
from chaseterm.model.shapes import Shape, matches, shape_of_row
from chaseterm.model.source import Found, doubted

_MOST_LABELLINGS = 50_000


def _total(counts: Iterable[int | None]) -> int | None:
    total = 0
    for count in counts:
        if count is None:
            return None
        total += count
    return total


def gaps_for(known: Found, doubtful: Collection[Shape]) -> tuple[Gap, ...]:
    """Those that still count when, of what was doubtful in `known`, only so much is left."""
    return tuple(gap for gap in known.gaps if doubtful or gap.kind != GapKind.DOUBTFUL_ROWS)


def matching_in(known: Found, patterns: Collection[Shape]) -> Found:
    """`known` must be labelled with every constant of the patterns."""
    counts, doubtful = {}, set()
    for pattern in patterns:
        fits = matcher(pattern)
        if hits := [count for shape, count in known.counts.items() if fits(shape)]:
            counts[pattern] = _total(hits)
        elif any(map(fits, known.doubtful)):
            doubtful.add(pattern)
    gaps = gaps_for(known, doubtful)
    return known._replace(counts=counts, doubtful=frozenset(doubtful), gaps=gaps)


def relabelled(known: Found, constants: Collection[str]) -> Found:
    """Forgets every label but these."""
    groups: dict[Shape, list[int | None]] = {}
    for shape, count in known.counts.items():
        groups.setdefault(shape_of_row(shape, constants), []).append(count)
    doubtful = frozenset(shape_of_row(shape, constants) for shape in known.doubtful)
    counts = {shape: _total(group) for shape, group in groups.items()}
    doubtful = doubtful.difference(counts)
    return known._replace(counts=counts, doubtful=doubtful, gaps=gaps_for(known, doubtful))


def may_match(shape: Shape, pattern: Shape, unlabelled: Collection[str]) -> bool:
    """Whether a row of the shape could match, if any of its values could be one of `unlabelled`."""
    guessed: dict[int | str, str] = {}
    for value, wanted in zip(shape, pattern, strict=True):
        if isinstance(value, int) and isinstance(wanted, str) and wanted in unlabelled:
            guessed[value] = wanted
    if len(set(guessed.values())) < len(guessed):  # two different values cannot be one constant
        return False
    return matches([guessed.get(value, value) for value in shape], pattern)


def labellings(
    shape: Shape, constants: Collection[str], doubt: str, *, distinct: bool = True
) -> set[Shape]:
    """Every way to make some of the shape's values these constants, and the shape itself."""
    choices: list[dict[int | str, str]] = [{}]
    for value in dict.fromkeys(e for e in shape if isinstance(e, int)):
        if len(choices) * (len(constants) + 1) > _MOST_LABELLINGS:
            raise DataError(doubt)
        choices += [
            {**chosen, value: constant}
            for chosen in choices
            for constant in constants
            if not distinct or constant not in chosen.values()
        ]
    labels = {*constants, *(e for e in shape if isinstance(e, str))}
    return {shape_of_row([chosen.get(e, e) for e in shape], labels) for chosen in choices}


def with_unlabelled(known: Found, unlabelled: Collection[str], doubt: str) -> Found:
    """Adds, as doubtful, the shapes that rows have if they hold constants not looked for."""
    possible = {
        labelling
        for shape in (*known.counts, *known.doubtful)
        for labelling in labellings(shape, unlabelled, doubt)
    }
    return merged([known, doubted(possible - known.doubtful, doubt)])


def merged(parts: Sequence[Found]) -> Found:
    """What is known of the rows of all the parts together."""
    groups: dict[Shape, list[int | None]] = {}
    for part in parts:
        for shape, count in part.counts.items():
            groups.setdefault(shape, []).append(count)
    doubtful = frozenset(s for part in parts for s in part.doubtful if s not in groups)
    # Messages name the table, so prefer one that has such rows.
    ranked = sorted(parts, key=lambda part: (not part.counts, not part.doubtful))
    return Found(
        {shape: _total(group) for shape, group in groups.items()},
        next((part.table for part in ranked if part.table), None),
        doubtful,
        tuple(dict.fromkeys(gap for p in parts for gap in gaps_for(p, p.doubtful & doubtful))),
        min((part.read_at for part in parts if part.read_at is not None), default=None),
    )
