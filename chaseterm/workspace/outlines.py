"""Rule sets of which no file is open, with their files read and nothing analysed."""

from __future__ import annotations

from collections.abc import Collection
from pathlib import Path

from chaseterm.model.gaps import Gap, GapKind
from chaseterm.model.jobs import Job
from chaseterm.model.limits import Limits
from chaseterm.model.rules import Predicate
from chaseterm.workspace.files import RuleFile
from chaseterm.workspace.members import Members
from chaseterm.workspace.plans import Plan
from chaseterm.workspace.rule_set import RuleSet
from chaseterm.workspace.statements import Statements
from chaseterm.workspace.store import FileStore
from chaseterm.workspace.survey import Survey
from chaseterm.workspace.tasks import Load


class _Surveyed(FileStore):
    def __init__(self, survey: Survey) -> None:
        super().__init__()
        self._survey = survey

    def rule_file(
        self,
        path: Path,
        name: str,
        dialect: str | None,
        limits: Limits,
        job: Job | None = None,
        text: str | None = None,
    ) -> RuleFile:
        return self._survey.file_at(path, dialect, limits)


class Outline(RuleSet):
    """Shares the editor's files, and changes none. Its load never ends, so it has no verdict."""

    def __init__(self, plan: Plan, survey: Survey) -> None:
        options = plan.options
        roots = [survey.file_at(path, options.dialect, options.limits) for path in plan.paths]
        super().__init__(plan.name, roots, options, _Surveyed(survey))
        reason = "another rule set reads this file in another dialect"
        self.options = options.with_gaps(
            Gap(GapKind.GUESSED_DIALECT, reason, file.name)
            for file in self.files
            if not file.is_read_as_under(options.dialect)
        )

    def reload(self) -> None:
        self.members = Members(self.roots, self._store, self.options.limits)
        self._begin(Load(), Statements([], oblivious=False), {})

    def find_tables(self, predicates: Collection[Predicate], job: Job) -> None:
        """May block, and may run on any thread."""
        if self.data:
            self.data.known_tables()
            if task := self.data.task(predicates):
                task.run(job)()
