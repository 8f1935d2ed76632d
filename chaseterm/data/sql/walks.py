"""Asks PostgreSQL whether a walk along some tables can go round a loop.

Only it stops a recursive query at the first row that is wanted, and lets one run to any depth.
"""

from __future__ import annotations

from collections.abc import Collection, Sequence

from chaseterm.data.sql.queries import Parameters, Queries, Statement
from chaseterm.data.sql.relation import SqlRelation
from chaseterm.model.jobs import Job
from chaseterm.model.source import Link, TableRow, Walk
from chaseterm.model.values import is_numeral, is_own_key, loose

_MOST_ROWS = 20_000
# Brent's method: each path remembers where it was at the last power of two, and has gone round
# once it is there again. Unlike whole paths, such marks leave few ways to be at one node.
_WALK = """WITH RECURSIVE walk(node, depth, mark) AS (
  SELECT node, CAST(0 AS bigint), node FROM ({starts}) s(node)
  UNION
  SELECT CAST(e.b AS {type}), w.depth + 1,
    CASE WHEN w.depth & (w.depth - 1) = 0 THEN w.node ELSE w.mark END
  FROM walk w JOIN {edges} e ON e.a = w.node)
{nulls}SELECT node FROM walk WHERE depth > 0 AND node = mark{unreached} LIMIT 1"""
_ABOVE = """WITH RECURSIVE above(node) AS (
  SELECT CAST({node} AS {type}){collation}
  UNION
  SELECT CAST(e.a AS {type}) FROM above w JOIN {edges} e ON e.b = w.node)"""


def rows_of_a_loop(walk: Walk, tables: Sequence[SqlRelation], job: Job) -> list[TableRow] | None:
    """`tables` has one for each link."""
    links = list(zip(walk.links, tables, strict=True))
    ends = [(t, t.queries.columns[end]) for link, t in links for end in (link.source, link.target)]
    if any(t.method == "memory" or (t.tolerant and not end.has_one_spelling) for t, end in ends):
        return None
    edges = _Edges(links, are_integers=all(end.kind == "integer" for _, end in ends))
    found = tables[0].fetch(edges.first_on_loop(walk.starts), job)
    if not found:
        return []
    if found[0][0] is None:
        return None
    return [
        (link.predicate, tuple(map(str, row)))
        for link, table in links
        for row in table.fetch(edges.leading_to(str(found[0][0]), link, table.queries), job)
        if None not in row
    ] or None


class _Edges:
    """Each may lead from a value `a` to a value `b`."""

    def __init__(self, links: Sequence[tuple[Link, SqlRelation]], are_integers: bool) -> None:
        self._links = [(link, t.queries._replace(tolerant=t.tolerant)) for link, t in links]
        self._are_integers, self._type = are_integers, "bigint" if are_integers else "text"

    def _end(self, table: Queries, column: int) -> str:
        return table.raw(column) if self._are_integers else table.text(column)

    def _listed(self, bind: Parameters) -> str:
        parts = (
            f"SELECT {self._end(table, link.source)} AS a, {self._end(table, link.target)} AS b "
            + table.where(table.matches(link.pattern, bind))
            for link, table in self._links
        )
        return f"({' UNION ALL '.join(parts)})"

    def first_on_loop(self, starts: Collection[str] | None) -> Statement:
        """Has a value on a loop or behind one, or NULL if a missing value may close a loop."""
        bind = Parameters()
        edges, spellings = self._listed(bind), self._spellings(starts)
        sources = f"SELECT CAST(a AS {self._type}) FROM {edges} e WHERE a IS NOT NULL"
        nulls = unreached = ""
        if spellings is None:
            # Starting everywhere would walk each path many times. What no root reaches is behind a
            # loop.
            seeds = f"{sources} EXCEPT SELECT b FROM {edges} e WHERE a IS NOT NULL"
            unreached = f" UNION ALL ({sources} EXCEPT SELECT node FROM walk)"
        else:
            marks = ", ".join(f"CAST({bind(text)} AS {self._type})" for text in sorted(spellings))
            seeds = f"{sources} AND a IN ({marks or 'NULL'})"
        if any(table.nulls_equal for _, table in self._links):
            has_null = (f"EXISTS (SELECT FROM {edges} e WHERE {end} IS NULL)" for end in "ba")
            nulls = f"SELECT NULL WHERE {' AND '.join(has_null)} UNION ALL "
        parts = {"starts": seeds, "edges": edges, "nulls": nulls, "unreached": unreached}
        return bind.statement(_WALK.format(type=self._type, **parts))

    def _spellings(self, starts: Collection[str] | None) -> set[str] | None:
        """All that a column may have for these values. None: they cannot be listed."""
        if starts is None:
            return None
        if self._are_integers and all(is_numeral(text) or is_own_key(text) for text in starts):
            whole = {text for text in map(loose, starts) if text.removeprefix("-").isdecimal()}
            return whole if all(len(text) <= 18 for text in whole) else None
        if all(is_own_key(text) and not is_numeral(text) and "\0" not in text for text in starts):
            return {*starts, *(f"<{text}>" for text in starts)}
        return None

    def leading_to(self, node: str, link: Link, table: Queries) -> Statement:
        """The rows of one link from which the walk can get to the node."""
        bind = Parameters()
        above = _ABOVE.format(
            node=bind(node),
            type=self._type,
            collation="" if self._are_integers else ' COLLATE "C"',
            edges=self._listed(bind),
        )
        values = ", ".join(map(table.text, range(len(table.columns))))
        is_above = f"{self._end(table, link.target)} IN (SELECT node FROM above)"
        rows = table.where(table.matches(link.pattern, bind), is_above)
        return bind.statement(f"{above} SELECT {values} {rows} LIMIT {_MOST_ROWS}")
