"""How values that an EGD equates can be written alike, so that as little as possible is lost."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Iterator
from typing import Any, TypeVar

from chaseterm.analysis.keys.forms import is_constant, makings_of, top_of
from chaseterm.model.classes import Classes
from chaseterm.model.rules import Constant, Egd
from chaseterm.model.separation import GIVEN, Birth, Form, Origin, Path, Separation

T = TypeVar("T", bound=Hashable)
Written = tuple[Any, ...]  # a form of which the top is known


class Amendments:
    def __init__(self) -> None:
        self.egd: Egd | None = None  # the last that called for one
        self.merged: set[Origin] = set()
        self._aliases: dict[tuple[Constant, Constant], None] = {}
        self._twins: dict[tuple[Origin, Origin], None] = {}
        self._settled: dict[Birth, Constant | Path] = {}

    def __bool__(self) -> bool:
        return bool(self._aliases or self._twins or self._settled or self.merged)

    def equate(self, egd: Egd, one: Written, other: Written) -> bool:
        """Tells whether there is a way short of taking the nulls for any constants."""
        self.egd = egd
        if is_constant(one) and is_constant(other):
            self._aliases[one[1][0], other[1][0]] = None
            return not egd.has_unique_names
        if GIVEN not in (one[0], other[0]) and one[1:] == other[1:]:
            self._twins[one[0], other[0]] = None
            return True
        for null, value in ((one, other), (other, one)):
            for target in _ways_to(value, null):
                self._settled.setdefault((null[0], *map(top_of, null[1:])), target)
                return True
        self.merged |= {one[0], other[0]} - {GIVEN}
        return False

    def made_to(self, guess: Separation, is_delicate: Callable[[Origin], bool]) -> Separation:
        """Only those of the most exact kind, since the others may just follow from these."""
        if self._aliases or self._twins:
            aliases = _united([*guess.aliases.items(), *self._aliases], lambda c: c.text)
            twins = _united(
                [*guess.twins.items(), *self._twins],
                lambda origin: (not is_delicate(origin), origin[0], origin[1].name),
            )
            return Separation(guess.rows, guess.tables, (), aliases, twins)
        if self._settled:
            return guess._replace(settled={**guess.settled, **self._settled})
        return guess._replace(merged={*guess.merged, *self.merged})


def _ways_to(value: Form, null: Written) -> Iterator[Constant | Path]:
    """That hold for all nulls of the same birth."""
    parents = makings_of(null)
    if null[0] == GIVEN or not all(isinstance(p, tuple) and top_of(p) != GIVEN for p in parents):
        return
    for place, parent in enumerate(parents, 1):
        if parent == value:
            yield (place,)
        if value in makings_of(parent):
            yield place, makings_of(parent).index(value) + 1
    if isinstance(value, tuple) and is_constant(value):
        yield value[1][0]


def _united(pairs: Iterable[tuple[T, T]], order: Callable[[T], Any]) -> dict[T, T]:
    """Leads from each to the first of its class."""
    classes, members = Classes[T](), set[T]()
    for pair in pairs:
        members.update(pair)
        classes.unite(*pair)
    firsts: dict[T, T] = {}
    found = {m: firsts.setdefault(classes.find(m), m) for m in sorted(members, key=order)}
    return {member: first for member, first in found.items() if member != first}
