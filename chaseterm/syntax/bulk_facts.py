"""The fast path for facts: the values of hundreds are worked out at once, as one text."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from functools import cache, partial
from itertools import repeat

from chaseterm.model.facts import SEPARATOR, CompactFact, Form
from chaseterm.model.limits import Limits
from chaseterm.model.rules import Constant, Term
from chaseterm.syntax.dialect import Dialect, Scope
from chaseterm.syntax.memo import Memo

# A simple value's kind is that of any other that opens alike.
_ALIKE = bytes.maketrans(
    b"ABCDEFGHIJKLMNOPQRSTUVWXYZbcdefghijklmnopqrstuvwxyz-023456789", b"a" * 51 + b"1" * 10
)
_EXAMPLES = {"A": "a", "N": "1", "S": '""', "I": "<a:a>"}  # each under its mark
_UNMARKED = bytes(range(128)).translate(None, b"ANSI\n")


@cache
def fact_chunks(dialect: Dialect) -> re.Pattern[str]:
    """Matches each statement; and its name and arguments, if it is a fact of simple values."""
    plain = dialect.plain
    assert plain is not None
    gap, value = f"{plain.blank}*", f"(?:{plain.simple})"
    fact = rf"\s*({plain.name}){gap}\(({value}(?:, ?{value})*)\){gap}(?:{plain.end})"
    return re.compile(rf"({fact}|(?!\Z)(?:{dialect.chunk}))")


def _openings(values: str) -> list[str]:
    """For each line, a mark for each of its values."""
    text = values.encode("ascii", "replace").translate(_ALIKE)
    for mark, example in _EXAMPLES.items():
        text = text.replace(f"{SEPARATOR}{example[0]}".encode(), f"{mark}_".encode())
    return text.translate(None, _UNMARKED).decode().split("\n")


class FactReader:
    """Gives None for a fact that it leaves to the full reader."""

    def __init__(
        self, dialect: Dialect, scope: Scope, limits: Limits, names: Mapping[str, str | None]
    ) -> None:
        self._dialect, self._scope, self._limits, self._names = dialect, scope, limits, names
        self._forms = Memo(self._form)
        self._forms_by_opening = Memo(self._form_by_opening)
        self._terms = Memo[str, Term | None](partial(dialect.fact_term, scope=scope), 1 << 12)

    def read_one(self, name: str, spellings: Sequence[str]) -> CompactFact | None:
        terms = [t for t in map(self._terms.__getitem__, spellings) if isinstance(t, Constant)]
        row = SEPARATOR.join([term.text for term in terms])
        if not len(spellings) == len(terms) == row.count(SEPARATOR) + 1:
            return None
        form = self._forms[name, tuple([term.kind for term in terms])]
        return CompactFact(form, row) if form else None

    def read_simple(
        self, names: Sequence[str], arguments: Sequence[str]
    ) -> Sequence[CompactFact | None]:
        """Takes the groups of `fact_chunks`, which are empty for other statements."""
        # Strings are set aside, since they may hold anything. One quote stands for each.
        parts = ("," + "\n,".join(arguments)).split('"')
        values = '"'.join(parts[::2]).replace(" ", "").replace(",", SEPARATOR)
        expanded = self._dialect.expand_names(values, self._scope)
        if expanded is None:
            return [None] * len(names)
        parts[::2] = expanded.replace("<", "").replace(">", "").split('"')
        rows = "".join(parts)[1:].split("\n" + SEPARATOR)
        keys = zip(names, _openings(expanded), strict=True)
        forms = list(map(self._forms_by_opening.__getitem__, keys))
        facts = list(map(tuple.__new__, repeat(CompactFact), zip(forms, rows, strict=True)))
        return facts if all(forms) else [fact if fact.form else None for fact in facts]

    def _form_by_opening(self, key: tuple[str, str]) -> Form | None:
        name, openings = key
        terms = [self._terms[_EXAMPLES[opening]] for opening in openings]
        kinds = tuple([term.kind for term in terms if isinstance(term, Constant)])
        return self._forms[name, kinds] if len(kinds) == len(terms) else None

    def _form(self, key: tuple[str, tuple[str, ...]]) -> Form | None:
        name, kinds = self._names[key[0]], key[1]
        return Form(name, kinds) if name and len(kinds) <= self._limits.arity else None
