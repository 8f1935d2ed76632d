"""SARIF and GitHub's annotations name files from the root of the repository."""

import re
import subprocess

import pytest

from tests.support.command import run, spawn, write

FILES = {"my rules/a#1.tgd": "a(?x) -> r(?x, ?y) .", "my rules/deep/b.tgd": "r(?x, ?y) -> a(?y) ."}
URIS = {"my%20rules/a%231.tgd", "my%20rules/deep/b.tgd"}


def git(folder, *arguments):
    author = ["-c", "user.name=test", "-c", "user.email=test@example.com"]
    subprocess.run(["git", *author, *arguments], cwd=folder, check=True, capture_output=True)


@pytest.fixture
def root(tmp_path):
    git(write(tmp_path / "repository", FILES), "init")
    return tmp_path / "repository"


def uris_in(log):
    results = log["runs"][0]["results"]
    assert all(len(result["locations"]) == 1 for result in results)
    places = (place for r in results for place in r["locations"] + r["relatedLocations"])
    return {place["physicalLocation"]["artifactLocation"]["uri"] for place in places}


def uris(folder, *arguments):
    return uris_in(run("check", *arguments, "--format", "sarif", cwd=folder).json)


@pytest.mark.parametrize(
    ("folder", "path"),
    [(".", "./my rules"), ("my rules/deep", ".."), ("my rules", "{}"), ("..", "repository")],
)
def test_wherever_the_command_runs(root, folder, path):
    assert uris(root / folder, path.format(root)) == URIS
    printed = run("check", path.format(root), "--format", "github", cwd=root / folder).out
    assert set(re.findall("file=(.*?),", printed)) == set(FILES)
    assert set(re.findall("%0A([^%]*?):1: ", printed)) == set(FILES)


def test_a_worktree_is_a_root_of_its_own(root):
    git(root, "add", ".")
    git(root, "commit", "--no-gpg-sign", "-m", "Add rules")
    git(root, "worktree", "add", "trees/other")
    assert uris(root / "trees/other/my rules", ".") == URIS


@pytest.mark.posix
def test_a_link_to_the_repository(root, tmp_path):
    (tmp_path / "link").symlink_to(root)
    assert uris(tmp_path / "link/my rules", tmp_path / "link") == URIS


def test_a_file_outside_the_repository(root, tmp_path):
    write(tmp_path, {"c d.tgd": "r(?x, ?y) -> r(?y, ?z) ."})
    assert uris(root, "../c d.tgd") == {(tmp_path / "c d.tgd").resolve().as_uri()}


def test_with_no_repository(tmp_path, monkeypatch):
    folder = write(tmp_path, FILES) / "my rules"
    monkeypatch.delenv("GITHUB_WORKSPACE", raising=False)
    assert uris(folder, folder) == {"a%231.tgd", "deep/b.tgd"}
    monkeypatch.setenv("GITHUB_WORKSPACE", str(tmp_path))
    assert uris(folder, ".") == URIS


def test_standard_input_is_in_no_folder(root):
    result = spawn("check", "-", "--format", "sarif", input=b"r(", cwd=root / "my rules")
    assert uris_in(result.json) == {"%3Cstdin%3E"}


@pytest.mark.parametrize(
    ("config", "arguments", "uri"),
    [
        (None, [], "my%20rules/chaseterm.toml"),
        (None, ["gone.tgd"], "my%20rules/gone.tgd"),
        (None, ["deep", "--data", "gone"], "my%20rules/deep/b.tgd"),
        ("", ["gone*.tgd"], "chaseterm.toml"),
        ("", ["gone.db"], "chaseterm.toml"),
        ("file = 1", [], "chaseterm.toml"),
        ("files = [", ["deep"], "chaseterm.toml"),
        ('files = ["gone/*"]', [], "chaseterm.toml"),
    ],
)
def test_every_error_has_a_location(root, config, arguments, uri):
    write(root, {} if config is None else {"chaseterm.toml": config})
    assert uris(root / "my rules", *arguments) == {uri}
