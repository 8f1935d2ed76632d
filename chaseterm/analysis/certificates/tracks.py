"""What a value is on every lap of a loop, worked out from the first lap alone.

The *measure* of a number is itself, and that of a text its length. On lap k, counted from 0, it
lies between `measure + k * least` and `measure + k * most`, give or take `error`.
"""

from __future__ import annotations

import math
from collections.abc import Hashable, Sequence
from fractions import Fraction
from typing import NamedTuple

from chaseterm.model.evaluation import INTEGERS, Missing, apply, identity, number_of
from chaseterm.model.operators import plain
from chaseterm.model.rules import Constant

# A loop counts as endless if no number overflows, and no double absorbs its step, in so many laps.
LAPS = 10**9
_LEEWAY = Fraction(1, 16)  # of a double's step, for rounding
_UNBOUNDED = Fraction(1 << 4096)  # faster than any number can grow
_ZERO = Fraction(0)
_ORDERS = {"<": -1, "<=": -1, "NUMLESS": -1, "NUMLESSEQ": -1}
_ORDERS |= {">": 1, ">=": 1, "NUMGREATER": 1, "NUMGREATEREQ": 1}
_TESTS_OF_KIND = ("ISINTEGER", "ISDOUBLE", "ISFLOAT", "ISNUMERIC", "ISSTRING", "ISIRI", "ISNULL")


class Course(NamedTuple):
    least: Fraction = _ZERO
    most: Fraction = _ZERO
    error: Fraction = _ZERO

    def plus(self, other: Course) -> Course:
        return Course(self.least + other.least, self.most + other.most, self.error + other.error)

    def times(self, factor: Fraction | int) -> Course:
        least, most = sorted([self.least * factor, self.most * factor])
        return Course(least, most, self.error * max(factor, -factor))

    def blurred(self, error: Fraction | int) -> Course:
        return self._replace(error=self.error + error)

    @property
    def is_exact(self) -> bool:
        return self.least == self.most and not self.error


_STILL = Course()


class Track(NamedTuple):
    """Two equal tracks have one value on every lap."""

    first: Constant
    sort: str  # "whole", "real", "ascii", or else the constant's kind
    course: Course = _STILL
    origin: Hashable = None  # how it is made, unless the rest says what it is on each lap

    @property
    def is_fixed(self) -> bool:
        return self.origin is None and self.course == _STILL

    @property
    def is_number(self) -> bool:
        return self.sort in ("whole", "real")

    @property
    def is_text(self) -> bool:
        return self.sort in ("ascii", "string")

    @property
    def measure(self) -> Fraction:
        return Fraction(number_of(self.first) or 0 if self.is_number else len(self.first.text))

    @property
    def escapes(self) -> bool:
        return self.course.least > 0 or self.course.most < 0


def fixed(value: Constant) -> Track:
    if (number := number_of(value)) is not None:
        return Track(value, "whole" if isinstance(number, int) else "real")
    is_ascii = value.kind == "string" and value.text.isascii() and value.text.isprintable()
    return Track(value, "ascii" if is_ascii else identity(value)[1])


def claimed(first: Constant, second: Constant) -> Track | None:
    """How a value would go on that is the one on the first lap, and the other on the next."""
    one, other = fixed(first), fixed(second)
    if one == other:
        return one
    origin, step = (identity(first), identity(second)), other.measure - one.measure
    if one.is_text and other.is_text:
        course = Course(Fraction(step > 0), _UNBOUNDED, _ZERO if step > 0 else one.measure)
        return Track(first, one.sort if one.sort == other.sort else "string", course, origin)
    match one.sort if one.sort == other.sort else None:
        case "whole":
            return _in_range(one._replace(course=Course(step, step)))
        case "real":
            course = Course(1 - _LEEWAY, 1 + _LEEWAY).times(step)
            return one._replace(course=course, origin=origin)
        case "null":
            return one._replace(origin=origin)
    return None


def continues(track: Track, derived: Track) -> bool:
    """Whether what a lap derives is, on every lap, what the track claims for the next."""
    if track.is_fixed:
        return derived == track
    if derived.sort != track.sort and (derived.sort, track.sort) != ("ascii", "string"):
        return False
    if track.sort == "null":
        return True
    claim, found, step = track.course, derived.course, derived.measure - track.measure
    spare = claim.error - found.error
    is_enough = found.least >= claim.least and step + spare >= claim.least
    return is_enough and (track.is_text or claim.most >= max(found.most, step - spare))


def may_equal(track: Track, value: Constant) -> bool:
    """On some lap. A text that spells a number is taken for that number too."""
    if track.first == value:
        return True
    if track.is_number:
        other = fixed(Constant(value.text, "number"))
        return other.is_number and not _never_meet(track, other)
    return not track.is_fixed and not _stays_above(track, fixed(Constant(value.text)))


def applied(operator: str, operands: Sequence[Track]) -> Track | None:
    """None unless there is a value on every lap, and enough is known of it. Takes no nulls."""
    first = apply(operator, [operand.first for operand in operands])
    if isinstance(first, Missing):
        return None
    result, name = fixed(first), plain(operator)
    if all(operand.is_fixed for operand in operands) or name in _TESTS_OF_KIND:
        return result
    if first.kind == "boolean":
        return result if _is_settled(name, operands) else None
    origin = (operator, *operands)
    if result.is_text:
        course = _length(name, operands, result)
        is_ascii = all(operand.sort != "string" for operand in operands)
        return course and Track(first, result.sort if is_ascii else "string", course, origin)
    course = _number(name, operands, result) if result.is_number else None
    if course and result.sort == "real":
        course = course.blurred(_rounding([*operands, result._replace(course=course)]))
    return course and _in_range(
        Track(first, result.sort, course, None if course.is_exact else origin)
    )


def _length(name: str, operands: Sequence[Track], result: Track) -> Course | None:
    """Only a lower bound is kept."""
    if name == "STR" and operands[0].is_number:
        return Course(_ZERO, _UNBOUNDED, result.measure - 1)
    if name not in ("CONCAT", "STR", "UCASE", "LCASE"):
        return None
    course = _sum(operands).blurred(result.measure - sum(text.measure for text in operands))
    return course._replace(most=_UNBOUNDED)


def _number(name: str, operands: Sequence[Track], result: Track) -> Course | None:
    match name, operands:
        case "STRLEN", (text,) if text.sort == "ascii":
            return text.course
        case "+" | "SUM" | "DOUBLE", _ if all(operand.is_number for operand in operands):
            return _sum(operands)
        case "-", (left, right):
            return left.course.plus(right.course.times(-1))
        case "*", (moving, factor) if factor.is_fixed:
            return moving.course.times(factor.measure)
        case "*", (factor, moving) if factor.is_fixed:
            return moving.course.times(factor.measure)
        case "/", (moving, divisor) if divisor.is_fixed:
            course = moving.course.times(1 / divisor.measure)
            return course.blurred(2 * (result.sort == "whole"))
        case "REM", (moving, divisor) if divisor.is_fixed and result.sort == "whole":
            comes_round = moving.course.is_exact and not moving.course.least % divisor.measure
            is_fixed = comes_round and _sign(moving)
            return _STILL if is_fixed else _STILL.blurred(2 * abs(divisor.measure))
        case "ABS", (moving,) if sign := _sign(moving):
            return moving.course.times(sign)
        case "MIN" | "MAX", _:
            for chosen in operands:
                others = (other for other in operands if other is not chosen)
                pairs = ((chosen, o) if name == "MAX" else (o, chosen) for o in others)
                if all(_stays_above(upper, lower, True) for upper, lower in pairs):
                    return chosen.course
    return None


def _sum(operands: Sequence[Track]) -> Course:
    total = _STILL
    for operand in operands:
        total = total.plus(operand.course)
    return total


def _sign(track: Track) -> int:
    """0 if it may change."""
    zero = fixed(Constant("0", "number"))
    return 1 if _stays_above(track, zero, True) else -_stays_above(zero, track, True)


def _reach(track: Track) -> Fraction:
    """A length counts by its lower bound, since memory runs out before it overflows."""
    least, most, error = track.course
    steps = [abs(step) for step in (least, most) if abs(step) ** 2 < _UNBOUNDED]
    return abs(track.measure) + error + LAPS * max(steps, default=_ZERO)


def _rounding(tracks: Sequence[Track]) -> Fraction:
    """All that can be lost in making doubles of them, on the first lap and on any other."""
    return Fraction(math.ceil(sum(map(_reach, tracks)) * (1 << 64)) * len(tracks), 1 << 116)


def _in_range(track: Track) -> Track | None:
    greatest = INTEGERS[-1] if track.sort == "whole" else math.ldexp(1, 1023)
    return track if _reach(track) <= greatest else None


def _stays_above(upper: Track, lower: Track, or_at: bool = False) -> bool:
    course = upper.course.plus(lower.course.times(-1))
    if "real" in (upper.sort, lower.sort):
        course = course.blurred(_rounding([upper, lower]))
    lead = upper.measure - lower.measure
    lowest = min(lead, lead + course.least - course.error)
    return course.least >= 0 and (lowest >= 0 if or_at else lowest > 0)


def _never_meet(one: Track, other: Track) -> bool:
    """Of two numbers, or of two texts."""
    course, lead = one.course.plus(other.course.times(-1)), one.measure - other.measure
    if one.sort == other.sort == "whole" and course.is_exact and course.least:
        lap = -lead / course.least
        return lap < 0 or lap.denominator > 1
    return _stays_above(one, other) or _stays_above(other, one)


def _is_settled(name: str, operands: Sequence[Track]) -> bool:
    """Whether a test goes the same way on every lap."""
    if name in ("=", "EQUALITY", "!="):
        left, right = operands
        are_alike = (left.is_number and right.is_number) or (left.is_text and right.is_text)
        return left == right or not are_alike or _never_meet(left, right)
    if name not in _ORDERS or not all(operand.is_number for operand in operands):
        return False
    upper, lower = operands[:: _ORDERS[name]]
    is_strict = not name.endswith(("=", "EQ"))
    return _stays_above(upper, lower, not is_strict) or _stays_above(lower, upper, is_strict)
