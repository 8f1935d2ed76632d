"""Evidence that the EGDs leave a cycle's values alone, all through an endless chase."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from typing import Any, NamedTuple

from chaseterm.model.rules import Atom, Constant, Predicate, Variable

Origin = tuple[int, Variable]  # a rule's id, and one of its existential variables
# A number stands for any value. `(origin, value, ...)` is the null that is made from those values.
# `(GIVEN, (constant,))` is a constant, and `(GIVEN, number)` any constant or merged null.
Form = int | tuple[Any, ...]
GIVEN = "given"


def given(constant: Constant) -> Form:
    return GIVEN, (constant,)


class Outline(NamedTuple):
    """Stands for all the atoms that it gives, once its numbers are replaced by values."""

    predicate: Predicate
    forms: tuple[Form, ...]


class Separation(NamedTuple):
    """Outlines of every atom that an EGD can come to read. On them no EGD equates two different
    values, unless one is a merged null or a value of a row that was not read, and neither is any
    other null.
    """

    rows: Collection[Atom]  # that the chase starts from. They may satisfy heads
    tables: Collection[Predicate]  # and those that may hold any rows
    outlines: Collection[Outline]
    merged: Collection[Origin]  # their nulls may be merged, and so none may be the cycle's
    # Nulls that are made from constants alone, and stand for the constant that they will become.
    settled: Mapping[Form, Constant]
