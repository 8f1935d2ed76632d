"""A rule set: files, options and data, and the verdict on them, kept current."""

from __future__ import annotations

import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TypeVar, cast

from chaseterm.analysis.findings import Assessment
from chaseterm.analysis.linear.simplifier import Setting
from chaseterm.analysis.view import RuleView
from chaseterm.model.answers import Assumption, Chase, Verdict
from chaseterm.model.gaps import FAULTS, Gap, GapKind
from chaseterm.model.jobs import Job
from chaseterm.model.rules import Predicate
from chaseterm.model.source import DataImport
from chaseterm.model.templates import CompactRule
from chaseterm.syntax.document import Change
from chaseterm.syntax.statements import Problem
from chaseterm.workspace.contents import is_declaring
from chaseterm.workspace.criteria import criteria_task
from chaseterm.workspace.data_link import DataLink
from chaseterm.workspace.files import RuleFile
from chaseterm.workspace.includes import FileOpener
from chaseterm.workspace.members import Members
from chaseterm.workspace.options import DEFAULT_BUDGET, Options
from chaseterm.workspace.rows import RowSources
from chaseterm.workspace.statements import Statements
from chaseterm.workspace.tasks import Task

Kept = TypeVar("Kept")


class RuleSet:
    def __init__(
        self,
        name: str,
        roots: Sequence[RuleFile],
        options: Options,
        open_file: FileOpener,
    ) -> None:
        self.name, self.roots = name, roots
        self._open_file = open_file
        self.options = options
        self.rows = RowSources()
        self.revision = 0  # changes with the text
        self.data_seconds = 0.0
        self.memo: dict[str, Any] = {}  # for what others work out from it, and want to keep
        self.rival_verdict: tuple[int, Verdict | None] = (-1, None)
        self.engine_verdict: Verdict = "unknown"  # before what the engine cannot see is counted
        self._assessment: Assessment | None = None
        self._remembered: dict[type[Any], Any] = {}
        self.rows.connect(options.data, options.limits)
        self.reload()

    @property
    def files(self) -> Sequence[RuleFile]:
        return self.statements.files

    @property
    def links(self) -> list[DataLink]:
        return self.rows.links

    @property
    def data(self) -> DataLink | None:
        return self.rows.data

    @property
    def imports(self) -> list[tuple[DataImport, Path]]:
        return self.members.imports

    @property
    def view(self) -> RuleView:
        return RuleView(self.statements.engine.index, self.statements.engine.positions)

    def remembered(self, kind: type[Kept]) -> Kept:
        """The one object of this class that lasts until the files are read anew."""
        if kind not in self._remembered:
            self._remembered[kind] = kind()
        kept: Kept = self._remembered[kind]
        return kept

    @property
    def budget(self) -> float:
        return DEFAULT_BUDGET if self.options.budget is None else self.options.budget

    def configure(self, options: Options) -> None:
        if options != self.options:
            self.options = options
            self.rows.connect(options.data, options.limits)
            self.statements.engine.forget_answer()
            if (self.chase == "oblivious") != self.statements.engine.oblivious:
                self.reload()
            self.invalidate()

    def reload(self) -> None:
        """For when a file has been read anew."""
        self.members = Members(self.roots, self._open_file, self.options.limits)
        files = self.members.files
        self.rows.follow([file.document for file in files], self.members.imports)
        self.statements = Statements(files, self.chase == "oblivious", self.options.editable)
        self.revision += 1
        self.memo.clear()
        self._remembered.clear()
        self.invalidate()

    def apply(self, change: Change | None) -> None:
        if change is None or any(is_declaring(e) for _, e in (*change.removed, *change.added)):
            self.reload()
        else:
            self.statements.apply(change)
            self.revision += 1
            self.invalidate()

    def invalidate(self) -> None:
        self._assessment = None

    @property
    def chase(self) -> Chase:
        options = self.options
        commented = cast("Chase | None", self.members.settings.get("chase"))
        return options.chase or commented or options.configured_chase or self.members.default_chase

    @property
    def assumes(self) -> Assumption:
        options = self.options
        commented = cast("Assumption | None", self.members.settings.get("assume"))
        default: Assumption = "data" if options.data else "any"
        return options.assume or commented or options.configured_assume or default

    def problems(self) -> list[tuple[int, Problem]]:
        troubled = self.statements.contents.troubled.items()
        return [(id_, p) for id_, s in troubled for p in s.problems] + self.members.problems

    def has_missing_files(self) -> bool:
        return self.members.has_missing_files

    def columns_of(self, predicate: Predicate) -> tuple[str, ...]:
        """Their names, if a schema or the data has any."""
        declared = (t for s in self.statements.contents.declaring.values() for t in s.tables)
        connected = (link.tables[predicate] for link in self.links if predicate in link.tables)
        named = (t for t in (*declared, *connected) if t.predicate == predicate and t.columns)
        return next((table.columns for table in named), ())

    def arity_clashes(self) -> list[str]:
        """The names with two arities, if some file's dialect minds."""
        minds = any(file.document.dialect.two_arities != "allowed" for file in self.files)
        return sorted(self.statements.arities.several) if minds else []

    def input_trouble(self) -> str:
        """Why the input counts as bad, as a clause, or nothing."""
        strict = any(file.document.dialect.two_arities == "error" for file in self.files)
        for gap in (*self.options.gaps, *self.members.gaps):
            if gap.kind in FAULTS:
                return gap.reason
        if any(problem.severity == "error" for _, problem in self.problems()):
            return "a statement has an error"
        if strict and self.statements.arities.several:
            return "a predicate is used with two arities"
        if self.data and self.data.error:
            return "the data could not be read"
        return ""

    def _open_tops(self) -> frozenset[Predicate]:
        """`@top` also holds of the values of tables that no rule mentions, and so none reads."""
        has_unread_tables = self.assumes == "sources" or (self.assumes == "data" and self.links)
        return self.statements.tops if has_unread_tables else frozenset()

    def setting(self) -> Setting:
        facts, tops = self.statements.contents.facts, self._open_tops()
        return Setting(
            self.chase,
            self.assumes,
            self.rows.own_rows(facts, tops),
            self.data.rows if self.data else None,
            (facts.version, tops, *(link.version for link in self.links)),
            self.options.limits,
            self.options.materialise,
        )

    def assessment(self) -> Assessment:
        """What is known now, without waiting for any task."""
        if self._assessment is None:
            assessment = self.statements.engine.assess(self.setting())
            self.engine_verdict = assessment.verdict
            self._assessment = self._qualified(assessment)
        return self._assessment

    def _qualified(self, assessment: Assessment) -> Assessment:
        """The engine speaks of the rules that it was given, and they may not be all there is."""
        reason = self.input_trouble()
        if any(p.blocks_verdict and p.severity != "error" for _, p in self.problems()):
            unsupported = "a construct is not supported"
            reason = reason or unsupported
            for finding in assessment.findings:
                if finding.kind == "proven":
                    finding.kind, finding.reason = "unproven", unsupported
        if not reason and self.rival_disagrees(assessment.verdict):
            reason = "the text can be read in two dialects: name one with `--dialect`"
        if not reason and (reason := self._lookalike_doubt(assessment)):
            for finding in assessment.findings:
                if finding.kind == "proven":
                    finding.kind, finding.reason = "unproven", reason
        return assessment._replace(verdict="unknown", reason=reason) if reason else assessment

    def _lookalike_doubt(self, assessment: Assessment) -> str:
        """Taking two constants for one can start a cycle, or satisfy a head and so end one."""
        holds_anyway = assessment.verdict == "terminates" and (
            self.chase != "restricted"
            or assessment.method == "weak-acyclicity"
            or assessment.other_chase == "terminates"
        )
        if holds_anyway or assessment.verdict == "unknown":
            return ""
        return next((gap.reason for gap in self.rows.gaps(self.assumes)), "")

    def file_gaps(self) -> list[Gap]:
        """Those that belong to no one statement or table."""
        gaps = [*self.options.gaps, *self.members.gaps]
        if self.rival_disagrees(self.engine_verdict):
            file = next(file for file in self.files if file.detected.rival)
            reason = (
                f"this file was read as {file.document.dialect.name}, but it is also valid "
                f"{file.detected.rival}, with another verdict: say which with `--dialect`, or with "
                "`dialect` in chaseterm.toml"
            )
            gaps.append(Gap(GapKind.GUESSED_DIALECT, reason, file.name))
        return gaps

    @contextmanager
    def trial(
        self, removed: Sequence[int], added: Sequence[tuple[int, CompactRule]], seconds: float
    ) -> Iterator[Assessment]:
        """How things would stand after an edit, good inside the block alone.

        The costly criteria get so many seconds, unless they would have to wait for data.
        """
        engine, setting = self.statements.engine, self.setting()._replace(materialise=False)
        self.invalidate()
        with engine.trial(removed, added):
            assessment = engine.assess(setting)
            may_search = assessment.is_open and seconds and not self.links
            if task := self.criteria_task(seconds) if may_search else None:
                task.run(Job())()
                assessment = engine.assess(setting)
            yield assessment

    def rival_disagrees(self, verdict: Verdict) -> bool:
        revision, other = self.rival_verdict
        return revision == self.revision and other not in (None, verdict) and verdict != "unknown"

    def next_task(self) -> Task | None:
        """The caller must see it finished, given up or cancelled before asking for another."""
        self.assessment()
        for link in self.links:
            if task := link.task(list(self.statements.rule_predicates())):
                return task
        if task := self.criteria_task(self.budget):
            return task
        if (
            any(file.detected.rival for file in self.files)
            and self.rival_verdict[0] != self.revision
        ):
            return self._rival_task()
        return None

    def criteria_task(self, budget: float) -> Task | None:
        engine = self.statements.engine
        question = engine.question()
        if question is None:
            return None
        facts = tuple(self.statements.contents.facts.of(sorted(question.predicates)))
        links = self.rows.assumed_links(self.assumes)
        return criteria_task(engine, question, facts, links, budget, self._open_tops())

    def _rival_task(self) -> Task:
        """Checks the other reading of the files whose dialect is in doubt."""
        revision, options = self.revision, self.options._replace(chase=self.chase)
        readings = [
            (
                f.name,
                f.path,
                f.document.full_text(),
                f.detected.rival or f.document.dialect.name,
                f.limits,
            )
            for f in self.files
        ]

        def record(verdict: Verdict | None) -> None:
            self.rival_verdict = revision, verdict

        def run(job: Job) -> Callable[[], None]:
            files = [RuleFile(*reading) for reading in readings]
            other = RuleSet(self.name, files, options, lambda path, name: RuleFile(name, path))
            verdict = None if other.input_trouble() else other.settle(job).verdict
            other.close()
            return lambda: record(verdict)

        title = "Trying the other dialect"
        return Task(title, run, lambda _: record("unknown"), lambda: revision == self.revision)

    def settle(self, job: Job) -> Assessment:
        """Does every task here and now."""
        done = set()
        while task := self.next_task():
            if not task.reads_data and self.input_trouble():
                break
            if (task.title, task.subject) in done:
                break  # it would settle no more than last time, and what is open stays unknown
            done.add((task.title, task.subject))
            started = time.perf_counter()
            job.progress(task.title)
            task.run(job)()
            self.data_seconds += (time.perf_counter() - started) * task.reads_data
            self.invalidate()
        return self.assessment()

    def close(self) -> None:
        for link in self.links:
            link.close()
