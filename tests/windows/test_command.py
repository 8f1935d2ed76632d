"""The command, as it is used on Windows."""

import json
import sqlite3
import subprocess
from contextlib import closing

import pytest

from tests.support.command import write
from tests.support.environment import program

pytestmark = pytest.mark.windows

HALVES = {"a.tgd": "A(?x) -> B(?x, ?y) .\r\n", "B.TGD": "B(?x, ?y) -> A(?y) .\r\n"}
SPLITTABLE = "% é\r\nR(?x, ?y) -> R(?x, ?z), Q(?y) .\r\n"
SPLIT = "% é\r\nR(?x, ?y) -> R(?x, ?z) .\r\nR(?x, ?y) -> Q(?y) .\r\n"
ON_EQUAL_COLUMNS = "R(?x, ?x) -> R(?z, ?z), S(?x, ?z) .\r\n"


def report(windows, folder, *arguments):
    done = windows.run("check", *arguments, "--format", "json", cwd=folder)
    assert not done.err
    return json.loads(done.out)


def test_a_diff_applies(windows, folder):
    path = write(folder, {"my rules/é.tgd": SPLITTABLE.encode("cp1252")}) / "my rules/é.tgd"
    diff = windows.run("fix", "--diff", "my rules\\*.tgd", cwd=folder).out
    git = [program("git"), "-c", "core.autocrlf=false", "apply"]
    subprocess.run(git, input=diff, cwd=folder, check=True)
    assert path.read_bytes() == SPLIT.encode("cp1252")


def test_files_are_rewritten_with_their_line_ends(windows, folder):
    write(folder, {"a.tgd": SPLITTABLE.encode("utf-16"), "b.tgd": "A(?x)->B(?x).\nB(a).\r\n"})
    assert windows.run("fix", windows.on_a_share(folder / "A.TGD"), cwd=folder).code == 0
    assert windows.run("format", "?.tgd", cwd=folder).out == b"formatted b.tgd\n"
    assert {path.name: path.read_bytes() for path in folder.iterdir()} == {
        "a.tgd": SPLIT.encode("utf-16"),
        "b.tgd": b"A(?x) -> B(?x) .\nB(a) .\r\n",
    }


@pytest.mark.parametrize(("command", "printed"), [("fix", SPLIT), ("format", SPLITTABLE)])
def test_a_filter_changes_no_other_byte(windows, folder, command, printed):
    done = windows.run(command, "-", cwd=folder, given=SPLITTABLE.encode("cp1252"))
    assert done.out == printed.encode("cp1252")


def test_what_is_printed_is_utf_8_whatever_the_code_page(windows, folder):
    given = '% 規則\r\nA(?x) -> B(?x, "é") .\r\n'.encode()
    out = windows.run("convert", "-", "--to", "dlgp", cwd=folder, given=given).out
    assert '"é"'.encode() in out and "規則".encode() in out and b"\r\r" not in out


def test_a_reader_that_leaves_ends_it_quietly(windows, folder):
    with windows.start("generate", "rules", "--rules", "50000", cwd=folder) as process:
        process.stdout.readline()
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 141)


def test_a_file_counts_once_however_it_is_spelt(windows, folder):
    whole = windows.path(write(folder, HALVES))
    spellings = ["*.tgd", ".\\A.tgd", f"{whole}\\*.Tgd", f"{whole[0].lower()}{whole[1:]}/b.tgd"]
    found = report(windows, folder, *spellings, f"\\\\?\\{whole}\\a.tgd")
    assert (found["verdict"], found["rules"]) == ("does-not-terminate", 2)


@pytest.mark.parametrize("pattern", ["no\\*.tgd", "Q:\\*.tgd"])
def test_a_pattern_with_no_match_is_an_error(windows, folder, pattern):
    done = windows.run("check", "*.tgd", pattern, cwd=write(folder, HALVES))
    assert done.code == 2
    assert f"no file or folder matches `{pattern}`".encode() in done.err


def test_a_configuration_with_globs_includes_and_tables(windows, folder):
    settings = "files = ['RULES\\**\\*.rls']\r\nexclude = ['rules\\OLD']\r\n"
    files = {
        "chaseterm.toml": f"\ufeff{settings}[data]\r\nsource = 'Données\\'\r\n",
        "rules/x/a.RLS": '@import "../../LIB/b.rls" .\r\n',
        "rules/old/broken.rls": "(",
        "lib/b.rls": "r(!z, !z), s(?x, !z) :- r(?x, ?x) .\r\n",
        "données/r.CSV": "1,2\r\n3,3\r\n",
    }
    found = report(windows, write(folder, files), "--chase", "semi-oblivious")
    assert (found["verdict"], found["assumes"], found["rules"]) == ("does-not-terminate", "data", 1)


@pytest.mark.parametrize("form", ["drive", "share", "url"])
def test_sqlite_is_read_wherever_it_is(windows, folder, form):
    with closing(sqlite3.connect(path := folder / "a.db")) as database:
        database.executescript("create table R (a, b); insert into R values (1, 1)")
    source = {
        "drive": windows.path(path),
        "share": windows.on_a_share(path),
        "url": f"sqlite:///{windows.path(path).replace('%', '%25')}",
    }[form]
    found = report(windows, write(folder, {"a.tgd": ON_EQUAL_COLUMNS}), "a.tgd", "--data", source)
    assert (found["verdict"], found["assumes"]) == ("does-not-terminate", "data"), found
