"""The value that Nemo makes of a cell, with the text that a rule's constant has for it."""

from __future__ import annotations

import math
import re
from collections.abc import Callable
from decimal import Decimal

from chaseterm.data.identity import of_kind
from chaseterm.model import literals
from chaseterm.model.values import is_numeral

# Unicode's white space. Python would also strip four control characters.
_BLANKS = "\t\n\v\f\r \x85\xa0\u1680\u2028\u2029\u202f\u205f\u3000" + "".join(
    map(chr, range(0x2000, 0x200B))
)
_is_plain_name = re.compile(r"[A-Za-z][!-=?-~]*").fullmatch
_is_integer = re.compile(r"[-+]?[0-9]+").fullmatch
_DECIMAL = re.compile(r"([-+]?)(?=\.?[0-9])([0-9]*)(?:\.([0-9]*))?")
_LITERAL = re.compile(r'(?s)"(.*)"(?:@([^"]*)|\^\^<([^"]*)>)?')
_BITS = {"byte": 8, "short": 16, "int": 32, "long": 64}
_RANGES: dict[str, tuple[float, float]] = {
    "integer": (-math.inf, math.inf),
    "positiveInteger": (1, math.inf),
    "nonNegativeInteger": (0, math.inf),
    "negativeInteger": (-math.inf, -1),
    "nonPositiveInteger": (-math.inf, 0),
    **{name: (-(1 << bits - 1), (1 << bits - 1) - 1) for name, bits in _BITS.items()},
    **{f"unsigned{name.title()}": (0, (1 << bits) - 1) for name, bits in _BITS.items()},
}
_name, _number, _string = of_kind("name"), of_kind("number"), of_kind("string")


def _integer(cell: str) -> str | None:
    return _number(literals.number(cell).text) if _is_integer(cell) else None


def _double(cell: str) -> str | None:
    is_finite = is_numeral(cell) and math.isfinite(float(cell))
    return _number(float(cell) + 0.0) if is_finite else None


def _decimal(cell: str) -> str | None:
    """One with a fraction equals no double, and `1.5` in a rule is a double."""
    if not (parts := _DECIMAL.fullmatch(cell)):
        return None
    sign, whole, fraction = parts[1], parts[2].lstrip("0") or "0", (parts[3] or "").rstrip("0")
    if not fraction:
        return _integer(sign + whole)
    exact, short = f"{sign.strip('+')}{whole}.{fraction}", literals.number(cell).text
    return of_kind("decimal")(short if Decimal(short) == Decimal(exact) else exact)


def _typed(text: str, datatype: str) -> str | None:
    name = datatype[len(literals.XSD) :] if datatype.startswith(literals.XSD) else ""
    if name in _RANGES:
        least, most = _RANGES[name]
        return _integer(text) if _is_integer(text) and least <= Decimal(text) <= most else None
    if name in ("decimal", "double"):
        return _decimal(text) if name == "decimal" else _double(text)
    constant = literals.typed(text, datatype)
    is_refused = name == "boolean" and constant.kind != "boolean"
    return None if is_refused else of_kind(constant.kind)(constant.text)


def _literal(cell: str) -> str | None:
    if not (parts := _LITERAL.fullmatch(cell)):
        return None
    text, language, datatype = parts.groups()
    if language is not None:
        return of_kind("tagged")(literals.tagged(text, language).text)
    return _string(text) if datatype is None else _typed(text, datatype)


def _any(cell: str) -> str:
    """Prefixes and the base do not apply, and `true` and `_:b` are names."""
    if _is_plain_name(cell):
        return _name(cell)
    cell = cell.strip(_BLANKS)
    if cell.startswith("<") and cell.endswith(">"):
        return _name(cell[1:-1])
    value = None if cell.startswith(".") else _literal(cell) if cell[:1] == '"' else _decimal(cell)
    if value is not None:
        return value
    return _name(cell) if re.fullmatch(r"[^ >\n]+", cell) else _string(cell)


# By the column's format. None: the cell is not of that type.
READERS: dict[str, Callable[[str], str | None]] = {
    "any": _any,
    "string": _string,
    "int": _integer,
    "double": _double,
}
