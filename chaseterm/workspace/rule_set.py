"""A rule set: files, options and data, and the verdict on them, kept current."""

from __future__ import annotations

import time
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import closing, contextmanager
from copy import copy
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

from chaseterm.analysis.findings import Assessment
from chaseterm.analysis.questions import Question
from chaseterm.analysis.setting import Setting
from chaseterm.analysis.view import RuleView
from chaseterm.model.answers import Assumption, Chase, Order, Verdict
from chaseterm.model.choices import Choices
from chaseterm.model.gaps import FAULTS, Gap, GapKind
from chaseterm.model.jobs import Job
from chaseterm.model.rules import Predicate, Rule
from chaseterm.model.source import DataImport, PlacedImport
from chaseterm.model.templates import CompactRule
from chaseterm.syntax.dialect import default_chase, default_order
from chaseterm.syntax.document import Change
from chaseterm.syntax.statements import Problem
from chaseterm.workspace.contents import is_declaring
from chaseterm.workspace.criteria import criteria_task
from chaseterm.workspace.data_link import DataLink
from chaseterm.workspace.files import RuleFile
from chaseterm.workspace.imports import placed, with_folds
from chaseterm.workspace.members import Members
from chaseterm.workspace.options import DEFAULT_BUDGET, Options
from chaseterm.workspace.rivals import BEING_TRIED, RivalReading
from chaseterm.workspace.rows import RowSources
from chaseterm.workspace.statements import Statements
from chaseterm.workspace.store import FileStore
from chaseterm.workspace.tasks import Load, Task
from chaseterm.workspace.unlisted import Unlisted, unlisted_in

if TYPE_CHECKING:  # a check without one starts sooner
    from chaseterm.workspace.baselines import Records

Kept = TypeVar("Kept")

_IN_GENERAL = {
    GapKind.BAD_INPUT: "a statement has an error",
    GapKind.UNSUPPORTED_CONSTRUCT: "a construct is not supported",
}
# Lazy files with more characters than this are left to tasks. Opening one costs as much as 2,000.
_QUICK, _A_FILE = 200_000, 2_000


class RuleSet:
    def __init__(
        self, name: str, roots: Sequence[RuleFile], options: Options, store: FileStore
    ) -> None:
        self.name, self.roots = name, roots
        self._store = store
        self.options = options
        self.rows = RowSources()
        self.baseline: Records | None = None  # only a check and the editor read the file
        self.load: Load | None = None
        self.revision = 0  # changes with the text
        self.data_seconds = 0.0
        self._placed: list[PlacedImport] = []
        self._rival: tuple[object, RivalReading] | None = None
        self._assessment: Assessment | None = None
        self._remembered: dict[type[Any], Any] = {}
        self.rows.connect(options.data, options.limits)
        self.reload()

    @property
    def files(self) -> Sequence[RuleFile]:
        return self.members.files

    def holds(self, file: RuleFile) -> bool:
        return file in self.members.file_set

    @property
    def has_axioms(self) -> bool:
        return any(dialect.has_axioms for dialect in self.members.dialects)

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
            if self.load or (self.chase == "oblivious") != self.statements.engine.oblivious:
                self.reload()
            else:
                self._place_imports()
            self.invalidate()

    def reload(self) -> None:
        """For when a file has been read anew, or is to be."""
        while True:  # a file's includes show once it is read
            self.members = Members(self.roots, self._store, self.options.limits)
            unread = [file for file in self.files if not file.is_read]
            if self._is_large() or any(file.defers_edits for file in unread):
                return self.begin_load()
            if not unread:
                return self.analyse()
            for file in unread:
                file.take(file.reader()(None))

    def _is_large(self) -> bool:
        return self._store.lazy and sum(f.weight + _A_FILE for f in self.files) > _QUICK

    def begin_load(self) -> None:
        """With the members that it has. A load that is under way is no longer wanted."""
        load = Load(self._is_large(), reads=not all(file.is_read for file in self.files))
        self._begin(load, Statements([], self.chase == "oblivious"), {})

    def lags(self) -> bool:
        """Whether its statements are behind the text of its files."""
        return self.load is not None or self.has_edits_waiting()

    def has_edits_waiting(self) -> bool:
        return self._store.lazy and any(file.draft for file in self.files)

    def is_undecided(self) -> bool:
        """Whether a task has yet to settle something that the verdict may turn on."""
        assessment = self.assessment()
        has_rival = assessment.gap is not None and assessment.gap.reason == BEING_TRIED
        return assessment.is_open or has_rival or any(link.is_reading for link in self.links)

    def open_rules(self) -> int:
        """How many the costly criteria have yet to be asked about, if only for a remark."""
        self.assessment()
        question = self.statements.engine.question()
        return len(question.rules) if question else 0

    def analyse(self, job: Job | None = None) -> None:
        self._begin(None, Statements(self.files, self.chase == "oblivious", job), {})

    def twin(self) -> RuleSet:
        """One that another thread can `analyse`, while the files are held as they are."""
        twin = copy(self)
        twin.rows = RowSources()
        twin.rows.connect(self.options.data, self.options.limits)
        return twin

    def adopt(self, twin: RuleSet) -> None:
        self._begin(None, twin.statements, twin._remembered)

    def _begin(
        self, load: Load | None, statements: Statements, remembered: dict[type[Any], Any]
    ) -> None:
        self.load, self.statements, self._remembered = load, statements, remembered
        if not load:
            paths = [file.path for file in self.files if file.path]
            self.rows.follow([file.document for file in self.files], paths)
            self._place_imports()
        self.revision += 1
        self.invalidate()

    def _place_imports(self) -> None:
        self._placed = placed(self.imports, self.options, self._choices.engine)
        self._follow_imports()

    def _follow_imports(self) -> None:
        self.rows.follow_imports(with_folds(self._placed, self.view))

    def apply(self, change: Change | None) -> None:
        touched = (*change.removed, *change.added) if change else ()
        if change is None or self.load or any(is_declaring(entry) for _, entry in touched):
            self.reload()
        else:
            self.statements.apply(change)
            self._follow_imports()
            self.revision += 1
            self.invalidate()

    def suppose(self, versions: Mapping[int, Sequence[Rule] | None]) -> None:
        """As `Statements.suppose`. It lasts until the files are read anew."""
        if versions:
            self.statements.suppose(versions)
            self._follow_imports()
            self.invalidate()

    def invalidate(self) -> None:
        self._assessment = None

    @property
    def _choices(self) -> Choices:
        commented = Choices.of(self.members.settings.get)
        return self.options.asked.over(commented).over(self.options.configured)

    @property
    def chase(self) -> Chase:
        return self._choices.chase or default_chase(self.members.dialects)

    @property
    def order(self) -> Order:
        return self._choices.order or default_order(self.members.dialects)

    @property
    def assumes(self) -> Assumption:
        return self._choices.assume or ("data" if self.options.data else "any")

    def problems(self) -> list[tuple[int, Problem]]:
        troubled = self.statements.contents.troubled.items()
        return [(id_, p) for id_, s in troubled for p in s.problems] + self.members.problems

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

    def _gaps(self) -> Iterator[Gap]:
        """All that show in reading. Those of tables and EGDs show where a proof meets them."""
        if self.load:
            yield Gap(GapKind.STILL_LOADING, self.load.failure or "the rules are still being read")
            return
        yield from self.options.gaps
        yield from self.members.gaps
        for kind, problem in {problem.gap: problem for _, problem in self.problems()}.items():
            if kind is not None:
                yield Gap(kind, _IN_GENERAL.get(kind, problem.message))
        strict = any(file.document.dialect.two_arities == "error" for file in self.files)
        if strict and self.statements.arities.several:
            yield Gap(GapKind.BAD_INPUT, "a predicate is used with two arities")
        yield from self.rows.gaps(self.assumes)

    def has_no_data(self) -> bool:
        """Whether the verdict is about the data, and no table or fact has been found."""
        if self.assumes != "data" or self.load or any(k.state != "ready" for k in self.links):
            return False
        if self.data:
            return not self.data.tables and self.statements.rule_count > 0
        return not (self.links or self.statements.contents.facts)

    def has_bad_input(self) -> bool:
        return any(gap.kind in FAULTS for gap in self._gaps())

    def unlisted(self) -> Unlisted:
        has_tables = self.assumes == "sources" or (self.assumes == "data" and bool(self.links))
        return unlisted_in(self.statements, (found for found, _ in self.imports), has_tables)

    def rows_version(self) -> object:
        facts = self.statements.contents.facts
        return facts.version, self.unlisted(), *(link.version for link in self.links)

    def setting(self) -> Setting:
        return Setting(
            self.chase,
            self.assumes,
            self.rows.own_rows(self.statements.contents.facts, self.unlisted()),
            self.data.rows if self.data else None,
            self.rows_version(),
            self.options.limits,
            self.options.materialise,
            tuple(self._gaps()),
            self.order,
            self._named(found.name for found, _ in self.imports),
            self.outputs,
        )

    @property
    def outputs(self) -> frozenset[Predicate] | None:
        """None: the files name none, and so the engine runs every rule."""
        return self._named(self.members.outputs) if self.members.outputs else None

    def _named(self, names: Iterable[str]) -> frozenset[Predicate]:
        arities = self.statements.arities
        return frozenset(Predicate(name, arity) for name in names for arity in arities.of(name))

    def assessment(self) -> Assessment:
        """What is known now, without waiting for any task."""
        if self._assessment is None:
            evidence = self.statements.engine.evidence(self.setting())
            assessment = evidence.assessment()
            guess = self._rival_reading().gap(assessment.verdict)
            assessment = evidence.assessment(guess) if guess else assessment
            self._assessment = assessment.placed(self.statements.with_place)
        return self._assessment

    def _rival_reading(self) -> RivalReading:
        basis = self.revision, self.options, self.rows_version()
        if self._rival is None or self._rival[0] != basis:
            self._rival = basis, RivalReading(self.files)
        return self._rival[1]

    def file_gaps(self) -> list[Gap]:
        """Those that belong to no one statement or table."""
        gap = self.assessment().gap
        is_guess = gap and gap.kind is GapKind.GUESSED_DIALECT and gap.reason != BEING_TRIED
        return [*self.options.gaps, *self.members.gaps, *([gap] if gap and is_guess else [])]

    def prepare_for_edits(self) -> None:
        self.statements.engine.prepare_for_edits(self.setting())
        self.invalidate()

    @contextmanager
    def trial(
        self, removed: Sequence[int], added: Sequence[tuple[int, CompactRule]], seconds: float
    ) -> Iterator[Assessment]:
        """How things would stand after an edit, good inside the block alone.

        The costly criteria get so many seconds. They wait for no table, but assume the worst of it.
        """
        engine, setting = self.statements.engine, self.setting()._replace(materialise=False)
        self.invalidate()
        with engine.trial(removed, added):
            assessment = engine.assess(setting)
            if seconds and (question := engine.question()):
                links = self.rows.assumed_links(self.assumes)
                tables = (k.tables if k.state == "ready" else question.predicates for k in links)
                self._answering(question, seconds, [], *tables).run(Job())()
                assessment = engine.assess(setting)
            yield assessment

    def next_task(self) -> Task | None:
        """The caller must see it finished, given up or cancelled before asking for another."""
        if self.load:
            return None
        self.assessment()
        for link in self.links:
            if task := link.task(list(self.statements.rule_predicates())):
                return task
        if question := self.statements.engine.question():
            return self._answering(question, self.budget, self.rows.assumed_links(self.assumes))
        return self._rival_task()

    def _answering(
        self, question: Question, budget: float, links: list[DataLink], *unread: Iterable[Predicate]
    ) -> Task:
        facts = self.statements.contents.facts.of(sorted(question.predicates))
        unknown, doubt_about = frozenset[Predicate]().union(*unread), self.unlisted().doubt_about
        engine = self.statements.engine
        return criteria_task(engine, question, facts, links, budget, unknown, doubt_about)

    def _rival_task(self) -> Task | None:
        reading = self._rival_reading()
        asked = Choices(self.chase, self.order, self.assumes, self._choices.engine)
        options = self.options._replace(asked=asked)

        def check(files: Sequence[RuleFile], job: Job) -> Verdict | None:
            other = RuleSet(self.name, files, options, FileStore())
            with closing(other):
                return None if other.has_bad_input() else other.settle(job).verdict

        return reading.task(check, lambda: reading is self._rival_reading())

    def settle(self, job: Job) -> Assessment:
        """Does every task here and now."""
        done = set()
        while task := self.next_task():
            if not task.reads_data and self.has_bad_input():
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
