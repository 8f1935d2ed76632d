"""One text for each value, however a number or an RDF literal spells it."""

from __future__ import annotations

import math
import re

from chaseterm.model.rules import Constant

XSD = "http://www.w3.org/2001/XMLSchema#"
_INTEGER = re.compile(r"([-+]?)([0-9]+)")
_REAL = re.compile(r"[-+]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][-+]?[0-9]+)?")
_EXACT_TYPE = re.compile(
    r"decimal|(?:(?:non)?(?:positive|negative))?integer|(?:unsigned)?(?:long|int|short|byte)",
    re.IGNORECASE,
)
_BOOLEANS = {"true": "true", "1": "true", "false": "false", "0": "false"}


def number(spelling: str) -> Constant:
    if whole := _INTEGER.fullmatch(spelling):
        digits = whole[2].lstrip("0")
        return Constant(whole[1].strip("+") + digits if digits else "0", "number")
    return Constant(_real(spelling), "number")


def _real(spelling: str) -> str:
    value = float(spelling) + 0.0  # which turns -0.0 into 0.0
    return repr(value) if math.isfinite(value) else spelling


def decimal(spelling: str) -> Constant:
    """To Nemo it is an integer or else no number, and never a double."""
    whole, _, fraction = spelling.partition(".")
    if not fraction.strip("0") and _INTEGER.fullmatch(whole):
        return number(whole)
    return Constant(_real(spelling), "decimal")


def is_number(constant: Constant) -> bool:
    """Whether it can be printed bare, and reads back as the same text."""
    text = constant.text
    return constant.kind == "number" and bool(_REAL.fullmatch(text)) and number(text).text == text


def tagged(text: str, language: str) -> Constant:
    return Constant(f"{text}@{language.lower()}", "tagged")


def typed(text: str, datatype: str) -> Constant:
    name = datatype[len(XSD) :] if datatype.startswith(XSD) else ""
    if name == "string":
        return Constant(text)
    if name == "boolean" and text in _BOOLEANS:
        return Constant(_BOOLEANS[text], "boolean")
    if _REAL.fullmatch(text):
        if _EXACT_TYPE.fullmatch(name):
            return number(text)
        if name in ("double", "float"):
            return Constant(_real(text), "number" if name == "double" else "float")
    return Constant(f"{text}^^{datatype}", "typed")
