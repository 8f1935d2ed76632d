"""The server beyond plain keystrokes: its requests, its background work and its memory."""

import re
import time

from tests.benchmarks.keystrokes import (
    DELAY_COLUMNS,
    MARKS,
    delay_cells,
    reversed_rule,
    verify_afresh,
)
from tests.benchmarks.measure import best_scan, expect, percentile, timed
from tests.benchmarks.tables import JUDGED, Figure, Marks, Table, judged, megabytes
from tests.benchmarks.typist import position, typist_in

_BRIEF_MARKS, _FIX_MARKS = Marks(None, 0.2, 0.05), Marks(None, 3, 1)
# Longer than the server holds its background work still after a key.
_BETWEEN_KEYS = 0.2
_BURST = 20
_LEVELS = 8
# Each level squares the one before. The last rule fires on no invented value, but only a chase
# that keeps them all apart can tell.
_COSTLY = "".join(
    [
        *(
            f"Level{n}(?x), Level{n}(?y) -> Pair{n + 1}(?x, ?y, ?z), Level{n + 1}(?z) .\n"
            for n in range(_LEVELS)
        ),
        f'Pair{_LEVELS}("a", "b", ?z), Pair{_LEVELS}("b", "a", ?z) -> Level0(?z) .\n',
    ]
)


def _spread(typist, count):
    return [(len(typist.lines) - 1) * (2 * n + 1) // (2 * count) for n in range(count)]


def _ask(typist, method, at=None, **params):
    return timed(lambda: typist.client.on(method, typist.uri, at, **params))


def _touch(typist):
    """An edit, so that the next answer cannot come from what was worked out before."""
    typist.edit(reversed_rule(typist.lines[0]) + "\n", (0, 0), (0, 0))
    typist.cut_line(0)


def _hovers(typist, count):
    for line in _spread(typist, count):
        _touch(typist)
        text = typist.lines[line]
        for name in (re.match(r"\w+", text), list(re.finditer(r"\?\w+", text))[-1]):
            seconds, hover = _ask(typist, "hover", position(line, name.start() + 1))
            expect(name[0] in str(hover and hover["contents"]), True, f"{name[0]} in {hover}")
            yield seconds


def _completions(typist, count):
    for line in _spread(typist, count):
        body, _, head = typist.lines[line].partition(" -> ")
        name, variable = re.match(r"\w+", head)[0], re.search(r"\?\w+", body)[0]
        typist.edit("\n", (line, 0), (line, 0))
        for typed, wanted in ((f"{body} -> {name}", name), ("(?", variable)):
            end = (line, len(typist.lines[line]))
            typist.edit(typed, end, end)
            seconds, found = _ask(typist, "completion", position(line, len(typist.lines[line])))
            labels = [item["label"] for item in found["items"]] if found else []
            expect(wanted in labels, True, f"{wanted} among {labels}")
            yield seconds
        typist.cut_line(line)


def _fix_lists(typist, count):
    for number in range(count):
        _touch(typist)
        cycles = [d for d in typist.diagnostics if d["code"] == "non-terminating-cycle"]
        cycles = [d for d in cycles if d["severity"] < 3]
        expect(bool(cycles), True, "a cycle to fix")
        chosen = cycles[len(cycles) * number // count]
        context = {"diagnostics": [chosen]}
        seconds, fixes = _ask(typist, "codeAction", range=chosen["range"], context=context)
        expect(bool(fixes), True, f"a fix for {chosen['message']}")
        _apply(typist, fixes[0])
        yield seconds


def _apply(typist, fix):
    """The fix must change the rules and leave them readable. It is then undone."""
    edit, before = fix["edit"], list(typist.lines)
    edits = (
        edit["changes"][typist.uri] if "changes" in edit else edit["documentChanges"][0]["edits"]
    )
    spans = [
        ([(e["range"][end]["line"], e["range"][end]["character"]) for end in ("start", "end")], e)
        for e in edits
    ]
    undo = []
    for (start, end), change in sorted(spans, key=lambda pair: pair[0], reverse=True):
        old = typist.lines[start[0] : end[0] + 1]
        typist.edit(change["newText"], start, end)
        last = start[0] + change["newText"].count("\n")
        undo.append(("\n".join(old), (start[0], 0), (last, len(typist.lines[last]))))
    broken = [d["message"] for d in typist.diagnostics if d["severity"] == 1]
    expect((typist.lines != before, broken), (True, []), f"the result of {fix['title']!r}")
    for step in reversed(undo):
        typist.edit(*step)


def requests(settings):
    rows, figures, count = [], [], settings.typed_rules
    for family in settings.among("SL", "L"):
        text = settings.workload(family, settings.medium_rules).path.read_text()
        with typist_in(settings, text) as typist:
            measured = [
                ("hover", list(_hovers(typist, 4 * count)), _BRIEF_MARKS),
                ("completion", list(_completions(typist, 4 * count)), _BRIEF_MARKS),
                ("checked fixes", list(_fix_lists(typist, count)), _FIX_MARKS),
            ]
        scan = best_scan(text)
        for name, delays, marks in measured:
            p95 = percentile(delays, 0.95)
            ratio, what = judged(p95 / scan, marks), f"{family}, {settings.medium_rules:,} rules"
            figures.append(Figure(f"{name} in {what}", p95, p95 / scan, "scans"))
            rows.append(
                (name, family, settings.medium_rules, len(delays), *delay_cells(delays), *ratio)
            )
    header = ("request", "family", "rules", "asked", *DELAY_COLUMNS, "p95, scans", *JUDGED)
    return [Table(header, rows, figures)]


def _progress(typist):
    return [m["params"]["value"] for m in typist.client.received if m["method"] == "$/progress"]


def _is_working(typist):
    kinds = [value["kind"] for value in _progress(typist)]
    return kinds.count("begin") > kinds.count("end")


def while_busy(settings):
    """Before each key, the server has shown that its background work is under way."""
    rows, figures, unit = [], [], f"scans of {settings.medium_rules:,}"
    # Beside a proven cycle, no costly criterion would be started.
    text = settings.workload("terminating", settings.medium_rules).path.read_text()
    for rules in ("", text):
        with typist_in(settings, _COSTLY + rules) as typist:
            line = len(typist.lines) - 1
            for column, key in enumerate(
                "Knows(?a, ?b) -> Met(?b, ?a) ."[: 5 * settings.typed_rules]
            ):
                typist.client.until(lambda typist=typist: _is_working(typist))
                time.sleep(_BETWEEN_KEYS)
                typist.edit(key, (line, column), (line, column))
                typist.expect_code(line, "syntax-error", key != ".")
        # The marks are for a file of this size, so the small one is held to the same delay.
        p95 = percentile(typist.delays, 0.95)
        ratio = judged(p95 / best_scan(text), MARKS)
        figures.append(Figure(f"a key in {line:,} rules, during a search", p95, ratio[0], unit))
        rows.append((line, len(typist.delays), *delay_cells(typist.delays), *ratio))
    return [Table(("rules", "keys", *DELAY_COLUMNS, f"p95, {unit}", *JUDGED), rows, figures)]


def _edit_in_bursts(typist, edits, serial):
    """Types and removes rules with new names, so that whatever is kept by name would pile up."""
    typist.waits, version = False, typist.client.versions
    goal = version[typist.uri] + edits
    while version[typist.uri] < goal:
        number = next(serial)
        line = number * 7919 % (len(typist.lines) - 1)
        rule = reversed_rule(typist.lines[line]).replace("?v", f"?v{number}_")
        rule = rule.replace("(", f"n{number}(", number % 2)
        typist.edit("\n", (line, 0), (line, 0))
        for column, key in enumerate(rule):
            typist.edit(key, (line, column), (line, column))
            if column % _BURST == _BURST - 1:
                typist.await_diagnostics()
        typist.await_diagnostics()
        typist.expect_code(line, "syntax-error", False)
        typist.cut_line(line)
    typist.await_diagnostics()


def memory_over_edits(settings):
    rows = []
    for family in settings.among("SL", "L"):
        text = settings.workload(family, settings.medium_rules).path.read_text()
        with typist_in(settings, text) as typist:
            serial, sizes = iter(range(1, 1 << 30)), [typist.resident_bytes()]
            for _ in range(2):
                _edit_in_bursts(typist, settings.edits / 2, serial)
                sizes.append(typist.resident_bytes())
            verify_afresh(typist)
            edits = typist.client.versions[typist.uri] - 1
        rows.append((family, settings.medium_rules, edits, *map(megabytes, sizes)))
        rows[-1] += (f"{sizes[-1] / sizes[0] - 1:+.1%}",)
    header = ("family", "rules", "edits", "MB before", "MB halfway", "MB after", "change")
    return [Table(header, rows)]
