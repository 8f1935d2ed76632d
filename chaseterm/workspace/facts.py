"""The facts that a rule set's files hold, and their shapes."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from itertools import chain, combinations, compress, repeat
from operator import eq, itemgetter
from typing import cast

from chaseterm.model.facts import PIECE, SEPARATOR, CompactFact, columns_of
from chaseterm.model.rules import Atom, Constant, Predicate
from chaseterm.model.shapes import Shape, matches, most_general, shape_of_row
from chaseterm.model.source import Found

_Held = CompactFact | list[Atom]  # what one statement says of one predicate
_NARROW = 8  # up to this arity, comparing whole columns is quicker than looking at each row


class _Atoms(Collection[Atom]):
    """Makes them as they are read, which may be on another thread."""

    def __init__(self, held: list[_Held]) -> None:
        self._held = held

    def __iter__(self) -> Iterator[Atom]:
        for held in self._held:
            yield from held if isinstance(held, list) else [held.atom]

    def __bool__(self) -> bool:
        return bool(self._held)

    def __len__(self) -> int:
        held = self._held
        lists = list(compress(held, map(isinstance, held, repeat(list))))
        return len(held) - len(lists) + sum(map(len, lists))

    def __contains__(self, atom: object) -> bool:
        return any(atom == own for own in self)


class Facts:
    def __init__(self) -> None:
        self.version = 0
        self._held: dict[Predicate, dict[int, _Held]] = {}
        self._shapes: dict[Predicate, dict[frozenset[str], dict[Shape, int | None]]] = {}

    def __bool__(self) -> bool:
        return bool(self._held)

    @property
    def predicates(self) -> Collection[Predicate]:
        return self._held.keys()

    def add(self, id_: int, facts: Iterable[Atom]) -> None:
        by_predicate: dict[Predicate, list[Atom]] = {}
        for fact in facts:
            by_predicate.setdefault(fact.predicate, []).append(fact)
        for predicate, atoms in by_predicate.items():
            self.add_all(predicate, {id_: atoms})

    def add_all(self, predicate: Predicate, by_statement: Mapping[int, _Held]) -> None:
        self._held.setdefault(predicate, {}).update(by_statement)
        self._changed(predicate)

    def remove(self, id_: int, facts: Iterable[Atom]) -> None:
        for predicate in {fact.predicate for fact in facts}:
            del self._held[predicate][id_]
            if not self._held[predicate]:
                del self._held[predicate]
            self._changed(predicate)

    def _changed(self, predicate: Predicate) -> None:
        self._shapes.pop(predicate, None)
        self.version += 1

    def of(self, predicates: Iterable[Predicate] | None = None) -> Collection[Atom]:
        """As they are now, whatever is edited later."""
        wanted = self._held if predicates is None else predicates
        return _Atoms(list(chain.from_iterable(self._held.get(p, {}).values() for p in wanted)))

    def shapes(self, predicate: Predicate, constants: frozenset[str]) -> dict[Shape, int | None]:
        if predicate not in self._held:
            return {}
        known = self._shapes.setdefault(predicate, {})
        if constants not in known:
            held = list(self._held[predicate].values())
            known[constants] = dict(_count_shapes(held, predicate.arity, constants))
        return known[constants]

    def rows(self, predicate: Predicate, patterns: frozenset[Shape] | None) -> Found:
        constants = frozenset(
            v for pattern in patterns or () for v in pattern if isinstance(v, str)
        )
        shapes = self.shapes(predicate, constants)
        if patterns is None:
            return Found(shapes)
        totals = {p: sum(n or 0 for s, n in shapes.items() if matches(s, p)) for p in patterns}
        return Found({pattern: total for pattern, total in totals.items() if total})


def _count_shapes(held: list[_Held], arity: int, constants: frozenset[str]) -> Counter[Shape]:
    """A fact that is written twice counts once."""
    counts: Counter[Shape] = Counter()
    seen: set[str] = set()
    atoms: set[Atom] = set()
    for start in range(0, len(held), PIECE):
        piece = held[start : start + PIECE]
        if list in set(map(type, piece)):
            atoms.update(*(one for one in piece if isinstance(one, list)))
            piece = [one for one in piece if not isinstance(one, list)]
        rows = list(map(itemgetter(1), cast("list[CompactFact]", piece)))
        unusual = _unusual(rows, arity, constants) - seen
        usual = -len(seen) - len(unusual)
        seen.update(rows)
        counts[most_general(arity)] += usual + len(seen)
        counts.update(shape_of_row(row.split(SEPARATOR), constants) for row in unusual)
    for atom in atoms:
        values = [term.text if isinstance(term, Constant) else term for term in atom.terms]
        texts = [value for value in values if isinstance(value, str)]
        if len(texts) < arity or SEPARATOR.join(texts) not in seen:
            counts[shape_of_row(values, constants)] += 1
    return +counts


def _unusual(rows: Sequence[str], arity: int, constants: frozenset[str]) -> set[str]:
    """All that repeat a value or hold one of the constants, and perhaps others."""
    if not rows or arity > _NARROW:
        return set(rows)
    columns, found = columns_of(rows, arity), set[str]()
    for one, other in combinations(columns, 2):
        found.update(compress(rows, map(eq, one, other)))
    for column in columns if constants else ():
        found.update(compress(rows, map(constants.__contains__, column)))
    return found
