"""The report of a check, as typed objects and as JSON."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from itertools import groupby
from operator import attrgetter
from typing import Any

from chaseterm.model.answers import Assumption, Chase, Order, Severity, Standing, Verdict

EXIT_CODES: Mapping[Verdict, int] = {"terminates": 0, "does-not-terminate": 1, "unknown": 3}
BAD_INPUT = 2


@dataclass(frozen=True, slots=True)
class Blame:
    """A rule on a cycle, by its first line."""

    file: str
    line: int


@dataclass(frozen=True)
class Witness:
    """A small database on which the chase never ends."""

    facts: tuple[str, ...]  # in .tgd syntax


@dataclass(frozen=True)
class Related:
    """One step of a cycle."""

    file: str
    line: int
    column: int
    message: str


@dataclass(frozen=True)
class Diagnostic:
    """Lines and columns count from 1, in code points; the end is just past the last one."""

    code: str
    severity: Severity
    file: str
    line: int
    column: int
    message: str
    end_line: int
    end_column: int
    related: tuple[Related, ...] = ()
    baseline: Standing | None = None  # of a cycle, if there is a baseline


@dataclass(frozen=True)
class Baseline:
    """How the rules on cycles stand to a baseline."""

    known: int
    new: tuple[Blame, ...]
    gone: tuple[str, ...]  # the entries that no longer apply
    obstacle: str | None  # why the check fails even if nothing is new


@dataclass(frozen=True)
class Stats:
    """Times are in milliseconds."""

    n_predicates: int = 0
    n_shapes: int = 0
    n_nodes: int = 0
    n_edges: int = 0
    n_special_edges: int = 0
    n_special_components: int = 0
    t_parse: float = 0
    t_graph: float = 0
    t_comp: float = 0
    t_shapes: float = 0
    partial: bool = False  # the counts are of a part of the shape graph


@dataclass(frozen=True)
class Count:
    """Proven bounds."""

    least: int
    most: int | None  # None: none is known


class BlamedLines(list[tuple[str, Sequence[int]]]):
    """Each file's. A million blamed rules are common enough not to be made into objects unasked."""


class _BlamedField:
    """Takes `BlamedLines` too, and makes its objects when it is first read."""

    def __get__(self, report: Report | None, owner: object = None) -> tuple[Blame, ...]:
        if report is None:
            return ()  # the field's default
        held: tuple[Blame, ...] | BlamedLines = vars(report)["blamed"]
        if isinstance(held, BlamedLines):
            held = tuple(Blame(file, line) for file, lines in held for line in lines)
            self.__set__(report, held)
        return held

    def __set__(self, report: Report, blamed: tuple[Blame, ...] | BlamedLines) -> None:
        vars(report)["blamed"] = blamed


@dataclass(frozen=True, kw_only=True)
class Report:
    verdict: Verdict
    chase: Chase
    order: Order = "datalog-first"  # which only the restricted chase depends on
    assumes: Assumption
    rule_class: str  # `class` in JSON
    method: str
    rules: int
    summary: str
    rule_set: str
    exit_code: int
    reason: str | None = None  # why the verdict is unknown
    why: str | None = None  # what stops the cycle, if the chase stops although there is one
    blamed: _BlamedField = _BlamedField()
    witness: Witness | None = None
    diagnostics: tuple[Diagnostic, ...] = ()
    stats: Stats | None = None
    size: Count | None = None  # of the chase, if a maximum was set
    baseline: Baseline | None = None
    notes: tuple[str, ...] = ()  # about the baseline, hidden cycles and ontologies left out

    def to_json(self) -> str:
        """One line, as `chaseterm check --format json` prints it."""
        return "".join(json_pieces(self))


def blamed_lines(report: Report) -> BlamedLines:
    held = vars(report)["blamed"]
    if isinstance(held, BlamedLines):
        return held
    by_file = groupby(held, attrgetter("file"))
    return BlamedLines((file, [blame.line for blame in group]) for file, group in by_file)


def json_pieces(report: Report, extra: Mapping[str, Any] | None = None) -> list[str]:
    import json  # a check that prints text starts sooner without

    head = {
        "verdict": report.verdict,
        "chase": report.chase,
        "order": report.order,
        "assumes": report.assumes,
        "class": report.rule_class,
        "method": report.method,
        "rules": report.rules,
        "rule_set": report.rule_set,
        "summary": report.summary,
        "reason": report.reason,
        "why": report.why,
    }
    tail = {
        "witness": report.witness and vars(report.witness),
        "diagnostics": [
            {**vars(diagnostic), "related": list(map(vars, diagnostic.related))}
            for diagnostic in report.diagnostics
        ],
        **({"stats": asdict(report.stats)} if report.stats else {}),
        **({"size": asdict(report.size)} if report.size else {}),
        **({"baseline": asdict(report.baseline)} if report.baseline else {}),
        "notes": report.notes,
        **(extra or {}),
    }
    blamed: list[str] = []
    for file, lines in blamed_lines(report):
        opening = f'{{"file": {json.dumps(file)}, "line": '
        for start in range(0, len(lines), 10_000):
            numbers = f"}}, {opening}".join(map(str, lines[start : start + 10_000]))
            blamed.append(f"{', ' if blamed else ''}{opening}{numbers}}}")
    return [json.dumps(head)[:-1], ', "blamed": [', *blamed, "], ", json.dumps(tail)[1:]]
