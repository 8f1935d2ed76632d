"""The real pre-commit installs this repository's hook, and git runs it at each commit."""

import os
import subprocess
import sys

import pytest

from tests.support.command import write
from tests.support.environment import ROOT

pytestmark = [pytest.mark.packaging, pytest.mark.xdist_group("pre-commit")]

CONFIG = """
[rule-sets.plain]
files = ["plain"]

[rule-sets.nemo]
files = ["nemo/main.rls"]
assume = "data"

[rule-sets.vlog]
files = ["vlog/main.dlog"]
assume = "data"

[rule-sets.sql]
files = ["migrations"]
"""
PROJECT = {
    "chaseterm.toml": CONFIG,
    "plain/a.rules": "a(?x) -> r(?x, ?y) .\n",
    "nemo/main.rls": '@import r :- tsv{resource="nemo/r.tsv"} .\nr(?y, !z) :- r(?x, ?y) .\n',
    "nemo/r.tsv": "",
    "vlog/main.dlog": "r(X,Y) :- given(X,Y)\nr(Y,Z) :- r(X,Y)\n",
    "vlog/edb.conf": "EDB0_predname=given\nEDB0_type=INMEMORY\nEDB0_param0=.\nEDB0_param1=none\n",
    "vlog/none.csv": "",
    "vlog/some.csv": "a,b\n",
    "migrations/V1__a.sql": "CREATE TABLE t (id int PRIMARY KEY);\n",
}


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    if not (ROOT / ".git").exists():
        pytest.skip("this is not a git checkout")
    folder, home = tmp_path_factory.mktemp("project"), tmp_path_factory.mktemp("pre-commit")
    # With PYTHONPATH, the hook could run this checkout in place of what it has installed.
    kept = {k: v for k, v in os.environ.items() if k != "PYTHONPATH" and not k.startswith("GIT_")}

    def call(*command, cwd=folder):
        environment = kept | {"PRE_COMMIT_HOME": str(home)}
        return subprocess.run(command, cwd=cwd, env=environment, capture_output=True, text=True)

    def commit(files):
        write(folder, files)
        call("git", "add", ".")
        author = ["-c", "user.name=test", "-c", "user.email=test@example.com"]
        done = call("git", *author, "commit", "--no-gpg-sign", "-m", "Change")
        call("git", "reset", "--hard")
        return done.returncode, done.stdout + done.stderr

    revision = call("git", "rev-parse", "HEAD", cwd=ROOT).stdout.strip()
    hooks = f"repos:\n- repo: '{ROOT}'\n  rev: '{revision}'\n  hooks:\n  - id: chaseterm\n"
    call("git", "init")
    installed = call(sys.executable, "-m", "pre_commit", "install")
    assert installed.returncode == 0, installed.stdout + installed.stderr
    code, output = commit(PROJECT | {".pre-commit-config.yaml": hooks})
    assert (code, "Passed" in output) == (0, True), output
    return commit


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("plain/b.rules", "r(?x, ?y) -> a(?y) .\n"),
        ("nemo/r.tsv", "a\tb\n"),
        ("vlog/edb.conf", PROJECT["vlog/edb.conf"].replace("none", "some")),
        ("migrations/V2__b.sql", "ALTER TABLE t ADD up int REFERENCES t;\n"),
    ],
)
def test_a_change_that_makes_a_chase_endless_is_not_committed(project, name, text):
    code, output = project({name: text})
    assert (code, "exit code: 1" in output) == (1, True), output
    assert f"--> {name.partition('/')[0]}/" in output
