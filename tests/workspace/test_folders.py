"""A folder, a configured set and the editor find the same files, and drop none in silence."""

import bz2
import gzip
import os

import pytest

from chaseterm.model.errors import InputError
from chaseterm.model.gaps import GapKind
from chaseterm.workspace.loading import configured_loaders, load_paths
from chaseterm.workspace.options import Options
from chaseterm.workspace.workspace import Workspace
from tests.support.command import run, write

HALF = "a(?x) -> r(?x, ?y) .\n"
OTHER_HALF = "r(?x, ?y) -> a(?y) .\n"
N3 = "@prefix : <http://example.org/> .\n{ ?x a :Person } => { ?x :parent [ a :Person ] } .\n"
KEYS = "CREATE TABLE staff (id int PRIMARY KEY, boss int REFERENCES staff (id));\n"


@pytest.fixture(autouse=True)
def _project(tmp_path, monkeypatch):
    monkeypatch.chdir(write(tmp_path, {"chaseterm.toml": 'files = ["rules"]', "rules/a.tgd": HALF}))


def in_the_editor(folder):
    workspace = Workspace([folder])
    workspace.open("a", folder / "rules/a.tgd", HALF)
    return workspace.set_of(workspace.open_files["a"])


def found_by_all(folder):
    """The other rule files, and the gaps."""
    sets = load_paths(["rules"], Options()), configured_loaders(Options())[0]()
    first, *others = (
        ({file.path.name for file in s.files} - {"a.tgd"}, s.options.gaps)
        for s in (*sets, in_the_editor(folder))
    )
    assert others == [first, first]
    return first


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("changes.rules", OTHER_HALF),
        ("more-rules", OTHER_HALF),
        ("deep/notes.txt", OTHER_HALF),
        ("packed.txt.gz", gzip.compress(OTHER_HALF.encode())),
        ("packed.txt", gzip.compress(OTHER_HALF.encode())),
        ("wide.txt", OTHER_HALF.encode("utf-16")),
        ("unmarked.txt", OTHER_HALF.encode("utf-16-be")),
        ("back.rules", "a(?y) ← r(?x, ?y) ."),
        ("line.txt", "@prefix ex: <http://e/> . a(?y) :- r(?x, ?y) ."),
    ],
    ids=range(9),
)
def test_rules_are_told_by_content(tmp_path, name, content):
    write(tmp_path / "rules", {name: content})
    assert found_by_all(tmp_path) == ({os.path.basename(name)}, ())
    assert run("check", "rules").code == 1


@pytest.mark.parametrize("name", ["more.rules", "more.txt", "q1.txt"])
def test_a_rule_that_could_be_a_query_is_not_dropped(tmp_path, name):
    write(tmp_path / "rules", {name: "a(?y) <- r(?x, ?y) ."})
    assert found_by_all(tmp_path) == ({name}, ())
    assert run("check", "rules").code == 3


@pytest.mark.parametrize("command", [("convert", "--to", "nemo"), ("simplify",), ("chase",)])
def test_a_command_without_a_verdict_names_what_it_passed_over(tmp_path, command):
    write(tmp_path, {"rules/loop.n3": N3})
    assert "loop.n3` is not checked (it is N3" in run(*command, "rules").err


def test_rules_in_an_encoding_that_is_not_read_are_an_error(tmp_path):
    write(tmp_path, {"rules/b.txt": OTHER_HALF.encode("utf-32-le")})
    assert found_by_all(tmp_path) == ({"b.txt"}, ())
    assert run("check", "rules").code == 2


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("loop.n3", N3, "N3"),
        ("near.dlog", "PREFIX : <x:>\n[?x, :near, ?y] :- [?y, :near, ?x] .\n", "RDFox"),
        ("schema.sql", KEYS, "SQL"),
        (
            "dump.sql",
            "CREATE TABLE t (a int);\n" + "INSERT INTO t VALUES (1);\n" * 4000 + KEYS,
            "SQL",
        ),
        ("b.tgd.bz2", bz2.compress(OTHER_HALF.encode()), "only gzip"),
        ("cut.txt.gz", gzip.compress(OTHER_HALF.encode())[:20], "cannot unpack"),
        ("gone.txt", None, "no such file"),
        ("gone", None, "no such file"),
        ("b.rules.bz2", bz2.compress(OTHER_HALF.encode()), "only gzip"),
        ("late.dl", ".decl a(x: symbol)\n" * 5000 + "a(y) :- r(x, y).", "Soufflé"),
        ("late.lp", "n(1..3).\n" + "b(1).\n" * 20_000 + "a(Y) :- r(X,Y).", "clingo"),
        ("late.ttl", ":a :b :c .\n" * 9000 + ":S s:rule [ a s:TripleRule ] .", "SHACL"),
        ("late.txt.gz", gzip.compress(b"Some prose\n" * 9000 + OTHER_HALF.encode()), "like rules"),
        ("slip.txt", "r(?x, ?y -> a(?y) .", "like rules"),
        ("and.txt", "r(?x, ?y) and b(?x) -> a(?y) and b(?y) .", "like rules"),
        ("block", "/* staff */\n∀x a(x) → b(x) .", "like rules"),
        ("facts.txt", "a(1).\na(2", "a fact"),
        *[
            ("more.txt", lead + OTHER_HALF, "like rules")
            for lead in ("Rules:\n", "r1: ", "1. ", "- ", "Our rules\nclose the loop\n")
        ],
    ],
    ids=range(22),
)
@pytest.mark.posix
def test_what_may_hold_rules_is_a_gap_until_it_is_excluded(tmp_path, name, content, cause):
    if content is None:
        (tmp_path / "rules" / name).symlink_to("nowhere")
    else:
        write(tmp_path / "rules", {name: content})
    files, (gap,) = found_by_all(tmp_path)
    assert (files, gap.kind) == (set(), GapKind.PASSED_OVER_FILE)
    assert all(word in gap.reason for word in (f"`rules/{name}`", cause, "`exclude`"))
    result = run("check", "rules")
    assert (result.code, name in result.out) == (3, True)
    assert in_the_editor(tmp_path).assessment().verdict == "unknown"
    assert load_paths(["rules/a.tgd"], Options()).options.gaps == ()

    for config in ('files = ["rules"]\n', '[rule-sets.all]\nfiles = ["rules"]\n'):
        write(tmp_path, {"chaseterm.toml": f'{config}exclude = ["**/{name}"]'})
        assert found_by_all(tmp_path) == (set(), ())


@pytest.mark.posix
def test_what_holds_no_rules_or_is_skipped_is_no_gap(tmp_path):
    others = {
        "R.csv": "1,2\n",
        "part-0000": "1\t2\n",
        "README": f"We write rules so:\n{OTHER_HALF}",
        "wine.ttl": "@prefix : <x:> .\n:Red a owl:Class .\n",
        "load.py": "def f(x) -> g(x): ...\n",
        "query.sql": "SELECT * FROM staff;\n",
        "data.sql": "CREATE TABLE t (a int);\n" + "INSERT INTO t VALUES (1);\n" * 4000,
        "CHANGES.txt": "1.0 (2020).\nFirst",
        "CHANGELOG": "v1.0 (2020-01-01)\n- rename f(x) -> g(x)",
        "NOTES.txt": "TODO(ann): check a(x) -> b(x) later",
        "help.txt": "a(x) -> r(x,y) means that each a has an r.\nMore text.",
        "LICENSE": "Copyright (c) 2020 Ann\nAll rights reserved. (a) -> b",
        "build.gradle": "apply(plugin)\ntasks.each { t -> println(t) }",
        "Jenkinsfile": 'node("x") { foo() -> bar() }',
        "run.ps1": "param($x)\n$y = f($x) -> 1",
        "q01.txt": "q01(?x) <- a(?x) .",
        "data.zip": b"PK\3\4",
        "tool": b"\x7fELF\0\0f(x) -> \1\2",
    }
    skipped = [".b.tgd", ".venv/b.tgd", "node_modules/b.tgd"]
    write(tmp_path / "rules", others | dict.fromkeys(skipped, OTHER_HALF))
    (tmp_path / "rules/loop").symlink_to(tmp_path / "rules")
    (tmp_path / "rules/gone.csv").symlink_to("nowhere")
    if hasattr(os, "mkfifo"):
        os.mkfifo(tmp_path / "rules/pipe")
    assert found_by_all(tmp_path) == (set(), ())


def test_naming_a_file_or_a_skipped_folder_takes_it_in(tmp_path):
    write(tmp_path / "rules", {"s.sql": KEYS, "node_modules/b.tgd": OTHER_HALF})
    named = ["rules", "rules/s.sql", "rules/node_modules"]
    write(tmp_path, {"chaseterm.toml": f"files = {named}"})
    for rule_set in (load_paths(named, Options()), in_the_editor(tmp_path)):
        assert ([file.path.name for file in rule_set.files], rule_set.options.gaps) == (
            ["a.tgd", "s.sql", "b.tgd"],
            (),
        )


def test_a_folder_keeps_what_one_set_excludes_and_another_holds(tmp_path):
    config = '[rule-sets.a]\nfiles = "rules"\nexclude = ["**/old", "**/b"]\n'
    config += '[rule-sets.b]\nfiles = "rules/b"'
    write(tmp_path, {"chaseterm.toml": config, "rules/b/b.tgd": HALF, "rules/old/c.tgd": HALF})
    assert [f.path.name for f in load_paths(["rules"], Options()).files] == ["a.tgd", "b.tgd"]
    assert [f.path.name for f in load_paths(["rules/old"], Options()).files] == ["c.tgd"]


def test_a_folder_of_nothing_but_unread_formats_says_so(tmp_path):
    write(tmp_path, {"n3/loop.n3": N3, "chaseterm.toml": 'files = ["rules", "n3"]'})
    for result in (run("check", "n3"), run("check")):
        assert result.code == 2
        assert "loop.n3` is not checked (it is N3" in result.out + result.err


def test_a_folder_that_cannot_be_listed_is_bad_input(tmp_path, monkeypatch):
    write(tmp_path, {"rules/locked/b.tgd": OTHER_HALF})
    scandir = os.scandir

    def refusing(folder):
        if os.path.basename(folder) == "locked":
            raise PermissionError(13, "Permission denied")
        return scandir(folder)

    monkeypatch.setattr(os, "scandir", refusing)
    for load in (lambda: load_paths(["rules"], Options()), *configured_loaders(Options())):
        with pytest.raises(InputError, match="cannot read this folder: Permission denied"):
            load()
    assert "rules/locked" in in_the_editor(tmp_path).assessment().reason


@pytest.mark.parametrize(
    "config",
    [
        'files = ["rules", "typo/*.tgd"]',
        'files = ["rules", "gone.tgd"]',
        "chas = 1",
        pytest.param(None, marks=pytest.mark.posix),
    ],
)
def test_what_the_command_refuses_has_no_verdict_in_the_editor(tmp_path, config):
    (tmp_path / "chaseterm.toml").unlink()
    if config is None:
        (tmp_path / "chaseterm.toml").symlink_to("nowhere")
    else:
        write(tmp_path, {"chaseterm.toml": config})
    assert run("check").code == 2
    assert in_the_editor(tmp_path).assessment().verdict == "unknown"


def test_a_file_that_two_sets_read_differently_is_a_gap_in_the_editor(tmp_path):
    config = '[rule-sets.a]\nfiles = "rules"\n[rule-sets.b]\nfiles = "rules"\ndialect = "{}"'
    for dialect, gaps in (("tgd", []), ("chasebench", [GapKind.GUESSED_DIALECT])):
        write(tmp_path, {"chaseterm.toml": config.format(dialect)})
        workspace = Workspace([tmp_path])
        workspace.open("a", tmp_path / "rules/a.tgd", HALF)
        assert [gap.kind for s in workspace.rule_sets for gap in s.options.gaps] == gaps


@pytest.mark.parametrize(
    "names", [("rules/a.tgd", "rules/b.tgd"), ("x.st-tgds.txt", "x.t-tgds.txt")]
)
def test_a_named_part_is_checked_alone(tmp_path, names):
    write(tmp_path, dict(zip(names, (HALF, OTHER_HALF), strict=True)))
    assert run("check", names[0]).code == 0
