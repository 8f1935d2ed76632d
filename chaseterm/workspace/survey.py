"""Finds the rule sets that share files with a given one, whether or not any of theirs is open."""

from __future__ import annotations

import os
import re
from collections.abc import Collection
from contextlib import suppress
from pathlib import Path

from chaseterm.model.errors import InputError
from chaseterm.model.jobs import Job
from chaseterm.model.limits import Limits
from chaseterm.model.paths import is_network_path
from chaseterm.syntax.detection import is_rule_file, may_be_rule_file
from chaseterm.syntax.sample import TOP, scenario_of
from chaseterm.syntax.statements import Statement
from chaseterm.workspace.config import find_config
from chaseterm.workspace.config.values import CONFIG_NAME, PYPROJECT_NAME
from chaseterm.workspace.files import RuleFile, identity_of, read_text, read_top
from chaseterm.workspace.globs import is_skipped
from chaseterm.workspace.planner import Planner
from chaseterm.workspace.plans import Plan, configured_plan, scenario_plan
from chaseterm.workspace.rule_set import RuleSet
from chaseterm.workspace.store import FileStore
from chaseterm.workspace.workspace import Workspace

# Every dialect's include starts so. A file without it is not parsed unless it is tied.
INCLUDE_MARK = r'@\s*(?i:include|import(?:-relative)?)\s*[("\'%]'
_SURELY_WHOLE = TOP // 8  # a shorter top was not cut
_LEAVES_ITS_FOLDER = r"""\.\.[/\\"']|["'](?:[/\\]|[A-Za-z]:[/\\])"""


class Survey(Planner):
    """Is made on the editor's thread. `run` touches nothing of the editor's, and may take long.

    It searches the workspace's folders, and the configurations above each file that it meets.
    """

    def __init__(self, editor: Workspace, own: RuleFile) -> None:
        super().__init__(editor.folders, editor.trusted, FileStore())
        self.settings, self.connections = dict(editor.settings), dict(editor.connections)
        self._opened = editor.opened_paths()
        self._start = [file.path for s in editor.sets_of(own) for file in s.files if file.path]
        self._held: dict[str, RuleFile] = {}  # the editor's, which are not read again
        self._lagging: dict[str, str] = {}  # the files of the sets that lag, and why they do
        for rule_set in editor.rule_sets:
            files = {identity_of(file.path): file for file in rule_set.files if file.path}
            if lag := lag_of(rule_set):
                self._lagging.update(dict.fromkeys(files, lag))
            else:
                self._held.update(files)
        self._documents = {key: file.document for key, file in self._held.items()}
        self._includes = {key: _includes_of(file) for key, file in self._held.items()}
        self._files: dict[str, RuleFile] = {}  # the others that it has read, by identity
        self.plans: list[Plan] = []  # those that are tied
        self._reached: dict[str, Path] = {}  # their files, by identity
        self._job = Job()
        self._candidates: list[tuple[Plan, dict[str, Path]]] = []  # each with all its files
        self._searched: set[tuple[Path, bool]] = set()  # folders, and whether below them too
        self._looked_around: set[Path] = set()
        self._planned: set[Path] = set()  # configurations, and files in none of their sets

    def run(self, job: Job) -> None:
        """Raises `InputError` if a tied set lags, or an error in a configuration may hide one."""
        self._job = job
        for folder in self.folders:
            self._search(folder, deep=True)
        for path in self._opened:
            self._plan_file(path)
        found = {identity_of(path): path for path in self._start}
        while new := {key: path for key, path in found.items() if key not in self._reached}:
            self._reached.update(new)
            for path in new.values():
                self._look_around(path)
            for _, members in self._candidates:
                if not members.keys().isdisjoint(self._reached.keys()):
                    found.update(members)
        self._refuse_broken_configs()
        for key in self._reached.keys() & self._lagging.keys():
            raise InputError(self._lagging[key])
        for plan, members in self._candidates:
            if not members.keys().isdisjoint(self._reached.keys()):
                self.plans.append(plan)
                for path in members.values():
                    self.file_at(path, plan.options.dialect, plan.options.limits)

    def is_outdated(self) -> bool:
        """Whether the editor has since read one of the tied files anew."""
        held = self._reached.keys() & self._held.keys()
        return any(self._held[key].document is not self._documents[key] for key in held)

    def file_at(self, path: Path, dialect: str | None, limits: Limits) -> RuleFile:
        key = identity_of(path)
        if key not in self._held and key not in self._files:
            self._files[key] = RuleFile(self._name(path), path, None, dialect, limits, self._job)
        return self._held.get(key) or self._files[key]

    def _look_around(self, path: Path) -> None:
        for place in dict.fromkeys([path, Path(os.path.realpath(path))]):
            if place.parent not in self._looked_around:
                self._looked_around.add(place.parent)
                configs = self._configs_above(place.parent)
                if configs and not self.folder_of(place):
                    self._search(configs[-1].parent, deep=True)
                self._search(place.parent, deep=False)

    def _configs_above(self, folder: Path) -> list[Path]:
        """The nearest first. The sets of each are planned."""
        configs: list[Path] = []
        while (path := find_config(folder, self._store)) and path not in configs:
            configs.append(path)
            self._plan_config(path)
            folder = path.parent.parent
        return configs

    def _search(self, top: Path, deep: bool) -> None:
        """For configurations, and for the files that form a rule set with others by themselves."""
        pending, seen = [top], set()
        for folder in pending:
            if (folder, deep) in self._searched or identity_of(folder) in seen:
                continue
            seen.add(identity_of(folder))
            self._searched.update([(folder, deep), (folder, False)])
            for child in _children(folder):
                self._job.check()
                path = folder / child.name
                if os.path.isdir(child):
                    pending += [path] * deep
                elif child.name in (CONFIG_NAME, PYPROJECT_NAME):
                    self._configs_above(folder)
                elif scenario_of(child.name) is not None or _may_include(path):
                    self._plan_file(path)

    def _plan_config(self, path: Path) -> None:
        if path in self._planned:
            return
        self._planned.add(path)
        config, options = self._config_for(path, self._settings_for(path, None))
        for rule_set in config.rule_sets if config else ():
            assert config is not None
            self._add(configured_plan(config, rule_set, options, self._name, self._opened))

    def _plan_file(self, path: Path) -> None:
        if path in self._planned:
            return
        self._configs_above(path.parent)
        config, options = self._config_for(path, self._settings_for(path, None))
        if not (config and config.sets_for(path)):
            options = options.over(config, config.defaults) if config else options
            plan = scenario_plan(path, options, self._name, self._opened)
            self._planned.update([path, *plan.paths])
            self._add(plan)

    def _add(self, plan: Plan) -> None:
        members: dict[str, Path] = {}
        pending = list(plan.paths)
        for path in pending:
            self._job.check()
            if (key := identity_of(path)) in members:
                continue
            members[key] = path
            if key not in self._includes:
                options = plan.options
                file = _has_mark(path) and self.file_at(path, options.dialect, options.limits)
                self._includes[key] = _includes_of(file) if file else []
            pending += filter(os.path.isfile, self._includes[key])
        self._candidates.append((plan, members))

    def _refuse_broken_configs(self) -> None:
        for config, error in self.config_errors.items():
            if _may_hold(config, self._reached.values()):
                where = f"{self._name(config)}:{error.line}"
                message = "this error leaves it open which files share the predicate"
                raise InputError(f"{where}: {message}: {error.message}")


def lag_of(rule_set: RuleSet) -> str | None:
    if not rule_set.lags():
        return None
    failure = rule_set.load and rule_set.load.failure
    why = f"is not loaded: {failure}" if failure else "is still being read: try again in a moment"
    return f"the rule set `{rule_set.name}` {why}"


def _children(folder: Path) -> list[os.DirEntry[str]]:
    with suppress(OSError), os.scandir(folder) as listing:
        return sorted((c for c in listing if not is_skipped(c.name)), key=lambda c: c.name)
    return []


def _may_include(path: Path) -> bool:
    with suppress(InputError):
        if may_be_rule_file(path.name):
            top = read_top(path)
            if re.search(INCLUDE_MARK, top):
                return True
            return len(top) > _SURELY_WHOLE and is_rule_file(path.name, top) and _has_mark(path)
    return False


def _has_mark(path: Path) -> bool:
    with suppress(InputError):
        text = read_text(path, path.name, Limits())[0] if os.path.isfile(path) else ""
        return re.search(INCLUDE_MARK, text) is not None
    return False


def _includes_of(file: RuleFile) -> list[Path]:
    statements = (e for e in file.document.others.values() if isinstance(e, Statement))
    named = (
        include.path
        for statement in statements
        for include in statement.includes
        if not include.by_name
    )
    folder = file.path.parent if file.path else Path()
    return [Path(os.path.normpath(folder / name)) for name in named if not is_network_path(name)]


def _may_hold(config: Path, paths: Collection[Path]) -> bool:
    """Of one that has an error."""
    folder = identity_of(config.parent)
    for path in paths:
        if path.is_relative_to(config.parent) or Path(identity_of(path)).is_relative_to(folder):
            return True
    try:
        return re.search(_LEAVES_ITS_FOLDER, read_top(config)) is not None
    except InputError:
        return True
