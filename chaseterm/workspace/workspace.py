"""What an editor has open, and the rule sets that those files belong to."""

from __future__ import annotations

import logging
import os
import time
from collections.abc import Hashable, Iterable, Iterator, Sequence
from pathlib import Path

from chaseterm.data import specs
from chaseterm.model.errors import InputError
from chaseterm.model.gaps import Gap, GapKind
from chaseterm.workspace.baselines import read_baseline
from chaseterm.workspace.config import expand_environment
from chaseterm.workspace.files import RuleFile, stamp_of
from chaseterm.workspace.globs import is_skipped
from chaseterm.workspace.loads import Onlooker, load_task
from chaseterm.workspace.options import Connection, Options
from chaseterm.workspace.planner import Planner
from chaseterm.workspace.plans import Plan
from chaseterm.workspace.rule_set import RuleSet
from chaseterm.workspace.sizing import editor_task
from chaseterm.workspace.store import FileStore
from chaseterm.workspace.tasks import Task

_log = logging.getLogger(__name__)
_WORST_FIRST = ("does-not-terminate", "unknown", "terminates")
# Globs may walk a large tree, so looking for new files gets at most this share of the time.
_SEARCH_SHARE = 0.01


class Workspace(Planner):
    def __init__(
        self, folders: Iterable[Path] = (), trusted: bool = True, lazy: bool = False
    ) -> None:
        """If it is `lazy`, a large rule set is loaded by the tasks that `next_task` gives."""
        super().__init__(folders, trusted, FileStore(lazy))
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
            len(s.files) > 1 or s.members.other_paths or s.links or s.options.gaps or s.baseline
            for s in self.rule_sets
        )

    def sets_of(self, file: RuleFile) -> list[RuleSet]:
        return [rule_set for rule_set in self._rule_sets.values() if rule_set.holds(file)]

    def set_of(self, file: RuleFile) -> RuleSet:
        """The one that speaks for a file: of several, that with the worst verdict.

        The file's document then shows its statements as that set reads them.
        """
        holding = self.sets_of(file)
        if len(holding) > 1:
            holding.sort(key=lambda s: (_WORST_FIRST.index(s.assessment().verdict), -len(s.files)))
        holding[0].statements.show(file)
        return holding[0]

    def has_loaded(self, plan: Plan) -> bool:
        """Whether one of its rule sets stands for that plan."""
        return (self._planned or {}).get((plan.name, plan.paths)) == plan

    def is_loading(self, file: RuleFile) -> bool:
        """Whether a rule set of this file lags behind its text."""
        return any(rule_set.lags() for rule_set in self.sets_of(file))

    def next_task(
        self, rule_set: RuleSet, onlooker: Onlooker, is_idle: bool = False
    ) -> Task | None:
        task = load_task(rule_set, onlooker, self.regroup) or rule_set.next_task()
        return task or editor_task(rule_set, is_idle)

    def open(self, key: str, path: Path | None, text: str, dialect: str | None = None) -> None:
        """`dialect` is the editor's guess, which counts only for a document with no path."""
        if key in self.open_files:
            self.close(key)
        self._language_dialects[key] = dialect = None if path else dialect
        file = self._store.known_file(path) if path else None
        if file is None or file in self.open_files.values():
            options = self.options_for(path, dialect)
            name = self._name(path) if path else key.rpartition("/")[2]
            dialect, limits = options.dialect, options.limits
            if path and file is None:
                file = self._store.rule_file(path, name, dialect, limits, text=text)
            else:  # the same file under two URIs has a text for each
                file = RuleFile(name, None, text, dialect, limits, lazy=self._store.lazy)
        elif file.error or not file.is_read or file.full_text() != text:
            self._reload(file, text)
        self.open_files[key] = file
        self._note_saved(file)
        self.regroup()

    def edit(self, key: str, start: int, end: int, new: str) -> None:
        file = self.open_files[key]

        def grouping() -> object:
            return self._is_leftover(file), [(s.files, s.load) for s in self.rule_sets]

        before = grouping()
        self._edit(file, start, end, new)
        if self._planned is None or grouping() != before:
            self.regroup()

    def _edit(self, file: RuleFile, start: int, end: int, new: str) -> None:
        if file.defers_edits:
            file.outdate()
            file.edit(start, end, new)
            for rule_set in self.sets_of(file):
                rule_set.begin_load()
            return
        if self._is_held(file):
            file.hold()
            file.edit(start, end, new)
            return
        before = file.text
        try:
            change = file.edit(start, end, new)
        except Exception:
            _log.exception("An edit failed, so the file is read anew")
            old = str(before)
            self._reload(file, old[:start] + new + old[end:])
            return
        for rule_set in self.sets_of(file):
            try:
                rule_set.apply(change)
            except Exception:
                _log.exception("An update failed, so the rule set is analysed anew")
                rule_set.reload()

    def _is_held(self, file: RuleFile) -> bool:
        return any(s.load and not s.load.failure for s in self.sets_of(file))

    def _catch_up(self) -> None:
        """Makes the edits that waited for a load. After one that starts another, they wait on."""
        for file in {*self._store.rule_files, *self.open_files.values()}:
            if file.draft and file.is_read and not self._is_held(file):
                for edit in file.backlog():
                    self._edit(file, *edit)

    def close(self, key: str) -> None:
        file = self.open_files.pop(key)
        del self._language_dialects[key]
        self._saved.pop(file, None)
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
        for file in (file for file in opened if file.path in changed):
            self._note_saved(file)
            stamp, file.stamp = file.stamp, stamp_of(file.path) if file.path else None
            if bool(stamp) != bool(file.stamp):  # an include of it is now lost, or found
                stale.add(file)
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

    def retry(self, rule_sets: Sequence[RuleSet]) -> None:
        """Reads their data again, and takes up the loads that were given up."""
        self.refresh(rule_sets)
        for rule_set in rule_sets:
            if rule_set.load and rule_set.load.failure:
                rule_set.reload()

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
        self._catch_up()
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
            options = self._follow_baseline(rule_set, options)
            rule_set.configure(options)
            reread.update(self._read_under(options, dict.fromkeys([*roots, *rule_set.files])))
            if roots != rule_set.roots or not reread.isdisjoint(rule_set.files):
                rule_set.roots = roots
                rule_set.reload()
            misread = (f for f in rule_set.files if not f.is_read_as_under(options.dialect))
            rule_set.configure(options.with_gaps(map(_misreading, misread)))
            self._rule_sets[key] = rule_set

    def _follow_baseline(self, rule_set: RuleSet, options: Options) -> Options:
        """Gives the options with a gap if the file cannot be used."""
        records = None
        try:
            if options.baseline:
                records = self._store.read(options.baseline, read_baseline)
        except InputError as error:
            options = options.with_gaps([Gap(GapKind.BAD_INPUT, str(error))])
        if records is not rule_set.baseline:
            rule_set.baseline = records
            rule_set.invalidate()
        return options

    def _read_under(self, options: Options, files: Iterable[RuleFile]) -> Iterator[RuleFile]:
        """Gives those that it reads anew. The first rule set to hold a file decides how."""
        reading = options.dialect, options.limits
        for file in files:
            if reading != (file.forced_dialect, file.limits) and not self.sets_of(file):
                file.forced_dialect, file.limits = reading
                file.load(file.full_text() if file in self.open_files.values() else None)
                yield file

    def _member(self, path: Path, options: Options) -> RuleFile:
        return self._store.rule_file(path, self._name(path), options.dialect, options.limits)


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
