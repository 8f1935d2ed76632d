"""What an editor has open, and the rule sets that those files belong to."""

from __future__ import annotations

import logging
import os
import time
from collections.abc import Hashable, Iterable
from pathlib import Path
from typing import NamedTuple

from chaseterm.model.errors import InputError
from chaseterm.model.gaps import Gap, GapKind
from chaseterm.model.jobs import Job
from chaseterm.syntax.detection import scenario_of
from chaseterm.workspace.config import Config, find_config, load_config
from chaseterm.workspace.files import RuleFile, stamp_of
from chaseterm.workspace.options import Connection, Options, unmatched_fault
from chaseterm.workspace.rule_set import RuleSet

_log = logging.getLogger(__name__)
_WORST_FIRST = ("does-not-terminate", "unknown", "terminates")
# Globs may walk a large tree, so looking for new files gets at most this share of the time.
_SEARCH_SHARE = 0.01


class _Plan(NamedTuple):
    name: str
    members: tuple[Path | str, ...]  # paths, or the key of a document that has none
    options: Options


def _identity(path: Path) -> str:
    return os.path.normcase(os.path.realpath(path))


class Workspace:
    def __init__(self, folders: Iterable[Path] = (), trusted: bool = True) -> None:
        self.folders, self.trusted = list(folders), trusted
        # By folder; None stands for the files outside every folder.
        self.settings: dict[Path | None, Options] = {}
        self.connections: dict[Path | None, Connection] = {}
        self.open_files: dict[str, RuleFile] = {}
        self._language_dialects: dict[str, str | None] = {}
        self._files: dict[str, RuleFile] = {}  # those with a path, open or not
        self._rule_sets: dict[Hashable, RuleSet] = {}
        self._configs: dict[Path, tuple[object, Config | InputError]] = {}
        self._planned: dict[Hashable, _Plan] | None = {}  # None: the last grouping failed
        self._next_search = 0.0

    @property
    def rule_sets(self) -> list[RuleSet]:
        return list(self._rule_sets.values())

    @property
    def has_open_ended_sets(self) -> bool:
        """Whether a file that appears on disk could join one."""
        paths = (file.path for file in self.open_files.values() if file.path)
        return (
            bool(self._configs)
            or any(scenario_of(path.name) is not None for path in paths)
            or any(rule_set.has_missing_files() for rule_set in self.rule_sets)
        )

    def sets_of(self, file: RuleFile) -> list[RuleSet]:
        return [rule_set for rule_set in self._rule_sets.values() if file in rule_set.files]

    def set_of(self, file: RuleFile) -> RuleSet:
        """The one that speaks for a file: of several, that with the worst verdict."""
        holding = self.sets_of(file)
        if len(holding) == 1:
            return holding[0]
        return min(
            holding, key=lambda s: (_WORST_FIRST.index(s.assessment().verdict), -len(s.files))
        )

    def folder_of(self, path: Path | None) -> Path | None:
        inside = [folder for folder in self.folders if path and path.is_relative_to(folder)]
        return max(inside, key=lambda folder: len(folder.parts), default=None)

    def claims(self, path: Path) -> bool:
        """Whether a file with an ordinary suffix, such as .txt, is ours all the same."""
        config = self._config_for(path)
        configured = isinstance(config, Config) and bool(config.sets_for(path))
        return configured or scenario_of(path.name) is not None

    def open(
        self,
        key: str,
        path: Path | None,
        text: str,
        dialect: str | None = None,
        job: Job | None = None,
    ) -> None:
        """`dialect` is the editor's guess, which counts only for a document with no path."""
        if key in self.open_files:
            self.close(key)
        self._language_dialects[key] = None if path else dialect
        file = self._files.get(_identity(path)) if path else None
        if file is None or file in self.open_files.values():
            options = self._plans_for(key, path)[0].options
            name = self._name(path) if path else key.rpartition("/")[2]
            taken = file is not None  # the same file under two URIs: each has its own text
            file = RuleFile(
                name, None if taken else path, text, options.dialect, options.limits, job
            )
            if path and not taken:
                self._files[_identity(path)] = file
        elif file.error or file.document.full_text() != text:
            self._reload(file, text)
        self.open_files[key] = file
        if job:
            job.progress(f"Analysing {file.name}")
        self.regroup()

    def edit(self, key: str, start: int, end: int, new: str) -> None:
        file = self.open_files[key]
        before, members = file.document, [rule_set.files for rule_set in self.rule_sets]
        try:
            change = file.edit(start, end, new)
        except Exception:
            _log.exception("An edit failed, so the file is read anew")
            old = before.full_text()
            self._reload(file, old[:start] + new + old[end:])
            return
        for rule_set in self.sets_of(file):
            try:
                rule_set.apply(change)
            except Exception:
                _log.exception("An update failed, so the rule set is analysed anew")
                rule_set.reload()
        if self._planned is None or members != [rule_set.files for rule_set in self.rule_sets]:
            self.regroup()

    def close(self, key: str) -> None:
        file = self.open_files.pop(key)
        del self._language_dialects[key]
        self.regroup()
        if file.path and self.sets_of(file):  # what was not saved is gone
            self._reload(file)

    def _reload(self, file: RuleFile, text: str | None = None) -> None:
        file.load(text)
        for rule_set in self.sets_of(file):
            rule_set.reload()

    def changed_on_disk(self, paths: Iterable[Path]) -> None:
        for path in paths:
            self._configs.pop(path, None)
            file = self._files.get(_identity(path))
            if file and file not in self.open_files.values() and path.exists():
                self._reload(file)
        for rule_set in self.rule_sets:
            if rule_set.has_missing_files():
                rule_set.reload()
        self.regroup()
        self.follow_disk()

    def follow_disk(self) -> bool:
        """Looks for changes that no one has reported. Cheap enough to do every few seconds."""
        opened = set(self.open_files.values())
        changed = [path for path, (stamp, _) in self._configs.items() if stamp_of(path) != stamp]
        for path in changed:
            del self._configs[path]
        nearest = (find_config(file.path.parent) for file in opened if file.path)
        changed += [path for path in nearest if path and path not in self._configs]
        stale = [f for f in self._files.values() if f not in opened and f.is_stale()]
        for file in stale:
            self._reload(file)
        regrouped = bool(changed or stale) or self._have_members_changed()
        if regrouped:
            self.regroup()
        refreshed = [s for s in self.rule_sets for link in s.links if link.follow_files()]
        for rule_set in refreshed:
            rule_set.invalidate()
        return regrouped or bool(refreshed)

    def _have_members_changed(self) -> bool:
        """Many clients watch no files, and none watches every name that a glob can match."""
        started = time.monotonic()
        if started < self._next_search or not self.has_open_ended_sets:
            return False
        changed = self._plans() != self._planned
        self._next_search = started + (time.monotonic() - started) / _SEARCH_SHARE
        return changed

    def refresh(self, rule_sets: Iterable[RuleSet]) -> None:
        for rule_set in rule_sets:
            for link in rule_set.links:
                link.refresh()
            rule_set.statements.engine.forget_answer()
            rule_set.invalidate()

    def _plans(self) -> dict[Hashable, _Plan]:
        return {
            (plan.name, plan.members): plan
            for key, file in self.open_files.items()
            for plan in self._plans_for(key, file.path)
        }

    def regroup(self) -> None:
        """Works out which rule sets the open files need, and keeps those that are there.

        If that fails, some files are left with none, rather than with one that may be wrong.
        """
        earlier, self._rule_sets, self._planned = self._rule_sets, {}, None
        try:
            plans = self._plans()
            self._carry_out(plans, earlier)
            self._planned = plans
        finally:
            self.refresh(earlier.values())  # which closes their connections
        used = {file for rule_set in self.rule_sets for file in rule_set.files}
        self._files = {identity: file for identity, file in self._files.items() if file in used}

    def _carry_out(self, plans: dict[Hashable, _Plan], earlier: dict[Hashable, RuleSet]) -> None:
        """Takes the rule sets that it keeps out of `earlier`."""
        reread: set[RuleFile] = set()
        for key, plan in plans.items():
            roots = [self._member(member, plan.options) for member in plan.members]
            for file in roots:
                reading = plan.options.dialect, plan.options.limits
                if not self.sets_of(file) and reading != (file.forced_dialect, file.limits):
                    file.forced_dialect, file.limits = reading
                    file.load(
                        file.document.full_text() if file in self.open_files.values() else None
                    )
                    reread.add(file)
            rule_set = earlier.pop(key, None)
            if rule_set is None:
                rule_set = self._new_rule_set(plan, roots)
            else:
                rule_set.configure(plan.options)
                if roots != rule_set.roots or not reread.isdisjoint(rule_set.files):
                    rule_set.roots = roots
                    rule_set.reload()
            self._rule_sets[key] = rule_set

    def _new_rule_set(self, plan: _Plan, roots: list[RuleFile]) -> RuleSet:
        def open_file(path: Path, _: str) -> RuleFile:
            return self._member(path, plan.options)

        return RuleSet(plan.name, roots, plan.options, open_file)

    def _member(self, member: Path | str, options: Options) -> RuleFile:
        if isinstance(member, str):
            return self.open_files[member]
        identity = _identity(member)
        if identity not in self._files:
            name = self._name(member)
            self._files[identity] = RuleFile(name, member, None, options.dialect, options.limits)
        return self._files[identity]

    def _name(self, path: Path) -> str:
        folder = self.folder_of(path)
        return path.relative_to(folder).as_posix() if folder else path.name

    def _config_for(self, path: Path) -> Config | InputError | None:
        found = find_config(path.parent)
        if found is None:
            return None
        if found not in self._configs:
            stamp = stamp_of(found)
            try:
                self._configs[found] = stamp, load_config(found)
            except InputError as error:
                self._configs[found] = stamp, error
        return self._configs[found][1]

    def _plans_for(self, key: str, path: Path | None) -> list[_Plan]:
        folder = self.folder_of(path)
        options = self.settings.get(folder) or self.settings.get(None) or Options()
        options = options._replace(data=self.connections.get(folder), editable=True)
        if path is None:
            options = options._replace(dialect=self._language_dialects[key])
            return [_Plan(key.rpartition("/")[2], (key,), options)]
        config = self._config_for(path)
        if isinstance(config, InputError):
            fault = Gap(GapKind.BAD_INPUT, f"the configuration cannot be used: {config}")
            options = options._replace(gaps=(fault,))
        elif config:
            plans = []
            for rule_set in config.sets_for(path):
                own = options.over(config, rule_set, self.trusted)
                unsaved = [f.path for f in self.open_files.values() if f.path]
                unsaved = [p for p in (*unsaved, path) if rule_set in config.sets_for(p)]
                members = _distinct([*config.files_of(rule_set), *unsaved])
                if path.exists() and (unmatched := unmatched_fault(config, rule_set)):
                    own = own._replace(gaps=(Gap(GapKind.BAD_INPUT, unmatched),))
                plans.append(_Plan(rule_set.name, members, own))
            if plans:
                return plans
            options = options.over(config, config.defaults, self.trusted)
        scenario = scenario_of(path.name)
        if scenario is None:
            return [_Plan(self._name(path), (path,), options)]
        beside = [
            f.path for f in self.open_files.values() if f.path and f.path.parent == path.parent
        ]
        siblings = sorted({path, *beside, *path.parent.glob("*")})
        members = _distinct(p for p in siblings if scenario_of(p.name) == scenario)
        return [_Plan(scenario, members, options)]


def _distinct(paths: Iterable[Path]) -> tuple[Path, ...]:
    found: dict[str, Path] = {}
    for path in paths:
        found.setdefault(_identity(path), path)
    return tuple(found.values())
