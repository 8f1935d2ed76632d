"""`chaseterm shapes --check`."""

from __future__ import annotations

import json
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from chaseterm.cli.shapes_scope import Scope, find_shapes, resolved
from chaseterm.cli.shapes_text import doubts, pattern_text, totals
from chaseterm.cli.text_output import printable
from chaseterm.data import snapshot
from chaseterm.data.store import plural
from chaseterm.model.jobs import Job
from chaseterm.model.rules import Predicate
from chaseterm.model.source import DataSource
from chaseterm.syntax.strings import quote


def check_snapshot(
    source: DataSource, scope: Scope, stored: Mapping[str, Any], file: Path, job: Job
) -> tuple[int, str, list[str]]:
    """Takes the snapshot again, for what it covers and what the rules need."""
    constants = {*stored["constants"], *scope.constants}
    wanted = None
    if not stored["complete"]:
        wanted = _covered(source, stored, scope.predicates or (), job)
    found = find_shapes(source, resolved(source, wanted, job), constants, job)
    taken = snapshot.take(source, found, constants, job, complete=wanted is None)
    if lines := list(_differences(stored, taken)):
        count = plural(len(lines), "difference")
        lines.append(f"{file} is out of date: {count}; take it again with -o")
    shown = lines or [f"{file} is still true: {totals(found)}"]
    return int(bool(lines)), "\n".join(map(printable, shown)), doubts(found)


def _covered(
    source: DataSource, stored: Mapping[str, Any], needed: Sequence[Predicate], job: Job
) -> list[Predicate]:
    """A snapshot does not say how wide a predicate is that has no rows."""
    predicates, named = set(needed), {predicate.name for predicate in needed}
    for name in (stored["shapes"].keys() | stored["doubtful"].keys()) - named:
        shapes = [*stored["shapes"].get(name, ()), *stored["doubtful"].get(name, ())]
        predicates.update(Predicate(name, len(shape)) for shape in shapes)
    empty = stored["shapes"].keys() - {predicate.name for predicate in predicates}
    tables = [table.predicate for table in source.tables(job)] if empty else []
    for name in empty:
        near = (other.arity for other in tables if other.name.casefold() == name.casefold())
        arity = next((other.arity for other in tables if other.name == name), next(near, 1))
        predicates.add(Predicate(name, arity))
    return sorted(predicates)


def _differences(stored: Mapping[str, Any], taken: Mapping[str, Any]) -> Iterator[str]:
    def claims(document: Mapping[str, Any]) -> set[str]:
        said = {f"constant {quote(constant)}" for constant in document["constants"]}
        said.update(f"predicate {name}" for name in document["shapes"])
        for key, remark in (("shapes", ""), ("doubtful", " in doubt")):
            groups = document[key].items()
            said.update(pattern_text(name, shape) + remark for name, own in groups for shape in own)
        for key in stored.keys() & {"mapped", "unread"}:
            said.update(f"{key} {name}" for name in document.get(key, ()))
        for key in stored.keys() & {"complete", "fold_case"}:
            said.add(f"{key} = {json.dumps(document.get(key, False))}")
        return said

    before, now = claims(stored), claims(taken)
    return (f"{'+' if claim in now else '-'} {claim}" for claim in sorted(before ^ now))
