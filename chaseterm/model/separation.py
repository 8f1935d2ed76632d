"""Evidence that the EGDs cannot end an endless chase: a model, in which they have nothing to do."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from typing import Any, NamedTuple

from chaseterm.model.rules import Atom, Constant, Helper, Predicate, Variable

Origin = tuple[int, Variable]  # a rule's id, and one of its existential variables
# A number stands for any value. `(origin, value, ...)` is the null that is made from those values.
# `(GIVEN, (constant,))` is a constant, and `(GIVEN, number)` any constant or merged null.
Form = int | tuple[Any, ...]
GIVEN = "given"
# The origin of a null, and for each value that it is made from, its origin or its constant's form.
Birth = tuple[Any, ...]
# From a null to one of the values that it is made from, and perhaps on to one of that one's.
Path = tuple[int] | tuple[int, int]


def given(constant: Constant) -> Form:
    return GIVEN, (constant,)


def makings(origin: Origin, arity: int) -> Predicate:
    """Holds of the values that a null of this origin is made from."""
    return Predicate(Helper(f"makings {origin[0]} {origin[1].name}"), arity)


class Outline(NamedTuple):
    """Stands for all the atoms that it gives, once its numbers are replaced by values."""

    predicate: Predicate
    forms: tuple[Form, ...]


class Separation(NamedTuple):
    """Outlines of every atom that an EGD can come to read, in which values that may be merged are
    written alike. On them no EGD equates two different values, unless one is a merged null or a
    value of a row that was not read, and neither is any other null.
    """

    rows: Collection[Atom]  # that the chase starts from. They may satisfy heads
    tables: Collection[Predicate]  # and those that may hold any rows
    outlines: Collection[Outline] = ()
    aliases: Mapping[Constant, Constant] = {}  # a constant is written as another
    twins: Mapping[Origin, Origin] = {}  # a null as another that is made from the same values
    settled: Mapping[Birth, Constant | Path] = {}  # or then as a constant, or one of its ancestors
    merged: Collection[Origin] = ()  # or as any constant
    # The outlines also hold the loop's heads, and show that no finite model satisfies those.
    is_ranked: bool = False

    @property
    def rewritten(self) -> set[Origin]:
        """Those of which some null is not written as itself."""
        return {*self.twins, *self.merged, *(birth[0] for birth in self.settled)}

    @property
    def skipped(self) -> set[Origin]:
        """Those that a path goes through. What their nulls are made from has outlines too."""
        paths = ((birth, to) for birth, to in self.settled.items() if isinstance(to, tuple))
        return {birth[path[0]] for birth, path in paths if len(path) > 1}

    @property
    def particular(self) -> set[Origin]:
        """Those whose nulls are settled or not, depending on which constants they are made from."""
        return {birth[0] for birth in self.settled if any(top[0] == GIVEN for top in birth[1:])}

    def named(self, atom: Atom) -> Atom:
        terms = (self.aliases.get(t, t) if isinstance(t, Constant) else t for t in atom.terms)
        return Atom(atom.name, tuple(terms))
