"""Why a rule set is not in a class."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import NamedTuple

from chaseterm.model.templates import CompactRule

Rules = Mapping[int, CompactRule]  # by id, in the order of the files


class Breach(NamedTuple):
    rule: int
    reason: str  # a clause about that rule, with `{}` where the variables are to be listed
    variables: tuple[int, ...] = ()  # by their numbers in its template


def first_of(rules: Rules, groups: Iterable[Iterable[int]], reason: str) -> Breach | None:
    """By the first rule that is in one of the groups."""
    ids = set[int]().union(*groups)
    return next((Breach(id_, reason) for id_ in rules if id_ in ids), None) if ids else None
