"""Facts that are already in memory."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Hashable, Iterable, Iterator, Sequence

from chaseterm.data.identity import of_kind
from chaseterm.data.options import TableMapping
from chaseterm.data.row_scan import Row, checked
from chaseterm.data.store import Entry, Relation, Store, refuse_columns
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
    def __init__(self, facts: Iterable[Atom], label: str, dialect: str) -> None:
        def value(term: Term) -> str:
            if isinstance(term, Constant):
                return of_kind(term.kind)(term.text) if dialect else term.text
            return f"⟨null {term.name}⟩"  # the same one wherever it stands

        self._dialect = dialect
        self._rows: dict[Predicate, dict[Hashable, Row]] = defaultdict(dict)
        for fact in facts:
            row = tuple(map(value, fact.terms))
            self._rows[fact.predicate][(*row, *map(type, row)) if dialect else row] = row
        self._entries = [Entry(name, f"{name} in {label}", arity=n) for name, n in self._rows]

    def entries(self, job: Job) -> Sequence[Entry]:
        return self._entries

    def has_applied(self, name: str, mapping: TableMapping) -> bool:
        """Facts name their predicates, so a mapping is for another source, unless it fits."""
        return all(mapping.table not in (entry.name, entry.label) for entry in self._entries)

    def open(self, entry: Entry, arity: int | None, mapping: TableMapping, job: Job) -> Relation:
        refuse_columns(mapping, entry.label)
        width = entry.arity or 0
        rows = self._rows[Predicate(entry.name, width)].values()
        return _Facts(entry.label, width, rows, self._dialect)
