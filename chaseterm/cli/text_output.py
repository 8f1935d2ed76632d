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
from chaseterm.cli.excerpts import Excerpt, excerpts_of
from chaseterm.cli.messages import Message, listing_of
from chaseterm.model.jobs import BudgetSpent, Job
from chaseterm.model.methods import WEAK_ACYCLICITY
from chaseterm.workspace.rule_set import RuleSet

_MOST_SHOWN = 10
_TANGLE_LINES = 40  # once tangles fill so many, the rest are only counted
_MOST_FIXED = 3
_FIXED_RULES = 3000  # in a larger set, trying a fix would take longer than the check
_BY_HAND = 30  # rules in a tangle
_TOO_TANGLED = "this is a lot to repair by hand: `chaseterm fix --unsafe --diff` shows a repair"
_WITH_DATA = ", and `chaseterm check --data SOURCE` tells which cycles your rows start"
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


def _quoted(excerpt: Excerpt, mark: str, label: str, gutter: int, kind: str) -> Iterator[str]:
    line, text, start, end = excerpt._replace(text=printable(excerpt.text))
    if text:
        underline = f"{mark * max(_width(text[start:end]), 1)} {printable(label)}".strip()
        yield f" {line:>{gutter}} | {text}"
        yield f" {'':>{gutter}} | {' ' * _width(text[:start])}{_paint(underline, kind)}"


def render(message: Message, fix: str | None = None) -> str:
    diagnostic, causes = message.diagnostic, message.causes
    place, kind = diagnostic.place, diagnostic.severity
    steps = list(diagnostic.related)
    if all(step.place != place for step in steps):
        steps.insert(0, Related(place, diagnostic.label))
    own = next(step for step in steps if step.place == place)
    excerpts = excerpts_of((step.place for step in (*steps, *causes)), dict(diagnostic.names))
    gutter = max(len(str(excerpt.line)) for excerpt in excerpts.values())

    def pointer(arrow: str, at: Place) -> str:
        line, column = at.document.text.position(at.span.start)
        return f" {'':>{gutter}}{arrow} {printable(at.document.name)}:{line + 1}:{column + 1}"

    def quoted(*walk: Related) -> Iterator[str]:
        for before, step in pairwise(walk):
            if step.place.document is not before.place.document:
                yield pointer(":::", step.place)
            mark, colour = ("^", kind) if step is own else ("-", "information")
            yield from _quoted(excerpts[step.place], mark, step.message, gutter, colour)

    fix = fix and f"{'fix for this cycle' if message.extent else 'fix'}: {fix}"
    notes = filter(None, [*diagnostic.notes, diagnostic.trace, fix, message.extent])
    lines = [
        f"{_paint(f'{kind}[{diagnostic.code}]', kind)}: {printable(diagnostic.headline)}",
        pointer("-->", place),
        *quoted(own, *steps),
        *(f" {'':>{gutter}} = {printable(note)}" for note in notes),
        *quoted(steps[-1], *causes),
    ]
    return "\n".join(lines)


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
    if fix is None:
        return None
    title = fix.title[0].lower() + fix.title[1:]
    return f"{title[:-1]}; checked: the cycle is gone)" if fix.edits else title


def _paragraphs(rule_set: RuleSet, checked: Checked) -> Iterator[str]:
    report, job = checked.report, Job(rule_set.budget)
    messages, tangles_left = listing_of(rule_set, checked.diagnostics)
    shown = others_left = tangle_lines = 0
    for message in messages:
        if message.size and (shown == _MOST_SHOWN or tangle_lines >= _TANGLE_LINES):
            tangles_left.append(message.size)
        elif shown == _MOST_SHOWN:
            others_left += 1
        else:
            fixable = shown < _MOST_FIXED and report.rules <= _FIXED_RULES and report.exit_code != 2
            fix = _fix_title(rule_set, message.diagnostic, job) if fixable else None
            yield (text := render(message, fix))
            shown += 1
            tangle_lines += text.count("\n") + 2 if message.size else 0
    if others_left:
        yield f"{plural(others_left, 'more message')} not shown; `--format json` lists them"
    if tangles_left:
        bound = "of" if len(tangles_left) == 1 else "of up to"
        more = f"{plural(len(tangles_left), 'more tangle')} not shown, {bound}"
        largest = plural(max(tangles_left), "rule")
        yield f"{more} {largest}; `--format json` lists every rule at fault"
    endless = (m for m in messages if m.diagnostic.code == "non-terminating-cycle")
    if any(m.left > _BY_HAND for m in endless):
        yield _TOO_TANGLED + (_WITH_DATA if report.assumes == "any" else "")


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
    # On the same line, since scripts take the verdict from the first line or from the last.
    why = f"; why: {printable(report.why)}" if report.why else ""
    return f"{name}{verdict}: {printable(report.summary)} ({'; '.join(details)}){why}"


def print_checked(checked: Checked, named: bool, certificate: dict[str, Any] | None) -> None:
    report, rule_set = checked.report, checked.rule_set
    if rule_set is None:
        for fault in report.diagnostics:
            where = f"{fault.file}:{fault.line}:{fault.column}: " if fault.file else ""
            print(f"error: {printable(where + fault.message)}", file=sys.stderr)
        return
    for paragraph in _paragraphs(rule_set, checked):
        print(paragraph, end="\n\n")
    if certificate:
        print("\n".join(map(printable, _certificate_lines(certificate))), end="\n\n")
    for note in report.notes:
        print(f"{_paint('note', 'information')}: {printable(note)}")
    print(_verdict_line(report, named))
    for key, value in vars(report.stats).items() if report.stats else ():
        print(f"  {key:<21}{_figure(key, value)}")


def _figure(key: str, value: float) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return f"{value:,.1f} ms" if key.startswith("t_") else f"{value:,}"


def _certificate_lines(certificate: dict[str, Any]) -> Iterator[str]:
    def firings(listed: list[dict[str, list[str]]]) -> Iterator[str]:
        return (f"  {', '.join(f['body'])} -> {', '.join(f['head'])}" for f in listed)

    def moved(image: dict[str, str]) -> str:
        return ", ".join(f"{new} for {old}" for old, new in image.items() if new != old)

    def cases(key: str) -> Iterator[str]:
        for number, branch in enumerate(certificate[key]):
            yield from ["or else"] * bool(number)
            yield from firings(branch["firings"])
            yield f"  which gives {moved(branch['image'])}"

    by_cases = "laps" in certificate
    yield f"certificate, replayed: from {', '.join(certificate['database'])}"
    yield from cases("ways_in") if by_cases else firings(certificate["lead_in"])
    yield f"then from {', '.join(certificate['loop_start'])}"
    yield from cases("laps") if by_cases else firings(certificate["loop"])
    changes = certificate["pump"]
    if "next_start" in certificate:
        changes = dict(zip(certificate["loop_start"], certificate["next_start"], strict=True))
    again = "in every case" if by_cases else f"with {moved(changes)}"
    yield f"and the same again {again}, for ever"
