"""Patterns that no shell has expanded, and names that look like something else."""

import os
import sqlite3
from contextlib import closing

import pytest

from tests.support.command import run, write

HALVES = {"a.tgd": "A(?x) -> B(?x, ?y) .\n", "b.tgd": "B(?x, ?y)->A(?y) .\n"}


@pytest.mark.parametrize(
    "command",
    ["check", "fix --diff", "graph", "simplify", "chase", "format --check", "convert --to dlgp"],
)
def test_a_pattern_stands_for_its_matches(tmp_path, command):
    write(tmp_path, HALVES | {".hidden.tgd": "(", "other.dlgp": "("})
    named = run(*command.split(), *HALVES, cwd=tmp_path)
    assert named.code != 2
    assert run(*command.split(), "*.tgd", cwd=tmp_path) == named
    missed = run(*command.split(), "a.tgd", "*.rls", cwd=tmp_path)
    assert missed.code == 2
    assert "no file or folder matches `*.rls`" in missed.err


def test_the_rules_of_shapes_may_be_a_pattern(tmp_path):
    write(tmp_path, HALVES | {"rows/A.csv": "1\n", "rows/C.csv": "1\n"})
    assert "1 shape in 1 table" in run("shapes", "rows", "--rules", "*.tgd", cwd=tmp_path).out


@pytest.mark.parametrize(
    ("pattern", "rules"),
    [("[ab].tgd", 3), ("[a].tgd", 1), ("v[1]/*.tgd", 2), ("**/b.tgd", 2), ("v*/", 2), ("v*", 2)],
)
def test_what_exists_is_no_pattern(tmp_path, pattern, rules):
    write(tmp_path, HALVES | {"[ab].tgd": "A(?x) -> C(?x) .\n" * 3})
    write(tmp_path / "v[1]", HALVES)
    assert run("check", pattern, "--format", "json", cwd=tmp_path).json["rules"] == rules


POSIX_NAMES = ["a?mode=rw", "a*", "a\\b"]


@pytest.mark.parametrize(
    "name",
    ["C#", "100%41", "é &x", *(pytest.param(n, marks=pytest.mark.posix) for n in POSIX_NAMES)],
)
def test_sqlite_under_any_name(tmp_path, name):
    write(tmp_path / name, HALVES)
    with closing(sqlite3.connect(path := tmp_path / name / f"{name}.db")) as database:
        database.executescript("create table A (a); insert into A values (1)")
    assert run("check", tmp_path / name, "--data", path).code == 1
    assert os.listdir(tmp_path) == [name]
