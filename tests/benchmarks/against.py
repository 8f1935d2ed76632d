"""This checkout against another commit. Each subject is run on the two in turns."""

import shutil
import subprocess
import sys
from pathlib import Path

from tests.benchmarks import chasebench, cold_check, keystrokes, responsiveness, scripts, shapes
from tests.benchmarks.measure import expect, run_process
from tests.benchmarks.tables import Table, megabytes
from tests.support.environment import ROOT, SHARED

REPOSITORY = ROOT
_TOLERANCE = 1.1
# One turn of these takes over a minute.
_MOST_TURNS = {"keystrokes-large": 2}
_WHERE = """
import importlib.util
for package in ("chaseterm", "chaseterm_lsp", "chaseterm_grammars"):
    print(importlib.util.find_spec(package).origin)
"""


def exported(ref, cache):
    """The folder with that commit's files. Raises LookupError if there is no such commit."""
    git = ["git", "-C", REPOSITORY]
    asked = [*git, "rev-parse", "--verify", "--quiet", "--end-of-options", f"{ref}^{{commit}}"]
    commit = subprocess.run(asked, capture_output=True, text=True).stdout.strip()
    if not commit:
        raise LookupError(f"this repository has no commit {ref}")
    tree = cache / "commits" / commit
    if not tree.exists():
        tree.parent.mkdir(parents=True, exist_ok=True)
        archive, draft = tree.with_suffix(".zip"), tree.with_suffix(".draft")
        subprocess.run([*git, "archive", "--output", archive, commit], check=True)
        shutil.unpack_archive(archive, draft)
        archive.unlink()
        draft.replace(tree)
    if SHARED.exists() and not (beside := tree.with_name(SHARED.name)).is_symlink():
        beside.symlink_to(SHARED)
    return tree


def _figures_of(part, **narrowed):
    return lambda settings: [f for t in part(settings._replace(**narrowed)) for f in t.figures]


def _whole(part):
    return lambda _: [_figures_of(part)]


def _by_family(part, *families):
    return lambda settings: [_figures_of(part, families=(f,)) for f in settings.among(*families)]


# By part, what gives its subjects. A subject is a function from the settings to figures.
SUBJECTS = {
    "check": _by_family(cold_check.large_files, "SL", "L", "unique", "wide"),
    "real-file": _whole(cold_check.real_file),
    "small-file": _by_family(cold_check.small_file, "SL", "L", "terminating"),
    "keystrokes": _by_family(keystrokes.medium_files, "SL", "L"),
    "keystrokes-large": _by_family(keystrokes.large_files, "SL", "L"),
    "requests": _by_family(responsiveness.requests, "SL", "L"),
    "shapes": shapes.subjects,
    "chasebench": chasebench.subjects,
    "oxford": _whole(scripts.oxford),
}


def compare(name, settings, other):
    """A table of the best that each tree did. It has the ratio of this checkout to the other."""
    for tree in (other, ROOT):
        origins = run_process([sys.executable, "-c", _WHERE], tree).output.splitlines()
        expect([Path(o).is_relative_to(tree) for o in origins], [True] * 3, f"{origins} in {tree}")
    best, turns = {}, min(settings.repeats, _MOST_TURNS.get(name, settings.repeats))
    # What is set up once is made by the other commit, since a later one can read it.
    for subject in SUBJECTS[name](settings._replace(tree=other)):
        for turn in range(turns):
            for tree in (ROOT, other) if turn % 2 else (other, ROOT):
                for figure in subject(settings._replace(tree=tree, turn=turn, repeats=1)):
                    for unit, cost in (("s", figure.seconds), ("MB", megabytes(figure.memory))):
                        if cost:
                            costs = best.setdefault((figure.what, unit), {})
                            costs[tree] = min(cost, costs.get(tree, cost))
    rows = [(*key, costs[other], costs[ROOT]) for key, costs in best.items()]
    rows = [(*row, row[-1] / row[-2]) for row in rows]
    return Table(("what", "in", other.name[:7], "here", "ratio"), rows)


def summary(tables):
    rows = [row for table in tables for row in table.rows]
    worse = [row for row in rows if row[-1] > _TOLERANCE]
    counted = f"{len(worse)} of {len(rows)} ratios are over {_TOLERANCE}."
    return f"{counted}\n\n{Table(tables[0].header, worse).markdown()}" if worse else counted
