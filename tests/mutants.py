"""Plants one lie at a time, and checks that some test catches it: `python -m tests.mutants`.

A lie is a criterion that says `terminates` of everything, or a kind of gap that is dropped. This
module is also the pytest plug-in that plants it.
"""

import os
import re
import subprocess
import sys
from importlib import import_module

from chaseterm.model.gaps import Gap, GapKind

_VARIABLE = "CHASETERM_MUTANT"
_TESTS = [
    "tests/analysis/test_verdict.py",
    "tests/analysis/test_criteria.py",
    "tests/test_soundness.py",
]
# They hold by the list of criteria or of gaps alone, and would fail whatever the verdicts were.
_LEFT_OUT = "not (every_gap_blocks or same_criteria)"


def force(name):
    from chaseterm.analysis import criteria
    from chaseterm.analysis.result import stopping
    from chaseterm.model.methods import UNDECIDED
    from chaseterm.model.proofs import Stops, Variant

    lie = stopping(Stops(UNDECIDED, frozenset(Variant), frozenset()))

    def raced(inquiry):
        yield
        return lie

    (criterion,) = (c for c in criteria.CRITERIA if c.module == name)
    module = import_module(f"{criteria.__name__}.{name}")
    module.search = raced if criterion.pace is criteria.Pace.RACED else lambda *_: lie


def drop(kind):
    """Must come before the analysis is imported."""
    from chaseterm.analysis import verdict

    dropped = type("Dropped", (), {"name": "", "value": 0})()
    make, conclude = Gap.__new__, verdict.conclude
    Gap.__new__ = lambda cls, own, *rest: make(cls, dropped if own is kind else own, *rest)

    def kept(gaps):
        return tuple(gap for gap in gaps if gap.kind is not dropped)

    def conclude_without(variant, proofs, gaps=()):
        return conclude(variant, [p._replace(gaps=kept(p.gaps)) for p in proofs], kept(gaps))

    verdict.conclude = conclude_without


def pytest_configure():
    name = os.environ[_VARIABLE]
    if name in GapKind.__members__:
        drop(GapKind[name])
    elif name:
        force(name)


def first_failure(name):
    command = [sys.executable, "-m", "pytest", "-p", __spec__.name, "-xq", "-rf", "--tb=no"]
    environment = os.environ | {_VARIABLE: name}
    done = subprocess.run(
        [*command, "-k", _LEFT_OUT, *_TESTS], env=environment, capture_output=True, text=True
    )
    if done.returncode not in (0, 1):
        raise RuntimeError(done.stdout + done.stderr)
    failed = re.search(r"(?m)^FAILED (\S+)", done.stdout)
    return failed and failed[1]


def main(names):
    from chaseterm.analysis.criteria import CRITERIA

    if failure := first_failure(""):
        return f"{failure} fails with no lie planted"
    names = names or [*(criterion.module for criterion in CRITERIA), *GapKind.__members__]
    missed = []
    for name in names:
        failure = first_failure(name)
        print(f"{name:<24}{failure or 'NOT CAUGHT'}", flush=True)
        missed += [] if failure else [name]
    print(f"{len(names) - len(missed)} of {len(names)} lies were caught")
    return int(bool(missed))


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
