"""`chaseterm check` as a user runs it: a whole process, from start to exit."""

import sys
from functools import cache
from typing import NamedTuple

from tests.benchmarks.measure import BRIEF_REPEATS, CHASETERM, expect, run_process, scan_seconds
from tests.benchmarks.reference import blamed_dlgp_lines
from tests.benchmarks.tables import JUDGED, Figure, Marks, Table, judged, megabytes
from tests.benchmarks.workloads import Workload, kept_path
from tests.support.environment import corpus_text

_MARKS = {
    "SL": Marks(10, 4, 2),
    "L": Marks(30, 10, 4),
    "unique": Marks(15, 7, 4),
    "wide": Marks(15, 7, 4),
}
_MEMORY_MARKS = Marks(30, 12, 6)
_COLUMNS = ("output", "rules", "seconds", "peak MB", "unit, s")


class Timing(NamedTuple):
    seconds: float
    peak: int
    unit: float
    size: int  # of the file

    @property
    def ratio(self):
        return self.seconds / self.unit

    def cells(self, marks):
        return self.seconds, megabytes(self.peak), self.unit, *judged(self.ratio, marks)

    def figure(self, name, rules, output, unit="scans"):
        what = f"{name}, {rules:,} rules{', as JSON' * (output == 'json')}"
        return Figure(what, self.seconds, self.ratio, unit, self.peak)


def time_check(tree, load, output, repeats, unit=scan_seconds):
    """The two sides take turns, so that a busy spell of the machine slows both."""
    text, runs, units = load.path.read_text(), [], []
    for _ in range(repeats):
        units.append(unit(text))
        finished = run_process([*CHASETERM, "check", load.path, "--format", output], tree)
        (load.verify_json if output == "json" else load.verify_text)(finished)
        runs.append(finished[:2])
    return Timing(*map(min, zip(*runs, strict=True)), min(units), load.path.stat().st_size)


@cache
def family_timing(settings, family, rules, output):
    """Several parts show the same runs. A large file that has no marks is run only once."""
    repeats = settings.repeats if family in _MARKS or rules < settings.rules else 1
    return time_check(settings.tree, settings.workload(family, rules), output, repeats)


def large_files(settings):
    rows, figures = [], []
    for family in settings.families:
        for output in settings.formats:
            timing = family_timing(settings, family, settings.rules, output)
            rows.append((family, output, settings.rules, *timing.cells(_MARKS.get(family))))
            figures.append(timing.figure(family, settings.rules, output))
    return [Table(("family", *_COLUMNS, "scans", *JUDGED), rows, figures)]


def peak_memory(settings):
    rows = []
    for family in settings.families:
        timings = [family_timing(settings, family, settings.rules, f) for f in settings.formats]
        peak, size = max(timing.peak for timing in timings), timings[0].size
        ratio = judged(peak / size, _MEMORY_MARKS if family == "SL" else None)
        rows.append((family, settings.rules, megabytes(size), megabytes(peak), *ratio))
    return [Table(("family", "rules", "file MB", "peak MB", "file sizes", *JUDGED), rows)]


def growth(settings):
    rows, sizes = [], (settings.medium_rules, settings.rules)
    for family in settings.families:
        few, many = (family_timing(settings, family, n, settings.formats[0]) for n in sizes)
        size, time, memory = many.size / few.size, many.seconds / few.seconds, many.peak / few.peak
        faster = [name for name, factor in (("time", time), ("memory", memory)) if factor > size]
        figures = few.seconds, many.seconds, megabytes(few.peak), megabytes(many.peak)
        rows.append((family, *figures, size, time, memory, ", ".join(faster) or "neither"))
    figures = [f"{unit} at {n:,}" for unit in ("s", "MB") for n in sizes]
    header = ("family", *figures, "input ×", "time ×", "memory ×", "outgrows the input")
    return [Table(header, rows)]


def real_file(settings):
    path = kept_path(settings.cache, "G.dlp")
    text = corpus_text("graal", "agosuv", "G.dlp.gz")
    path.write_text(text)
    load = Workload(path, text.count(":-"), blamed_dlgp_lines(text.split("\n")))
    rows, figures = [], []
    for output in settings.formats:
        timing = time_check(settings.tree, load, output, BRIEF_REPEATS * settings.repeats)
        rows.append(("G.dlp", output, load.rules, *timing.cells(Marks(None, 6, 3))))
        figures.append(timing.figure("G.dlp", load.rules, output))
    return [Table(("file", *_COLUMNS, "scans", *JUDGED), rows, figures)]


_RDFLIB = """
import sys, time, rdflib
started = time.perf_counter()
rdflib.Graph().parse(sys.argv[1], format="xml")
print(time.perf_counter() - started)
"""


def ontology(settings):
    path = kept_path(settings.cache, "pato-base.owl")
    path.write_text(corpus_text("owl", "pato-base.owl.gz"), encoding="utf-8")
    checks, parses = [], []
    for _ in range(settings.repeats):
        checks.append(run_process([*CHASETERM, "check", path], settings.tree))
        parses.append(float(run_process([sys.executable, "-c", _RDFLIB, path]).output))
        expect(checks[-1].code, 1, "the exit code")
    check, ratio = min(checks), min(checks).seconds / min(parses)
    row = check.seconds, min(parses), *Marks(None, 0.7, 0.3).judge(ratio)
    figure = Figure("pato-base.owl, 3 MB", check.seconds, ratio, "parses by rdflib", check.peak)
    return [Table(("check, s", "rdflib, s", "parses", *JUDGED), [row], [figure])]


def real_repair(settings):
    path, text = (
        kept_path(settings.cache, "G-fixed.dlp"),
        corpus_text("graal", "agosuv", "G.dlp.gz"),
    )
    checks, fixes = [], []
    for _ in range(settings.repeats):
        path.write_text(text)
        checks.append(run_process([*CHASETERM, "check", path], settings.tree))
        fixes.append(run_process([*CHASETERM, "fix", "--unsafe", path], settings.tree))
        expect((checks[-1].code, fixes[-1].code), (1, 0), "the exit codes of check and fix")
    lines = path.read_text().split("\n")
    expect(list(blamed_dlgp_lines(lines)), [], "the lines at fault after the repair")
    check, fix, changed = min(checks), min(fixes), len(set(text.split("\n")) - set(lines))
    ratio = fix.seconds / check.seconds
    row = changed, fix.seconds, check.seconds, *Marks(None, 40, 10).judge(ratio)
    figure = Figure("`fix --unsafe` of G.dlp", fix.seconds, ratio, "checks", fix.peak)
    return [Table(("rules changed", "fix, s", "check, s", "checks", *JUDGED), [row], [figure])]


def _import_lark(_):
    finished = run_process([sys.executable, "-c", "import lark"])
    expect(finished.code, 0, f"exit code of importing lark{finished.errors}")
    return finished.seconds


def small_file(settings):
    rows, figures, unit, repeats = [], [], "imports of lark", BRIEF_REPEATS * settings.repeats
    for family in settings.among("SL", "L", "terminating"):
        load = settings.workload(family, 50, predicates=10)
        for output in settings.formats:
            timing = time_check(settings.tree, load, output, repeats, _import_lark)
            rows.append((family, load.verdict, output, 50, *timing.cells(Marks(4, 2, 1))))
            figures.append(timing.figure(family, 50, output, unit))
    return [Table(("family", "verdict", *_COLUMNS, unit, *JUDGED), rows, figures)]


def baseline(settings):
    rows = []
    for rules in (min(settings.medium_rules, 100_000) // n for n in (10, 1)):
        load = settings.workload("SL", rules)
        ours = family_timing(settings, "SL", rules, "text")
        plain = run_process([sys.executable, "-m", "tests.benchmarks.plain_checker", load.path])
        expect(plain.output.split(), list(map(str, load.blamed)), f"the baseline{plain.errors}")
        expect(plain.code, 0, f"the baseline's exit code{plain.errors}")
        for name, run in (("lark and networkx", plain), ("chaseterm", ours)):
            rows.append((name, rules, run.seconds, megabytes(run.peak), run.seconds / ours.unit))
    return [Table(("checker", "rules", "seconds", "peak MB", "scans"), rows)]
