"""Which known classes a rule set is in."""

from __future__ import annotations

import json
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import closing
from dataclasses import asdict, dataclass
from functools import partial

from chaseterm.analysis.classes.breach import Breach
from chaseterm.analysis.classes.judging import CLASSES, Judgement, judge
from chaseterm.analysis.setting import Setting
from chaseterm.api.checking import PathLike, collector_paused, load_given, valid_budget
from chaseterm.api.report import BAD_INPUT, EXIT_CODES
from chaseterm.assist import phrases
from chaseterm.assist.diagnostic import Place
from chaseterm.assist.diagnostics import first_bad_input
from chaseterm.model.answers import Holds
from chaseterm.model.choices import Choices
from chaseterm.model.errors import InputError
from chaseterm.model.gaps import ABOUT_TEXT, GapKind
from chaseterm.model.jobs import Job
from chaseterm.model.rules import Feature, variables_of
from chaseterm.syntax.statements import Statement
from chaseterm.workspace.files import RuleFile
from chaseterm.workspace.loading import rule_set_of_files
from chaseterm.workspace.options import Options
from chaseterm.workspace.rule_set import RuleSet

# The classes speak of every database, and weak acyclicity of this chase's graph.
CHOICES = Choices(chase="semi-oblivious", assume="any")


@dataclass(frozen=True)
class Membership:
    """A "no" has the rule that shows it. An "unknown" has a place if one is the cause."""

    holds: Holds
    reason: str | None = None
    file: str | None = None
    line: int | None = None


@dataclass(frozen=True, kw_only=True)
class Classification:
    rule_set: str
    rules: int
    classes: Mapping[str, Membership]
    left_out: tuple[str, ...] = ()  # what the files have, and the classes do not speak of
    exit_code: int

    def to_json(self) -> str:
        """One line, as `chaseterm classify --format json` prints it."""
        return json.dumps({key: v for key, v in asdict(self).items() if key != "exit_code"})


def classify(
    rules_or_paths: PathLike | Iterable[PathLike],
    *,
    dialect: str | None = None,
    budget: float | None = None,
) -> Classification:
    """Classifies one rule set, as `chaseterm classify` does. The arguments are those of `check`."""
    options = Options(CHOICES, dialect=dialect, budget=valid_budget(budget))
    with collector_paused():
        return run_classify(partial(load_given, rules_or_paths, options), Job())


def run_classify(load: Callable[[], RuleSet], job: Job) -> Classification:
    try:
        with closing(load()) as rule_set:
            classes = _with_rival(rule_set, _classes(rule_set, job), job)
            is_open = any(found.holds == "unknown" for found in classes.values())
            return Classification(
                rule_set=rule_set.name,
                rules=rule_set.statements.rule_count,
                classes=classes,
                left_out=tuple(_left_out(rule_set)),
                exit_code=EXIT_CODES["unknown"] if is_open else 0,
            )
    except InputError as error:
        return failure(error)


def failure(error: InputError) -> Classification:
    unknown = Membership("unknown", error.message, error.file, error.line if error.file else None)
    classes = dict.fromkeys(CLASSES, unknown)
    return Classification(rule_set=error.file or "", rules=0, classes=classes, exit_code=BAD_INPUT)


def _classes(rule_set: RuleSet, job: Job) -> dict[str, Membership]:
    """Raises `InputError` if the rules have an error."""
    statements, setting = rule_set.statements, rule_set.setting()
    if fault := next((gap for gap in setting.gaps if gap.kind is GapKind.BAD_INPUT), None):
        if diagnostic := first_bad_input(rule_set):
            place = diagnostic.place
            raise InputError(diagnostic.message, place.document.name, place.line)
        raise InputError(fault.reason, fault.file, fault.line)
    troubled = {id_ for id_, problem in rule_set.problems() if problem.gap in ABOUT_TEXT}
    misread = troubled | {part for part, whole in statements.implied.items() if whole in troubled}
    # No class rests on the data, nor on what the engine is to output.
    gaps = tuple(gap for gap in setting.gaps if gap.kind is not GapKind.FAILED_SOURCE)
    setting = Setting(limits=setting.limits, gaps=gaps)
    job.progress(f"Classifying {phrases.plural(statements.rule_count, 'rule')}")
    with job.within(rule_set.budget):
        judged = judge(statements.engine, setting, misread, job)
        return {name: _published(found, rule_set) for name, found in judged}


def _with_rival(
    rule_set: RuleSet, classes: dict[str, Membership], job: Job
) -> dict[str, Membership]:
    """A text that is valid in two dialects keeps the answers on which both readings agree."""
    doubted = next((file for file in rule_set.files if file.detected.rival), None)
    if doubted is None:
        return classes
    files = [
        RuleFile(
            f.name, f.path, f.document.full_text(), f.detected.rival or f.detected.dialect, f.limits
        )
        for f in rule_set.files
    ]
    try:
        with closing(rule_set_of_files(rule_set.name, files, rule_set.options)) as other:
            others = _classes(other, job)
    except InputError:  # so that is not what the author meant
        return classes
    reason = (
        f"the file was read as {doubted.detected.dialect}, but it is also valid "
        f"{doubted.detected.rival}, with another answer: say which with `--dialect`"
    )
    return {
        name: found
        if found.holds in ("unknown", others[name].holds)
        else Membership("unknown", reason, doubted.name, 1)
        for name, found in classes.items()
    }


def _published(found: Judgement, rule_set: RuleSet) -> Membership:
    if found.breach:
        return _of_breach(found.holds, found.breach, rule_set)
    if found.gap is None:
        return Membership(found.holds, found.failure or None)
    for id_, problem in rule_set.problems():
        if problem.gap is found.gap.kind:
            place = Place.within(rule_set.statements.locate(id_))
            return Membership("unknown", problem.message, place.document.name, place.line)
    gap = found.gap
    return Membership("unknown", gap.reason, gap.file, gap.line if gap.file else None)


def _of_breach(holds: Holds, breach: Breach, rule_set: RuleSet) -> Membership:
    located = rule_set.statements.locate(breach.rule)
    statement, place = located.statement, Place.within(located)
    assert statement.rule
    variables = variables_of(statement.rule.body + statement.rule.head)

    def spelling(number: int) -> str:
        variable = variables[number - 1]
        spans = [span for span in statement.occurrences(variable) if span != statement.span]
        return f"`{located.spelling(spans[0]) if spans else variable.name}`"

    reason = breach.reason.format(phrases.listing(list(map(spelling, breach.variables))))
    if statement.original:
        reason = f"{reason}, as a rule for `{statement.original.formula}`"
    return Membership(holds, reason, place.document.name, place.line)


def _left_out(rule_set: RuleSet) -> Iterator[str]:
    engine = rule_set.statements.engine
    others = (entry for file in rule_set.files for entry in file.document.others.values())
    present = {
        "negated atoms": Feature.NEGATION in engine.index.features,
        "comparisons": Feature.CONDITION in engine.index.features,
        "choices between alternatives": Feature.DISJUNCTION in engine.index.features,
        "constraints": any(isinstance(e, Statement) and e.kind == "constraint" for e in others),
        "EGDs": bool(engine.egds),
    }
    return (what for what, is_present in present.items() if is_present)
