"""chaseterm.toml, or `[tool.chaseterm]` in pyproject.toml: which files form rule sets, and how."""

from __future__ import annotations

import os
from pathlib import Path

from chaseterm.workspace.config.environment import expand_environment
from chaseterm.workspace.config.values import CONFIG_NAME, PYPROJECT_NAME, Config, RuleSetConfig
from chaseterm.workspace.store import FileStore

__all__ = [
    "Config",
    "RuleSetConfig",
    "expand_environment",
    "find_config",
    "load_config",
    "nearest_config",
]


def nearest_config(start: Path, store: FileStore) -> Config | None:
    found = find_config(start, store)
    return store.read(found, load_config) if found else None


def find_config(start: Path, store: FileStore | None = None) -> Path | None:
    """The nearest one at or above a file or folder. One that cannot be read counts."""
    start, store = Path(os.path.abspath(start)), store or FileStore()
    for folder in (start, *start.parents):
        if store.watch(path := folder / CONFIG_NAME):
            return path
        if store.watch(path := folder / PYPROJECT_NAME) and store.read(path, _configures_us):
            return path
    return None


# TOML's parser is imported only for a file that needs it, to keep start-up short.
def _configures_us(pyproject: Path) -> bool:
    try:
        if b"chaseterm" not in pyproject.read_bytes().replace(b"\0", b""):
            return False
    except OSError:
        return True
    from chaseterm.workspace.config.toml import has_tool_table

    return has_tool_table(pyproject)


def load_config(path: Path, text: str | None = None) -> Config:
    """`text` takes the place of what is on disk."""
    from chaseterm.workspace.config.reader import read_config

    return read_config(path, text)
