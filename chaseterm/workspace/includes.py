"""Follows `@import` lines to the other files of a rule set."""

from __future__ import annotations

import os
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from chaseterm.model.limits import Limits
from chaseterm.model.paths import is_network_path
from chaseterm.syntax.statements import Problem, syntax_error
from chaseterm.workspace.files import RuleFile, identity_of
from chaseterm.workspace.store import FileStore


class Included(NamedTuple):
    files: list[RuleFile]
    problems: list[tuple[int, Problem]]  # each with its statement's id
    sought: set[Path]  # every local path that an include names, found or not


def follow_includes(roots: Sequence[RuleFile], store: FileStore, limits: Limits) -> Included:
    """A file that is included twice, or in a loop, counts once."""
    files = dict.fromkeys(roots, 0)
    seen: set[str] = set()  # filled at the first include, since most sets have none
    problems: list[tuple[int, Problem]] = []
    pending, sought = list(files), set()
    for file in pending:
        for id_, entry in file.document.others.items():
            for include in entry.includes:
                folder = file.path.parent if file.path else Path()
                path = Path(os.path.normpath(folder / include.path))
                trouble = "only local files are included, and nothing is fetched"
                if _is_local(include.path):
                    seen = seen or {identity_of(root.path) for root in roots if root.path}
                    sought.add(path)
                    store.watch(path)
                    if identity_of(path) in seen:
                        continue
                    trouble = "there is no such file"
                    if files[file] >= limits.include_depth:
                        trouble = f"includes nest deeper than {limits.describe('include_depth')}"
                    elif os.path.isfile(path):
                        seen.add(identity_of(path))
                        name = os.path.normpath(Path(file.name).parent / include.path)
                        pending.append(store.rule_file(path, name, file.forced_dialect, limits))
                        files[pending[-1]] = files[file] + 1
                        continue
                message = f"cannot include `{include.path}`: {trouble}"
                problems.append((id_, syntax_error(include.span, message)))
    return Included(list(files), problems, sought)


def _is_local(path: str) -> bool:
    return not ("://" in path or "\0" in path or is_network_path(path))
