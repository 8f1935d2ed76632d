"""Shapes as text for a terminal."""

from __future__ import annotations

from collections.abc import Mapping

from chaseterm.data import snapshot
from chaseterm.data.store import plural
from chaseterm.model.rules import Predicate
from chaseterm.model.shapes import Shape, value_name
from chaseterm.model.source import Found
from chaseterm.syntax.strings import quote


def listing(found: Mapping[Predicate, Found]) -> str:
    lines: list[tuple[str, str]] = []
    for (name, _), part in found.items():
        for shape in sorted(part.counts, key=snapshot.shape_order):
            count = part.counts[shape]
            lines.append((pattern_text(name, shape), "" if count is None else plural(count, "row")))
        doubtful = sorted(part.doubtful, key=snapshot.shape_order)
        lines += [(pattern_text(name, shape), "in doubt") for shape in doubtful]
        if part.table and not part.counts and not doubtful:
            lines.append((name, "no rows"))
    width = min(max((len(pattern) for pattern, _ in lines), default=0), 60)
    listed = [f"{pattern:<{width}}  {rows}".rstrip() for pattern, rows in lines]
    return "\n".join([*listed, totals(found)])


def totals(found: Mapping[Predicate, Found]) -> str:
    shapes = sum(len(part.counts) for part in found.values())
    tables = sum(part.table is not None for part in found.values())
    return f"{plural(shapes, 'shape')} in {plural(tables, 'table')}"


def doubts(found: Mapping[Predicate, Found]) -> list[str]:
    doubts_first = sorted(found.values(), key=lambda part: not part.doubtful)
    return list(dict.fromkeys(part.doubt for part in doubts_first if part.doubt))


def pattern_text(name: str, shape: Shape) -> str:
    return f"{name}({', '.join(quote(v) if isinstance(v, str) else value_name(v) for v in shape)})"
