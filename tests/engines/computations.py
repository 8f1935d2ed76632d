"""What chaseterm says and derives of programs that compute, and what a real engine does."""

import json
import random
import re
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

import chaseterm
from tests.engines.arithmetic import ARITIES, random_facts, random_program
from tests.support.command import run, write

_SECONDS, _LONGER = 0.1, 5
_DATABASES = 3
# Neither engine can be interrupted, so each program gets a process that a timer ends.
_EACH = """
import json, os, resource, signal, sys
seconds, names, programs = json.load(sys.stdin)
for program in programs:
    if not os.fork():
        resource.setrlimit(resource.RLIMIT_DATA, (1 << 31, 1 << 31))
        signal.setitimer(signal.ITIMER_PROF, seconds)
        try:
            found = facts(program, names)
        except BaseException:
            os._exit(1)
        signal.setitimer(signal.ITIMER_PROF, 0)
        print("=" + json.dumps(found), flush=True)
        os._exit(0)
    if status := os.wait()[1]:
        print('="runs on"' if os.WIFSIGNALED(status) else '="crashes"', flush=True)
"""
_FACTS = {
    "nemo": """
from nmo_python import NemoEngine, load_string
def shown(value):
    if isinstance(value, bool):
        return str(value).lower()
    return value.strip("<>") if isinstance(value, str) else repr(value + 0)
def facts(program, names):
    names = [name for name in names if name + "(" in program]
    engine = NemoEngine(load_string(f"{program} @output {', '.join(names)} ."))
    engine.reason()
    return [f"{n}({', '.join(map(shown, row))})" for n in names for row in engine.result(n)]
""",
    "clingo": """
import clingo
def facts(program, names):
    control = clingo.Control(["--warn=none"])
    control.add(program)
    control.ground()
    return [str(a.symbol).replace(",", ", ") for a in control.symbolic_atoms if a.is_fact]
""",
}


class Trial(NamedTuple):
    claim: str
    outcome: str
    program: str
    difference: str = ""

    @property
    def is_contradicted(self):
        denied = {"terminates": "runs on", "does-not-terminate": "stops"}
        return bool(self.difference) or denied.get(self.claim.split()[0]) == self.outcome


def in_the_engine(engine, programs, seconds=_SECONDS):
    """For each, its facts, "runs on" or "crashes"."""
    done = subprocess.run(
        [sys.executable, "-c", _FACTS[engine] + _EACH],
        input=json.dumps([seconds, list(ARITIES), programs]),
        capture_output=True,
        text=True,
        check=True,
    )
    return [json.loads(line[1:]) for line in done.stdout.splitlines() if line.startswith("=")]


def _ground(facts):
    """Which nulls there are turns on the order."""
    return {fact for fact in facts if not re.search(r"_:|_n\d", fact)}


def _chased(text, facts):
    with tempfile.TemporaryDirectory() as scratch:
        result = run("chase", "r.rls", cwd=write(Path(scratch), {"r.rls": text}))
    if result.code == 2:
        return Trial("chase refuses", "stops", text)
    ours = _ground(line.removesuffix(" .") for line in result.out.splitlines())
    difference = ours ^ _ground(facts)
    return Trial("chase derives the same", "stops", text, ", ".join(sorted(difference)[:9]))


def trials(engine, seeds):
    claims = []
    for seed in seeds:
        rng = random.Random(f"{engine} {seed}")
        program = random_program(rng, only_integers=engine == "clingo")
        chase = "restricted" if engine == "nemo" else "semi-oblivious"
        for assume in ("data", "any"):
            text = program.for_nemo()
            verdict = chaseterm.check(text, assume=assume, chase=chase, dialect="nemo").verdict
            if assume == "data":
                claims.append((f"{verdict} on the data", program))
            elif verdict == "terminates":
                for _ in range(_DATABASES):
                    facts = random_facts(rng, engine == "clingo", list(ARITIES)[:-1])
                    claims.append(("terminates on any data", program._replace(facts=facts)))
    texts = [getattr(program, f"for_{engine}")() for _, program in claims]
    for (claim, program), text, found in zip(
        claims, texts, in_the_engine(engine, texts), strict=True
    ):
        if found == "runs on" and claim.startswith("terminates"):
            (found,) = in_the_engine(engine, [text], _LONGER)
        yield Trial(claim, found if isinstance(found, str) else "stops", program.for_nemo())
        if isinstance(found, list):
            yield _chased(program.for_nemo(), found)
