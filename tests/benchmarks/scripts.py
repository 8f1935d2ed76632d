"""The benchmark that is a program of its own, in each commit. Its output is shown as it is."""

import re
import sys

from tests.benchmarks.measure import expect, run_process
from tests.benchmarks.tables import Figure, Printed
from tests.support.environment import corpus

_TOTAL = re.compile(r"^(\S+): \d+ of (\d+) decided\n.*\n *([\d.]+) s of processor", re.MULTILINE)


def oxford(settings):
    corpus("oxford")
    finished = run_process([sys.executable, "-m", "tests.benchmarks.oxford"], settings.tree)
    if finished.code:
        print(finished.output, finished.errors)
    expect(finished.code, 0, "exit code of oxford")
    figures = [
        Figure(f"{count} ontologies, {chase}", float(seconds))
        for chase, count, seconds in _TOTAL.findall(finished.output)
    ]
    expect(len(figures), 2, "chases timed")
    return [Printed(finished.output, figures)]
