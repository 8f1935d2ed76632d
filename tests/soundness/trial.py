"""Puts a case to the command and to the editor, and says what is wrong with their answers."""

import random
import tempfile
from pathlib import Path
from typing import NamedTuple
from unittest.mock import patch

from chaseterm.analysis.linear import kept
from chaseterm.model.jobs import Job
from chaseterm.workspace.workspace import Workspace
from tests.soundness.generator import storable
from tests.soundness.logic import terms_of
from tests.soundness.oracle import objection
from tests.soundness.project import write_project
from tests.support.command import run


class Trial(NamedTuple):
    report: dict
    fault: str | None  # its kind, a colon, and the details
    files: str

    def __str__(self):
        return f"{self.fault}\n{self.report['summary']} ({self.report['method']})\n{self.files}"


def tried(case):
    # With no shapes kept, small rules reach the criteria that are made for wide ones.
    allowance = (lambda _: 0) if case.seed % 5 == 3 else kept.few_shapes
    with tempfile.TemporaryDirectory() as scratch, patch.object(kept, "few_shapes", allowance):
        folder = Path(scratch).resolve()
        path = write_project(case, folder)
        code, report = (result := run("check", "--format", "json", cwd=folder)).code, result.json
        answer = report["verdict"], sorted(blame["line"] for blame in report["blamed"])
        witness = report["witness"]["facts"] if report["witness"] else ()
        if code == 2:
            fault = f"refused: {[d['message'] for d in report['diagnostics']]}"
        elif why := objection(case, report["verdict"], witness):
            fault = f"a false {report['verdict']}: {why}"
        elif (typed := _typed(path, random.Random(case.seed))) != answer:
            fault = f"the editor differs: {typed} against {answer}"
        else:
            fault = None
        return Trial(report, fault, _listing(case, folder))


def _typed(path, rng):
    """The verdict and blamed lines, after the file's lines are typed in any order, with slips."""
    lines = path.read_text().splitlines(keepends=True)
    workspace, present = Workspace([path.parent]), []
    workspace.open("typed", path, "")

    def edit(start, end, new):
        workspace.edit("typed", start, end, new)
        rule_set = workspace.set_of(workspace.open_files["typed"])
        return rule_set.settle(Job()) if rng.random() < 0.1 else rule_set.assessment()

    for number in rng.sample(range(len(lines)), len(lines)):
        start, line = sum(len(lines[n]) for n in present if n < number), lines[number]
        if rng.random() < 0.3:
            edit(start, start, other := rng.choice(lines))
            edit(start, start + len(other), "")
        cut = rng.randrange(len(line)) if rng.random() < 0.3 else 0
        edit(start, start, line[cut:])
        if cut:
            edit(start, start, line[:cut])
        present.append(number)
    file = workspace.open_files["typed"]
    assessment = workspace.set_of(file).settle(Job())
    answer = assessment.verdict, sorted(file.document.first_lines(assessment.blamed))
    workspace.close("typed")
    return answer


def as_served(case, client):
    """The verdict of a real server, and the line and code of each message about a cycle."""
    with tempfile.TemporaryDirectory() as scratch:
        client.root = Path(scratch).resolve()
        uri = client.open(write_project(case, client.root).name)
        verdict, diagnostics = client.status(uri)["verdict"], client.diagnostics(uri)
        client.close(uri)
    cycles = [d for d in diagnostics if d["code"].endswith("cycle")]
    return verdict, sorted((d["range"]["start"]["line"] + 1, d["code"]) for d in cycles)


def _listing(case, folder):
    def content(path):
        if path.suffix == ".db":
            return "".join(f"{name}{tuple(v.text for v in row)}\n" for name, row in case.rows)
        return path.read_text()

    paths = sorted(path for path in folder.rglob("*") if path.is_file())
    return "".join(f"--- {path.relative_to(folder)}\n{content(path)}" for path in paths)


def shrunk(case, trial):
    """The trial of a least part of the case that has the same kind of fault."""
    kind = trial.fault.partition(":")[0]
    for smaller in filter(_could_be_generated, _parts(case)):
        if ((again := tried(smaller)).fault or "").startswith(kind):
            return shrunk(smaller, again)
    return trial


def _parts(case):
    def without_one(whole, field, least):
        items = getattr(whole, field)
        for n in range(len(items) if len(items) > least else 0):
            yield whole._replace(**{field: items[:n] + items[n + 1 :]})

    for field, least in (("rows", 1), ("facts", 0), ("rules", 1)):
        yield from without_one(case, field, least)
    for n, rule in enumerate(case.rules):
        head = len(rule.head) if rule.choices else 1
        for field, least in (("comparisons", 0), ("negated", 0), ("head", head)):
            for less in without_one(rule, field, least):
                yield case._replace(rules=(*case.rules[:n], less, *case.rules[n + 1 :]))


def _could_be_generated(case):
    values = terms_of(case.rows)
    has_readers = all(fact.name in case.arities for fact in case.rows)
    return has_readers and set(values) <= set(storable(case, values))
