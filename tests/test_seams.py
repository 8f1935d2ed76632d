"""Small inputs on which features meet. The command and the editor must both get them right."""

import json
import sqlite3
import sys
from contextlib import closing

import pytest

from tests.support.command import run, write
from tests.support.environment import shared
from tests.support.lsp import Client

if sys.version_info >= (3, 11):
    import tomllib
else:
    import tomli as tomllib

pytestmark = pytest.mark.shared

KINDS = ("input", "engines", "reach")


def seams():
    try:
        cases = tomllib.loads(shared("cases", "seams.toml").read_text(encoding="utf-8"))["case"]
    except pytest.skip.Exception as missing:
        return [pytest.param(None, marks=pytest.mark.skip(reason=missing.msg))]
    return [pytest.param(case, id=case["name"]) for case in cases if case["kind"] in KINDS]


@pytest.fixture(params=seams())
def case(request, tmp_path):
    for name, text in request.param["files"].items():
        if name.endswith(".db"):
            with closing(sqlite3.connect(tmp_path / name)) as database:
                database.executescript(text)
        else:
            write(tmp_path, {name: text})
    return request.param


@pytest.fixture(scope="module")
def server():
    with Client() as client:
        yield client


def is_right(case, verdict):
    right = case.get("right", verdict)
    return verdict != right.removeprefix("not ") if right.startswith("not ") else verdict == right


def configuration(case):
    """The case's own, with all that its command line says."""
    settings = tomllib.loads(case["files"].get("chaseterm.toml", "")) | {"files": []}
    words = iter(case["run"].split()[1:])
    for word in words:
        if word == "--data":
            settings.setdefault("data", {})["source"] = next(words)
        elif word.startswith("--"):
            settings[word[2:]] = next(words)
        else:
            settings["files"].append(word)
    return settings


def dotted_keys(table, prefix=""):
    for key, value in table.items():
        if isinstance(value, dict):
            yield from dotted_keys(value, f"{prefix}{key}.")
        else:
            yield f"{prefix}{key} = {json.dumps(value)}\n"


def test_the_command_and_the_editor(case, tmp_path, server):
    printed = run(*case["run"].split(), cwd=tmp_path)
    report = run(*case["run"].split(), "--format", "json", cwd=tmp_path)
    assert is_right(case, report.json["verdict"]), printed.out
    assert case.get("says", "") in printed.out + printed.err
    if case.get("right") in ("terminates", "does-not-terminate"):
        assert printed.code == report.code != 2

    settings, logged = configuration(case), server.log
    server.root = write(tmp_path, {"chaseterm.toml": "".join(dotted_keys(settings))})
    uri = server.open(next(name for name in case["files"] if name.startswith(settings["files"][0])))
    status, diagnostics = server.status(uri), server.diagnostics(uri)
    server.close(uri)
    assert is_right(case, status["verdict"]), status
    assert status["verdict"] == report.json["verdict"]
    assert case.get("says", "") in json.dumps([status, diagnostics], ensure_ascii=False)
    assert server.log == logged
