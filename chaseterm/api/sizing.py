"""The size of a chase, as typed objects and as JSON."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from dataclasses import asdict, dataclass, field
from functools import partial
from typing import Literal, NamedTuple

from chaseterm.analysis.size.sizes import Size as Measured
from chaseterm.api.checking import (
    PathLike,
    collector_paused,
    failure_report,
    load_given,
    options_given,
)
from chaseterm.api.report import BAD_INPUT, EXIT_CODES, Count
from chaseterm.assist import phrases, sizes
from chaseterm.assist.diagnostics import first_bad_input
from chaseterm.model.answers import Assumption, Chase, EngineName, Order, Verdict
from chaseterm.model.bounds import Bounds
from chaseterm.model.errors import InputError
from chaseterm.model.jobs import Job
from chaseterm.workspace.options import Options
from chaseterm.workspace.rule_set import RuleSet
from chaseterm.workspace.sizing import measure_now


@dataclass(frozen=True)
class Firings:
    """How often a rule fires. It is known by its first line."""

    file: str
    line: int
    least: int
    most: int | None


@dataclass(frozen=True, kw_only=True)
class Size:
    """Proven bounds on the atoms at the fixpoint, given rows included."""

    verdict: Verdict
    least: int | None = None  # None: the chase is endless, or the input is bad
    most: int | None = None  # None too if no bound is known
    chase: Chase
    order: Order
    assumes: Assumption
    rule_set: str
    summary: str
    exit_code: int
    given: Count | None = None  # the rows that it starts from
    notes: tuple[str, ...] = ()  # what the bounds rest on, or why they are no closer
    predicates: Mapping[str, Count] = field(default_factory=dict)
    rules: tuple[Firings, ...] = ()  # those that invent values
    growth: tuple[Firings, ...] = ()  # a chain of them, up to the one that fires most

    def to_json(self) -> str:
        """One line, as `chaseterm size --format json` prints it."""
        import json

        return json.dumps({key: value for key, value in asdict(self).items() if key != "exit_code"})


class Sized(NamedTuple):
    report: Size
    rule_set: RuleSet | None = None
    measured: Measured | None = None


def size(
    rules_or_paths: PathLike | Iterable[PathLike],
    data: PathLike | None = None,
    *,
    assume: Assumption | None = None,
    chase: Chase | Literal["skolem", "standard"] | None = None,
    order: Order | None = None,
    engine: EngineName | None = None,
    dialect: str | None = None,
    budget: float | None = None,
) -> Size:
    """Counts the atoms of one rule set's chase, as `chaseterm size` does. See `check`."""
    settings = {"assume": assume, "chase": chase, "order": order, "engine": engine}
    options = options_given(settings, data, dialect, budget)
    with collector_paused():
        return run_size(partial(load_given, rules_or_paths, options), options, Job()).report


def run_size(load: Callable[[], RuleSet], options: Options, job: Job) -> Sized:
    try:
        rule_set = load()
    except InputError as error:
        return Sized(failed_size(error, options))
    try:
        assessment = rule_set.settle(job)
        if rule_set.has_bad_input() and (fault := first_bad_input(rule_set)):
            return Sized(failed_size(fault.as_error(), options))
        is_endless = assessment.verdict == "does-not-terminate"
        measured = None if is_endless else measure_now(rule_set, job)
        return Sized(_report(rule_set, measured), rule_set, measured)
    finally:
        rule_set.close()


def failed_size(error: InputError, options: Options) -> Size:
    failed = failure_report(error, options)
    return Size(
        verdict=failed.verdict,
        chase=failed.chase,
        order=failed.order,
        assumes=failed.assumes,
        rule_set=failed.rule_set,
        summary=str(error),
        exit_code=BAD_INPUT,
    )


def _report(rule_set: RuleSet, measured: Measured | None) -> Size:
    assessment = rule_set.assessment()
    report = partial(
        Size,
        verdict=assessment.verdict,
        chase=assessment.chase,
        order=assessment.order,
        assumes=assessment.assumes,
        rule_set=rule_set.name,
        exit_code=EXIT_CODES[assessment.verdict],
    )
    if measured is None:
        return report(summary=phrases.summary(assessment))

    def firings(id_: int, bounds: Bounds) -> Firings:
        located = rule_set.statements.locate(id_)
        return Firings(located.document.name, located.line, *bounds)

    arities, rules = Counter(name for name, _ in measured.predicates), rule_set.view.rules
    inventing = sorted((i for i in rules if rules[i][0].invents), key=rule_set.statements.order)
    total = measured.total
    has = "ends with" if assessment.verdict == "terminates" or total.most is not None else "has"
    atoms = f"{has} {sizes.amount(total, 'atom')}, {sizes.on_what(measured)}"
    return report(
        least=total.least,
        most=total.most,
        summary=f"the {assessment.chase} chase {atoms}",
        given=Count(*measured.given),
        notes=(*[phrases.summary(assessment)] * (assessment.verdict == "unknown"), *measured.notes),
        predicates={
            name if arities[name] == 1 else f"{name}/{arity}": Count(*bounds)
            for (name, arity), bounds in sorted(measured.predicates.items())
        },
        rules=tuple(firings(id_, measured.firings[id_]) for id_ in inventing),
        growth=tuple(firings(id_, measured.firings[id_]) for id_ in measured.chain),
    )
