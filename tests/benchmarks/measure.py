"""Clocks: the unit of one scan, and the time and peak memory of a whole process."""

import math
import os
import re
import subprocess
import sys
import tempfile
import time
from typing import NamedTuple

from tests.support.environment import ROOT

CHASETERM = [sys.executable, "-m", "chaseterm"]
BRIEF_REPEATS = 3  # a run of under a second is the noisiest, so it gets so many times the repeats
_PIECE = 1 << 16
# Linux counts a parent's memory towards its child's peak, so a small process does the starting.
_LAUNCHER = """
import os, sys, time
started = time.perf_counter()
_, status, usage = os.wait4(os.posix_spawn(sys.argv[1], sys.argv[1:], os.environ), 0)
seconds, peak = time.perf_counter() - started, usage.ru_maxrss
peak *= 1 if sys.platform == "darwin" else 1024
print("", seconds, peak, os.waitstatus_to_exitcode(status), sep="\\n", file=sys.stderr)
"""


class WrongAnswer(Exception):
    """What was timed did not give the right result, so its time means nothing."""


def expect(found, wanted, what):
    if found != wanted:
        raise WrongAnswer(f"{what}: expected {str(wanted)[:300]}, found {str(found)[:300]}")


class Finished(NamedTuple):
    seconds: float
    peak: int  # bytes
    code: int
    output: str
    errors: str


def inside(tree):
    """Options for a process that is to import this tree's packages, and no installed ones."""
    folders = os.pathsep.join(str(tree / folder) for folder in ("", "server", "grammars"))
    return {"cwd": tree, "env": os.environ | {"PYTHONPATH": folders}}


def run_process(command, tree=ROOT):
    with tempfile.TemporaryFile() as output:
        launcher = [sys.executable, "-S", "-c", _LAUNCHER, *map(str, command)]
        streams = {"stdout": output, "stderr": subprocess.PIPE}
        done = subprocess.run(launcher, check=True, **streams, **inside(tree))
        *errors, seconds, peak, code = done.stderr.decode().splitlines()
        output.seek(0)
        text = output.read().decode()
    return Finished(float(seconds), int(peak), int(code), text, "\n".join(errors))


def timed(work):
    started = time.perf_counter()
    result = work()
    return time.perf_counter() - started, result


def scan_seconds(text):
    """The unit: about the least that Python can do while looking at every token."""
    words, started = re.compile(r"\w+").findall, time.perf_counter()
    for start in range(0, len(text), _PIECE):
        words(text[start : start + _PIECE])
    return time.perf_counter() - started


def best_scan(text, repeats=3):
    return min(scan_seconds(text) for _ in range(repeats))


def percentile(values, share):
    return sorted(values)[math.ceil(share * len(values)) - 1]


def resident_bytes(pid):
    command = ["ps", "-o", "rss=", "-p", str(pid)]
    try:
        with open(f"/proc/{pid}/status") as status:
            return 1024 * int(re.search(r"VmRSS:\s*(\d+)", status.read())[1])
    except FileNotFoundError:
        return 1024 * int(subprocess.run(command, capture_output=True, check=True).stdout)
