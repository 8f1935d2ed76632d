"""What `fix --diff` prints, applied by the real programs, gives what `fix` writes."""

import codecs
import gzip
import subprocess

import pytest

from tests.support.command import COMMAND, run, spawn, write
from tests.support.environment import program

RULES = "% é\nR(?x, ?y) -> R(?x, ?z), Q(?y) .\n"
FILES = {
    "a.tgd": RULES.encode(),
    "sub/crlf.tgd": RULES.replace("\n", "\r\n").encode(),
    "sub/cr.tgd": RULES.replace("\n", "\r").encode(),
    "my rules/marked é.tgd": codecs.BOM_UTF8 + RULES.encode(),
    "western.tgd": RULES.encode("cp1252"),
    "unended.tgd": RULES.rstrip().encode(),
}
APPLIERS = [
    "git -c core.autocrlf=false apply",
    *(pytest.param(f"patch --batch -p{n}", marks=pytest.mark.linux) for n in (0, 1)),
]


def assert_applies(tmp_path, files, applier, *paths):
    patched, fixed = (write(tmp_path / name, files) for name in ("patched", "fixed"))
    diff = spawn_diff(patched, *paths)
    name, *arguments = applier.split()
    subprocess.run([program(name), *arguments], input=diff, cwd=patched, check=True)
    assert run("fix", cwd=fixed).code == 0
    for name in (name for name in files if name.endswith(".tgd")):
        assert (patched / name).read_bytes() == (fixed / name).read_bytes() != files[name]


def spawn_diff(folder, *paths):
    command = [*COMMAND, "fix", "--diff", *paths]
    return subprocess.run(command, cwd=folder, capture_output=True, check=True).stdout


@pytest.mark.parametrize("applier", APPLIERS)
def test_every_plain_file_is_patched(tmp_path, applier):
    files = {
        name: raw.replace(b"R(", b"R%d(" % n) for n, (name, raw) in enumerate(FILES.items())
    } | {"chaseterm.toml": 'files = ["."]'}
    assert_applies(tmp_path, files, applier, tmp_path / "patched")


@pytest.mark.linux
@pytest.mark.parametrize("applier", APPLIERS)
def test_a_name_that_needs_quotes(tmp_path, applier):
    files = {'a\t"b\\.tgd': RULES.encode(), "chaseterm.toml": 'files = ["."]'}
    assert_applies(tmp_path, files, applier)


@pytest.mark.parametrize("applier", APPLIERS)
def test_a_file_of_two_rule_sets_is_patched_once(tmp_path, applier):
    sets = "".join(f'[rule-sets.{name}]\nfiles = ["a.tgd"]\n' for name in "xy")
    assert_applies(tmp_path, {"a.tgd": RULES.encode(), "chaseterm.toml": sets}, applier)


@pytest.mark.parametrize(
    ("raw", "form"),
    [(RULES.encode("utf-16"), "UTF-16-LE"), (gzip.compress(RULES.encode()), "packed")],
    ids=["utf-16", "gzip"],
)
def test_a_diff_that_cannot_be_applied_says_so(tmp_path, raw, form):
    result = spawn("fix", "--diff", "a.tgd", cwd=write(tmp_path, {"a.tgd": raw}))
    assert " % é\n-R(?x, ?y)" in result.out
    assert f"a.tgd is {form}, so its diff can only be read" in result.err
