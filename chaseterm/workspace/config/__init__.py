"""chaseterm.toml, or `[tool.chaseterm]` in pyproject.toml: which files form rule sets, and how."""

from __future__ import annotations

import os
import re
from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

from chaseterm.data.options import DEFAULT_OPTIONS, DataOptions
from chaseterm.model.answers import Assumption, Chase
from chaseterm.model.errors import ConfigError
from chaseterm.model.limits import Limits

CONFIG_NAME = "chaseterm.toml"
PYPROJECT_NAME = "pyproject.toml"

_VARIABLE = re.compile(r"\$\$\{|\$\{(?:(\w+)(?::-([^}]*))?\})?")
_BEFORE_PASSWORD = re.compile(r"[^/]*://[^:/@]*:")


class RuleSetConfig(NamedTuple):
    """None is a setting that the configuration leaves open."""

    name: str = ""
    files: tuple[str, ...] = ()  # globs, relative to the configuration's folder
    exclude: tuple[str, ...] = ()
    dialect: str | None = None
    chase: Chase | None = None
    assume: Assumption | None = None
    budget: float | None = None
    data: str | None = None  # as written: see `expand_environment`
    data_options: DataOptions = DEFAULT_OPTIONS


class Config(NamedTuple):
    path: Path
    root: Path
    rule_sets: tuple[RuleSetConfig, ...] = ()
    defaults: RuleSetConfig = RuleSetConfig()  # for files that are in no rule set
    limits: Limits = Limits()

    def files_of(self, rule_set: RuleSetConfig) -> list[Path]:
        """A file that is named outright is listed even if missing, for its reader to report."""
        from chaseterm.workspace.config.globs import expand

        return expand(self.root, rule_set.files, rule_set.exclude)

    def unmatched(self, rule_set: RuleSetConfig) -> list[str]:
        """The globs that find no file. A check would silently leave out the rules they meant."""
        from chaseterm.workspace.config.globs import expand

        return [pattern for pattern in rule_set.files if not expand(self.root, [pattern], ())]

    def sets_for(self, path: Path) -> list[RuleSetConfig]:
        from chaseterm.workspace.config.globs import selects

        return [s for s in self.rule_sets if selects(self.root, s.files, s.exclude, path)]


def find_config(start: Path) -> Path | None:
    """The nearest configuration at or above a file or folder."""
    start = Path(os.path.abspath(start))
    for folder in (start, *start.parents):
        if os.path.isfile(folder / CONFIG_NAME):
            return folder / CONFIG_NAME
        if os.path.isfile(folder / PYPROJECT_NAME) and _configures_us(folder / PYPROJECT_NAME):
            return folder / PYPROJECT_NAME
    return None


def _configures_us(pyproject: Path) -> bool:
    try:
        if b"chaseterm" not in pyproject.read_bytes().replace(b"\0", b""):
            return False
    except OSError:
        return False
    from chaseterm.workspace.config.toml import has_tool_table

    return has_tool_table(pyproject)


def load_config(path: Path, text: str | None = None) -> Config:
    """`text` takes the place of what is on disk."""
    from chaseterm.workspace.config.reader import read_config

    return read_config(path, text)


def expand_environment(spec: str, environ: Mapping[str, str]) -> str:
    """Replaces `${NAME}` and `${NAME:-default}`. `$${` stands for `${` itself."""

    def value(found: re.Match[str]) -> str:
        name, default = found.groups()
        if found[0] == "$${":
            return "${"
        if name is None:
            raise ConfigError(
                "`data` has a `${` that is not of the form ${NAME} or ${NAME:-default}"
            )
        text = environ.get(name) if default is None else environ.get(name) or default
        if text is None:
            raise ConfigError(f"`data` needs the environment variable {name}, which is not set")
        before = _VARIABLE.sub("x", spec[: found.start()])
        if _BEFORE_PASSWORD.fullmatch(before) and spec.startswith("@", found.end()):
            from urllib.parse import quote

            return quote(text, safe="", errors="surrogateescape")  # a password may hold `@` or `/`
        return text

    return _VARIABLE.sub(value, spec)
