"""The files of one rule set, and what their directives say of the whole."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

from chaseterm.model.answers import Chase
from chaseterm.model.gaps import Gap, GapKind
from chaseterm.model.limits import Limits
from chaseterm.model.source import DataImport
from chaseterm.syntax.statements import Statement, syntax_error
from chaseterm.workspace.contents import is_declaring
from chaseterm.workspace.files import RuleFile
from chaseterm.workspace.includes import FileOpener, follow_includes


class Members:
    def __init__(self, roots: Sequence[RuleFile], open_file: FileOpener, limits: Limits) -> None:
        # Each problem comes with its statement's id.
        self.files, self.problems = follow_includes(roots, open_file, limits)
        self.settings: dict[str, str] = {}  # from `chaseterm:` comments
        self.imports: list[tuple[DataImport, Path]] = []  # each with its file's folder
        for file in self.files:
            self._read_directives(file)

    def _read_directives(self, file: RuleFile) -> None:
        folder = file.path.parent if file.path else Path()
        self.imports += [(found, folder) for found in _imports_beside(file)]
        others = file.document.others.items()
        declaring = [(id_, e) for id_, e in others if isinstance(e, Statement) and is_declaring(e)]
        for id_, statement in sorted(declaring, key=lambda pair: file.document.start_of(pair[0])):
            self.imports += [(found, folder) for found in statement.imports]
            for key, value in statement.settings:
                if (first := self.settings.setdefault(key, value)) != value:
                    message = f"the comment says `{key}={value}`, and another says `{first}`"
                    self.problems.append((id_, syntax_error(statement.span, message)))

    @property
    def default_chase(self) -> Chase:
        chases = {file.document.dialect.default_chase for file in self.files}
        return chases.pop() if len(chases) == 1 else "semi-oblivious"

    @property
    def gaps(self) -> list[Gap]:
        """Those of whole files."""
        if not self.files:
            return [Gap(GapKind.BAD_INPUT, "there are no rule files")]
        return [
            Gap(GapKind.BAD_INPUT, file.error.message, file.name, file.error.line)
            for file in self.files
            if file.error
        ]

    @property
    def has_missing_files(self) -> bool:
        return bool(self.problems) or any(file.error for file in self.files)


def _imports_beside(file: RuleFile) -> list[DataImport]:
    dialect = file.document.dialect
    if dialect.companion is None or file.path is None:
        return []
    try:
        text = file.path.with_name(dialect.companion).read_text(errors="replace")
    except OSError:
        return []
    return dialect.read_companion(text)
