"""The values of operations, as Nemo works them out.

A constant's kind counts here: `1`, `1.0` and `"1"` are three values. Give the kind "" to a value
whose kind is not known, and "null" to an invented one. Whatever is in doubt is `NOT_KNOWN`.
"""

from __future__ import annotations

import math
import operator as python
import re
import unicodedata
from collections.abc import Callable, Mapping, Sequence
from decimal import Decimal
from enum import Enum, auto
from functools import reduce
from typing import Any

from chaseterm.model.operators import is_alike, plain
from chaseterm.model.rules import Constant, Expression, Operation, Variable


class Missing(Enum):
    NO_VALUE = auto()  # as of an overflow, or of a text plus a number: the rule does not fire
    NOT_KNOWN = auto()  # there may be any value, or none


NO_VALUE, NOT_KNOWN = Missing.NO_VALUE, Missing.NOT_KNOWN
TRUE, FALSE = Constant("true", "boolean"), Constant("false", "boolean")
INTEGERS = range(-(1 << 63), 1 << 63)

Result = Constant | Missing
# A name, a null or a text with a language stays a constant.
_Value = int | float | bool | str | Constant | Missing

_is_integer = re.compile(r"[-+]?[0-9]{1,19}").fullmatch
_is_real = re.compile(r"[-+]?[0-9]+(?:\.[0-9]+(?:[eE][-+]?[0-9]+)?|[eE][-+]?[0-9]+)").fullmatch
_MARKS = "\u0300-\u036f\ufe00-\ufe0f"
_GRAPHEME = re.compile(rf"\r\n|[\0-\x1f\x7f-\x9f]|.[{_MARKS}]*")
# Letters and symbols that join their neighbours: Hangul jamo, flags, skin tones and a few more.
_JOINING = re.compile(
    "[\u0d4e\u0e33\u0eb3\u1100-\u11ff\ua960-\ua97f\ud7b0-\ud7ff\uff9e\uff9f\u2028\u2029"
    "\U00011000-\U00016fff\U0001f1e6-\U0001f1ff\U0001f3fb-\U0001f3ff]"
)


def evaluate(expression: Expression, binding: Mapping[Variable, Constant]) -> Result:
    """A variable that is not bound, a parameter and an aggregate are `NOT_KNOWN`."""
    if isinstance(expression, Operation):
        operands = [evaluate(operand, binding) for operand in expression.operands]
        return apply(expression.operator, operands)
    return binding.get(expression, NOT_KNOWN) if isinstance(expression, Variable) else expression


def holds(condition: Expression, binding: Mapping[Variable, Constant]) -> bool | None:
    """None if that is not known. An `=` is a test here, and defines nothing."""
    return truth(evaluate(condition, binding))


def truth(result: Result) -> bool | None:
    if isinstance(result, Missing):
        return False if result is NO_VALUE else None
    return result == TRUE if result.kind == "boolean" else None


def apply(operator: str, operands: Sequence[Result]) -> Result:
    function, counts = _FUNCTIONS.get(plain(operator), (None, ()))
    if function is None or len(operands) not in counts:
        return NOT_KNOWN
    values = [_read(operand) for operand in operands]
    if NO_VALUE in values:
        result: _Value = NO_VALUE
    else:
        result = NOT_KNOWN if NOT_KNOWN in values else function(*values)
    if is_alike(operator):
        return _elsewhere(values, result)
    return _written(result)


def number_of(constant: Constant) -> int | float | None:
    """None for whatever is not known to be an integer or a double."""
    value = _read(constant)
    return value if isinstance(value, int | float) and not isinstance(value, bool) else None


def identity(constant: Constant) -> tuple[str, str]:
    """The same for two constants just if the engine joins them. Vadalog joins 4.0 with 4."""
    return constant.text, "number" if constant.kind == "double" else constant.kind


def _read(operand: Result) -> _Value:
    if isinstance(operand, Missing):
        return operand
    text, kind = operand.text, operand.kind
    if kind == "number" and _is_integer(text):
        return whole if (whole := int(text)) in INTEGERS else NOT_KNOWN
    if kind == "double" or (kind == "number" and _is_real(text)):
        return real if math.isfinite(real := float(text)) else NOT_KNOWN
    if kind == "string":
        return text
    if kind == "boolean":
        return text == "true"
    return operand if kind in ("name", "null", "tagged") else NOT_KNOWN


def _written(value: _Value) -> Result:
    if isinstance(value, bool):
        return TRUE if value else FALSE
    if isinstance(value, int):
        return Constant(str(value), "number") if value in INTEGERS else NO_VALUE
    if isinstance(value, float):
        return Constant(repr(value + 0.0), "number") if math.isfinite(value) else NO_VALUE
    return Constant(value) if isinstance(value, str) else value


def _elsewhere(operands: Sequence[_Value], value: _Value) -> Result:
    """Another engine may convert its operands, and spells a whole double as an integer."""
    if _written(value) is NO_VALUE or (isinstance(value, bool) and len({*map(type, operands)}) > 1):
        return NOT_KNOWN
    if isinstance(value, float) and value.is_integer():
        return Constant(str(int(value)), "double")
    return _written(value)


def _on_numbers(function: Callable[..., _Value]) -> Callable[..., _Value]:
    """With one double among its operands, all are doubles."""

    def checked(*values: Any) -> _Value:
        types = set(map(type, values))
        if not types <= {int, float}:
            return NO_VALUE
        try:
            return function(*(map(float, values) if float in types else values))
        except (ArithmeticError, ValueError):
            return NO_VALUE

    return checked


def _on(kind: type, function: Callable[..., _Value]) -> Callable[..., _Value]:
    return lambda *values: function(*values) if {*map(type, values)} == {kind} else NO_VALUE


def _on_texts(function: Callable[..., _Value], texts: int | None = None) -> Callable[..., _Value]:
    """The operands after the first `texts` are integers."""

    def checked(*values: _Value) -> _Value:
        if any(isinstance(value, Constant) and value.kind == "tagged" for value in values):
            return NOT_KNOWN
        count = texts or len(values)
        fits = all(type(v) is (str if n < count else int) for n, v in enumerate(values))
        return function(*values) if fits else NO_VALUE

    return checked


def _graphemes(text: str) -> Sequence[str] | None:
    """None for a script in which they are harder to tell than by accents."""
    if text.isascii() and "\r" not in text:
        return text
    found = _GRAPHEME.findall(text)
    classes = {unicodedata.category(grapheme[0]) for grapheme in found}
    is_simple = all(name[0] in "LNPSZ" or name == "Cc" for name in classes)
    return found if is_simple and not _JOINING.search(text) else None


def _by_grapheme(function: Callable[..., _Value]) -> Callable[..., _Value]:
    def split(text: str, *numbers: int) -> _Value:
        return NOT_KNOWN if (parts := _graphemes(text)) is None else function(parts, *numbers)

    return _on_texts(split, texts=1)


def _searching(function: Callable[[str, str], _Value]) -> Callable[..., _Value]:
    def whole(*texts: str) -> _Value:
        are_simple = all(len(_graphemes(text) or "") == len(text) for text in texts)
        return function(*texts) if are_simple else NOT_KNOWN

    return _on_texts(whole)


def _substring(parts: Sequence[str], start: int, length: int | None = None) -> _Value:
    if length is not None and not 0 < start + length < INTEGERS.stop:  # Nemo wraps round
        return NOT_KNOWN
    end = None if length is None else start + length - 1
    return "".join(parts[max(start - 1, 0) : end])


def _divide(a: Any, b: Any) -> _Value:
    quotient: int | float = a / b if type(a) is float else abs(a) // abs(b)
    return -quotient if type(a) is int and (a < 0) != (b < 0) else quotient


def _remainder(a: Any, b: Any) -> _Value:
    if (a, b) == (INTEGERS.start, -1):  # Nemo panics
        return NOT_KNOWN
    rest: int | float = math.fmod(abs(a), abs(b)) if type(a) is float else abs(a) % abs(b)
    return -rest if a < 0 else rest


def _power(base: Any, exponent: Any) -> _Value:
    if type(base) is float:
        return math.pow(base, exponent)
    if exponent >> 32 > 0:
        return NOT_KNOWN
    return NO_VALUE if exponent < 0 or (abs(base) > 1 and exponent > 63) else int(base**exponent)


def _root(value: Any) -> _Value:
    if type(value) is float:
        return math.sqrt(value)
    return math.isqrt(value) if value < 1 << 52 else NOT_KNOWN


def _folding(step: Callable[[Any, Any], Any]) -> Callable[..., _Value]:
    def fold(total: Any, *values: Any) -> Any:
        for value in values:
            total = step(total, value)
            if type(total) is int and total not in INTEGERS:
                return NOT_KNOWN
        return total

    return _on_numbers(fold)


def _rounding(function: Callable[[Any], int]) -> Callable[..., _Value]:
    return _on_numbers(lambda value: type(value)(function(value)))


def _same(a: _Value, b: _Value) -> bool:
    if isinstance(a, Constant) and isinstance(b, Constant):
        return identity(a) == identity(b)
    return type(a) is type(b) and a == b


def _text(value: _Value) -> _Value:
    if isinstance(value, Constant):
        known = {"name": value.text, "tagged": value.text.rpartition("@")[0]}
        return known.get(value.kind, NOT_KNOWN)
    if isinstance(value, float):  # a zero has lost its sign here
        return format(Decimal(repr(value)), "f").removesuffix(".0") if value else NOT_KNOWN
    return str(value).lower() if isinstance(value, bool) else str(value)


def _integer(value: _Value) -> _Value:
    if isinstance(value, float):
        if abs(value) == 1 << 63:
            return NOT_KNOWN
        return int(value) if value.is_integer() else NO_VALUE
    if isinstance(value, str):
        return int(value) if _is_integer(value) else _unread(value)
    return int(value) if isinstance(value, int) else _unread(value)


def _double(value: Any) -> _Value:
    if isinstance(value, str):
        return float(value) if _is_integer(value) or _is_real(value) else _unread(value)
    is_number = isinstance(value, int | float) and not isinstance(value, bool)
    return float(value) if is_number else _unread(value)


def _unread(value: _Value) -> Missing:
    """A text with a digit may be a number in a spelling that is not known here."""
    text = value.text if isinstance(value, Constant) else str(value)
    return NOT_KNOWN if re.search("[0-9]", text) else NO_VALUE


def _language(value: _Value) -> _Value:
    if isinstance(value, Constant) and value.kind == "tagged":
        return value.text.rpartition("@")[2]
    return "" if isinstance(value, str) else NO_VALUE


def _name(value: _Value) -> _Value:
    if isinstance(value, Constant):
        return value if value.kind == "name" else NOT_KNOWN
    return Constant(value, "name") if isinstance(value, str) else NO_VALUE


def _is(kind: str) -> Callable[[_Value], bool]:
    return lambda value: isinstance(value, Constant) and value.kind == kind


_UNARY: dict[str, Callable[..., _Value]] = {
    "ABS": _on_numbers(lambda a: NOT_KNOWN if a == INTEGERS.start else abs(a)),
    "SQRT": _on_numbers(_root),
    "FLOOR": _rounding(math.floor),
    "CEIL": _rounding(math.ceil),
    "ROUND": _rounding(lambda a: math.floor(a) + (a - math.floor(a) >= 0.5)),
    "NOT": _on(bool, python.not_),
    "STRLEN": _by_grapheme(len),
    "STRREV": _by_grapheme(lambda parts: "".join(reversed(parts))),
    "UCASE": _on_texts(str.upper),
    "LCASE": _on_texts(str.lower),
    "STR": _text,
    "INT": _integer,
    "DOUBLE": _double,
    "IRI": _name,
    "LANG": _language,
    "ISINTEGER": lambda a: type(a) is int,
    "ISDOUBLE": lambda a: type(a) is float,
    "ISFLOAT": lambda a: False,  # a float is not read
    "ISNUMERIC": lambda a: type(a) in (int, float),
    "ISSTRING": lambda a: type(a) is str,
    "ISIRI": _is("name"),
    "ISNULL": _is("null"),
}
_BINARY: dict[str, Callable[..., _Value]] = {
    "+": _on_numbers(python.add),
    "-": _on_numbers(python.sub),
    "*": _on_numbers(python.mul),
    "/": _on_numbers(_divide),
    "REM": _on_numbers(_remainder),
    "POW": _on_numbers(_power),
    "= EQUALITY": _same,
    "!=": lambda a, b: not _same(a, b),
    "< NUMLESS": _on_numbers(python.lt),
    "<= NUMLESSEQ": _on_numbers(python.le),
    "> NUMGREATER": _on_numbers(python.gt),
    ">= NUMGREATEREQ": _on_numbers(python.ge),
    "COMPARE": _on_texts(lambda a, b: (a > b) - (a < b)),
    "CONTAINS": _searching(python.contains),
    "STRSTARTS": _searching(str.startswith),
    "STRENDS": _searching(str.endswith),
    "STRBEFORE": _searching(lambda a, b: a[: max(a.find(b), 0)]),
    "STRAFTER": _searching(lambda a, b: a[a.find(b) + len(b) :] if b in a else ""),
}
_ANY_NUMBER: dict[str, Callable[..., _Value]] = {
    "MIN": _on_numbers(min),
    "MAX": _on_numbers(max),
    "SUM": _folding(python.add),
    "AND": _on(bool, lambda *values: all(values)),
    "OR": _on(bool, lambda *values: any(values)),
    "BITAND": _on(int, lambda *values: reduce(python.and_, values, INTEGERS[-1])),
    "BITOR": _on(int, lambda *values: reduce(python.or_, values)),
    "BITXOR": _on(int, lambda *values: reduce(python.xor, values)),
    "CONCAT": _on_texts(lambda *texts: "".join(texts)),
}
# Each name's function, and how many operands it takes.
_FUNCTIONS: dict[str, tuple[Callable[..., _Value] | None, Sequence[int]]] = {
    name: (function, counts)
    for counts, functions in (
        ((1,), _UNARY),
        ((2,), _BINARY),
        ((2, 3), {"SUBSTR": _by_grapheme(_substring)}),
        (range(2, 1 << 30), _ANY_NUMBER),
    )
    for names, function in functions.items()
    for name in names.split()
}
