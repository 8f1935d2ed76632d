"""A text that two dialects read differently has a verdict only if both readings agree."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from chaseterm.model.answers import Verdict
from chaseterm.model.gaps import Gap, GapKind
from chaseterm.model.jobs import Job
from chaseterm.workspace.files import RuleFile
from chaseterm.workspace.tasks import Task

BEING_TRIED = "the text can be read in two dialects, and the other is still being tried"

# The verdict on some files. None: they have an error, so that is not what their author meant.
Checker = Callable[[Sequence[RuleFile], Job], Verdict | None]


class RivalReading:
    """Of the files as they are now, under the present options and data."""

    def __init__(self, files: Sequence[RuleFile]) -> None:
        self._files = files
        self._doubted = next((file for file in files if file.detected.rival), None)
        self._is_tried = self._doubted is None
        self._verdict: Verdict | None = None

    def gap(self, own: Verdict) -> Gap | None:
        file = self._doubted
        if file is None or own == "unknown" or (self._is_tried and self._verdict in (None, own)):
            return None
        reason = (
            f"{file.name} was read as {file.detected.dialect}, but it is also valid "
            f"{file.detected.rival}, with another verdict: say which with `--dialect`, or with "
            "`dialect` in chaseterm.toml"
        )
        return Gap(GapKind.GUESSED_DIALECT, reason if self._is_tried else BEING_TRIED, file.name)

    def task(self, check: Checker, is_wanted: Callable[[], bool]) -> Task | None:
        if self._is_tried:
            return None
        texts = [(file, file.document.full_text()) for file in self._files]

        def record(verdict: Verdict | None) -> None:
            self._is_tried, self._verdict = True, verdict

        def run(job: Job) -> Callable[[], None]:
            verdict = check([_as_rival(file, text) for file, text in texts], job)
            return lambda: record(verdict)

        return Task(
            "Trying the other dialect", run, lambda _: record("unknown"), is_wanted, subject=self
        )


def _as_rival(file: RuleFile, text: str) -> RuleFile:
    dialect = file.detected.rival or file.detected.dialect
    return RuleFile(file.name, file.path, text, dialect, file.limits)
