"""What chaseterm says of a random program, and what a real engine does with it."""

import random
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

from chaseterm.assist.fixes import cycle_fixes
from chaseterm.model.choices import Choices
from chaseterm.model.jobs import Job
from chaseterm.model.limits import Limits
from chaseterm.workspace.loading import load_paths
from chaseterm.workspace.options import Options
from tests.engines.programs import Program, random_program
from tests.support.brute_force import stops_in_every_order
from tests.support.command import write
from tests.support.reading import read_facts, read_rules

# The last two are picked from many, and few of them stop or run on in every order.
KINDS = ("as drawn", "endless unless restricted", "resting on the order")
_MOST_DRAWS = 40
# Neither engine can be interrupted, so a timer on its processor time ends the process.
_CAPS = """
import resource, signal
resource.setrlimit(resource.RLIMIT_DATA, (1 << 31, 1 << 31))
signal.setitimer(signal.ITIMER_PROF, 0.3)
"""
_NEMO = f"""
from nmo_python import NemoEngine, load_string
engine = NemoEngine(load_string(open("r.rls").read())){_CAPS}engine.reason()
"""
_CLINGO = f"""
import sys, clingo
control = clingo.Control(["--warn=none"])
control.add(sys.stdin.read()){_CAPS}control.ground()
"""


class Trial(NamedTuple):
    claim: str
    stops: bool | None  # None: the engine crashed
    program: Program

    @property
    def is_contradicted(self):
        denied = {True: ["does-not-terminate"], False: ["terminates", "safe fix"], None: []}
        return self.claim in denied[self.stops]


def _stops(script, **how):
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, **how)
    if "PanicException" in done.stderr:
        return None
    assert done.returncode <= 0, done.stderr
    return done.returncode == 0


def stops_in_nemo(folder):
    return _stops(_NEMO, cwd=folder)


def checked(folder, atoms=3000, **choices):
    """The space runs out before the time, so that no verdict depends on the clock."""
    options = Options(Choices(assume="data", **choices), limits=Limits(chase_atoms=atoms))
    rule_set = load_paths([str(folder / "r.rls")], options)
    rule_set.settle(Job())
    return rule_set


def _inventors(rule_set):
    findings = [f for f in rule_set.assessment().findings if f.kind != "latent"]
    return sorted({id_ for finding in findings for id_ in finding.inventors})


def _claim_about_nemo(rule_set):
    verdict, outputs = rule_set.assessment().verdict, rule_set.outputs
    if verdict == "does-not-terminate" and outputs is not None:
        needed = rule_set.view.rules_needed_by(outputs)
        if needed.isdisjoint(rule_set.assessment().blamed):
            return "does-not-terminate, and no output needs the cycle"
    return verdict


def _safe_fixes(rule_set):
    """The claim of each that is offered, and the text after it."""
    inventors = _inventors(rule_set)
    for id_ in inventors:
        is_alone = rule_set.view.inventors_beside(id_).issuperset(inventors)
        for fix in list(cycle_fixes(rule_set, id_, unsafe=False)):
            text = rule_set.files[0].full_text()
            for place, new in sorted(fix.edits, key=lambda edit: edit.place.span, reverse=True):
                text = text[: place.span.start] + new + text[place.span.end :]
            yield "safe fix" if is_alone else "safe fix, beside a separate cycle", text


def _draw(folder, seed, kind):
    rng = random.Random(f"{kind} {seed}")
    for _ in range(_MOST_DRAWS):
        write(folder, (program := random_program(rng)).for_nemo())
        if kind == KINDS[0]:
            break
        found = checked(folder, 60, order="datalog-first").assessment()
        if found.other_chase != "terminates" and (kind == KINDS[1] or found.goes_first):
            break
    return program


def nemo_trials(seed, kind=KINDS[0], **choices):
    """The program as it is, and then with each safe fix."""
    with tempfile.TemporaryDirectory() as scratch:
        program = _draw(folder := Path(scratch), seed, kind)
        rule_set = checked(folder, **choices)
        yield Trial(_claim_about_nemo(rule_set), stops_in_nemo(folder), program)
        for claim, text in dict.fromkeys(_safe_fixes(rule_set)):
            write(folder, {"r.rls": text})
            yield Trial(claim, stops_in_nemo(folder), program.with_rules_of(text))


def shrunk(program):
    """One with no part to spare, that is still said to terminate while Nemo runs on."""

    def is_wrong(files):
        write(folder, files)
        return (
            checked(folder).assessment().verdict == "terminates" and stops_in_nemo(folder) is False
        )

    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        while less := next((p for p in program.smaller() if is_wrong(p.for_nemo())), None):
            program = less
    return program


def brute_force_stops(program):
    facts = program.facts + [(program.imported, row) for row in program.rows]
    text = program._replace(facts=facts).for_nemo()["r.rls"]
    return stops_in_every_order(read_rules(text, "nemo"), read_facts(text, "nemo"), max_atoms=16)


def clingo_trials(seed, kind=KINDS[0]):
    with tempfile.TemporaryDirectory() as scratch:
        program = _draw(folder := Path(scratch), seed, kind)
        verdict = checked(folder, chase="semi-oblivious").assessment().verdict
        yield Trial(verdict, _stops(_CLINGO, input=program.for_clingo()), program)
