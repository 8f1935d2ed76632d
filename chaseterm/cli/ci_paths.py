"""Files as CI services name them: from the root of the repository."""

from __future__ import annotations

import os
from pathlib import Path
from urllib.parse import quote

from chaseterm.workspace.config import find_config
from chaseterm.workspace.config.values import CONFIG_NAME
from chaseterm.workspace.loading import STANDARD_INPUT


def repository_path(name: str) -> str:
    """Absolute for a file outside the repository. What is no file keeps its name."""
    if not name or name == STANDARD_INPUT or "://" in name or "\0" in name:
        return name
    real = Path(os.path.realpath(name))
    here = Path(os.path.realpath(os.curdir))
    root = _root_above(here) or _root_above(real) or _workspace_around(here) or here
    # Git has the lines of a link's target. If that is elsewhere, the link is the next best.
    for path in (real, Path(os.path.abspath(name))):
        if path.is_relative_to(root):
            return path.relative_to(root).as_posix()
    return real.as_posix()


def repository_uri(name: str) -> str:
    """What has no file of its own is put down to the configuration, whether or not there is one."""
    shown = repository_path(name)
    if shown in ("", os.curdir):
        shown = repository_path(str(find_config(Path()) or CONFIG_NAME))
    return Path(shown).as_uri() if Path(shown).is_absolute() else quote(os.fsencode(shown))


def _root_above(path: Path) -> Path | None:
    """In a worktree or a submodule, `.git` is a file."""
    return next((above for above in (path, *path.parents) if os.path.exists(above / ".git")), None)


def _workspace_around(folder: Path) -> Path | None:
    """On a runner that lacks git, GitHub unpacks an archive there."""
    named = os.environ.get("GITHUB_WORKSPACE")
    workspace = Path(os.path.realpath(named)) if named else None
    return workspace if workspace and folder.is_relative_to(workspace) else None
