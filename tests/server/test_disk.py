"""The verdict follows every file that it rests on, whether or not the client watches files."""

import os
from typing import NamedTuple

import pytest

from tests.support.command import write
from tests.support.lsp import Client

STARTED_BY_S = "s(?x, ?x) -> p(?x) .\np(?x) -> r(?x, ?y), p(?y) .\n"
VLOG = {
    "a.dlog": "p(X) :- s(X,X)\nr(X,Y),p(Y) :- p(X)\n",
    "chaseterm.toml": 'assume = "data"',
    "apart.csv": "1,2\n",
    "equal.csv": "1,1\n",
}
EDB = "EDB0_predname=s\nEDB0_type=INMEMORY\nEDB0_param0=.\nEDB0_param1={}\n".format
FACTS = {"a.tgd": STARTED_BY_S, "chaseterm.toml": 'data = "d.facts"'}
INCLUDING = {"a.rls": '@import "b.inc" .\nr(?x, !y), p(!y) :- q(?x) .\n'}
LOOP = "q(?x) :- p(?x) .\n"
HALF = {"a.tgd": "a(?x) -> r(?x, ?y) .\n"}
OTHER_HALF = "r(?x, ?y) -> a(?y) .\n"
ENDLESS = "does-not-terminate"


class Case(NamedTuple):
    files: dict  # the first is opened
    before: str
    change: dict
    after: str


CASES = {
    "companion-changes": Case(
        VLOG | {"edb.conf": EDB("apart")}, "terminates", {"edb.conf": EDB("equal")}, ENDLESS
    ),
    "companion-appears": Case(VLOG, "terminates", {"edb.conf": EDB("equal")}, ENDLESS),
    "companion-breaks": Case(
        VLOG | {"edb.conf": EDB("apart")}, "terminates", {"edb.conf": b"\0\1\2"}, "unknown"
    ),
    "companion-is-mended": Case(
        VLOG | {"edb.conf": b"\0\1\2"},
        "unknown",
        {"edb.conf": EDB("equal").encode("utf-16")},
        ENDLESS,
    ),
    "facts-are-mended": Case(
        FACTS | {"d.facts": "s(1,"}, "unknown", {"d.facts": "s(1, 1) ."}, ENDLESS
    ),
    "facts-appear": Case(FACTS, "unknown", {"d.facts": "s(1, 2) ."}, "terminates"),
    "facts-named-by-a-variable-change": Case(
        FACTS | {"chaseterm.toml": 'data = "${NO_SUCH:-d.facts}"', "d.facts": "s(1, 2) ."},
        "terminates",
        {"d.facts": "s(1, 1) ."},
        ENDLESS,
    ),
    "import-appears-in-a-second-place": Case(
        {
            "rules/a.rls": '@import s :- csv { resource = "s.csv" } .\n'
            "r(?x, ?x) :- s(?x, ?x) .\nr(?y, !z) :- r(?x, ?y) .",
            "chaseterm.toml": 'assume = "data"\nchase = "skolem"',
            "rules/s.csv": "a,b",
        },
        "terminates",
        {"s.csv": "c,c"},
        "unknown",
    ),
    "include-appears": Case(INCLUDING, "unknown", {"b.inc": LOOP}, ENDLESS),
    "include-changes": Case(INCLUDING | {"b.inc": ""}, "terminates", {"b.inc": LOOP}, ENDLESS),
    "configuration-appears": Case(
        HALF | {"b.tgd": OTHER_HALF}, "terminates", {"chaseterm.toml": 'files = "."'}, ENDLESS
    ),
    "pyproject-gains-a-table": Case(
        HALF | {"b.tgd": OTHER_HALF, "pyproject.toml": ""},
        "terminates",
        {"pyproject.toml": 'tool.chaseterm.files = "."'},
        ENDLESS,
    ),
    "prose-turns-into-rules": Case(
        HALF | {"chaseterm.toml": 'files = "."', "todo": "Write the rules."},
        "terminates",
        {"todo": OTHER_HALF},
        ENDLESS,
    ),
    "unread-format-appears": Case(
        HALF | {"chaseterm.toml": 'files = "."'},
        "terminates",
        {"loop.n3": "{ ?x a :P } => { ?x :parent [ a :P ] } ."},
        "unknown",
    ),
    "sibling-appears": Case(
        {"x.st-tgds.txt": HALF["a.tgd"]}, "terminates", {"x.t-tgds.txt": OTHER_HALF}, ENDLESS
    ),
}


@pytest.mark.parametrize("watches", [True, False])
def test_the_verdict_follows_the_disk(tmp_path, watches):
    """All cases at once, so that they wait for one look at the disk."""
    abilities = {"workspace": {"didChangeWatchedFiles": {"dynamicRegistration": watches}}}
    with Client(tmp_path, abilities) as client:
        uris = {}
        for name, case in CASES.items():
            write(tmp_path / name, case.files)
            uris[name] = client.open(f"{name}/{next(iter(case.files))}")
            client.status(uris[name], verdict=case.before)
        assert any(m["method"] == "client/registerCapability" for m in client.received) == watches
        for name, case in CASES.items():
            write(tmp_path / name, case.change)
            if watches:
                changes = [{"uri": (tmp_path / name / f).as_uri(), "type": 2} for f in case.change]
                client.notify("workspace/didChangeWatchedFiles", {"changes": changes})
        for name, case in CASES.items():
            client.status(uris[name], verdict=case.after)
        assert client.log == ""


@pytest.mark.posix  # Windows has no time of the last change but the one that is set back
def test_saving_an_open_file_of_facts_or_a_missing_include_counts(client, tmp_path):
    write(tmp_path / "f", FACTS | {"d.facts": "s(1, 2) ."})
    write(tmp_path / "i", INCLUDING)
    rules, including = client.open("f/a.tgd"), client.open("i/a.rls")
    client.open("f/d.facts")
    client.open("i/b.inc", LOOP)
    client.status(rules, verdict="terminates")
    client.status(including, verdict="unknown")
    before = (tmp_path / "f/d.facts").stat()
    write(tmp_path, {"f/d.facts": "s(1, 1) .", "i/b.inc": LOOP})
    os.utime(tmp_path / "f/d.facts", ns=(before.st_atime_ns, before.st_mtime_ns))
    client.status(rules, verdict=ENDLESS)
    client.status(including, verdict=ENDLESS)
