"""A batch check: settle a rule set, and write down what it says."""

from __future__ import annotations

import gc
import os
import time
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Literal, NamedTuple

from chaseterm.analysis.findings import Witness
from chaseterm.api import report as public
from chaseterm.assist import phrases
from chaseterm.assist.cycle_choice import Shown, choose_cycles
from chaseterm.assist.diagnostic import Diagnostic, Place
from chaseterm.assist.diagnostics import diagnostics_of
from chaseterm.assist.stopping import why_it_stops
from chaseterm.model.answers import Assumption, Chase, EngineName, Order
from chaseterm.model.bounds import Bounds
from chaseterm.model.choices import SETTINGS, Choices
from chaseterm.model.errors import DataError, InputError
from chaseterm.model.jobs import Job
from chaseterm.model.methods import NONE
from chaseterm.model.rules import Constant, Term
from chaseterm.syntax.dialects import dialect_named
from chaseterm.workspace.loading import load_paths, rule_set_of_text
from chaseterm.workspace.options import Connection, Options
from chaseterm.workspace.rule_set import RuleSet
from chaseterm.workspace.sizing import blow_up_task, measure_now

PathLike = str | os.PathLike[str]
_MOST_LEFT_OUT = 20


class Checked(NamedTuple):
    report: public.Report
    rule_set: RuleSet | None = None  # None: it could not be loaded
    diagnostics: tuple[Diagnostic, ...] = ()


def check(
    rules_or_paths: PathLike | Iterable[PathLike],
    data: PathLike | None = None,
    *,
    assume: Assumption | None = None,
    chase: Chase | Literal["skolem", "standard"] | None = None,
    order: Order | None = None,
    engine: EngineName | None = None,
    dialect: str | None = None,
    budget: float | None = None,
    stats: bool = False,
    max_size: int | None = None,
    baseline: PathLike | None = None,
) -> public.Report:
    """Checks one rule set, as `chaseterm check` does.

    A string is the text of the rules if it is blank, or has a bracket or a line break and names no
    file; anything else is a path. Bad input is reported, with `exit_code` 2, and not raised.
    """
    settings = {"assume": assume, "chase": chase, "order": order, "engine": engine}
    options = options_given(settings, data, dialect, budget)._replace(
        max_size=max_size, baseline=None if baseline is None else Path(baseline)
    )
    with collector_paused():
        return run_check(partial(load_given, rules_or_paths, options), options, Job(), stats).report


def options_given(
    settings: Mapping[str, str | None],
    data: PathLike | None,
    dialect: str | None,
    budget: float | None,
) -> Options:
    for key, value in settings.items():
        if value is not None and value not in SETTINGS[key]:
            raise ValueError(f"expected one of {', '.join(SETTINGS[key])}, not {value!r}")
    connection = None if data is None else Connection(os.fspath(data))
    return Options(
        Choices.of(settings.get), dialect=dialect, data=connection, budget=valid_budget(budget)
    )


def valid_budget(budget: float | None) -> float | None:
    if budget is not None and not budget >= 0:
        raise ValueError(f"the budget is a number of seconds, not {budget!r}")
    return budget


def load_given(given: PathLike | Iterable[PathLike], options: Options) -> RuleSet:
    """What a function of the library takes as `rules_or_paths`."""
    if isinstance(given, str) and _is_text(given):
        return rule_set_of_text(given, options)
    paths = [given] if isinstance(given, str | os.PathLike) else given
    return load_paths([os.fspath(path) for path in paths], options)


def _is_text(given: str) -> bool:
    return not given.strip() or (any(map(given.count, "(\n")) and not os.path.exists(given))


@contextmanager
def collector_paused() -> Iterator[None]:
    """Loading makes millions of containers and no garbage, so collecting only costs time."""
    enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if enabled:
            gc.enable()


def run_check(
    load: Callable[[], RuleSet], options: Options, job: Job, stats: bool, records: bool = False
) -> Checked:
    """`records`: today's cycles become the rule set's baseline, in place of any file's."""
    started = time.perf_counter()
    try:
        rule_set = load()
        if rule_set.options.baseline and not records:
            from chaseterm.workspace.baselines import read_baseline

            rule_set.baseline = read_baseline(rule_set.options.baseline)
    except InputError as error:
        return Checked(failure_report(error, options))
    loading = time.perf_counter() - started - rule_set.statements.engine.seconds
    try:
        verdict, limit = rule_set.settle(job).verdict, rule_set.options.max_size
        if task := blow_up_task(rule_set):
            task.run(job)()
        is_held = limit is not None and verdict != "does-not-terminate"
        total = (
            measure_now(rule_set, job).total if is_held and not rule_set.has_bad_input() else None
        )
        if records:
            from chaseterm.assist.baseline.comparing import record

            rule_set.baseline = {rule_set.options.set_name: record(rule_set)}
        found = tuple(d for listed in diagnostics_of(rule_set).values() for d in listed)
        report = _report(rule_set, found, loading if stats else None)
        if rule_set.baseline is not None or rule_set.statements.contents.ignored:
            from chaseterm.api.baselining import with_baseline, with_hidden_cycles

            report = with_hidden_cycles(with_baseline(report, rule_set), rule_set)
        return Checked(_held_to(limit, total, report), rule_set, found)
    finally:
        rule_set.close()


def _held_to(limit: int | None, total: Bounds | None, report: public.Report) -> public.Report:
    if limit is None or total is None:
        return report
    from chaseterm.assist.sizes import over_limit

    report = replace(report, size=public.Count(*total))
    if excess := over_limit(total, limit):
        code = public.EXIT_CODES["does-not-terminate" if total.least > limit else "unknown"]
        return replace(report, summary=f"{report.summary}; it has {excess}", exit_code=code)
    return report


def failure_report(error: InputError, options: Options) -> public.Report:
    code = "data-unavailable" if isinstance(error, DataError) else "syntax-error"
    place = error.line, error.column
    diagnostic = public.Diagnostic(code, "error", error.file or "", *place, error.message, *place)
    return public.Report(
        verdict="unknown",
        chase=options.asked.chase or "semi-oblivious",
        order=options.asked.order or "datalog-first",
        assumes=options.asked.assume or ("data" if options.data else "any"),
        rule_class="simple-linear",
        method=NONE.name,
        rules=0,
        summary=f"nothing was checked: {error.message}",
        rule_set=error.file or "",
        exit_code=public.BAD_INPUT,
        reason=error.message,
        diagnostics=(diagnostic,),
    )


def first_proof(rule_set: RuleSet) -> Shown | None:
    """The cycle that the report's witness is for."""
    if rule_set.assessment().verdict != "does-not-terminate":
        return None
    return next(s for s in choose_cycles(rule_set).shown if s.finding.kind == "proven")


def typed_text(value: Term) -> str:
    """Where rules compute, `a` is not `"a"`. As in a `.tgd` file."""
    is_name = isinstance(value, Constant) and value.kind == "name" and value.text.isidentifier()
    return phrases.value_text(value) if is_name else dialect_named("tgd").print_term(value, {})


def _fact_texts(witness: Witness) -> Iterator[str]:
    tgd = dialect_named("tgd")
    for fact in witness.facts:
        if witness.growth:
            yield f"{tgd.print_name(fact.name, {})}({', '.join(map(typed_text, fact.terms))})"
        else:
            yield tgd.print_atom(fact, {})


def _report(
    rule_set: RuleSet, diagnostics: Iterable[Diagnostic], loading: float | None
) -> public.Report:
    assessment, statements = rule_set.assessment(), rule_set.statements
    blamed, witness = assessment.blamed, None
    if statements.implied:
        blamed = {statements.whole_of(id_) for id_ in blamed}
    if (proof := first_proof(rule_set)) and proof.witness:
        witness = public.Witness(tuple(_fact_texts(proof.witness)))
    bad = rule_set.has_bad_input()
    return public.Report(
        verdict=assessment.verdict,
        chase=assessment.chase,
        order=assessment.order,
        assumes=assessment.assumes,
        rule_class=statements.engine.index.rule_class,
        method=NONE.name if bad else assessment.method,
        rules=statements.rule_count,
        summary=phrases.summary(assessment),
        rule_set=rule_set.name,
        exit_code=public.BAD_INPUT if bad else public.EXIT_CODES[assessment.verdict],
        reason=assessment.reason or None,
        why=why_it_stops(rule_set),
        blamed=public.BlamedLines(
            (file.name, file.document.first_lines(blamed)) for file in rule_set.files if blamed
        ),
        witness=witness,
        diagnostics=tuple(map(_published, diagnostics)),
        stats=None if loading is None else _stats(rule_set, loading),
        notes=left_out_notes(rule_set),
    )


def left_out_notes(rule_set: RuleSet) -> tuple[str, ...]:
    if not (names := rule_set.options.left_out):
        return ()
    subject = "an ontology is" if len(names) == 1 else f"{len(names):,} ontologies are"
    listed = phrases.listing(names, _MOST_LEFT_OUT)
    return (f"beside rule files, {subject} checked only if named, and so not {listed}",)


def _position(place: Place, end: bool = False) -> tuple[int, int]:
    line, column = place.document.text.position(place.span[end])
    return line + 1, column + 1


def _published(diagnostic: Diagnostic) -> public.Diagnostic:
    place = diagnostic.place
    return public.Diagnostic(
        diagnostic.code,
        diagnostic.severity,
        place.document.name,
        *_position(place),
        diagnostic.message,
        *_position(place, end=True),
        tuple(public.Related(p.document.name, *_position(p), m) for p, m in diagnostic.related),
        diagnostic.baseline,
    )


def _stats(rule_set: RuleSet, loading: float) -> public.Stats:
    engine = rule_set.statements.engine
    shapes = rule_set.assessment().graph
    graph = shapes or engine.positions
    searching = engine.positions.search_seconds + (shapes.search_seconds if shapes else 0)
    edges, special_edges = graph.edge_counts()
    return public.Stats(
        n_predicates=sum(1 for _ in rule_set.statements.rule_predicates()),
        n_shapes=len(shapes.states) if shapes else 0,
        n_nodes=sum(len(graph.nodes[state]) for state in graph.states.values()),
        n_edges=edges,
        n_special_edges=special_edges,
        n_special_components=len(graph.components.special),
        t_parse=round(loading * 1000, 3),
        t_graph=round(max(engine.seconds - searching, 0) * 1000, 3),
        t_comp=round(searching * 1000, 3),
        t_shapes=round(rule_set.data_seconds * 1000, 3),
        partial=bool(shapes and not shapes.is_whole),
    )
