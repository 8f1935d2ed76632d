"""Follows `@import` lines, and the imports of ontologies, to the other files of a rule set."""

from __future__ import annotations

import os
from collections.abc import Iterator, Sequence
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

from chaseterm.model.errors import InputError
from chaseterm.model.limits import Limits
from chaseterm.model.paths import is_network_path
from chaseterm.syntax.statements import Include, Problem, passed_over, syntax_error
from chaseterm.workspace.files import RuleFile, identity_of
from chaseterm.workspace.store import FileStore

if TYPE_CHECKING:  # only ontologies need it
    from chaseterm.workspace.named_files import Surroundings


class Included:
    """A file that is included twice, or in a loop, counts once."""

    def __init__(self, roots: Sequence[RuleFile], store: FileStore, limits: Limits) -> None:
        self._roots, self._store, self._limits = roots, store, limits
        self._depths = dict.fromkeys(roots, 0)
        self.files = list(self._depths)
        self.problems: list[tuple[int, Problem]] = []  # each with its statement's id
        self.sought: set[Path] = set()  # every local path that was looked at, found or not
        self.targets: dict[tuple[RuleFile, str], RuleFile] = {}  # of each file's includes
        self._surroundings: dict[Path, Surroundings] = {}
        self._missing: dict[RuleFile, list[tuple[int, Include]]] = {}
        for file in self.files:
            for id_, entry in file.document.others.items():
                for include in entry.includes:
                    try:
                        (self._by_name if include.by_name else self._by_path)(file, id_, include)
                    except InputError as error:
                        message = f"cannot include `{include.path}`: {error}"
                        self.problems.append((id_, syntax_error(include.span, message)))
        self.problems += self._of_missing()

    @cached_property
    def _by_identity(self) -> dict[str, RuleFile]:
        return {identity_of(root.path): root for root in self._roots if root.path}

    def _by_path(self, file: RuleFile, _id: int, include: Include) -> None:
        if "://" in include.path or "\0" in include.path or is_network_path(include.path):
            raise InputError("only local files are included, and nothing is fetched")
        path = Path(os.path.normpath(_folder_of(file) / include.path))
        self.sought.add(path)
        self._store.watch(path)
        self._add(file, include, path, include.path)

    def _add(self, file: RuleFile, include: Include, path: Path, relative: str) -> None:
        if (identity := identity_of(path)) not in self._by_identity:
            if self._depths[file] >= self._limits.include_depth:
                limit = self._limits.describe("include_depth")
                raise InputError(f"includes nest deeper than {limit}")
            if not os.path.isfile(path):
                raise InputError("there is no such file")
            name = os.path.normpath(Path(file.name).parent / relative)
            new = self._store.rule_file(path, name, file.forced_dialect, self._limits)
            self._by_identity[identity], self._depths[new] = new, self._depths[file] + 1
            self.files.append(new)
        self.targets[file, include.path] = self._by_identity[identity]

    def _by_name(self, file: RuleFile, id_: int, include: Include) -> None:
        from chaseterm.workspace.named_files import BUILT_IN, CATALOG, Surroundings, plain

        iri, folder = include.path, _folder_of(file)
        if plain(iri) in BUILT_IN or self._is_member(file, iri):
            return
        if folder not in self._surroundings:
            folders = folder, _folder_of(self._roots[0])
            self._surroundings[folder] = Surroundings(folders, self._store, self.sought)
        stated = self._surroundings[folder].stated_place(iri)
        paths = [stated] if stated else self._surroundings[folder].named(iri)
        if not paths:
            self._missing.setdefault(file, []).append((id_, include))
            return
        self._add(file, include, paths[0], _relative(paths[0], folder))
        if len(paths) > 1:
            one, other = (_relative(path, folder) for path in paths[:2])
            what = f"`{one}` is read for `{iri}`, and not `{other}`: choose in {CATALOG}"
            self.problems.append((id_, passed_over(include.span, what)))

    def _is_member(self, file: RuleFile, iri: str) -> bool:
        from chaseterm.workspace.named_files import plain

        for other in self.files:
            if plain(iri) in map(plain, other.document.dialect.own_names(other.document.scanned)):
                self.targets[file, iri] = other
                return True
        return False

    def _of_missing(self) -> Iterator[tuple[int, Problem]]:
        """One for each file, so that twenty missing imports do not crowd out its cycles."""
        for file, own in self._missing.items():
            if missing := [pair for pair in own if not self._is_member(file, pair[1].path)]:
                iris = ", ".join(dict.fromkeys(f"`{include.path}`" for _, include in missing))
                subject = "an import is" if len(missing) == 1 else f"{len(missing):,} imports are"
                what = (
                    f"{subject} not read, since nothing is fetched and neither catalog-v001.xml "
                    f"nor a file nearby has {'it' if len(missing) == 1 else 'them'}: {iris}"
                )
                yield missing[0][0], passed_over(missing[0][1].span, what)


def _folder_of(file: RuleFile) -> Path:
    return file.path.parent if file.path else Path()


def _relative(path: Path, folder: Path) -> str:
    try:
        return os.path.relpath(path, folder)
    except ValueError:  # on another drive
        return str(path)
