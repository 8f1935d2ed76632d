"""What an editor has open, and the rule sets that those files belong to."""

from __future__ import annotations

import logging
import os
import time
from collections.abc import Hashable, Iterable, Iterator
from pathlib import Path

from chaseterm.data import specs
from chaseterm.model.errors import InputError
from chaseterm.model.gaps import Gap, GapKind
from chaseterm.model.jobs import Job
from chaseterm.syntax.sample import scenario_of
from chaseterm.workspace.config import Config, expand_environment, nearest_config
from chaseterm.workspace.files import RuleFile
from chaseterm.workspace.globs import is_skipped
from chaseterm.workspace.options import Connection, Options
from chaseterm.workspace.plans import Plan, configured_plan, scenario_plan
from chaseterm.workspace.rule_set import RuleSet
from chaseterm.workspace.store import FileStore

_log = logging.getLogger(__name__)
_WORST_FIRST = ("does-not-terminate", "unknown", "terminates")
# Globs may walk a large tree, so looking for new files gets at most this share of the time.
_SEARCH_SHARE = 0.01


class Workspace:
    def __init__(self, folders: Iterable[Path] = (), trusted: bool = True) -> None:
        self.folders, self.trusted = list(folders), trusted
        # By folder; None stands for the files outside every folder.
        self.settings: dict[Path | None, Options] = {}
        self.connections: dict[Path | None, Connection] = {}
        self.open_files: dict[str, RuleFile] = {}
        self._language_dialects: dict[str, str | None] = {}
        self._store = FileStore()
        self._rule_sets: dict[Hashable, RuleSet] = {}
        # A document with no path has its key here. None: the last grouping failed.
        self._planned: dict[Hashable, Plan] | None = {}
        self._next_search = 0.0

    @property
    def rule_sets(self) -> list[RuleSet]:
        return list(self._rule_sets.values())

    @property
    def rests_on_closed_files(self) -> bool:
        """Whether a file that changes or appears on disk is likely to matter."""
        return any(plan.is_open_ended for plan in (self._planned or {}).values()) or any(
            len(s.files) > 1 or s.members.other_paths or s.links or s.options.gaps
            for s in self.rule_sets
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
        try:
            config = nearest_config(path.parent, self._store)
        except InputError:
            config = None
        return bool(config and config.sets_for(path)) or scenario_of(path.name) is not None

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
        file = self._store.known_file(path) if path else None
        if file is None or file in self.open_files.values():
            options = self._options_for(key, path)
            name = self._name(path) if path else key.rpartition("/")[2]
            if path and file is None:
                file = self._store.rule_file(path, name, options.dialect, options.limits, job, text)
            else:  # the same file under two URIs has a text for each
                file = RuleFile(name, None, text, options.dialect, options.limits, job)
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

    def follow_disk(self, reported: Iterable[Path] = ()) -> bool:
        """Takes in what has changed, reported or not. Cheap enough to do every few seconds."""
        reported = set(reported)
        changed, opened = self._store.changed(reported), set(self.open_files.values())
        stale = {f for f in self._store.rule_files if f.path in changed and f not in opened}
        for file in stale:
            file.load()
        outdated = [
            rule_set
            for rule_set in self.rule_sets
            if stale.intersection(rule_set.files) or changed & rule_set.members.other_paths
        ]
        for rule_set in outdated:
            rule_set.reload()
        refreshed = [s for s in self.rule_sets if self._follow_data(s, changed)]
        for rule_set in refreshed:
            rule_set.invalidate()
        saved = {file.path for file in opened}
        if any(map(self._could_be_member, reported - saved)):
            self._next_search = 0.0
        regrouped = bool(outdated or changed - saved) or self._have_members_changed()
        if regrouped:
            self.regroup()
        return regrouped or bool(refreshed)

    def _follow_data(self, rule_set: RuleSet, changed: set[Path]) -> bool:
        if rule_set.data and _path_of(rule_set.options.data) in changed:
            rule_set.data.refresh()
            return True
        return sum(link.follow_files() for link in rule_set.links) > 0

    def _could_be_member(self, path: Path) -> bool:
        folder = self.folder_of(path)
        return not any(map(is_skipped, path.relative_to(folder or path.parent).parts))

    def _have_members_changed(self) -> bool:
        """Folders are searched again, since many clients watch no files."""
        started = time.monotonic()
        if started < self._next_search:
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
        self._store.keep_only(used, (p for s in self.rule_sets for p in s.members.other_paths))

    def _carry_out(self, plans: dict[Hashable, Plan], earlier: dict[Hashable, RuleSet]) -> None:
        """Takes the rule sets that it keeps out of `earlier`."""
        reread: set[RuleFile] = set()
        for key, (name, paths, options, _) in plans.items():
            roots = [self._member(path, options) for path in paths] or [self.open_files[str(key)]]
            if (source := _path_of(options.data)) and specs.kind_of(str(source)) == "facts":
                self._store.watch(source)  # the other kinds watch their own files
            rule_set = earlier.pop(key, None) or RuleSet(name, roots, options, self._store)
            rule_set.configure(options)
            reread.update(self._read_under(options, dict.fromkeys([*roots, *rule_set.files])))
            if roots != rule_set.roots or not reread.isdisjoint(rule_set.files):
                rule_set.roots = roots
                rule_set.reload()
            misread = (f for f in rule_set.files if not f.is_read_as_under(options.dialect))
            rule_set.configure(options.with_gaps(map(_misreading, misread)))
            self._rule_sets[key] = rule_set

    def _read_under(self, options: Options, files: Iterable[RuleFile]) -> Iterator[RuleFile]:
        """Gives those that it reads anew. The first rule set to hold a file decides how."""
        reading = options.dialect, options.limits
        for file in files:
            if reading != (file.forced_dialect, file.limits) and not self.sets_of(file):
                file.forced_dialect, file.limits = reading
                file.load(file.document.full_text() if file in self.open_files.values() else None)
                yield file

    def _member(self, path: Path, options: Options) -> RuleFile:
        return self._store.rule_file(path, self._name(path), options.dialect, options.limits)

    def _name(self, path: Path) -> str:
        folder = self.folder_of(path)
        return path.relative_to(folder).as_posix() if folder else path.name

    def _plans(self) -> dict[Hashable, Plan]:
        plans: dict[Hashable, Plan] = {}
        opened = [file.path for file in self.open_files.values() if file.path]
        planned = set()  # so that a set's folders are searched once
        for key, file in self.open_files.items():
            options = self._settings_for(key, file.path)
            if file.path is None:
                plans[key] = Plan(key.rpartition("/")[2], (), options)
                continue
            config, options = self._config_for(file.path, options)
            holding = config.sets_for(file.path) if config else []
            for rule_set in holding:
                if config and (config.path, rule_set.name) not in planned:
                    planned.add((config.path, rule_set.name))
                    plan = configured_plan(config, rule_set, options, self._name, opened)
                    plans[plan.name, plan.paths] = plan
            if not holding:
                options = options.over(config, config.defaults) if config else options
                plan = scenario_plan(file.path, options, self._name, opened)
                plans[plan.name, plan.paths] = plan
        return plans

    def _options_for(self, key: str, path: Path | None) -> Options:
        """Those of a file that is being opened, so that it is parsed once."""
        options = self._settings_for(key, path)
        config = self._config_for(path, options)[0] if path else None
        if not (config and path):
            return options
        return options.over(config, config.settings_for(path))

    def _settings_for(self, key: str, path: Path | None) -> Options:
        folder = self.folder_of(path)
        options = self.settings.get(folder) or self.settings.get(None) or Options()
        return options._replace(
            dialect=self._language_dialects[key],
            data=self.connections.get(folder),
            stays_open=True,
            trusted=self.trusted,
        )

    def _config_for(self, path: Path, options: Options) -> tuple[Config | None, Options]:
        try:
            return nearest_config(path.parent, self._store), options
        except InputError as error:
            fault = Gap(GapKind.BAD_INPUT, f"the configuration cannot be used: {error}")
            return None, options.with_gaps([fault])


def _misreading(file: RuleFile) -> Gap:
    reason = (
        f"another rule set has this file read as {file.document.dialect.name}: "
        "give both sets the same `dialect` in chaseterm.toml"
    )
    return Gap(GapKind.GUESSED_DIALECT, reason, file.name)


def _path_of(connection: Connection | None) -> Path | None:
    """Where the source is on disk, if it is there and may be looked at."""
    spec = connection.spec if connection else None
    if not (connection and isinstance(spec, str)):
        return None
    if connection.configured and connection.trusted:
        try:
            spec = expand_environment(spec, os.environ)
        except InputError:
            return None
    return None if specs.needs_trust(spec) else specs.path_of(spec, connection.base)
