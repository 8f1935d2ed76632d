"""Tells text that is laid out as rules, in any dialect, from a sentence that mentions one."""

from __future__ import annotations

import re

from chaseterm.syntax.sample import BLOCK_COMMENT, code_in

ARROWS = (":-", "->", "<-", "=>", "rightarrow", *"←→⟶⇒⟹➔➜")

_COMMENT = rf"{BLOCK_COMMENT}|(?:%|#(?!(?:count|sum|min|max)\(|[TF]\b)|//)[^\r\n]*"
_DEEPEST_TERM = 4
# In an outline, each atom and each arrow is one character.
_ATOM, _IF, _ARROW = "\x01", "\x02", "\x03"
_NAME = r"""(?<![\w:"'-])[\w:"'-]+"""
# Before a rule's atom comes a label, a quantifier, another atom or nothing, but no plain word.
_LEAD = rf"(?:^[ \t]*[-*•]?|[.:,;&∧^|()\]]|(?:!|∀|forall)[^\n]{{0,80}}?|{_ATOM} v)[ \t]*"
_SEQUEL = rf"\s*(?:(?:~|not\s)?{_ATOM}[ \t]*(?:[^\w \t]|v\s|$)|∃|exists\b|[?\w]+(?:\(|\s*[=<>]))"
_RULE = (
    rf"(?m){_LEAD}{_ATOM}\s*[{_IF}{_ARROW}]{_SEQUEL}"
    rf"|^[ \t]*\w+(?:[ \t]*==?[ \t]*\w+)?[ \t]*{_IF}\s*{_ATOM}[ \t]*(?:[,.]|$)"
    rf"|^[ \t]*{_NAME}\([^()\n]{{0,200}}[{_IF}{_ARROW}]{_SEQUEL}"  # with a bracket left open
    # Whatever lies between, it starts and ends as a rule does.
    rf"|^[ \t]*{_ATOM}(?!:).{{0,200}}[{_IF}{_ARROW}].{{0,200}}[{_ATOM})][ \t]*\.[ \t]*$"
)
_OPENING_FACT = r"\s*(?:@facts|[^\W\d][\w:-]*\([^()\n]*\)[ \t]*\.)\s"


def looks_like_rules(text: str) -> bool:
    """It takes in more than the dialects do, since a rule with a slip must not go unnoticed."""
    if "(" not in text or not any(arrow in text for arrow in ARROWS):
        return False
    outline = _code(text).replace(":-", _IF)
    outline = re.sub(r"--?>|==?>|<--?|\\?rightarrow|[←→⟶⇒⟹➔➜]", _ARROW, outline)
    for _ in range(_DEEPEST_TERM):
        outline = re.sub(rf"{_NAME}[ \t]*\([^(){_IF}{_ARROW}]*\)", _ATOM, outline)
    return re.search(_RULE, outline) is not None


def opens_with_fact(text: str) -> bool:
    return ")" in text and re.match(_OPENING_FACT, _code(text) + "\n") is not None


def _code(text: str) -> str:
    return code_in(text.lstrip("\ufeff"), _COMMENT).replace("\r", "\n")
