"""The files of one rule set, and what their directives say of the whole."""

from __future__ import annotations

import os
from collections.abc import Sequence
from pathlib import Path

from chaseterm.model.errors import InputError
from chaseterm.model.gaps import Gap, GapKind
from chaseterm.model.limits import Limits
from chaseterm.model.source import DataImport
from chaseterm.syntax.dialects import dialect_named
from chaseterm.syntax.statements import syntax_error
from chaseterm.workspace.contents import is_declaring
from chaseterm.workspace.files import RuleFile, read_text
from chaseterm.workspace.includes import Included
from chaseterm.workspace.store import FileStore


class Members:
    def __init__(self, roots: Sequence[RuleFile], store: FileStore, limits: Limits) -> None:
        included = Included(roots, store, limits)
        self.files, self.problems, sought = included.files, included.problems, included.sought
        self.targets = included.targets
        self.dialects = {file.document.dialect for file in self.files}
        self.file_set = frozenset(self.files)
        self.by_name = {file.name: file for file in reversed(self.files)}
        # What else they rest on: companions, and what was looked at for an include.
        self.other_paths = sought and sought - {file.path for file in self.files}
        self.settings: dict[str, str] = {}  # from `chaseterm:` comments
        self.imports: list[tuple[DataImport, Path]] = []  # each with its file's folder
        self.outputs: set[str] = set()
        self._unread: list[Gap] = []
        for file in self.files:
            self._read_companion(file, store)
            self._read_directives(file)

    def _read_companion(self, file: RuleFile, store: FileStore) -> None:
        dialect, rival = file.document.dialect, file.detected.rival
        if file.path and rival and (name := dialect_named(rival).companion):
            self.other_paths.add(file.path.with_name(name))  # the other reading rests on it
            store.watch(file.path.with_name(name))
        if dialect.companion is None or file.path is None:
            return
        path = file.path.with_name(dialect.companion)
        self.other_paths.add(path)
        try:
            text = store.read(path, _text_of) if store.watch(path) else ""
        except InputError as error:
            reason = f"`{path.name}` declares the data of these rules: {error.message}"
            self._unread.append(Gap(GapKind.BAD_INPUT, reason, file.name))
        else:
            self.imports += [(found, path.parent) for found in dialect.read_companion(text)]

    def _read_directives(self, file: RuleFile) -> None:
        others = file.document.others.items()
        declaring = [(id_, e) for id_, e in others if is_declaring(e)]
        for id_, statement in sorted(declaring, key=lambda pair: file.document.start_of(pair[0])):
            folder = file.path.parent if file.path else Path()
            self.imports += [(found, folder) for found in statement.imports]
            self.outputs.update(statement.outputs)
            for key, value in statement.settings:
                if (first := self.settings.setdefault(key, value)) != value:
                    message = f"the comment says `{key}={value}`, and another says `{first}`"
                    self.problems.append((id_, syntax_error(statement.span, message)))

    @property
    def gaps(self) -> list[Gap]:
        """Those of whole files."""
        if not self.files:
            return [Gap(GapKind.BAD_INPUT, "there are no rule files")]
        return self._unread + [
            Gap(GapKind.BAD_INPUT, file.error.message, file.name, file.error.line)
            for file in self.files
            if file.error
        ]


def _text_of(path: Path) -> str:
    if not os.path.isfile(path):  # a pipe may never end
        raise InputError("it is not a file, nor a link to one")
    return read_text(path, path.name, Limits())[0]
