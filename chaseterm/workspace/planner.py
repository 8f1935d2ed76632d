"""Which rule sets an editor's open files need, and under which options."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from contextlib import suppress
from pathlib import Path

from chaseterm.model.errors import InputError
from chaseterm.model.gaps import Gap, GapKind
from chaseterm.syntax import ontologies
from chaseterm.syntax.detection import is_rule_file
from chaseterm.syntax.sample import scenario_of, suffix_of
from chaseterm.workspace.config import Config, find_config, nearest_config
from chaseterm.workspace.files import RuleFile, read_top, stamp_of
from chaseterm.workspace.on_disk import Saved, digest_of, read_saved
from chaseterm.workspace.options import Connection, Options
from chaseterm.workspace.plans import Plan, configured_plan, scenario_plan
from chaseterm.workspace.store import FileStore


class Planner:
    def __init__(self, folders: Iterable[Path], trusted: bool, store: FileStore) -> None:
        self.folders, self.trusted, self._store = list(folders), trusted, store
        # By folder; None stands for the files outside every folder.
        self.settings: dict[Path | None, Options] = {}
        self.connections: dict[Path | None, Connection] = {}
        self.open_files: dict[str, RuleFile] = {}
        self.config_errors: dict[Path, InputError] = {}  # as of the last plans
        self._language_dialects: dict[str, str | None] = {}
        self._saved: dict[RuleFile, Saved] = {}

    def folder_of(self, path: Path | None) -> Path | None:
        inside = [folder for folder in self.folders if path and path.is_relative_to(folder)]
        return max(inside, key=lambda folder: len(folder.parts), default=None)

    def claims(self, path: Path) -> bool:
        """Whether a file with an ordinary suffix, such as .txt, is ours all the same."""
        try:
            config = nearest_config(path.parent, self._store)
        except InputError:
            return self._may_be_configured(path) or _is_ontology(path)
        is_configured = bool(config and config.sets_for(path))
        return is_configured or scenario_of(path.name) is not None or _is_ontology(path)

    def _may_be_configured(self, path: Path) -> bool:
        """By a configuration that has an error. If so, the file is told of that error."""
        if any(file.path == path for file in self.open_files.values()):
            return True
        with suppress(InputError):
            written = read_top(find_config(path.parent, self._store) or path)
            names = (path.name, "*.sql") if path.suffix == ".sql" else (path.name,)
            return any(name in written for name in names) or is_rule_file(path.name, read_top(path))
        return False

    def options_for(self, path: Path | None, dialect: str | None = None) -> Options:
        """Those that a file has, or would have if it were opened."""
        options = self._settings_for(path, dialect)
        config = self._config_for(path, options)[0] if path else None
        return options.over(config, config.settings_for(path)) if config and path else options

    def _name(self, path: Path) -> str:
        folder = self.folder_of(path)
        return path.relative_to(folder).as_posix() if folder else path.name

    def saved_as(self, file: RuleFile) -> Saved | None:
        """How an open file last was on disk, if it ever was."""
        return self._saved.get(file)

    def _note_saved(self, file: RuleFile) -> None:
        if file.path and file.path.is_file():
            saved = read_saved(file.path)
            if before := self._saved.get(file):
                shown = digest_of(file.full_text())
                is_unchanged = shown in (before.digest, before.outdated)
                saved = saved._replace(outdated=shown if is_unchanged else None)
            self._saved[file] = saved

    def _is_leftover(self, file: RuleFile) -> bool:
        """Whether it is a tab with no changes, whose file has been deleted."""
        is_gone = file in self._saved and file.path and not stamp_of(file.path)
        return bool(is_gone) and digest_of(file.full_text()) == self._saved[file].digest

    def opened_paths(self) -> list[Path]:
        """Of the open files that count as members, even if they are not on disk."""
        return [f.path for f in self.open_files.values() if f.path and not self._is_leftover(f)]

    def _plans(self) -> dict[Hashable, Plan]:
        plans: dict[Hashable, Plan] = {}
        leftovers = set(filter(self._is_leftover, self.open_files.values()))
        opened = self.opened_paths()
        planned = set()  # so that a set's folders are searched once
        self.config_errors = {}
        for key, file in self.open_files.items():
            options = self._settings_for(file.path, self._language_dialects[key])
            if file.path is None:
                plans[key] = Plan(key.rpartition("/")[2], (), options)
                continue
            config, options = self._config_for(file.path, options)
            holding = config.sets_for(file.path) if config and file not in leftovers else []
            for rule_set in holding:
                if config and (config.path, rule_set.name) not in planned:
                    planned.add((config.path, rule_set.name))
                    plan = configured_plan(config, rule_set, options, self._name, opened)
                    plans[plan.name, plan.paths] = plan
            if not holding:
                options = options.over(config, config.defaults) if config else options
                plan = Plan(self._name(file.path), (file.path,), options)
                if file not in leftovers:
                    plan = scenario_plan(file.path, options, self._name, opened)
                plans[plan.name, plan.paths] = plan
        return plans

    def _settings_for(self, path: Path | None, dialect: str | None) -> Options:
        folder = self.folder_of(path)
        options = self.settings.get(folder) or self.settings.get(None) or Options()
        return options._replace(
            dialect=dialect,
            data=self.connections.get(folder),
            stays_open=True,
            trusted=self.trusted,
            working_folder=folder or (path.parent if path else next(iter(self.folders), Path())),
        )

    def _config_for(self, path: Path, options: Options) -> tuple[Config | None, Options]:
        try:
            return nearest_config(path.parent, self._store), options
        except InputError as error:
            self.config_errors[find_config(path.parent, self._store) or path] = error
            fault = Gap(GapKind.BAD_INPUT, f"the configuration cannot be used: {error}")
            return None, options.with_gaps([fault])


def _is_ontology(path: Path) -> bool:
    """Turtle and RDF/XML are mostly data, so they must say that they are one."""
    if (suffix := suffix_of(path.name)) in ontologies.SUFFIXES:
        with suppress(InputError):
            return suffix in ontologies.OWN_SUFFIXES or ontologies.declares_ontology(read_top(path))
    return False
