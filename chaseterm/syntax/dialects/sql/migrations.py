"""Which SQL files run before which, as far as their names tell."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Hashable, Sequence
from pathlib import PurePath
from typing import NamedTuple

Version = tuple[int, ...]

_FLYWAY = re.compile(r"([vub])(\d+(?:[._]\d+)*)(?:__|\.\D)|r__")
_NUMBERED = re.compile(
    r"(?:(?:v|m|migration|migrate|patch|update|upgrade|change(?:log|set)?|step)[-_]?)?"
    r"(\d+(?:[-._]\d+)*)(?![^-._ ])"
)
_YEAR_FIRST = re.compile(r"\d{4}([-_])\d\d\1\d\d(?:[-_]?\d\d){0,3}(?!\d)")
_YEAR_LAST = re.compile(r"\d\d?[-._]\d\d?[-._]\d{4}(?!\d)")  # of day and month, either may lead
_UNDO = r"(?:down|downgrade|undo|rollback|revert)"
_DO = r"(?:up|upgrade|do|deploy)"


class Turn(NamedTuple):
    """When a file runs. Only the files of one history have an order."""

    history: Hashable
    rank: tuple[Version, ...] = ()

    def is_ordered_with(self, other: Turn) -> bool:
        is_apart = any(a != b for a, b in zip(self.rank, other.rank, strict=False))
        return is_apart and self.history == other.history


def turns_of(paths: Sequence[PurePath | None]) -> list[Turn | None]:
    """None for a file that a migration of an empty database does not run."""
    named = {i: PurePath(str(p).lower().removesuffix(".gz")) for i, p in enumerate(paths) if p}
    turns = _numbered_turns(named) | _flyway_turns(named)
    if not any(turns.values()):  # then those files are what is asked about
        turns = {}
    return [turns.get(index, Turn(index)) for index in range(len(paths))]


def _version(digits: str) -> Version:
    numbers = list(map(int, re.findall(r"\d+", digits)))
    while numbers and not numbers[-1]:  # 1.0 is 1
        numbers.pop()
    return tuple(numbers)


def _flyway_turns(paths: dict[int, PurePath]) -> dict[int, Turn | None]:
    found = {
        index: (path.parent, match[1] or "r", _version(match[2] or ""))
        for index, path in paths.items()
        if (match := _FLYWAY.match(path.name)) and ("__" in path.name or match[1] == "v")
        if not (_is_marked_undo(path) or re.search(rf"\.{_DO}\.", path.name))
    }
    # Flyway merges folders. Those that use one version twice must be of different databases.
    versions = {(folder, version) for folder, kind, version in found.values() if kind == "v"}
    uses = Counter((_location_of(folder), version) for folder, version in versions)
    apart = {location for (location, _), count in uses.items() if count > 1}
    histories = {
        index: ("flyway", folder if _location_of(folder) in apart else _location_of(folder))
        for index, (folder, _, _) in found.items()
    }
    baselines: dict[Hashable, Version] = {}
    for index, (_, kind, version) in found.items():
        if kind == "b":
            baselines[histories[index]] = max(version, baselines.get(histories[index], ()))
    turns: dict[int, Turn | None] = {}
    for index, (_, kind, version) in found.items():
        history = histories[index]
        baseline = baselines.get(history)
        if kind == "r":  # after all the others, by description
            description = paths[index].stem[3:].replace("_", " ")
            turns[index] = Turn(history, ((1,), tuple(map(ord, description))))
        else:
            is_due = baseline is None or version > baseline
            runs = (kind == "v" and is_due) or (kind == "b" and version == baseline)
            turns[index] = Turn(history, ((0,), version)) if runs else None
    return turns


def _location_of(folder: PurePath) -> PurePath | None:
    """The folder that Flyway is likely to search."""
    above = (folder, *folder.parents)
    return next((path for path in above if path.name in ("migration", "migrations")), None)


def _numbered_turns(paths: dict[int, PurePath]) -> dict[int, Turn | None]:
    turns = {index: _numbered_turn(path) or Turn(index) for index, path in paths.items()}
    forward = {index for index, path in paths.items() if not _is_marked_undo(path)}
    steps, names = {turns[i] for i in forward}, {_without(_DO, paths[i]) for i in forward}

    def settled(index: int, path: PurePath) -> Turn | None:
        # `3_scale_down.sql` undoes nothing, unless there is a `3_scale_up.sql` or a `3_scale.sql`.
        if (twin := _without(_UNDO, path)) != (path.parent, path.stem) and twin in names:
            return None
        if index in forward:
            return turns[index]
        return None if turns[index] in steps else Turn(index)

    return {index: settled(index, path) for index, path in paths.items()}


def _is_marked_undo(path: PurePath) -> bool:
    return bool(
        re.search(rf"(?:^|\.){_UNDO}\.", path.name) or re.fullmatch(_UNDO, path.parent.name)
    )


def _without(direction: str, path: PurePath) -> tuple[PurePath, str]:
    """The path, less that word as the file's folder or at the end of its name."""
    folder = path.parent.parent if re.fullmatch(direction, path.parent.name) else path.parent
    return folder, re.sub(rf"(?:^|[-._]+){direction}$", "", path.stem)


def _numbered_turn(path: PurePath) -> Turn | None:
    """By the numbers of the file and of the folders right above it."""
    rank = list(filter(None, [_number_of(path.name)]))
    folder = path.parent
    while number := _number_of(folder.name):
        rank.insert(0, number)
        folder = folder.parent
    return Turn(folder, tuple(rank)) if rank else None


def _number_of(name: str) -> Version | None:
    if date := _YEAR_FIRST.match(name):  # as a timestamp without dashes would have it
        rest = re.match(r"(?:[-._]\d+)*(?![^-._ ])", name[date.end() :])
        return int(re.sub(r"\D", "", date[0]).ljust(14, "0")), *_version(rest[0] if rest else "")
    match = _NUMBERED.match(name)
    return (_version(match[1]) or (0,)) if match and not _YEAR_LAST.match(match[1]) else None
