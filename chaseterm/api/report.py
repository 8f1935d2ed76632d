"""The report of a check, as typed objects and as JSON."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field
from functools import cached_property
from typing import Any

from chaseterm.model.answers import Assumption, Chase, Order, Severity, Verdict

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
    witness: Witness | None = None
    diagnostics: tuple[Diagnostic, ...] = ()
    stats: Stats | None = None
    # A million blamed rules are common enough that they are not made into objects unasked.
    _blamed_lines: Sequence[tuple[str, Sequence[int]]] = field(default=(), repr=False)

    @cached_property
    def blamed(self) -> tuple[Blame, ...]:
        return tuple(Blame(file, line) for file, lines in self._blamed_lines for line in lines)

    def to_json(self) -> str:
        """One line, as `chaseterm check --format json` prints it."""
        return "".join(json_pieces(self))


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
    }
    tail = {
        "witness": report.witness and vars(report.witness),
        "diagnostics": [
            {**vars(diagnostic), "related": list(map(vars, diagnostic.related))}
            for diagnostic in report.diagnostics
        ],
        **({"stats": asdict(report.stats)} if report.stats else {}),
        **(extra or {}),
    }
    blamed: list[str] = []
    for file, lines in report._blamed_lines:
        opening = f'{{"file": {json.dumps(file)}, "line": '
        for start in range(0, len(lines), 10_000):
            numbers = f"}}, {opening}".join(map(str, lines[start : start + 10_000]))
            blamed.append(f"{', ' if blamed else ''}{opening}{numbers}}}")
    return [json.dumps(head)[:-1], ', "blamed": [', *blamed, "], ", json.dumps(tail)[1:]]
