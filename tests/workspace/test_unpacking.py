"""A small file that unpacks to gigabytes is refused, in little memory."""

import gzip
import sys
import tarfile

import pytest

from tests.support.command import spawn, write

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces the cap")
RULES = "s(?x, ?x) -> s(?x, ?y), s(?y, ?y) ."


def swollen(unit, top=b""):
    """Over 1 GB. The members of a gzip file are unpacked one after another."""
    return gzip.compress(top) + gzip.compress(unit * ((1 << 22) // len(unit))) * 260


def archive():
    member = tarfile.TarInfo("s.csv")
    member.size = 260 << 22
    return swollen(b"a,b\n", member.tobuf())


def cap_memory():
    import resource

    resource.setrlimit(resource.RLIMIT_AS, (400 << 20, 400 << 20))


CASES = {
    "rules": ("b.tgd.gz", lambda: swollen(b" "), ["b.tgd.gz"], "limits.file-bytes"),
    "facts": ("d.tgd.gz", lambda: swollen(b" "), ["a.tgd", "--data", "d.tgd.gz"], "file-bytes"),
    "folder": ("b.txt.gz", lambda: swollen(b"% a\n"), ["."], "unpacks to more than"),
    "line": ("d/s.csv.gz", lambda: swollen(b"a"), ["a.tgd", "--data", "d"], "a line of more than"),
    "late-line": (
        "d/s.csv.gz",
        lambda: swollen(b"a", b"a,b\n" * 100_000),
        ["a.tgd", "--data", "d"],
        "a line of more than",
    ),
    "archive": ("d.tar.gz", archive, ["a.tgd", "--data", "d.tar.gz"], "holds more than"),
}


@pytest.mark.parametrize("case", CASES)
def test_it_is_refused_with_the_reason(case, tmp_path):
    name, content, arguments, reason = CASES[case]
    write(tmp_path, {"a.tgd": RULES, name: content()})
    result = spawn("check", *arguments, cwd=tmp_path, preexec_fn=cap_memory)
    assert reason in result.out + result.err
    assert "Traceback" not in result.err
