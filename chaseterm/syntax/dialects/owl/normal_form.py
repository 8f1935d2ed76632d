"""Class expressions with `not` pushed inwards, and no bounds but `only`, `min` and `max`."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable

from chaseterm.model.rules import Term
from chaseterm.syntax.dialects.owl.axioms import (
    And,
    Class,
    DataRange,
    HasSelf,
    HasValue,
    Not,
    OneOf,
    Or,
    Restriction,
    Role,
)
from chaseterm.syntax.dialects.owl.vocabulary import (
    LITERAL,
    NOTHING,
    THING,
    TOP_DATA_PROPERTY,
    TOP_PROPERTY,
)

_UNIVERSAL = (TOP_PROPERTY, TOP_DATA_PROPERTY)


class Normaliser:
    def __init__(self, datatypes: Collection[str], spend: Callable[[int], None]) -> None:
        self._datatypes, self._spend = datatypes, spend
        self.values: set[Term] = set()  # those that it has come across

    def normal(self, own: Class, holds: bool = True) -> Class:
        """Or that of its complement. A data range is its own, as neither is evaluated."""
        self._spend(1)
        match own:
            case str() if own in (THING, NOTHING):
                return _truth((own == THING) == holds)
            case str() if own in self._datatypes:
                return DataRange(own)
            case DataRange(datatype, has_facets):
                return _truth(holds) if datatype == LITERAL and not has_facets else own
            case Not(part):
                return self.normal(part, not holds)
            case And(parts) | Or(parts):
                return _joined(
                    isinstance(own, And) == holds, [self.normal(p, holds) for p in parts]
                )
            case Restriction():
                return self._restriction(own, holds)
            case HasValue(role) | HasSelf(role) if role.name in _UNIVERSAL and holds:
                return THING
            case OneOf(()):
                return _truth(not holds)
            case OneOf(values):
                self.values.update(values)
            case HasValue(_, value):
                self.values.add(value)
        return own if holds else Not(own)

    def _restriction(self, own: Restriction, holds: bool) -> Class:
        role, filler, count = own.role, own.filler, own.count
        if own.bound == "exactly":
            bounds = (
                Restriction("min", role, filler, count),
                Restriction("max", role, filler, count),
            )
            return self.normal(And(bounds), holds)
        if own.bound == "only":
            filler, count = Not(filler), 0
        if own.bound in ("only", "max"):  # which deny that there is one more
            count, holds = count + 1, not holds
        if count == 0:
            return _truth(holds)
        if holds:
            return _at_least(count, role, self.normal(filler))
        outside = self.normal(filler, False)
        if outside == THING:
            return THING
        if count == 1:
            return Restriction("only", role, outside)
        return Restriction("max", role, self.normal(filler), count - 1)


def _truth(holds: bool) -> Class:
    return THING if holds else NOTHING


def _at_least(count: int, role: Role, filler: Class) -> Class:
    if count == 1 and isinstance(filler, OneOf):
        return _joined(False, [HasValue(role, value) for value in filler.values])
    return NOTHING if filler == NOTHING else Restriction("min", role, filler, count)


def _joined(are_all: bool, parts: Iterable[Class]) -> Class:
    junction = And if are_all else Or
    flat = (p for part in parts for p in (part.parts if isinstance(part, junction) else (part,)))
    kept = [part for part in dict.fromkeys(flat) if part != _truth(are_all)]
    if _truth(not are_all) in kept:
        return _truth(not are_all)
    if len(kept) < 2 or all(isinstance(part, DataRange) for part in kept):
        return kept[0] if kept else _truth(are_all)
    return junction(tuple(kept))


def only_denies(normal: Class) -> bool:
    """Whether its complement is a rule's body, so that it puts nothing into a head."""
    match normal:
        case And(parts) | Or(parts):
            return all(map(only_denies, parts))
        case Restriction("only", _, filler):
            return only_denies(filler)
    return normal == NOTHING or isinstance(normal, Not | DataRange)


def invents(normal: Class) -> bool:
    match normal:
        case And(parts) | Or(parts):
            return any(map(invents, parts))
        case Restriction(bound, _, filler):
            return bound == "min" or invents(filler)
    return False
