"""Works out how large a rule set's chase gets, in tasks, and keeps the answers."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Collection, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from typing import TYPE_CHECKING, Generic, TypeVar

from chaseterm.analysis.size.screening import rough_yields
from chaseterm.analysis.size.sizes import Size, Subject, mentioned, unknown_size
from chaseterm.model.errors import InputError
from chaseterm.model.gaps import ABOUT_TEXT
from chaseterm.model.jobs import BudgetSpent, Job
from chaseterm.model.rules import Predicate
from chaseterm.model.source import DataSource
from chaseterm.model.templates import head_predicates
from chaseterm.workspace.rule_set import RuleSet
from chaseterm.workspace.tasks import Task
from chaseterm.workspace.unlisted import unlisted_in

if TYPE_CHECKING:  # most checks end with the screening, and start sooner without
    from chaseterm.analysis.size.blowing_up import BlowUp
    from chaseterm.analysis.size.given import Given

Answer = TypeVar("Answer")

_FACTOR = 100  # by which the known rows must grow to be a blow-up
# Tables that grow less than this make up nine tenths of such a blow-up at most, and are not read.
_HEAVY = 90
_STARTS_TRIED = 5
_FEW_RULES, _DENSE = 2_000, 6  # rules in all, and for each predicate
_ROWS_A_TABLE, _ROWS_IN_ALL = 10_000, 200_000
_SHORT_TEXT = 10_000
_EDITOR_SECONDS, _COMMAND_SECONDS = 3.0, 60.0
_NO_START = "some rule derives each predicate, so nothing starts it: add facts, or give `--data`"


class _Kept(Generic[Answer]):
    """The latest answer, which may be about an earlier text."""

    answer: Answer | None = None
    basis: object = None


class _KeptBlowUp(_Kept["BlowUp"]):
    pass


class _KeptSize(_Kept["Size"]):
    pass


def _basis(rule_set: RuleSet) -> object:
    return rule_set.revision, rule_set.options, rule_set.rows_version()


def _is_finite(rule_set: RuleSet) -> bool:
    """And worth measuring unasked: a large, dense set takes many times as long as its check."""
    engine = rule_set.statements.engine
    is_dense = len(engine.rules) > max(_FEW_RULES, _DENSE * len(engine.positions.states))
    return rule_set.assessment().verdict == "terminates" and not is_dense


def blow_up_of(rule_set: RuleSet) -> BlowUp | None:
    """It stays on show during edits, until it has been looked for again."""
    return rule_set.remembered(_KeptBlowUp).answer if _is_finite(rule_set) else None


def size_of(rule_set: RuleSet) -> Size | None:
    kept = rule_set.remembered(_KeptSize)
    return kept.answer if kept.basis == _basis(rule_set) else None


def blow_up_task(rule_set: RuleSet) -> Task | None:
    kept = rule_set.remembered(_KeptBlowUp)
    if not _is_finite(rule_set) or kept.basis == _basis(rule_set):
        return None
    return _task("Looking for a blow-up", rule_set, kept, Sizer(rule_set).blow_up, rule_set.budget)


def _size_task(rule_set: RuleSet) -> Task | None:
    kept = rule_set.remembered(_KeptSize)
    if not _is_finite(rule_set) or kept.basis == _basis(rule_set):
        return None
    budget = min(rule_set.budget, _EDITOR_SECONDS)
    return _task("Counting the atoms", rule_set, kept, Sizer(rule_set).size, budget)


def editor_task(rule_set: RuleSet, is_idle: bool) -> Task | None:
    """Only the search for a blow-up in a short text is quick enough to follow each key."""
    if is_idle:
        task = blow_up_task(rule_set) or _size_task(rule_set)
        return task and task._replace(can_wait=True)
    is_short = sum(file.size for file in rule_set.files) <= _SHORT_TEXT
    return blow_up_task(rule_set) if is_short and not rule_set.links else None


def measure_now(rule_set: RuleSet, job: Job) -> Size:
    kept, budget = rule_set.remembered(_KeptSize), rule_set.options.budget
    with job.within(_COMMAND_SECONDS if budget is None else budget):
        kept.answer, kept.basis = Sizer(rule_set).size(job), _basis(rule_set)
    return kept.answer


def _task(
    title: str,
    rule_set: RuleSet,
    kept: _Kept[Answer],
    work: Callable[[Job], Answer | None],
    budget: float,
) -> Task:
    basis = _basis(rule_set)

    def record(answer: Answer | None) -> None:
        kept.answer, kept.basis = answer, basis

    def run(job: Job) -> Callable[[], None]:
        # The verdict rests on none of this, so neither may it spoil the verdict.
        with suppress(BudgetSpent, InputError), job.within(budget):
            return partial(record, work(job))
        return partial(record, None)

    def is_wanted() -> bool:
        return basis == _basis(rule_set) and not any(k.has_questions for k in rule_set.links)

    return Task(
        title,
        run,
        lambda _: record(None),
        is_wanted,
        subject=(rule_set.revision, rule_set.rows_version()),
    )


class Sizer:
    """A rule set as it is now, which another thread can measure."""

    def __init__(self, rule_set: RuleSet) -> None:
        engine, self._setting = rule_set.statements.engine, rule_set.setting()
        self.rules, self._egds = dict(engine.rules), tuple(engine.egds.values())
        self._assessment = assessment = rule_set.assessment()
        guess = [gap for gap in [assessment.gap] if gap and gap.kind in ABOUT_TEXT]
        self._gaps = [*self._setting.gaps, *guess, *rule_set.rows.gaps("data")]
        self._facts = rule_set.statements.contents.facts.of()
        self._links = rule_set.rows.assumed_links("data")
        self._tables = {predicate for link in self._links for predicate in link.tables}
        imports = (found for found, _ in rule_set.imports)
        self._unlisted = unlisted_in(rule_set.statements, imports, bool(self._links))

    @property
    def subject(self) -> Subject:
        return Subject(self.rules, self._egds, self._setting.variant)

    @property
    def has_data(self) -> bool:
        return bool(self._facts or self._links) or self._setting.assumes == "data"

    def _sources(self, among: Collection[Predicate]) -> list[Predicate]:
        rules = self.rules.values() if among else ()
        written = {predicate for rule in rules for predicate in head_predicates(rule)}
        return [predicate for predicate in among if predicate not in written]

    @contextmanager
    def _source(self, job: Job) -> Iterator[DataSource | None]:
        with ExitStack() as stack:
            if not self._links:
                yield None
                return
            from chaseterm.data.sources import union

            yield union([stack.enter_context(link.source(job)) for link in self._links])

    def _given(self, source: DataSource | None, job: Job) -> Given:
        from chaseterm.analysis.size.given import Given

        predicates = mentioned(self.rules.values())
        if not self.has_data:
            sample = Given.one_row_each(self._sources(predicates), job)
            if predicates and not sample.rows:
                sample.notes[_NO_START] = None
            return sample
        used = {*predicates, *(atom.predicate for egd in self._egds for atom in egd.body)}
        given = Given(self._facts, job, source, used)
        if source:
            given.take_tables(used, _ROWS_A_TABLE, _ROWS_IN_ALL)
        for predicate in used if self._unlisted else ():
            if doubt := self._unlisted.doubt_about(predicate):
                given.doubt(predicate, doubt)
        return given

    def size(self, job: Job) -> Size:
        return self._measured(job).without_helpers()

    def _measured(self, job: Job) -> Size:
        from chaseterm.analysis.size.measuring import measure

        setting, assessment = self._setting, self._assessment
        if self._gaps:
            return unknown_size(self.rules).noting(self._gaps[0].reason)
        stops = assessment.verdict == "terminates"
        try:
            with self._source(job) as source:
                return measure(self.subject, self._given(source, job), setting.limits, stops, job)
        except (BudgetSpent, InputError) as trouble:
            return unknown_size(self.rules).noting(str(trouble))

    def blow_up(self, job: Job) -> BlowUp | None:
        setting = self._setting
        one_row, in_all = setting.limits.huge_row, setting.limits.huge_chase
        enough = min(one_row, _HEAVY) if self.has_data else one_row
        yields = rough_yields(self.rules, setting.chase == "oblivious", enough, job)
        if not yields or self._gaps:
            return None
        from chaseterm.analysis.size.blowing_up import of_known_rows, of_one_row

        suspects = [p for p in sorted(yields, key=yields.__getitem__)[::-1] if yields[p] >= one_row]
        starts = self._sources(suspects)[:_STARTS_TRIED]
        starts += [] if setting.assumes == "sources" else suspects[:_STARTS_TRIED]
        if found := of_one_row(self.subject, dict.fromkeys(starts), one_row, job):
            return found
        with self._source(job) as source:
            grown = {p: yields[p] * rows for p, rows in self._row_counts(yields, source, job)}
            if sum(grown.values()) * _FACTOR < in_all * (_FACTOR - _HEAVY):
                return None
            start, given = max(grown, key=grown.__getitem__), self._given(source, job)
            return of_known_rows(self.subject, given, start, in_all, _FACTOR, job)

    def _row_counts(
        self, among: Collection[Predicate], source: DataSource | None, job: Job
    ) -> Iterator[tuple[Predicate, int]]:
        """Of those that have rows, some perhaps twice."""
        counts = Counter(fact.predicate for fact in self._facts if fact.predicate in among)
        for predicate in self._tables.intersection(among) if source else ():
            assert source is not None
            found = source.shapes(predicate, (), job).counts.values()
            counts[predicate] += sum(count or _ROWS_A_TABLE for count in found)
        return iter(counts.items())
