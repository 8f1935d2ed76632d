"""Random programs, and what the real Nemo does with them.

`python -m tests.engines.nemo COUNT [FIRST_SEED]` prints a table of verdicts against its runs.
"""

import random
import subprocess
import sys
import tempfile
from collections import Counter
from pathlib import Path

from chaseterm.assist.fixes import cycle_fixes
from chaseterm.model.choices import Choices
from chaseterm.model.jobs import Job
from chaseterm.model.limits import Limits
from chaseterm.workspace.loading import load_paths
from chaseterm.workspace.options import Options
from tests.support.command import write

_MOST_DRAWS = 40
_ARITIES = {"a": 1, "b": 1, "r": 2, "s": 2}
# Nemo cannot be interrupted, so a timer on its processor time ends the process.
_RUN = """
import resource, signal, sys
from nmo_python import NemoEngine, load_string
resource.setrlimit(resource.RLIMIT_DATA, (1 << 31, 1 << 31))
engine = NemoEngine(load_string(open("r.rls").read()))
signal.setitimer(signal.ITIMER_PROF, 0.3)
engine.reason()
"""


def random_program(rng):
    """Its files. A head's atoms hang together, or Nemo may overlook that they are satisfied."""

    def atom(variables, including=None):
        name = rng.choice(list(_ARITIES))
        terms = rng.choices(variables, k=_ARITIES[name])
        if including and including not in terms:
            terms[rng.randrange(len(terms))] = including
        return name, terms

    def text(atoms):
        return ", ".join(f"{name}({', '.join(terms)})" for name, terms in atoms)

    def rule(invents):
        body = [atom(["?x", "?y", "?w"]) for _ in range(rng.choice([1, 1, 2]))]
        known = sorted({term for _, terms in body for term in terms})
        head = [atom(known, "!z") for _ in range(rng.randint(1, 3))] if invents else [atom(known)]
        unless = f", ~off({rng.choice(known)})" if rng.random() < 0.1 else ""
        return f"{text(head)} :- {text(body)}{unless} ."

    lines = [rule(n < 1 or rng.random() < 0.2) for n in range(rng.randint(2, 6))]
    lines += [f"{text([atom(['c', 'd'])])} ." for _ in range(rng.randint(1, 3))]
    lines += ["off(d) .", '@import t :- csv { resource = "t.csv" } .', "r(?x, ?y) :- t(?x, ?y) ."]
    # Nemo drops the rules that no output needs.
    lines += [f"@output {name} ." for name in _ARITIES if any(f"{name}(" in line for line in lines)]
    return {"r.rls": "\n".join(lines) + "\n", "t.csv": rng.choice(["c,d\n", "e,e\n", "e,f\nf,c\n"])}


def stops_in_nemo(folder):
    done = subprocess.run([sys.executable, "-c", _RUN], cwd=folder, capture_output=True, text=True)
    assert done.returncode <= 0, done.stderr
    return done.returncode == 0


def checked(folder, atoms=3000, **choices):
    """The space runs out before the time, so that no verdict depends on the clock."""
    options = Options(Choices(assume="data", **choices), limits=Limits(chase_atoms=atoms))
    rule_set = load_paths([str(folder / "r.rls")], options)
    rule_set.settle(Job())
    return rule_set


def with_safe_fixes(rule_set):
    """The text after each safe fix that is offered."""
    text = rule_set.files[0].full_text()
    findings = [f for f in rule_set.assessment().findings if f.kind != "latent"]
    for id_ in sorted({id_ for finding in findings for id_ in finding.inventors}):
        for fix in list(cycle_fixes(rule_set, id_, unsafe=False)):
            ((place, new),) = fix.edits
            yield text[: place.span.start] + new + text[place.span.end :]


def write_program(folder, seed):
    """A third are as they come. For the others it matters that the chase is restricted."""
    rng = random.Random(seed)
    for _ in range(_MOST_DRAWS):
        write(folder, random_program(rng))
        if seed % 3 == 0:
            return
        assessment = checked(folder, 60, order="datalog-first").assessment()
        if assessment.other_chase != "terminates" and (seed % 3 == 1 or assessment.goes_first):
            return


def trials(seed, **choices):
    """Each verdict with whether Nemo stops, and the program: as it is, and then with each fix."""
    with tempfile.TemporaryDirectory() as scratch:
        write_program(folder := Path(scratch), seed)
        rule_set = checked(folder, **choices)
        yield rule_set.assessment().verdict, stops_in_nemo(folder), rule_set.files[0].full_text()
        for text in with_safe_fixes(rule_set):
            write(folder, {"r.rls": text})
            verdict = checked(folder, **choices).assessment().verdict
            yield f"after a safe fix, {verdict}", stops_in_nemo(folder), text


def is_contradicted(verdict, stops):
    return verdict.endswith("does-not-terminate" if stops else "terminates")


def main(count, first=0):
    table = Counter()
    for seed in range(first, first + count):
        for verdict, stops, text in trials(seed):
            table[verdict, "stops" if stops else "runs on"] += 1
            if is_contradicted(verdict, stops):
                print(f"seed {seed}: {verdict}\n{text}", flush=True)
    for (verdict, outcome), number in sorted(table.items()):
        print(f"{number:6}  {verdict}; Nemo {outcome}")
    return int(any(is_contradicted(verdict, outcome == "stops") for verdict, outcome in table))


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
