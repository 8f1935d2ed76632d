"""Renames in random projects. Every rule set keeps its verdict, and no other byte changes."""

import gzip
import os
import random
from collections import Counter
from pathlib import PurePosixPath

from chaseterm.model.choices import Choices
from chaseterm.model.jobs import Job
from chaseterm.model.limits import Limits
from chaseterm.workspace.options import Options
from chaseterm.workspace.rule_set import RuleSet
from chaseterm.workspace.store import FileStore
from tests.support.command import write
from tests.support.lsp import Client, ResponseError, at
from tests.support.tabs import VS_CODE, window

FOLDERS = ["", "sub/", "sub/deep/", "lib/"]
PREDICATES = ["pp", "qq", "rr"]
CODECS = {"utf-8": 24, "utf-8-sig": 3, "cp1252": 2, "utf-16": 1, "utf-16-le": 1}
NEW = "fresh"


def relative(name, folder):
    return os.path.relpath(name, folder or ".").replace(os.sep, "/")


class Project:
    """It knows its rule sets by having made them, a broken configuration's included."""

    def __init__(self, rng):
        self.rng, self.files, self.codecs, self.sets = rng, {}, {}, []
        self.names = [self._name(n) for n in range(rng.randint(3, 6))]
        if rng.random() < 0.3:
            folder = rng.choice(FOLDERS)
            self.names += [f"{folder}k.st-tgds.txt", f"{folder}k.t-tgds.txt"]
        for name in self.names:
            self._store(name, self._text(name))
        configured = {f: self._configure(f) for f in FOLDERS if rng.random() < (0.3 if f else 0.7)}
        for name in self.names:
            nearest = max((f for f in configured if name.startswith(f)), key=len, default=None)
            if name not in configured.get(nearest, ()):
                scenario = [other for other in self.names if other.endswith("tgds.txt")]
                self.sets.append(scenario if name in scenario else [name])

    def _name(self, number):
        suffix = self.rng.choices([".tgd", ".rls", ".tgd.gz"], [10, 10, 1])[0]
        return f"{self.rng.choice(FOLDERS)}f{number}{suffix}"

    def _text(self, name):
        rng, lines = self.rng, ["% Zoë and Zoé"]
        if name.endswith(".rls"):
            others = [n for n in self.names if n.endswith(".rls") and n != name]
            included = [n for n in others if rng.random() < 0.25] + ["no.rls"] * (
                rng.random() < 0.03
            )
            lines += [f'@import "{relative(n, PurePosixPath(name).parent)}" .' for n in included]
        for _ in range(rng.choice([1, 1, 2])):
            body, head = rng.sample(PREDICATES, 2)
            last = rng.choice(["?x", "!z"])
            if name.endswith(".rls"):
                lines.append(f"{head}(?y, {last}) :- {body}(?x, ?y) .")
            else:
                lines.append(f"{body}(?x, ?y) -> {head}(?y, {last.replace('!', '?')}) .")
        ends = rng.choices([["\n"], ["\r\n"], ["\n", "\r\n"]], [20, 8, 1])[0]
        return "".join(line + ends[n % len(ends)] for n, line in enumerate(lines))

    def _store(self, name, text):
        self.codecs[name] = self.rng.choices(list(CODECS), CODECS.values())[0]
        raw = text.encode(self.codecs[name])
        self.files[name] = gzip.compress(raw, mtime=0) if name.endswith(".gz") else raw

    def _configure(self, folder):
        """Gives the files that are in its sets."""
        rng, text, held = self.rng, "", set()
        for number in range(rng.randint(1, 3)):
            members = rng.sample(self.names, rng.randint(1, 3))
            patterns = [relative(name, folder) for name in members]
            globbed = [n for n in self.names if n.startswith(folder) and n.endswith(".tgd")]
            if globbed and rng.random() < 0.3:
                members, patterns = members + globbed, [*patterns, "**/*.tgd"]
            text += f"[rule-sets.s{number}]\nfiles = {patterns}\n"
            self.sets.append(list(dict.fromkeys(members)))
            held.update(members)
        fault = rng.choice(["chase = 7\n", "[oops\n"]) if rng.random() < 0.06 else ""
        self.files[f"{folder}chaseterm.toml"] = (text + fault).encode()
        return held

    def outcomes(self, root):
        """Of each rule set: its verdict, and how many predicates it has."""
        store, found = FileStore(), []
        for names in self.sets:
            files = [store.rule_file(root / name, name, None, Limits()) for name in names]
            rule_set = RuleSet("set", files, Options(Choices("semi-oblivious")), store)
            found.append((rule_set.settle(Job()).verdict, len(rule_set.statements.predicates())))
        return found


def contents(root):
    files = (path for path in root.rglob("*") if path.is_file())
    return {path.relative_to(root).as_posix(): path.read_bytes() for path in files}


def try_a_rename(rng, tabs, root):
    project = Project(rng)
    write(root, project.files)
    own, *others = rng.sample([n for n in project.names if not n.endswith(".gz")] * 2, 2)
    uris = {}
    for name in dict.fromkeys([own, *others, *(n for n in project.names if rng.random() < 0.15)]):
        if not name.endswith(".gz"):
            is_right = rng.random() < 0.6 or (name == own and project.codecs[name] == "utf-16-le")
            codec = project.codecs[name].removesuffix("-sig") if is_right else "utf-8"
            uris[name] = tabs.open(name, codec)
    if rng.random() < 0.15:
        deleted = rng.choice(project.names)
        if deleted in uris and rng.random() < 0.5:
            tabs.type(uris[deleted], "% unsaved")
        (root / deleted).unlink()

    before, outcomes = contents(root), project.outcomes(root)
    text = tabs.open_tabs[uris[own]].text
    old = rng.choice([name for name in PREDICATES if name in text])
    try:
        edited = tabs.apply(tabs.client.on("rename", uris[own], at(text, old), newName=NEW))
    except ResponseError as error:
        assert error.args[0] == -32803
        return "refused"
    after = contents(root)
    assert own in edited
    assert after.keys() == before.keys()
    assert project.outcomes(root) == outcomes
    for name in edited:
        codec = project.codecs[name]
        was, now = before[name].decode(codec), after[name].decode(codec)
        if edited == [own]:  # it is the user who saves it, and so evens out its line ends
            was, now = was.replace("\r", ""), now.replace("\r", "")
        assert now == was.replace(old, NEW)
    return "in closed files" if set(edited) - set(uris) else "in open files"


def test_a_rename_is_whole_or_refused(tmp_path):
    ends = Counter()
    with Client(capabilities=VS_CODE) as client:
        for seed in range(40):
            with window(client, tmp_path / str(seed)) as tabs:
                ends[try_a_rename(random.Random(seed), tabs, client.root)] += 1
    assert ends["in closed files"] >= 8, ends
    assert 16 <= ends["refused"] <= 48, ends
