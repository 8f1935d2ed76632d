"""Values are compared as text. This finds where an engine might compare them otherwise."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Collection, Hashable, Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from itertools import chain, combinations
from typing import NamedTuple

from chaseterm.model.gaps import GapKind

EXACT_TEXT = ""  # stands for every dialect in which a value is just its text

# Most texts can mean only themselves: a word, or a whole number as anyone would write it.
_OWN_KEY = r"(?!(?i:true|false)$)[^\W\d][^@^]*(?<!\s)|[1-9][0-9]*"
_NUMBER = r"[-+]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][-+]?[0-9]{1,4})?"
_WRAPPED = r'(?s)<(.*)>|"(.*)"(?:\^\^.*)?|(.*?)\^\^.*'
_TAGGED = r'(?s)("?)(.*)\1(@[A-Za-z]+(?:-[A-Za-z0-9]+)*)'
_TIME = r"(\d{4}-\d\d-\d\d)[T ](\d\d:\d\d:\d\d)(?:\.0+)?"
_TRUTH_VALUES = {"true": ("1", "t"), "false": ("0", "f")}
# A database stores these in a form of its own: 1.50 may come back as 1.5, and true as 1.
_REWRITTEN = rf"(?=.*[.eE])(?:{_NUMBER})|true|false"
is_own_key = re.compile(_OWN_KEY).fullmatch


def is_numeral(text: str) -> bool:
    return bool(re.fullmatch(_NUMBER, text))


def loose(text: str) -> str:
    """The same for any two texts that an engine might convert to one value."""
    if is_own_key(text):
        return text
    text = text.strip()
    if wrapped := re.fullmatch(_WRAPPED, text):
        text = (wrapped[1] or wrapped[2] or wrapped[3] or "").strip()
    if is_numeral(text):
        if "." not in text and "e" not in text.lower():  # too many digits would blur in a float
            digits = text.lstrip("+-0")
            return "-" + digits if digits and text[0] == "-" else digits or "0"
        number = float(text)
        return str(int(number)) if number.is_integer() else repr(number)
    if tagged := re.fullmatch(_TAGGED, text):
        return tagged[2] + tagged[3].lower()
    if time := re.fullmatch(_TIME, text):
        return f"{time[1]} {time[2]}".removesuffix(" 00:00:00")
    return text.lower() if text.lower() in _TRUTH_VALUES else text


def keys_of(constant: str) -> tuple[str, ...]:
    """What `loose` makes of the texts that a table may have for it."""
    return loose(constant), *_TRUTH_VALUES.get(constant, ())


class Value(NamedTuple):
    text: str
    kind: str = ""  # as in `Constant`, where the engine tells kinds apart
    dialect: str | None = None  # which has given it its one text; None for a table's


class Clash(NamedTuple):
    """Two values that are taken for one and may be two, or the other way round."""

    one: Value
    other: Value

    @property
    def kind(self) -> GapKind:
        return GapKind.MERGED_VALUES if self.one.text == self.other.text else GapKind.DOUBTFUL_ROWS


def clashes(values: Collection[Value]) -> Iterator[Clash]:
    dialects = {value.dialect for value in values}
    are_settled = len(dialects) == 1 and None not in dialects
    first: dict[str, Value] = {}
    alike: dict[str, list[Value]] = {}
    for value in values:
        text = value.text
        keys = (
            (text,) if are_settled else (loose(text),) if value.dialect is None else keys_of(text)
        )
        for key in keys:
            if first.setdefault(key, value) is not value:
                alike.setdefault(key, [first[key]]).append(value)
    for group in alike.values():
        yield from (Clash(*pair) for pair in combinations(group, 2) if _may_clash(*pair))


def _may_clash(one: Value, other: Value) -> bool:
    if one.text == other.text:
        return bool(one.kind and other.kind) and one.kind != other.kind
    if any(value.kind == "string" and value.text != loose(value.text) for value in (one, other)):
        return False  # "007" is no number
    return one.dialect is None or one.dialect != other.dialect


class _Written:
    """The values of the rule files, indexed when someone asks."""

    def __init__(self, blocks: Sequence[Collection[Value]]) -> None:
        self.blocks = blocks

    @cached_property
    def kinds(self) -> Mapping[str, set[str]]:
        kinds = defaultdict(set)
        for value in chain.from_iterable(self.blocks):
            if value.kind:
                kinds[value.text].add(value.kind)
        return kinds

    @cached_property
    def has_rewritten(self) -> bool:
        return any(re.fullmatch(_REWRITTEN, v.text) for v in chain.from_iterable(self.blocks))


class Spellings:
    """The values that meet in one rule set: those of its files, and of the rows listed so far."""

    def __init__(self, dialects: Iterable[str] = ()) -> None:
        self.dialects = frozenset(dialects)  # of the rule files
        self._written = _Written(())
        # What has been said of the written values, which an edit can make untrue.
        self._said_kinds: dict[str, set[str]] = {}
        self._said_rewritten: bool | None = None
        self._listed: dict[Hashable, Collection[Value]] = {}
        self._clashes: list[Clash] | None = None

    @property
    def is_consulted(self) -> bool:
        return bool(self._said_kinds) or self._said_rewritten is not None

    def may_respell(self, dialect: str | None) -> bool:
        """Whether two texts in a file of this dialect, or in a table, may be one value."""
        return bool(self.dialects - {dialect or EXACT_TEXT})

    def write(self, blocks: Sequence[Collection[Value]]) -> bool:
        """Takes the values of the rule files. Says whether an earlier answer has misled anyone."""
        if blocks == self._written.blocks:
            return False
        self._written, self._clashes = _Written(blocks), None
        kinds, rewritten = self._said_kinds.copy(), self._said_rewritten
        return {text: self.kinds_of(text) for text in kinds} != kinds or (
            rewritten is not None and rewritten != self.may_be_rewritten()
        )

    def kinds_of(self, text: str) -> set[str]:
        """Those that the rule files give to this text."""
        self._said_kinds[text] = found = self._written.kinds.get(text, set())
        return found

    def may_be_rewritten(self) -> bool:
        """Whether the rule files hold a value that a database would not give back as it is."""
        self._said_rewritten = self._written.has_rewritten
        return self._said_rewritten

    def add_listed(self, table: Hashable, values: Collection[Value]) -> None:
        self._listed[table], self._clashes = values, None

    def gaps_of(self, table: Hashable) -> set[GapKind]:
        """What the listed values of one table leave open, among themselves or with any others."""
        if not self._listed.get(table):
            return set()
        found = self._clashes
        if found is None:
            values = set(chain(*self._written.blocks, *self._listed.values()))
            found = self._clashes = list(clashes(values))
        return {clash.kind for clash in found if any(v in self._listed[table] for v in clash)}
