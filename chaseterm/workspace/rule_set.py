"""A rule set: files, options and data, and the verdict on them, kept current."""

from __future__ import annotations

import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, cast

from chaseterm.analysis.findings import Assessment
from chaseterm.analysis.linear.simplifier import Setting
from chaseterm.model.answers import Assumption, Chase, Verdict
from chaseterm.model.jobs import Job
from chaseterm.model.rules import Predicate
from chaseterm.model.shapes import Shape
from chaseterm.model.source import DataImport, DataSource, Found
from chaseterm.syntax.constants import Lookalikes
from chaseterm.syntax.document import Change
from chaseterm.syntax.statements import Problem, Statement, syntax_error
from chaseterm.workspace.contents import is_declaring
from chaseterm.workspace.criteria import criteria_task
from chaseterm.workspace.data_link import DataLink, label_of, open_connection
from chaseterm.workspace.files import RuleFile
from chaseterm.workspace.includes import FileOpener, follow_includes
from chaseterm.workspace.options import DEFAULT_BUDGET, Options
from chaseterm.workspace.statements import Statements
from chaseterm.workspace.tasks import Task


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
        self.options = Options()
        self.data: DataLink | None = None
        self.imported: DataLink | None = None
        self.imports: list[tuple[DataImport, Path]] = []
        self.revision = 0  # changes with the text
        self.data_seconds = 0.0
        self.memo: dict[str, Any] = {}  # for what others work out from it, and want to keep
        self.rival_verdict: tuple[int, Verdict | None] = (-1, None)
        self.engine_verdict: Verdict = "unknown"  # before what the engine cannot see is counted
        self._assessment: Assessment | None = None
        self._lookalikes = Lookalikes()
        self._set_options(options)
        self.reload()

    @property
    def files(self) -> Sequence[RuleFile]:
        return self.statements.files

    @property
    def links(self) -> list[DataLink]:
        return [link for link in (self.imported, self.data) if link]

    @property
    def budget(self) -> float:
        return DEFAULT_BUDGET if self.options.budget is None else self.options.budget

    def configure(self, options: Options) -> None:
        if options != self.options:
            self._set_options(options)
            self.statements.engine.forget_answer()
            if (self.chase == "oblivious") != self.statements.engine.oblivious:
                self.reload()
            self.invalidate()

    def _set_options(self, options: Options) -> None:
        connection = options.data
        if connection != self.options.data:
            if self.data:
                self.data.refresh()
            self.data = connection and DataLink(
                label_of(connection),
                lambda: open_connection(connection, options.limits),
                _file_of_facts(connection.spec, connection.base),
            )
        self.options = options

    def reload(self) -> None:
        """For when a file has been read anew."""
        files, self._file_problems = follow_includes(
            self.roots, self._open_file, self.options.limits
        )
        self._read_directives(files)
        self.statements = Statements(files, self.chase == "oblivious", self.options.editable)
        self.revision += 1
        self.memo.clear()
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

    def _read_directives(self, files: Sequence[RuleFile]) -> None:
        self._comments: dict[str, str] = {}
        restricted = all(file.document.dialect.default_chase == "restricted" for file in files)
        self._default_chase: Chase = "restricted" if files and restricted else "semi-oblivious"
        imports = []
        for file in files:
            folder = file.path.parent if file.path else Path()
            imports += [(found, folder) for found in _imports_beside(file)]
            others = file.document.others.items()
            declaring = [
                (id_, e) for id_, e in others if isinstance(e, Statement) and is_declaring(e)
            ]
            for id_, statement in sorted(
                declaring, key=lambda pair: file.document.start_of(pair[0])
            ):
                imports += [(found, folder) for found in statement.imports]
                for key, value in statement.settings:
                    if (first := self._comments.setdefault(key, value)) != value:
                        message = f"the comment says `{key}={value}`, and another says `{first}`"
                        self._file_problems.append((id_, syntax_error(statement.span, message)))
        if imports != self.imports:
            if self.imported:
                self.imported.refresh()  # which closes it
            self.imports = imports
            self.imported = DataLink("the imported files", self._open_imports) if imports else None

    def _open_imports(self) -> DataSource:
        from chaseterm.data.sources import import_source

        return import_source(self.imports)

    @property
    def chase(self) -> Chase:
        options = self.options
        commented = cast("Chase | None", self._comments.get("chase"))
        return options.chase or commented or options.configured_chase or self._default_chase

    @property
    def assumes(self) -> Assumption:
        options = self.options
        commented = cast("Assumption | None", self._comments.get("assume"))
        default: Assumption = "data" if options.data else "any"
        return options.assume or commented or options.configured_assume or default

    def problems(self) -> list[tuple[int, Problem]]:
        troubled = self.statements.contents.troubled.items()
        return [(id_, p) for id_, s in troubled for p in s.problems] + self._file_problems

    def has_missing_files(self) -> bool:
        return bool(self._file_problems) or any(file.error for file in self.files)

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
        if self.options.fault:
            return "the configuration has an error"
        if not self.files:
            return "there are no rule files"
        if any(file.error for file in self.files):
            return "a file could not be read"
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
        facts, imported, tops = self.statements.contents.facts, self.imported, self._open_tops()

        def own_rows(predicate: Predicate, patterns: frozenset[Shape] | None) -> Found:
            written = facts.rows(predicate, patterns)
            if predicate in tops:
                doubt = f"`{predicate.name}` is true of the values of every table, by `@top`"
                return written._replace(doubtful=patterns or frozenset([(1,)]), doubt=doubt)
            if imported is None:
                return written
            found = imported.rows(predicate, patterns)
            if not found.counts and written.counts:
                found = found._replace(table=None)
            return found._replace(counts={**written.counts, **found.counts})

        return Setting(
            self.chase,
            self.assumes,
            own_rows if facts or imported or tops else None,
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
        pair = self._lookalikes.find((f.document for f in self.files), self.assumes != "any")
        return (
            f"`{pair[0]}` and `{pair[1]}` are one value here, but two to the engine" if pair else ""
        )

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
        if any(file.rival for file in self.files) and self.rival_verdict[0] != self.revision:
            return self._rival_task()
        return None

    def criteria_task(self, budget: float) -> Task | None:
        engine = self.statements.engine
        question = engine.question()
        if question is None:
            return None
        facts = tuple(self.statements.contents.facts.of(sorted(question.predicates)))
        assumed = self.links if self.assumes != "sources" else [self.imported]
        links = list(filter(None, assumed))
        return criteria_task(engine, question, facts, links, budget, self._open_tops())

    def _rival_task(self) -> Task:
        """Checks the other reading of the files whose dialect is in doubt."""
        revision, options = self.revision, self.options._replace(chase=self.chase)
        readings = [
            (f.name, f.path, f.document.full_text(), f.rival or f.document.dialect.name, f.limits)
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


def _file_of_facts(spec: str | DataSource, base: Path | None) -> Path | None:
    from chaseterm.data.sources import is_fact_file

    return Path(base or "", spec) if isinstance(spec, str) and is_fact_file(spec, base) else None


def _imports_beside(file: RuleFile) -> list[DataImport]:
    """VLog declares its data in an `edb.conf` next to the rules."""
    if file.document.dialect.name != "vlog" or file.path is None:
        return []
    from chaseterm.syntax.dialects.vlog import imports_of_edb_conf

    try:
        return imports_of_edb_conf(file.path.with_name("edb.conf").read_text(errors="replace"))
    except OSError:
        return []
