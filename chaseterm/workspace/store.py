"""Every file that a verdict rests on, or that was looked for, and whether it has changed."""

from __future__ import annotations

import os
from collections.abc import Callable, Collection, Iterable
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

from chaseterm.model.jobs import Job
from chaseterm.model.limits import Limits
from chaseterm.workspace.files import RuleFile, Stamp, identity_of, stamp_of

Reading = TypeVar("Reading")


class _Seen(NamedTuple):
    stamp: Stamp | None  # taken before any reading, so that a change meanwhile shows
    readings: dict[Callable[[Path], Any], Any]


class FileStore:
    def __init__(self, lazy: bool = False, once: bool = False) -> None:
        """`once`: it serves a single check, so its rule files are not watched."""
        self._identities: dict[str, str] | None = {} if once else None
        self.lazy = lazy  # as its rule files are
        self._seen: dict[Path, _Seen] = {}
        self._rule_files: dict[str, RuleFile] = {}  # by identity
        self._asked: set[Path] = set()  # since `keep_only`

    def watch(self, path: Path) -> bool:
        """Whether anything is there. From now on, `changed` tells if it comes, goes or changes."""
        self._asked.add(path)
        stamp = stamp_of(path)
        self._seen.setdefault(path, _Seen(stamp, {}))
        return stamp is not None

    def read(self, path: Path, reader: Callable[[Path], Reading]) -> Reading:
        """What the reader makes of the file as it is now."""
        self.watch(path)
        stamp, readings = self._seen[path]
        if stamp != stamp_of(path):  # which `changed` has yet to tell
            return reader(path)
        if reader not in readings:
            readings[reader] = reader(path)
        reading: Reading = readings[reader]
        return reading

    def identity_of(self, path: Path) -> str:
        """A batch check resolves each file and folder once. In an editor, links can change."""
        if self._identities is None:
            return identity_of(path)
        known, spelling = self._identities, str(path)
        if spelling not in known:
            folder, slash, name = spelling.rpartition("/")
            if (
                os.name == "nt"
                or name in (".", "..")
                or "\0" in spelling
                or os.path.islink(spelling)
            ):
                return identity_of(path)
            if (folder := folder + slash) not in known:
                known[folder] = identity_of(path.parent)
            known[spelling] = f"{known[folder].rstrip('/')}/{name}"
        return known[spelling]

    def known_file(self, path: Path) -> RuleFile | None:
        return self._rule_files.get(identity_of(path))

    def rule_file(
        self,
        path: Path,
        name: str,
        dialect: str | None,
        limits: Limits,
        job: Job | None = None,
        text: str | None = None,
    ) -> RuleFile:
        """The one for all paths to this file. The other arguments serve its first reading."""
        if self._identities is None:
            self.watch(path)
        identity = self.identity_of(path)
        if identity not in self._rule_files:
            self._rule_files[identity] = RuleFile(name, path, text, dialect, limits, job, self.lazy)
        return self._rule_files[identity]

    @property
    def rule_files(self) -> Collection[RuleFile]:
        return self._rule_files.values()

    def changed(self, reported: Collection[Path] = ()) -> set[Path]:
        """Those since the last call. A report counts even if the stamp is too coarse to show it."""
        now = {path: stamp_of(path) for path in self._seen}
        changed = {p for p, seen in self._seen.items() if seen.stamp != now[p] or p in reported}
        self._seen.update((path, _Seen(now[path], {})) for path in changed)
        for identity, file in list(self._rule_files.items()):
            if file.path in changed:  # a link may lead elsewhere now
                self._rule_files.setdefault(identity_of(file.path), self._rule_files.pop(identity))
        return changed

    def keep_only(self, files: Collection[RuleFile], paths: Iterable[Path]) -> None:
        """Forgets the rest, but for the paths that were asked about since the last call."""
        kept = {*paths, *self._asked, *(file.path for file in files)}
        self._seen = {path: seen for path, seen in self._seen.items() if path in kept}
        self._rule_files = {key: file for key, file in self._rule_files.items() if file in files}
        self._asked.clear()
