"""Unifies forms of values, and cuts them short."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from chaseterm.model.separation import GIVEN, Form

Bound = dict[int, Form]

_MOST_PARTS = 200


class Exhausted(Exception):
    """The steps are spent, or there is a value that outlines cannot follow."""


def is_constant(form: Form) -> bool:
    return isinstance(form, tuple) and form[0] == GIVEN and not isinstance(form[1], int)


def top_of(form: Form) -> object:
    """A constant's own form, a null's origin, or GIVEN."""
    assert isinstance(form, tuple), "only what a null is made from is ever cut off"
    return form if is_constant(form) else form[0]


def makings_of(form: Form) -> tuple[Form, ...]:
    return form[1:] if isinstance(form, tuple) and form[0] != GIVEN else ()


def resolved(form: Form, bound: Bound) -> Form:
    """A form repeats the parts that it shares, so in wide atoms it can grow out of all measure."""
    room = _MOST_PARTS

    def whole(part: Form) -> Form:
        nonlocal room
        if isinstance(part, int):
            return whole(bound[part]) if part in bound else part
        if (room := room - len(part)) < 0:
            raise Exhausted
        return (part[0], *map(whole, part[1:]))

    return whole(form)


def shifted(form: Form, offset: int) -> Form:
    if isinstance(form, int):
        return form + offset
    return (form[0], *[shifted(part, offset) for part in form[1:]])


def unified(pairs: Iterable[tuple[Form, Form]], bound: Bound) -> Bound | None:
    bound, stack = dict(bound), list(pairs)
    while stack:
        one, other = (resolved(form, bound) for form in stack.pop())
        if one == other:
            continue
        if isinstance(other, int):
            one, other = other, one
        if isinstance(one, int):
            if _occurs(one, other):
                return None
            bound[one] = other
        elif isinstance(other, tuple) and one[0] == other[0]:
            stack += zip(one[1:], other[1:], strict=True)
        else:
            return None
    return bound


def _occurs(number: int, form: Form) -> bool:
    return form == number if isinstance(form, int) else any(_occurs(number, p) for p in form[1:])


def cut(forms: Sequence[Form], depth: int) -> tuple[Form, ...]:
    """Numbers each value that is nowhere nearer the top than `depth`, so that finitely many results
    are possible, and each still tells which of its values are the same.
    """
    kept: set[Form] = set()
    layer = set(forms)
    for _ in range(depth):
        kept |= layer
        layer = {part for form in layer for part in makings_of(form)}
    numbers: dict[Form, int] = {}

    def short(form: Form) -> Form:
        if isinstance(form, int) or form not in kept:
            return numbers.setdefault(form, len(numbers))
        if is_constant(form):
            return form
        return (form[0], *map(short, form[1:]))

    return tuple(map(short, forms))
