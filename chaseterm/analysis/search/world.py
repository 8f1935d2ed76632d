"""What is known about the databases in question. Rows are read only when they are needed."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import cached_property

from chaseterm.analysis.chase.meter import Meter
from chaseterm.analysis.chase.program import Program
from chaseterm.analysis.chase.store import Fact
from chaseterm.analysis.search.computed import ANY_CONSTANT
from chaseterm.model.gaps import Gap, GapKind
from chaseterm.model.outcome import Start
from chaseterm.model.rules import Constant, Helper, Predicate
from chaseterm.model.shapes import Shape, all_equal, matches, most_general, shape_of_row
from chaseterm.model.source import Found, Rows, doubted

# More rows than this are left in the source, which is then asked questions instead.
_ROWS_A_TABLE = 20_000
_ROWS_IN_ALL = 100_000
_UNSURE = (GapKind.DOUBTFUL_ROWS, GapKind.GUESSED_ROWS)


class World:
    """Predicates are the program's numbers; those that no rule mentions are left out."""

    def __init__(self, program: Program, start: Start) -> None:
        self.program = program
        self.is_any = start.unconstrained is None
        self.data = None if self.is_any else start.data
        numbers = {p: n for n, p in enumerate(program.meter.each(program.predicates, 1))}
        real = {p: n for p, n in numbers.items() if not isinstance(p.name, Helper)}

        def numbered(predicates: Iterable[Predicate]) -> set[int]:
            return {numbers[p] for p in program.meter.each(predicates, 1) if p in numbers}

        # These may hold anything, and a witness may not rely on them.
        self.unknown = numbered([ANY_CONSTANT, *(() if self.is_any else start.unknown)])
        # These may hold anything, so a witness may put what it likes in them.
        self.free = numbered(real if start.unconstrained is None else start.unconstrained)
        self.free -= self.unknown
        atoms = program.meter.each(() if self.is_any else start.facts)
        self.facts = [program.fact(atom) for atom in atoms if atom.predicate in numbers]
        self.tables: set[int] = set()  # those that are sure to have rows
        self.doubts: dict[int, str] = {}  # why a table is unknown, or cannot be listed
        if self.data is not None:
            job = program.meter.job
            for predicate in program.meter.each(real, 50):
                found = self.data.matching(predicate, [most_general(predicate.arity)], job)
                if found.counts:
                    self.tables.add(numbers[predicate])
                if found.doubtful or any(gap.kind in _UNSURE for gap in found.gaps):
                    self.unknown.add(numbers[predicate])
                if doubt := found.doubt or (found.table and found.table.doubt):
                    self.doubts[numbers[predicate]] = doubt

    @cached_property
    def present(self) -> set[int]:
        """The predicates that have rows, or may have, whatever a witness says."""
        return self.unknown | self.tables | {f[0] for f in self.program.meter.each(self.facts, 1)}

    @cached_property
    def listed(self) -> dict[int, Sequence[tuple[str, ...]]]:
        """The rows of the tables that are small enough."""
        program, loaded = self.program, {}
        room = _ROWS_IN_ALL
        for number in sorted(self.tables - self.unknown):
            assert self.data is not None
            limit = min(room, _ROWS_A_TABLE)
            rows = self.data.rows(program.predicates[number], limit, program.meter.job)
            if rows is not None:
                room -= len(rows)
                loaded[number] = rows
        return loaded

    @cached_property
    def rows(self) -> dict[int, list[Fact]]:
        terms, each = self.program.terms, self.program.meter.each
        return {
            number: [(number, *[terms.of(Constant(str(v))) for v in row]) for row in each(rows)]
            for number, rows in self.listed.items()
        }

    @cached_property
    def known_facts(self) -> list[Fact]:
        return self.facts + [row for rows in self.rows.values() for row in rows]

    @property
    def unread(self) -> set[int]:
        return self.tables - self.listed.keys()

    def gaps(self) -> list[Gap]:
        """Of the tables that were taken as they are, and not for the worst case."""
        trusted = (self.program.predicates[number] for number in self.tables - self.unknown)
        return [gap for predicate in trusted if self.data for gap in self.data.gaps(predicate)]


def rows_of(start: Start, meter: Meter) -> Rows | None:
    """The known rows by their shapes. Asking may block."""
    written: dict[Predicate, list[list[object]]] = {}
    for fact in meter.each(start.facts):
        row: list[object] = [t.text if isinstance(t, Constant) else t for t in fact.terms]
        written.setdefault(fact.predicate, []).append(row)

    def rows(predicate: Predicate, patterns: frozenset[Shape] | None) -> Found:
        if predicate in start.unknown:
            found = doubted(patterns or [all_equal(predicate.arity)], "some rows could not be read")
        elif start.data is None:
            found = Found({})
        elif patterns is None:
            found = start.data.shapes(predicate, (), meter.job)
        else:
            found = start.data.matching(predicate, patterns, meter.job)
        own = written.get(predicate, [])
        if patterns is None:
            shapes = set(map(shape_of_row, meter.each(own)))
        else:
            shapes = {p for p in patterns if any(matches(row, p) for row in meter.each(own))}
        return found._replace(counts={**dict.fromkeys(shapes), **found.counts})

    return rows if written or start.data or start.unknown else None
