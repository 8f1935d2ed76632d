"""`chaseterm check` on many small files, and on many facts."""

import json
import random

from tests.benchmarks.cold_check import Timing
from tests.benchmarks.measure import BRIEF_REPEATS, CHASETERM, expect, run_process, scan_seconds
from tests.benchmarks.tables import JUDGED, Figure, Marks, Table
from tests.benchmarks.workloads import kept_path

_RULES_A_FILE = 200  # a large file has so many rules for each file of the folder
_COLUMNS = ("seconds", "peak MB", "unit, s")
# A cycle that only a row of `s` with two equal values starts, and the spelling of a value.
_DIALECTS = {
    "tgd": ("s(?x, ?x) -> r(?x, ?y) .\nr(?x, ?y) -> r(?y, ?z) .\n", "c{}"),
    "rls": ("r(?x, !y) :- s(?x, ?x) .\nr(?y, !z) :- r(?x, ?y) .\n", "c{}"),
    "dlgp": ("@prefix e: <http://e.example/>\nr(X, Y) :- s(X, X).\nr(Y, Z) :- r(X, Y).\n", "e:c{}"),
}


def _folder_of(load):
    """A file for each of its rules, named by its line."""
    folder = load.path.with_suffix(".folder")
    if not folder.exists():
        draft = folder.with_suffix(".folder-draft")
        draft.mkdir(exist_ok=True)
        for number, line in enumerate(load.path.read_text().splitlines(keepends=True), 1):
            (draft / f"{number:07}.tgd").write_text(line)
        draft.replace(folder)
    return folder


def _verify_folder(load, finished):
    report = json.loads(finished.output)
    for blame in report["blamed"]:
        blame["line"] += int(blame["file"][-11:-4]) - 1
    load.verify_json(finished._replace(output=json.dumps(report)))


def many_files(settings):
    rows, figures, count = [], [], max(settings.rules // _RULES_A_FILE, 20)
    for family in settings.among("SL", "terminating", "many-cycles"):
        load = settings.workload(family, count)
        folder = _folder_of(load)
        for output in settings.formats:
            runs, units = [], []
            for _ in range(BRIEF_REPEATS * settings.repeats):
                one, many = (
                    run_process([*CHASETERM, "check", path, "--format", output], settings.tree)
                    for path in (load.path, folder)
                )
                if output == "json":
                    load.verify_json(one)
                    _verify_folder(load, many)
                else:
                    load.verify_text(one)
                    load.verify_text(many)
                units.append(one.seconds)
                runs.append(many[:2])
            timing = Timing(*map(min, zip(*runs, strict=True)), min(units), 0)
            rows.append((family, output, count, *timing.cells(Marks(None, 4, 2))))
            what = f"{family}, {count:,} files of one rule{', as JSON' * (output == 'json')}"
            unit = "checks of one file"
            figures.append(Figure(what, timing.seconds, timing.ratio, unit, timing.peak))
    header = ("family", "output", "files", *_COLUMNS, "checks of one file", *JUDGED)
    return [Table(header, rows, figures)]


def _facts(count, spelling):
    """No value comes twice, but for those of one fact near the end."""
    numbers = list(range(2 * count))
    random.Random(0).shuffle(numbers)
    numbers[-4] = numbers[-3]
    values = map(spelling.format, numbers)
    return "".join([f"s({one}, {other}) .\n" for one, other in zip(values, values, strict=True)])


def _time_facts(settings, text, arguments):
    runs, units = [], []
    for _ in range(settings.repeats):
        units.append(scan_seconds(text))
        finished = run_process([*CHASETERM, "check", *arguments, "--format", "json"], settings.tree)
        expect(finished.code, 1, f"exit code on {arguments}{finished.errors}")
        report = json.loads(finished.output)
        expect((report["verdict"], report["rules"]), ("does-not-terminate", 2), arguments)
        runs.append(finished[:2])
    return Timing(*map(min, zip(*runs, strict=True)), min(units), len(text))


def many_facts(settings):
    rows, figures, count = [], [], settings.rules
    for suffix, (rules, spelling) in _DIALECTS.items():
        facts = _facts(count, spelling)
        header = "".join(line for line in rules.splitlines(keepends=True) if line[0] == "@")
        texts = {"both": rules + facts, "rules": rules, "data": header + facts}
        paths = {name: kept_path(settings.cache, f"facts-{name}.{suffix}") for name in texts}
        for name, path in paths.items():
            path.write_text(texts[name])
        chase = "--chase", "semi-oblivious"
        ways = {
            "--assume any": ([paths["both"], "--assume", "any"], Marks(None, 6, 3)),
            "--assume data": ([paths["both"], "--assume", "data"], Marks(None, 6, 3)),
            "as --data": ([paths["rules"], "--data", paths["data"]], None),
        }
        for way, (arguments, marks) in ways.items():
            timing = _time_facts(settings, facts, [*arguments, *chase])
            rows.append((f".{suffix}", way, count, *timing.cells(marks)))
            what = f"{count:,} facts in .{suffix}, {way}"
            figures.append(Figure(what, timing.seconds, timing.ratio, "scans", timing.peak))
    return [Table(("file", "way", "facts", *_COLUMNS, "scans", *JUDGED), rows, figures)]
