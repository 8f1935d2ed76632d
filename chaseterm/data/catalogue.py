"""Finds the table that a predicate means, and refuses to call it empty when one looks like it."""

from __future__ import annotations

import json
import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence

from chaseterm.data.options import TableMapping
from chaseterm.data.store import Entry
from chaseterm.model.errors import DataError
from chaseterm.model.rules import Predicate

_QUALIFIER = re.compile(r"(?s).*[./#:]")
_PUNCTUATION = re.compile(r"[\s_\-\"'`]+")
_TABLE_PREFIX = re.compile(r"^(?:tbl|dbo|public|table)(?=...)")
_LONE_LAST_LETTER = re.compile(r"(?:[\s_-][A-Za-z]|[a-z][A-Z])$")
_PLURALS = (("s", ""), ("es", ""), ("ies", "y"), ("people", "person"), ("children", "child"))
_SHORTEST_SLIP = 4
# What a copy or an export adds to a file's name: `staff (1)`, `staff - Copy`, `staff.2024`.
_APPENDED = re.compile(r"(?s)(?<=.)(?: ?\(| - | copy|\.).*")


def word_of(name: str) -> str:
    bare = unicodedata.normalize("NFC", name.strip("<>"))
    return _PUNCTUATION.sub("", _QUALIFIER.sub("", bare) or bare).casefold()


def _likeness(name: str) -> str:
    """The same for names that differ only by case, prefix, punctuation or a plural's `s`."""
    word = word_of(name)
    return word.removesuffix("s") if len(word) > 4 else word


def slips(name: str) -> Iterator[str]:
    """Two names share one of these if a letter is added, changed or swapped, or one is a plural.

    Names that differ in a digit, or as `partA` and `partB` do, are told apart on purpose.
    """
    whole = _TABLE_PREFIX.sub("", word_of(name))
    singulars = (whole[: -len(end)] + other for end, other in _PLURALS if whole.endswith(end))
    for word in {whole, *(singular for singular in singulars if len(singular) > 2)}:
        yield word
        if len(word) < _SHORTEST_SLIP - 1:
            continue
        for i in range(len(word) + 1 - bool(_LONE_LAST_LETTER.search(name)) * 2):
            before, after = word[:i], word[i:]
            yield f"{before}?{after}"
            if len(word) >= _SHORTEST_SLIP and after[:1].isalpha():
                yield f"{before}?{after[1:]}"
            if after[1:] and after[:2].isalpha():
                yield f"{before}({''.join(sorted(after[:2]))}){after[2:]}"


def _local_names(names: Collection[str]) -> dict[str, str]:
    """For each IRI, its last part, unless another name has that too in any case."""
    last = {name: re.split("[/#]", name)[-1] for name in names if "/" in name or "#" in name}
    uses = Counter(last.get(name, name).casefold() for name in names) if last else Counter()
    return {name: own for name, own in last.items() if own and uses[own.casefold()] == 1}


def mapping_key(name: str) -> str:
    return f"data.predicates.{name if re.fullmatch(r'[A-Za-z0-9_-]+', name) else json.dumps(name)}"


class Catalogue:
    def __init__(self, entries: Sequence[Entry], *, folds_case: bool, exact_names: bool) -> None:
        self.entries = entries
        self._folds_case = folds_case
        self._in_use: Collection[Predicate] = ()
        self._local_names: dict[str, str] = {}
        self._owned: set[Entry] = set()
        self._unused_mappings: list[str] = []
        self._by_slip: dict[str, Entry | str] | None = None
        self._named: dict[str, list[Entry]] = defaultdict(list)
        self._folded: dict[str, list[Entry]] = defaultdict(list)
        self._alike: dict[str, list[Entry]] = defaultdict(list)
        for entry in entries:
            names = {entry.name} if entry.in_scope else set()
            if entry.foreign:
                names = {entry.label}
            elif not exact_names:
                names |= {entry.label, f"{entry.schema}.{entry.name}"} - {entry.name}
                self._alike[_likeness(entry.name)].append(entry)
            for name in names:
                self._named[name].append(entry)
                self._folded[name.casefold()].append(entry)

    def named(self, name: str, arity: int | None) -> Entry | None:
        found = self._named.get(name, [])
        if not found and self._folds_case:
            found = self._folded.get(name.casefold(), [])
        found = [entry for entry in found if entry.arity in (None, arity)]
        if len(found) > 1:
            raise DataError(
                f"`{name}` could be {' or '.join(entry.label for entry in found)}; "
                f"choose with `{mapping_key(name)}.table`"
            )
        return found[0] if found else None

    def share_out(self, in_use: Collection[Predicate], mapped: Mapping[str, TableMapping]) -> None:
        """A table that one of these predicates or mappings owns is no near match for another."""
        names = (*(other.name for other in in_use), *(m.table for m in mapped.values() if m.table))
        self._in_use, self._by_slip = in_use, None
        self._local_names = _local_names({other.name for other in in_use})
        names += tuple(self._local_names.values())
        self._owned = {table for name in names for table in self._tables_named(name)}
        self._unused_mappings = sorted(mapped.keys() - {other.name for other in in_use})

    def find(self, predicate: Predicate) -> Entry | None:
        name, arity = predicate
        is_local = name in self._local_names and not self._tables_named(name)
        own = self._local_names[name] if is_local else name
        entry = self.named(own, arity)
        if entry is not None:
            differs_by_case = entry.name != own and entry.name.casefold() == own.casefold()
            if not (differs_by_case and Predicate(entry.name, arity) in self._in_use):
                return entry
            raise DataError(_near_match(name, entry))
        for entry in self._named.get(own, ()):
            if entry.arity is not None and Predicate(name, entry.arity) not in self._in_use:
                return entry  # the caller reports the clash of arities
        for entry in self._alike.get(_likeness(name), ()) if self._alike else ():
            if entry not in self._owned:
                raise DataError(_near_match(name, entry))
        return None

    def doubt_about(self, name: str) -> str:
        """Why a predicate that has no table may still have rows, if its name looks misspelt."""
        if self._by_slip is None:
            free = (e for alike in self._alike.values() for e in alike if e not in self._owned)
            meant = [(n, e) for e in free for n in {e.name, _APPENDED.sub("", e.name)}]
            self._by_slip = {slip: entry for n, entry in meant for slip in slips(n)}
            self._by_slip |= {slip: key for key in self._unused_mappings for slip in slips(key)}
        near = (self._by_slip.get(slip) for slip in (slips(name) if self._by_slip else ()))
        return min((_near_match(name, found) for found in near if found), default="")

    def _tables_named(self, name: str) -> list[Entry]:
        if self._folds_case:
            return self._folded.get(name.casefold(), [])
        return self._named.get(name, [])


def _near_match(name: str, entry: Entry | str) -> str:
    """A text is the name under which a mapping is filed."""
    key = mapping_key(name)
    if isinstance(entry, str):
        return (
            f"`{name}` has no table, but `{mapping_key(entry)}` is a near match; "
            f"rename that, or set `{key}.empty = true` in chaseterm.toml"
        )
    return (
        f"`{name}` has no table of its own, but {entry.label} is a near match; rename one, or "
        f"set `{key}.table = {json.dumps(entry.label)}` or `{key}.empty = true` in chaseterm.toml"
    )
