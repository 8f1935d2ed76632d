"""Applies SQL files to an empty schema: by their numbers, and else as each needs the others."""

from __future__ import annotations

from collections import deque
from collections.abc import Hashable, Sequence
from itertools import groupby

from chaseterm.syntax.dialects.sql.ddl import Run
from chaseterm.syntax.dialects.sql.schema import Schema
from chaseterm.syntax.dialects.sql.script import Script
from chaseterm.syntax.dialects.sql.tables import Origin

History = deque[list[Run]]  # the files of each version that is still to run


def replay(scripts: Sequence[tuple[Origin, Script]]) -> Schema:
    """Each origin gets the problems of its file."""
    schema = Schema()
    for origin, script in scripts:
        origin.problems += script.problems
        for name in script.creates:
            schema.expect(origin, name)
    histories = _histories([Run(script, origin, schema) for origin, script in scripts])
    while histories:
        moved = list(map(_advance, histories))
        histories = list(filter(None, histories))
        if histories and not any(moved):
            histories[0][0][0].advance(force=True)
    for origin, script in scripts:
        if not any(problem.severity == "error" for problem in origin.problems):
            origin.problems += script.missed_keys(origin.accounted)
    schema.doubt_unordered_removals()
    return schema


def _histories(runs: list[Run]) -> list[History]:
    # Where nothing says otherwise: tables, then further columns, then keys.
    runs.sort(
        key=lambda run: (not run.script.creates, bool(run.script.references), run.origin.name)
    )
    grouped: dict[Hashable, list[Run]] = {}
    for run in runs:
        grouped.setdefault(run.origin.turn.history, []).append(run)

    def rank(run: Run) -> tuple[tuple[int, ...], ...]:
        return run.origin.turn.rank

    return [
        deque(list(version) for _, version in groupby(sorted(history, key=rank), rank))
        for history in grouped.values()
    ]


def _advance(history: History) -> bool:
    """Whether anything has moved."""
    moved = False
    while history:
        moved |= sum(run.advance() for run in history[0]) > 0
        history[0] = [run for run in history[0] if not run.is_done]
        if history[0]:
            break
        history.popleft()
    return moved
