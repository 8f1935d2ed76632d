"""Which file an import means. An engine starts from the folder that it is run in."""

from __future__ import annotations

import filecmp
import os
import re
from collections.abc import Sequence
from pathlib import Path

from chaseterm.model.paths import is_network_path
from chaseterm.model.source import DataImport


def candidates(statement: DataImport, folders: Sequence[Path]) -> list[list[Path]]:
    """For each folder, the paths that the engine tries, in its order."""
    written = statement.path
    if written is None or "://" in written or is_network_path(written):
        return []
    names = [written]
    # Rulewerk hands VLog the name without its suffixes.
    if statement.is_for_vlog and re.search(r"\.csv(\.gz)?$", written):
        names = [written.removesuffix(".gz") + suffix for suffix in (".gz", "")]
    return [[folder / name for name in names] for folder in folders]


def different_files(tried: Sequence[Sequence[Path]]) -> list[Path]:
    """What the engine finds from each folder, less those that repeat another's bytes."""
    found: list[Path] = []
    for paths in tried:
        path = next(filter(os.path.isfile, paths), None)
        if path and not any(_are_equal(path, other) for other in found):
            found.append(path)
    return found


def _are_equal(one: Path, other: Path) -> bool:
    filecmp.clear_cache()  # which would overlook a quick edit that keeps the size
    return one.samefile(other) or filecmp.cmp(one, other, shallow=False)
