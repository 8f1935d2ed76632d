"""Globs. One matcher serves both walking folders and placing a given file."""

from __future__ import annotations

import os
from collections.abc import Sequence
from fnmatch import fnmatchcase
from pathlib import Path

States = frozenset[int]  # each is a number of the glob's parts used up

_SKIPPED_FOLDERS = {"node_modules", "__pycache__", "site-packages"}


def has_wildcard(name: str) -> bool:
    return not set(name).isdisjoint("*?[")


def is_skipped(name: str) -> bool:
    """Whether a folder does not stand for what has this name."""
    return name.startswith(".") or name in _SKIPPED_FOLDERS


class Glob:
    """Follows a path a name at a time. With no parts, it is the file or folder `base`."""

    def __init__(self, base: Path, parts: Sequence[str] = ()) -> None:
        self.base, self.parts = base, [os.path.normcase(part) for part in parts]
        self.start = self._closed({0})

    @staticmethod
    def of(root: Path, pattern: str) -> Glob:
        parts = Path(pattern.replace("\\", "/")).parts
        fixed = next((i for i, part in enumerate(parts) if has_wildcard(part)), len(parts))
        return Glob(Path(os.path.abspath(root.joinpath(*parts[:fixed]))), parts[fixed:])

    def _closed(self, states: set[int]) -> States:
        for state, part in enumerate(self.parts):
            if part == "**" and state in states:
                states.add(state + 1)
        return frozenset(states)

    def step(self, states: States, name: str, hidden_too: bool = False) -> States:
        name, after = os.path.normcase(name), set()
        for state in states - {len(self.parts)}:
            part = self.parts[state]
            if hidden_too or part.startswith(".") or not name.startswith("."):
                if part == "**":
                    after.add(state)
                elif fnmatchcase(name, part):
                    after.add(state + 1)
        return self._closed(after)

    def is_matched(self, states: States) -> bool:
        return len(self.parts) in states

    @property
    def names_files(self) -> bool:
        """A file that matches is taken whatever it holds, unless `**` is at the end."""
        return self.parts[-1:] != ["**"]

    def names_below(self, path: Path, hidden_too: bool = False) -> tuple[str, ...] | None:
        """The end of the path that follows its longest start to match, if any does."""
        if not path.is_relative_to(self.base):
            return None
        names, states = path.relative_to(self.base).parts, self.start
        below = names if self.is_matched(states) else None
        for used, name in enumerate(names, 1):
            states = self.step(states, name, hidden_too)
            if self.is_matched(states):
                below = names[used:]
        return below


def is_excluded(exclude: Sequence[Glob], path: Path) -> bool:
    return any(glob.names_below(path, hidden_too=True) is not None for glob in exclude)


def as_a_shell_expands(pattern: str) -> list[str]:
    """The shells of Windows leave this to the program. A folder that exists is no pattern."""
    from glob import glob

    path = Path(pattern)
    base = next((folder for folder in path.parents if os.path.isdir(folder)), None)
    if base is None:
        return []
    ending = os.sep if pattern.endswith(("/", os.sep)) else ""  # which asks for folders
    found = glob(f"{path.relative_to(base)}{ending}", root_dir=base, recursive=True)
    return [str(base / name) for name in sorted(found)]
