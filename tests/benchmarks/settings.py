"""The sizes at which the parts run."""

import tempfile
from pathlib import Path
from typing import NamedTuple

from tests.benchmarks import workloads
from tests.support.environment import ROOT


class Settings(NamedTuple):
    rules: int  # in the large files; the medium ones have a tenth
    rows: int  # in the table whose shapes are timed
    repeats: int
    typed_rules: int
    edits: int  # between the two readings of the server's memory
    paper_rules: int  # the most in the paper's experiments
    paper_rows: int  # the most a table in those
    paper_tables: int
    budget: float  # seconds for a check by materialisation
    families: tuple = tuple(workloads.FAMILIES)
    formats: tuple = ("text", "json")
    out: Path = Path(tempfile.gettempdir(), "chaseterm-benchmarks", "results")
    cache: Path = Path(tempfile.gettempdir(), "chaseterm-benchmarks", "workloads")
    tree: Path = ROOT  # the files of the chaseterm that is timed
    turn: int = 0  # parts share a run only within one turn

    @property
    def medium_rules(self):
        return self.rules // 10

    def among(self, *families):
        return [family for family in families if family in self.families]

    def workload(self, family, rules, predicates=None):
        return workloads.workload(self.cache, family, rules, predicates)


SCALES = {
    "tiny": Settings(500, 2_000, 1, 1, 50, 400, 40, 5, 0.5),
    "small": Settings(100_000, 1_000_000, 1, 4, 1_000, 20_000, 4_000, 20, 1.0),
    "full": Settings(1_000_000, 10_000_000, 3, 6, 10_000, 100_000, 50_000, 20, 5.0),
    "large": Settings(1_000_000, 10_000_000, 3, 6, 10_000, 1_000_000, 500_000, 100, 60.0),
}
