"""Facts that are already in memory."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Hashable, Iterable, Iterator, Sequence
from itertools import filterfalse

from chaseterm.data.identity import kind_of, of_kind
from chaseterm.data.options import TableMapping
from chaseterm.data.row_scan import Row, checked
from chaseterm.data.store import Entry, Relation, Store, refuse_columns
from chaseterm.model.facts import PIECE, SEPARATOR, CompactFact, Form, columns_of
from chaseterm.model.jobs import Job
from chaseterm.model.rules import Atom, Constant, Predicate, Term
from chaseterm.model.values import Spellings


class _Facts(Relation):
    def __init__(self, label: str, width: int, rows: Collection[Row], dialect: str) -> None:
        self.label, self.width, self._rows, self.dialect = label, width, rows, dialect

    def meet(self, spellings: Spellings) -> None:
        super().meet(spellings)
        self.spellings = spellings if self.dialect else None

    def stream(self, job: Job) -> Iterator[Row]:
        return checked(self._rows, job)

    def width_advice(self, key: str) -> str:
        return ""


class FactStore(Store):
    def __init__(self, facts: Iterable[Atom | CompactFact], label: str, dialect: str) -> None:
        self._dialect = dialect
        self._atoms: dict[Predicate, list[Atom]] = defaultdict(list)
        # For each predicate, the compact rows by their kinds.
        self._compact: dict[Predicate, dict[tuple[str, ...], list[str]]] = defaultdict(dict)
        rows: dict[Form, list[str]] = defaultdict(list)
        for fact in facts:
            if type(fact) is CompactFact:
                rows[fact[0]].append(fact[1])
            elif isinstance(fact, Atom):
                self._atoms[fact.predicate].append(fact)
        for form, texts in rows.items():
            kinds = form.kinds if dialect else ()
            self._compact[form.predicate].setdefault(kinds, []).extend(texts)
        predicates = {**self._compact, **self._atoms}
        self._entries = [Entry(name, f"{name} in {label}", arity=n) for name, n in predicates]

    def _rows(self, predicate: Predicate) -> list[Row]:
        """Each once."""
        rows: list[Row] = []
        seen: dict[tuple[str, ...], set[str]] = defaultdict(set)
        for kinds, texts in self._compact[predicate].items():
            for start in range(0, len(texts), PIECE):
                piece = dict.fromkeys(texts[start : start + PIECE])
                new = list(filterfalse(seen[kinds].__contains__, piece))
                seen[kinds].update(new)
                columns: Iterable[Iterable[str]] = columns_of(new, predicate.arity) if new else ()
                if kinds:
                    columns = map(map, map(of_kind, kinds), columns)
                rows += zip(*columns, strict=True)
        others: dict[Hashable, Row] = {}
        for atom in self._atoms[predicate]:
            row = tuple(map(self._value, atom.terms))
            kinds = tuple(map(kind_of, row)) if self._dialect else ()
            if SEPARATOR.join(row) not in seen.get(kinds, ()):
                others[row, kinds] = row
        return [*rows, *others.values()]

    def _value(self, term: Term) -> str:
        if isinstance(term, Constant):
            return of_kind(term.kind)(term.text) if self._dialect else term.text
        return f"⟨null {term.name}⟩"  # the same one wherever it stands

    def entries(self, job: Job) -> Sequence[Entry]:
        return self._entries

    def has_applied(self, name: str, mapping: TableMapping) -> bool:
        """Facts name their predicates, so a mapping is for another source, unless it fits."""
        return all(mapping.table not in (entry.name, entry.label) for entry in self._entries)

    def open(self, entry: Entry, arity: int | None, mapping: TableMapping, job: Job) -> Relation:
        refuse_columns(mapping, entry.label)
        width = entry.arity or 0
        rows = self._rows(Predicate(entry.name, width))
        return _Facts(entry.label, width, rows, self._dialect)
