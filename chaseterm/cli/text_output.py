"""A check's report as text for a terminal."""

from __future__ import annotations

import os
import sys
import unicodedata
from collections.abc import Iterator
from itertools import pairwise
from typing import Any

from chaseterm.api.checking import Checked
from chaseterm.api.report import Report, blamed_lines
from chaseterm.assist.diagnostic import Diagnostic, Place, Related
from chaseterm.assist.phrases import plural
from chaseterm.model.jobs import BudgetSpent, Job
from chaseterm.model.methods import WEAK_ACYCLICITY
from chaseterm.workspace.rule_set import RuleSet

_MOST_SHOWN = 10
_MOST_FIXED = 3
_FIXED_RULES = 3000  # in a larger set, trying a fix would take longer than the check
_LINE_WIDTH = 110
_COLOURS = {
    "error": "1;31",
    "warning": "1;33",
    "information": "1;36",
    "terminates": "1;32",
    "does-not-terminate": "1;31",
    "unknown": "1;33",
}
# A rule file must not be able to send commands to the terminal.
_PRINTABLE = {code: " " if chr(code).isspace() else "�" for code in (*range(32), *range(127, 160))}


def _paint(text: str, kind: str) -> str:
    coloured = sys.stdout.isatty() and not os.environ.get("NO_COLOR")
    return f"\x1b[{_COLOURS[kind]}m{text}\x1b[0m" if coloured else text


def printable(text: str) -> str:
    return text.translate(_PRINTABLE)


def _width(text: str) -> int:
    if text.isascii():
        return len(text)
    wide = sum(unicodedata.east_asian_width(character) in "WF" for character in text)
    return len(text) + wide - sum(map(bool, map(unicodedata.combining, text)))


def _excerpt(place: Place, mark: str, label: str, gutter: int, kind: str) -> Iterator[str]:
    line, start = place.document.text.position(place.span.start)
    text = printable(place.document.text.line_text(line))
    end = min(start + place.span.end - place.span.start, len(text))
    if len(text) > _LINE_WIDTH:
        cut = max(min(start - 30, len(text) - _LINE_WIDTH), 0)
        rest = "…" if cut + _LINE_WIDTH < len(text) else ""
        text = ("…" + text[cut + 1 :] if cut else text)[:_LINE_WIDTH] + rest
        start, end = start - cut, min(end - cut, _LINE_WIDTH)
    if text:
        underline = _paint(
            f"{mark * max(_width(text[start:end]), 1)} {printable(label)}".strip(), kind
        )
        yield f" {line + 1:>{gutter}} | {text}"
        yield f" {'':>{gutter}} | {' ' * _width(text[:start])}{underline}"


def render(diagnostic: Diagnostic, fix: str | None = None) -> str:
    place, kind = diagnostic.place, diagnostic.severity
    steps = list(diagnostic.related)
    if all(step.place != place for step in steps):
        steps.insert(0, Related(place, diagnostic.label))
    own = next(step for step in steps if step.place == place)
    gutter = max(len(str(step[0].line)) for step in steps)
    lines = [f"{_paint(f'{kind}[{diagnostic.code}]', kind)}: {printable(diagnostic.headline)}"]

    def pointer(arrow: str, at: Place) -> str:
        line, column = at.document.text.position(at.span.start)
        return f" {'':>{gutter}}{arrow} {printable(at.document.name)}:{line + 1}:{column + 1}"

    lines.append(pointer("-->", place))
    for before, step in pairwise([own, *steps]):
        if step.place.document is not before.place.document:
            lines.append(pointer(":::", step.place))
        mark, colour = ("^", kind) if step is own else ("-", "information")
        lines += _excerpt(step.place, mark, step.message, gutter, colour)
    notes = filter(None, [*diagnostic.notes, diagnostic.trace, fix and f"fix: {fix}"])
    return "\n".join([*lines, *(f" {'':>{gutter}} = {printable(note)}" for note in notes)])


def _fix_title(rule_set: RuleSet, diagnostic: Diagnostic, job: Job) -> str | None:
    if not (diagnostic.statement and diagnostic.label):
        return None
    from chaseterm.assist.fixes import cycle_fixes, size_fixes

    if not diagnostic.is_about_cycle:
        fixes = size_fixes(rule_set, diagnostic.statement, job)[:1]
        return next(
            (f.title[0].lower() + f.title[1:] for f in fixes if diagnostic.code in f.mends), None
        )
    try:
        fix = next(cycle_fixes(rule_set, diagnostic.statement, job=job), None)
    except BudgetSpent:
        return None
    return f"{fix.title[0].lower()}{fix.title[1:-1]}; checked: the cycle is gone)" if fix else None


def _verdict_line(report: Report, named: bool) -> str:
    name = f"{printable(report.rule_set)}: " if named and report.rule_set else ""
    details = [f"{plural(report.rules, 'rule')}, {report.rule_class}"]
    if blamed := sum(len(lines) for _, lines in blamed_lines(report)):
        details.append(f"{blamed:,} at fault")
    if (report.verdict, report.method) == ("does-not-terminate", WEAK_ACYCLICITY.name):
        details.append("not weakly acyclic")
    elif report.verdict != "unknown":
        details.append(f"method: {report.method}")
    verdict = _paint(report.verdict, report.verdict)
    return f"{name}{verdict}: {printable(report.summary)} ({'; '.join(details)})"


def print_checked(checked: Checked, named: bool, certificate: dict[str, Any] | None) -> None:
    report, rule_set = checked.report, checked.rule_set
    if rule_set is None:
        for fault in report.diagnostics:
            where = f"{fault.file}:{fault.line}:{fault.column}: " if fault.file else ""
            print(f"error: {printable(where + fault.message)}", file=sys.stderr)
        return
    listed = [d for d in checked.diagnostics if not d.minor and (d.label or not d.is_about_cycle)]
    listed.sort(key=lambda d: ("error", "warning", "information").index(d.severity))
    job = Job(rule_set.budget)
    for place, diagnostic in enumerate(listed[:_MOST_SHOWN]):
        fixable = place < _MOST_FIXED and report.rules <= _FIXED_RULES and report.exit_code != 2
        fix = _fix_title(rule_set, diagnostic, job) if fixable else None
        print(render(diagnostic, fix), end="\n\n")
    if len(listed) > _MOST_SHOWN:
        more = plural(len(listed) - _MOST_SHOWN, "more message")
        print(f"{more} not shown; `--format json` lists them\n")
    if certificate:
        print("\n".join(map(printable, _certificate_lines(certificate))), end="\n\n")
    if report.why:  # above, so that the verdict stays the last line
        print(f"{_paint('why it stops', 'information')}: {printable(report.why)}")
    print(_verdict_line(report, named))
    for key, value in vars(report.stats).items() if report.stats else ():
        print(f"  {key:<21}{_figure(key, value)}")


def _figure(key: str, value: float) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return f"{value:,.1f} ms" if key.startswith("t_") else f"{value:,}"


def _certificate_lines(certificate: dict[str, Any]) -> Iterator[str]:
    def firings(key: str) -> Iterator[str]:
        return (f"  {', '.join(f['body'])} -> {', '.join(f['head'])}" for f in certificate[key])

    yield f"certificate, replayed: from {', '.join(certificate['database'])}"
    yield from firings("lead_in")
    yield f"then from {', '.join(certificate['loop_start'])}"
    yield from firings("loop")
    moved = [f"{new} for {old}" for old, new in certificate["pump"].items() if new != old]
    yield f"and the same again with {', '.join(moved)}, for ever"
