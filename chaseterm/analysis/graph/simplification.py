"""What a linear rule does to shapes, forwards and backwards."""

from __future__ import annotations

from chaseterm.model.classes import Classes
from chaseterm.model.shapes import Shape, renumber
from chaseterm.model.templates import Arguments, Template


def specialise(template: Template, shape: Shape) -> list[Arguments] | None:
    """The head's arguments when the body is a row of this shape, or None if it cannot be.

    A new value is negative, and the others are as in the shape.
    """
    values: dict[int | str, int | str] = {}
    for term, value in zip(template.body[0], shape, strict=True):
        if value != (term if isinstance(term, str) else values.setdefault(term, value)):
            return None
    return [
        tuple([term if isinstance(term, str) else values.get(term, -term) for term in atom])
        for atom in template.head
    ]


def head_shapes(template: Template, shape: Shape) -> tuple[Shape, ...]:
    """One for each head atom, or none if the rule does not fire on the shape."""
    return tuple(map(renumber, specialise(template, shape) or ()))


def precondition(template: Template, head_atom: int, pattern: Shape) -> Shape | None:
    """The pattern that a row must match, for the rule to make of it a row that matches `pattern`.

    None if no row does: a new value equals nothing but itself.
    """
    body = template.body[0]
    in_body = set(body)
    merged: Classes[int | str] = Classes()
    first: dict[int, int | str] = {}
    for term, wanted in zip(template.head[head_atom], pattern, strict=True):
        other = wanted if isinstance(wanted, str) else first.setdefault(wanted, term)
        if other == term:
            continue
        one, other = merged.find(term), merged.find(other)
        if isinstance(one, str):
            one, other = other, one
        if one == other:
            continue
        if isinstance(one, str) or one not in in_body:
            return None
        if isinstance(other, int) and other not in in_body:
            return None
        merged.unite(one, other)
    return renumber(map(merged.find, body)) if merged else body
