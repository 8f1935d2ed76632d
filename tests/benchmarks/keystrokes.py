"""From a key to its diagnostics, timed at a client over standard input and output."""

from functools import cache
from statistics import median
from typing import NamedTuple

from tests.benchmarks import reference
from tests.benchmarks.cold_check import family_timing
from tests.benchmarks.measure import best_scan, expect, percentile, timed
from tests.benchmarks.tables import JUDGED, Figure, Marks, Table, judged, megabytes
from tests.benchmarks.typist import typist_in

MARKS = Marks(1, 0.3, 0.1)
_LARGE_MARKS = Marks(None, 2, 1.2)
_JUDGED_FAMILIES = ("SL", "L")
DELAY_COLUMNS = ("median ms", "p95 ms", "worst ms")


class Session(NamedTuple):
    delays: list
    cycle_delays: list  # of the keys that close or open a cycle
    opening_seconds: float  # to the verdict
    resident: int

    @property
    def p95(self):
        return percentile(self.delays, 0.95)


def delay_cells(delays):
    return 1000 * median(delays), 1000 * percentile(delays, 0.95), 1000 * max(delays)


def reversed_rule(line):
    """A new rule over the same predicates, which invents nothing."""
    [(body, head, (left, right))] = reference.read_rules([line])
    variables = [f"?v{n}" for n in range(len(right))]
    arguments = [variables[n % len(variables)] for n in range(len(left))]
    return f"{head}({', '.join(variables)}) -> {body}({', '.join(arguments)}) ."


def type_rules(typist, count):
    """Types new rules all over the file, and takes out both new and old ones."""
    for number in range(count):
        line = (len(typist.lines) - 1) * (2 * number + 1) // (2 * count)
        typist.type_line(line, reversed_rule(typist.lines[line]))
        if number % 2 == 0:
            typist.backspace_line(line)
        typist.cut_line(line + 1)


def toggle_cycle(typist, times):
    """Closes and opens a cycle that the file's own rules feed. Returns those keys' delays."""
    line, delays = len(typist.lines) // 2, []
    [(body, _, (left, _))] = reference.read_rules([typist.lines[line]])
    variables = [f"?v{n}" for n in range(len(left))]
    typist.type_line(line, f"{body}({', '.join(variables)}) -> Knows(?v0, ?v0) .")
    typist.type_line(line, "Knows(?a, ?b) -> Knows(?b, ?a) .")
    for _ in range(times):
        for old, new, is_closed in (("a", "n", True), ("n) ", "a) ", False)):
            typist.replace(line, old, new)
            delays.append(typist.delays[-1])
            typist.expect_code(line, "non-terminating-cycle", is_closed)
    typist.backspace_line(line)
    typist.cut_line(line)
    return delays


def verify_afresh(typist):
    """After all the edits, the verdict and the underlines are right for the text as it is."""
    blamed = set(reference.blamed_lines(typist.lines[:-1]))
    typist.expect_verdict("does-not-terminate" if blamed else "terminates")
    cycles = [d for d in typist.diagnostics if d["code"] == "non-terminating-cycle"]
    shown = {d["range"]["start"]["line"] + 1 for d in cycles if d["severity"] < 3}
    expect(sorted(shown - blamed), [], "lines underlined without cause")
    expect(bool(shown), bool(blamed), "whether any cycle is underlined")


@cache
def _session(settings, family, rules):
    load = settings.workload(family, rules)
    text = load.path.read_text()
    with typist_in(settings, text) as typist:
        opening = typist.opening_seconds + timed(lambda: typist.expect_verdict(load.verdict))[0]
        if rules > settings.medium_rules:
            progress = [m for m in typist.client.received if m["method"] == "$/progress"]
            expect(bool(progress) or len(text) < 2e6, True, "progress while a long file opens")
        cycle_delays = toggle_cycle(typist, 2 * settings.typed_rules)
        typist.expect_verdict(load.verdict)
        type_rules(typist, settings.typed_rules)
        if rules <= settings.medium_rules:
            verify_afresh(typist)
        resident = typist.resident_bytes()
    return Session(typist.delays, cycle_delays, opening, resident)


def _table(settings, families, rules, unit, ratio_of, marks):
    rows, figures = [], []
    for family in settings.among(*families):
        session = _session(settings, family, rules)
        opening = session.opening_seconds, megabytes(session.resident)
        delays = *delay_cells(session.delays), 1000 * median(session.cycle_delays)
        ratio = judged(ratio_of(family, session), marks if family in _JUDGED_FAMILIES else None)
        rows.append((family, rules, *opening, len(session.delays), *delays, *ratio))
        what, seconds = f"{family}, {rules:,} rules", session.opening_seconds
        checks = seconds / family_timing(settings, family, rules, settings.formats[0]).seconds
        figures.append(Figure(f"opening {what}", seconds, checks, "checks", session.resident))
        figures.append(Figure(f"a key in {what}", session.p95, ratio[0], unit))
    delays = (*DELAY_COLUMNS, "cycle keys, median ms")
    header = ("family", "rules", "open, s", "MB", "keys", *delays, f"p95, {unit}", *JUDGED)
    return [Table(header, rows, figures)]


def medium_files(settings):
    def scans(family, session):
        text = settings.workload(family, settings.medium_rules).path.read_text()
        return session.p95 / best_scan(text)

    families = (*_JUDGED_FAMILIES, "terminating")
    return _table(settings, families, settings.medium_rules, "scans", scans, MARKS)


def large_files(settings):
    def slowdown(family, session):
        return session.p95 / _session(settings, family, settings.medium_rules).p95

    unit = f"keys in {settings.medium_rules:,}"
    return _table(settings, _JUDGED_FAMILIES, settings.rules, unit, slowdown, _LARGE_MARKS)
