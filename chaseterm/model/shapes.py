"""Shapes: what is left of a row when only its equalities and the rules' constants matter.

A shape has one entry a column. A string is that constant. A number names a value, counted from 1
in order of first occurrence: `R(a, a, b)` is `(1, 1, 2)` and `R("k", a, a)` is `("k", 1, 1)`.

The same tuple also serves as a *pattern*, which a row matches if it has at least those equalities
and constants.
"""

from __future__ import annotations

from collections.abc import Collection, Hashable, Iterable, Iterator, Sequence

from chaseterm.model.rules import Atom, Constant, Term

Shape = tuple[int | str, ...]


def renumber(entries: Iterable[int | str]) -> Shape:
    """Strings stay; any other labels are numbered in order of first occurrence."""
    numbers: dict[int, int] = {}
    return tuple(
        [e if isinstance(e, str) else numbers.setdefault(e, len(numbers) + 1) for e in entries]
    )


def shape_of_row(row: Iterable[Hashable], constants: Collection[str] = ()) -> Shape:
    numbers: dict[Hashable, int] = {}
    return tuple(
        [
            value
            if isinstance(value, str) and value in constants
            else numbers.setdefault(value, len(numbers) + 1)
            for value in row
        ]
    )


def pattern_of_atom(atom: Atom) -> Shape:
    """Keeps every constant, and numbers the variables."""
    numbers: dict[Term, int] = {}
    return tuple(
        t.text if isinstance(t, Constant) else numbers.setdefault(t, len(numbers) + 1)
        for t in atom.terms
    )


def most_general(arity: int) -> Shape:
    """The pattern that every row matches."""
    return tuple(range(1, arity + 1))


def all_equal(arity: int) -> Shape:
    """The shape that matches every pattern without constants."""
    return (1,) * arity


def matches(row: Sequence[Hashable], pattern: Shape) -> bool:
    """Whether a row, or every row of a shape, has at least the pattern's equalities."""
    seen: dict[int, Hashable] = {}
    for value, wanted in zip(row, pattern, strict=True):
        if value != (wanted if isinstance(wanted, str) else seen.setdefault(wanted, value)):
            return False
    return True


def instances(pattern: Shape, constants: Collection[str] = ()) -> Iterator[Shape]:
    """Every shape that matches the pattern: exponentially many."""
    count = len({value for value in pattern if isinstance(value, int)})
    pending: list[Shape] = [()]
    while pending:
        chosen = pending.pop()
        if len(chosen) == count:
            yield tuple(v if isinstance(v, str) else chosen[v - 1] for v in pattern)
            continue
        used = max((value for value in chosen if isinstance(value, int)), default=0)
        pending += [(*chosen, value) for value in (*constants, *range(1, used + 2))]


def value_name(number: int) -> str:
    """`a` to `z` for the first 26 values, then `a2`, `b2` and so on."""
    lap, letter = divmod(number - 1, 26)
    return chr(ord("a") + letter) + (str(lap + 1) if lap else "")


def example_row(name: str, shape: Shape, taken: Collection[str] = ()) -> Atom:
    """A fact of this shape, whose other values are none of the constants in `taken`."""

    def value(entry: int | str) -> Constant:
        if isinstance(entry, str):
            return Constant(entry)
        text = value_name(entry)
        while text in taken or text in shape:
            text += "_"
        return Constant(text, "name")

    return Atom(name, tuple(map(value, shape)))
