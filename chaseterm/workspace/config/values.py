"""What a configuration says."""

from __future__ import annotations

import os
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from chaseterm.data.options import DEFAULT_OPTIONS, DataOptions
from chaseterm.model.answers import Assumption, EngineName, Order
from chaseterm.model.limits import Limits
from chaseterm.workspace.folders import selects
from chaseterm.workspace.globs import Glob, is_excluded

CONFIG_NAME = "chaseterm.toml"
PYPROJECT_NAME = "pyproject.toml"
DEFAULT_NAME = "default"  # of the rule set that the top-level `files` form


class RuleSetConfig(NamedTuple):
    """None is a setting that the configuration leaves open."""

    name: str = ""
    files: tuple[str, ...] = ()  # globs, relative to the configuration's folder
    exclude: tuple[str, ...] = ()
    dialect: str | None = None
    chase: str | None = None
    order: Order | None = None
    engine: EngineName | None = None
    assume: Assumption | None = None
    budget: float | None = None
    max_size: int | None = None
    baseline: str | None = None
    data: str | None = None  # as written: see `expand_environment`
    data_options: DataOptions = DEFAULT_OPTIONS


class Config(NamedTuple):
    path: Path
    root: Path
    rule_sets: tuple[RuleSetConfig, ...] = ()
    defaults: RuleSetConfig = RuleSetConfig()  # for files that are in no rule set
    limits: Limits = Limits()

    def globs(self, patterns: Iterable[str]) -> list[Glob]:
        return [Glob.of(self.root, pattern) for pattern in patterns]

    def holds(self, rule_set: RuleSetConfig, path: Path) -> bool:
        path = Path(os.path.abspath(path))
        if is_excluded(exclude := self.globs(rule_set.exclude), path):
            return False
        return any(selects(glob, path, exclude) for glob in self.globs(rule_set.files))

    def sets_for(self, path: Path) -> list[RuleSetConfig]:
        return [rule_set for rule_set in self.rule_sets if self.holds(rule_set, path)]

    def settings_for(self, path: Path) -> RuleSetConfig:
        return [*self.sets_for(path), self.defaults][0]
