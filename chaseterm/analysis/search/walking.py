"""Whether the known rows have a loop that a descent can reach."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping, Sequence

from chaseterm.analysis.chase.meter import Meter
from chaseterm.analysis.search.world import World
from chaseterm.analysis.values.descents import Descent, Projection
from chaseterm.model.rules import Constant, Predicate
from chaseterm.model.shapes import matches
from chaseterm.model.source import Link, TableRow, Walk

_MOST_STARTS = 10_000
_MOST_ROWS = 2_000_000


class Walker:
    def __init__(self, world: World) -> None:
        self._world, self._program, self._meter = world, world.program, world.program.meter
        self._written: dict[int, list[tuple[str, ...]]] = {}
        given = world.program.terms.given
        for number, *values in self._meter.each(world.facts):
            row = (t.text if isinstance(t := given[v], Constant) else f"⟨{t}⟩" for v in values)
            self._written.setdefault(number, []).append(tuple(row))

    def rows_of_a_loop(self, descent: Descent) -> Sequence[TableRow] | None:
        """With those that lead there. Empty if none can be reached; None if that is not known."""
        world, number = self._world, self._program.number
        steps = sorted((s for s in descent.steps if self._may_have_rows(s.predicate)), key=str)
        if any(number(step.predicate) in world.free | world.unknown for step in steps):
            return None
        links = tuple(Link(predicate, pattern, *columns) for predicate, pattern, columns in steps)
        walk = Walk(links, self._start_values(descent.starts))
        if links and world.data and not any(number(k.predicate) in self._written for k in links):
            found = world.data.rows_of_a_loop(walk, self._meter.job)
            if found is not None:
                return found
        tables = {link.predicate: self._rows(link.predicate, _MOST_ROWS) for link in links}
        listed = {predicate: rows for predicate, rows in tables.items() if rows is not None}
        return _in_memory(walk, listed, self._meter) if listed.keys() == tables.keys() else None

    def _may_have_rows(self, predicate: Predicate) -> bool:
        number = self._program.number(predicate)
        return number in self._world.free or number in self._world.present

    def _rows(self, predicate: Predicate, most: int) -> list[tuple[str, ...]] | None:
        world, number = self._world, self._program.number(predicate)
        if number in world.free or number in world.unknown:
            return None
        is_table = world.data and number in world.tables
        rows = world.data.rows(predicate, most, self._meter.job) if world.data and is_table else ()
        return None if rows is None else [*self._written.get(number, ()), *rows]

    def _start_values(
        self, starts: Iterable[Projection | Constant] | None
    ) -> frozenset[str] | None:
        values: set[str] = set()
        for start in starts or ():
            if isinstance(start, Constant):
                values.add(start.text)
            elif (rows := self._rows(start.predicate, _MOST_STARTS)) is None:
                return None
            else:
                values.update(row[start.columns[0]] for row in rows if matches(row, start.pattern))
        return None if starts is None or len(values) > _MOST_STARTS else frozenset(values)


def _in_memory(
    walk: Walk, tables: Mapping[Predicate, Collection[tuple[str, ...]]], meter: Meter
) -> list[TableRow]:
    leaving: dict[str, list[tuple[str, TableRow]]] = {}
    for predicate, pattern, source, target in walk.links:
        takes_all = len(set(pattern)) == len(pattern) and str not in map(type, pattern)
        for row in meter.each(tables[predicate], 1):
            if takes_all or matches(row, pattern):
                leaving.setdefault(row[source], []).append((row[target], (predicate, row)))
    for start in list(leaving) if walk.starts is None else sorted(walk.starts):
        # Depth first. The steps from a value are used up, so none is taken twice.
        path: dict[str, TableRow | None] = {start: None}
        while path:
            meter.spend(1)
            if steps := leaving.get(next(reversed(path))):
                value, row_taken = steps.pop()
                if value in path:
                    return [*filter(None, path.values()), row_taken]
                path[value] = row_taken
            else:
                path.popitem()
    return []
