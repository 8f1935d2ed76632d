"""The ChaseBench rows of Tables 1 and 2 of arXiv 2303.12851, beside the paper's figures."""

import csv
import gzip
import json
import re
import tarfile
from collections import Counter
from functools import partial
from itertools import product
from pathlib import Path
from typing import NamedTuple

from chaseterm.model.rules import Predicate
from tests.benchmarks.measure import BRIEF_REPEATS, CHASETERM, expect, run_process
from tests.benchmarks.paper_data import find_shapes
from tests.benchmarks.paper_rules import PHASES, phase_times
from tests.benchmarks.reference import numbered
from tests.benchmarks.tables import JUDGED, Figure, Marks, Table
from tests.support.environment import corpus

_ATOM = re.compile(r"(\w+)\s*\(([^)]*)\)")


class Scenario(NamedTuple):
    folder: str
    data: str | None
    counts: tuple  # the paper's predicates, arities, atoms, shapes and rules
    times: tuple  # the paper's t-parse, t-graph, t-comp, and t-shapes in the database and in memory


_DEEP = "deep/100/data.tar.gz"  # the three have the same source tables
_SCENARIOS = {
    "Deep-100": Scenario(
        "deep/100", _DEEP, (1299, "4", 1000, 1000, 4241), (214, 90, 10, 6641, 447)
    ),
    "Deep-200": Scenario(
        "deep/200", _DEEP, (1299, "4", 1000, 1000, 4541), (265, 116, 9, 6641, 447)
    ),
    "Deep-300": Scenario(
        "deep/300", _DEEP, (1299, "4", 1000, 1000, 4841), (234, 100, 11, 6641, 500)
    ),
    "LUBM-1": Scenario(
        "LUBM", "LUBM/data/001", (104, "1–2", 99547, 30, 137), (84, 10, 1, 221, 2724)
    ),
    "STB-128": Scenario("STB-128", None, (287, "1–10", 1109037, 129, 231), (78, 18, 7, 4991, 7379)),
    "ONT-256": Scenario(
        "Ontology-256", None, (662, "1–11", 2146490, 245, 785), (179, 35, 8, 11726, 15761)
    ),
}


def _sides(paths):
    """Each rule's body atoms and head atoms, read without chaseterm."""
    text = "\n".join(path.read_text() for path in paths)
    for rule in re.split(r"(?<=\))\s*\.", text):
        if "->" in rule:
            yield [
                [Predicate(name, terms.count(",") + 1) for name, terms in _ATOM.findall(side)]
                for side in rule.split("->")
            ]


def _csv_files(data):
    if data.is_dir():
        for path in data.iterdir():
            raw = path.read_bytes()
            yield path.name, gzip.decompress(raw) if path.suffix == ".gz" else raw
    else:
        with tarfile.open(data) as archive:
            for member in filter(tarfile.TarInfo.isfile, archive):
                yield Path(member.name).name, archive.extractfile(member).read()


def _counted_shapes(data):
    return Counter(
        (name.partition(".")[0], numbered(row))
        for name, raw in _csv_files(data)
        for row in csv.reader(raw.decode().splitlines())
        if row
    )


def _files(scenario):
    paths = sorted(corpus("chasebench", scenario.folder, "dependencies").glob("*tgds.txt"))
    return paths, scenario.data and corpus("chasebench", scenario.data)


def _check(paths, data, settings):
    command = [*CHASETERM, "check", *paths, "--format", "json", "--stats"]
    command += ["--data", data] if data else []
    runs = [run_process(command, settings.tree) for _ in range(BRIEF_REPEATS * settings.repeats)]
    expect({run.code for run in runs}, {0}, f"exit code on {paths[0]}")
    best = min(runs)
    return best.seconds, json.loads(best.output)


def subjects(_):
    def whole_process(name, settings):
        return [Figure(name, _check(*_files(_SCENARIOS[name]), settings)[0])]

    return [partial(whole_process, name) for name in _SCENARIOS]


def scenarios(settings):
    counts, times = [], []
    for name, scenario in _SCENARIOS.items():
        paths, data = _files(scenario)
        rules = list(_sides(paths))
        predicates = sorted({atom for rule in rules for side in rule for atom in side})
        seconds, report = _check(paths, data, settings)
        stats = report["stats"]
        found = report["verdict"], report["rules"], stats["n_predicates"]
        expect(found, ("terminates", len(rules), len(predicates)), name)
        atoms = shapes = shape_time = None
        if data:
            written = {atom for _, head in rules for atom in head}
            spent, rows = find_shapes(data, [p for p in predicates if p not in written])
            atoms, shapes, shape_time = sum(rows.values()), len(rows), 1000 * spent
            expect(rows, dict(_counted_shapes(data)), f"shapes in the data of {name}")
        arities = sorted({predicate.arity for predicate in predicates})
        arity = "–".join(map(str, sorted({arities[0], arities[-1]})))
        heads = sum(len(head) for _, head in rules)
        linear_heads = sum(len(head) for body, head in rules if len(body) == 1)
        ours = len(predicates), arity, atoms, shapes, len(rules), heads, linear_heads
        counts += [(name, "paper", *scenario.counts, None, None), (None, "chaseterm", *ours)]
        *published, in_database, in_memory = scenario.times
        ours = *phase_times(stats), float(stats["t_shapes"]), shape_time, 1000 * seconds
        theirs = *published, f"{in_database:,} / {in_memory:,}", None, None
        times += [(name, "paper", *theirs), (None, "chaseterm", *ours)]
    sizes = ("predicates", "arity", "atoms", "shapes", "rules", "head atoms", "of linear rules")
    return [
        Table(("scenario", "by", *sizes), counts),
        Table(("scenario, ms", "by", *PHASES, "t-shapes", "all shapes", "whole process"), times),
    ]


def deep_size(settings):
    paths, data = _files(_SCENARIOS["Deep-300"])
    timed = {"size": [], "check": []}
    for _, (name, runs) in product(range(settings.repeats), timed.items()):
        command = [*CHASETERM, name, *paths, "--data", data, "--format", "json"]
        runs.append(run_process(command, settings.tree))
    size, check = map(min, timed.values())
    report = json.loads(size.output)
    expect((report["least"], report["most"]), (609_555_576,) * 2, "the atoms of Deep-300")
    ratio = size.seconds / check.seconds
    row = size.seconds, check.seconds, *Marks(None, 6, 2).judge(ratio)
    figure = Figure("`size` of Deep-300", size.seconds, ratio, "checks", size.peak)
    return [Table(("size, s", "check, s", "checks", *JUDGED), [row], [figure])]
