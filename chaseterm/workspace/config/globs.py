"""The globs of a rule set. One matcher serves both listing files and placing a given one."""

from __future__ import annotations

import os
from collections.abc import Iterator, Sequence
from fnmatch import fnmatchcase
from pathlib import Path

from chaseterm.model.errors import ConfigError
from chaseterm.syntax.detection import is_rule_file, may_be_rule_file

_TOP_BYTES = 1 << 16


class _Glob:
    """Follows a path a name at a time. A state is the number of the glob's parts used up."""

    def __init__(self, root: Path, pattern: str) -> None:
        parts = Path(pattern.replace("\\", "/")).parts
        fixed = next((i for i, part in enumerate(parts) if set(part) & set("*?[")), len(parts))
        self.base = Path(os.path.abspath(root.joinpath(*parts[:fixed])))
        self.parts = [os.path.normcase(part) for part in parts[fixed:]]
        self.start = self._closed({0})

    def _closed(self, states: set[int]) -> frozenset[int]:
        for state, part in enumerate(self.parts):
            if part == "**" and state in states:
                states.add(state + 1)
        return frozenset(states)

    def step(self, states: frozenset[int], name: str, hidden_too: bool = False) -> frozenset[int]:
        name, after = os.path.normcase(name), set()
        for state in states - {len(self.parts)}:
            part = self.parts[state]
            if hidden_too or part.startswith(".") or not name.startswith("."):
                if part == "**":
                    after.add(state)
                elif fnmatchcase(name, part):
                    after.add(state + 1)
        return self._closed(after)

    def names_below(self, path: Path, hidden_too: bool = False) -> tuple[str, ...] | None:
        """The end of the path that follows its longest start to match, if any does."""
        if not path.is_relative_to(self.base):
            return None
        names, states = path.relative_to(self.base).parts, self.start
        below = names if len(self.parts) in states else None
        for used, name in enumerate(names, 1):
            states = self.step(states, name, hidden_too)
            if len(self.parts) in states:
                below = names[used:]
        return below

    def selects(self, path: Path) -> bool:
        """A folder, and `**` at the end, stand for the rule files in it."""
        below = self.names_below(path)
        if below is None or any(name.startswith(".") for name in below):
            return False
        return (not below and self.parts[-1:] != ["**"]) or _is_rule_file(path)

    def candidates(self, exclude: Sequence[_Glob]) -> Iterator[Path]:
        if not os.path.isdir(self.base):
            yield from [] if self.parts else [self.base]
            return
        waiting, seen = [(self.base, self.start, False)], set()
        while waiting:
            folder, states, inside = waiting.pop()
            inside = inside or len(self.parts) in states
            if (key := (os.path.realpath(folder), states, inside)) in seen:  # a loop of links
                continue
            seen.add(key)
            try:
                paths = sorted(folder.iterdir(), reverse=True)
            except OSError as error:
                raise ConfigError(f"cannot list the folder {folder}: {error.strerror}") from None
            for path in paths:
                after = self.step(states, path.name)
                if (after or (inside and path.name[0] != ".")) and not _excluded(exclude, path):
                    if os.path.isdir(path):
                        waiting.append((path, after, inside))
                    else:
                        yield path


def _is_rule_file(path: Path) -> bool:
    if not may_be_rule_file(path.name):
        return False
    top = b""
    if os.path.isfile(path):
        import gzip
        import zlib

        try:
            with (gzip.open if path.suffix.lower() == ".gz" else open)(path, "rb") as file:
                top = file.read(_TOP_BYTES)
        except (OSError, EOFError, zlib.error):
            return True  # for its reader to report
    return is_rule_file(path.name, top.replace(b"\0", b"").decode("utf-8", "replace"))


def _excluded(exclude: Sequence[_Glob], path: Path) -> bool:
    return any(glob.names_below(path, hidden_too=True) is not None for glob in exclude)


def expand(root: Path, files: Sequence[str], exclude: Sequence[str]) -> list[Path]:
    left_out = [_Glob(root, pattern) for pattern in exclude]
    found: list[Path] = []
    for pattern in files:
        glob = _Glob(root, pattern)
        paths = (path for path in glob.candidates(left_out) if not _excluded(left_out, path))
        found += sorted(filter(glob.selects, paths))
    return list(dict.fromkeys(found))


def selects(root: Path, files: Sequence[str], exclude: Sequence[str], path: Path) -> bool:
    path = Path(os.path.abspath(path))
    if _excluded([_Glob(root, pattern) for pattern in exclude], path):
        return False
    return any(_Glob(root, pattern).selects(path) for pattern in files)
