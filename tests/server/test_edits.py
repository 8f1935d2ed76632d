"""An edit across files is whole, or refused with the reason."""

import gzip
import re

import pytest

from chaseterm.syntax.statements import Statement
from chaseterm.workspace.survey import INCLUDE_MARK
from tests.server.test_loading import FILLER, Gated
from tests.support.command import run, write
from tests.support.lsp import Client, ResponseError, at
from tests.support.rewriting import file_of
from tests.support.tabs import VS_CODE, Tabs, window

ALL = '[rule-sets.all]\nfiles = ["*.tgd*"]\n'
OWN, BACK = "A(?x, ?y) -> B(?x, ?y) .\n", "B(?x, ?y) -> A(?y, ?z) .\n"
ZOE = BACK + 'C("Zoë") . C("Zoé") .\n'


def sets(**files):
    return "".join(f"[rule-sets.{name}]\nfiles = {each.split()}\n" for name, each in files.items())


@pytest.fixture(scope="module")
def server():
    with Client(capabilities=VS_CODE) as client:
        yield client


@pytest.fixture
def tabs(server, tmp_path):
    write(tmp_path, {"a.tgd": OWN})
    with window(server, tmp_path) as tabs:
        yield tabs


def renamed(tabs, name="a.tgd", marker="B(", new="New"):
    uri = (tabs.client.root / name).as_uri()
    uri = uri if uri in tabs.open_tabs else tabs.open(name)
    position = at(tabs.open_tabs[uri].text, marker)
    return tabs.apply(tabs.client.on("rename", uri, position, newName=new))


def refusal(tabs, *arguments, **named):
    with pytest.raises(ResponseError) as caught:
        renamed(tabs, *arguments, **named)
    assert caught.value.args[0] == -32803
    return caught.value.args[1]


TIES = {
    "a chain of sets": (
        {"chaseterm.toml": sets(x="a.tgd b.tgd", y="b.tgd c.tgd", z="c.tgd d.tgd")},
        "b.tgd c.tgd d.tgd",
    ),
    "a configuration below": ({"sub/chaseterm.toml": sets(x="../a.tgd b.tgd")}, "sub/b.tgd"),
    "pyproject.toml": (
        {"sub/pyproject.toml": '[tool.chaseterm]\nfiles = ["../*.tgd", "*.tgd"]\n'},
        "sub/b.tgd",
    ),
    "a configuration above a nearer one": (
        {"chaseterm.toml": sets(x="a.tgd s/b.tgd"), "s/chaseterm.toml": sets(y="b.tgd c.tgd")},
        "s/b.tgd s/c.tgd",
    ),
    "a scenario": (
        {"chaseterm.toml": sets(x="a.tgd s/k.st-tgds.txt")},
        "s/k.st-tgds.txt s/k.t-tgds.txt",
    ),
}


@pytest.mark.parametrize("tie", TIES)
def test_closed_rule_sets_are_renamed_too(tabs, tmp_path, tie):
    configs, others = TIES[tie]
    write(tmp_path, {**configs, **dict.fromkeys([*others.split(), "apart.tgds"], BACK)})
    assert renamed(tabs) == ["a.tgd", *others.split()]


def test_a_set_that_shares_only_other_predicates_is_left_alone(tabs, tmp_path):
    config = sets(x="a.tgd h.tgd", y="h.tgd c.tgd gone.tgd")
    write(tmp_path, {"chaseterm.toml": config, "h.tgd": "H(k) .", "c.tgd": BACK})
    assert renamed(tabs) == ["a.tgd"]


def test_closed_files_that_include_this_one(tabs, tmp_path):
    rule, late = "b(?x) :- a(?x) .\n", "% A long notice.\n" * 5000
    files = {
        "lib/base.rls": rule,
        "app/main.rls": f'{late}@import "../lib/middle.rls" .\n@import "more.rls" .\n',
        "lib/middle.rls": '@import "base.rls" .\n',
        "app/more.rls": rule,
    }
    write(tmp_path, files)
    assert renamed(tabs, "lib/base.rls", "b(", "c") == ["app/more.rls", "lib/base.rls"]


@pytest.mark.parametrize(
    ("dialect", "text"),
    [
        ("rulewerk", '@import "a.rls" .'),
        ("rulewerk", '@import-relative % why\n "a.rls" .'),
        ("vadalog", '@include("a.vada").'),
    ],
)
def test_every_include_has_the_mark(dialect, text):
    entries = file_of(text, dialect).document.others.values()
    assert any(isinstance(entry, Statement) and entry.includes for entry in entries)
    assert re.search(INCLUDE_MARK, text)


def test_with_no_workspace_folder_the_configuration_is_searched(tmp_path):
    files = {"chaseterm.toml": "", "one/a.tgd": OWN, "two/b.tgd": BACK}
    write(tmp_path, {**files, "two/chaseterm.toml": sets(x="../one/a.tgd b.tgd")})
    with Client(capabilities=VS_CODE) as client:
        client.root = tmp_path
        assert renamed(Tabs(client), "one/a.tgd") == ["one/a.tgd", "two/b.tgd"]


SECOND = {"chaseterm.toml": sets(x="a.tgd b.tgd", y="b.tgd more"), "b.tgd": BACK}
REFUSALS = [
    ({"chaseterm.toml": ALL + "chase = 7\n", "b.tgd": BACK}, "chaseterm.toml:3"),
    ({"sub/chaseterm.toml": 'files = ["../a.tgd"\n'}, "sub/chaseterm.toml"),
    ({"chaseterm.toml": ALL, "b.tgd": ZOE.encode("cp1252")}, "b.tgd is in Windows-1252"),
    ({"chaseterm.toml": ALL, "b.tgd": ZOE.encode("utf-16")}, "b.tgd is in UTF-16"),
    ({"chaseterm.toml": ALL, "b.tgd": ZOE.replace("\n", "\r\n", 1)}, "b.tgd has mixed line"),
    ({"chaseterm.toml": ALL, "b.tgd": ZOE.replace("\n", "\r")}, "b.tgd has mixed line"),
    ({"chaseterm.toml": ALL, "b.tgd.gz": gzip.compress(BACK.encode())}, "b.tgd.gz is packed"),
    ({"chaseterm.toml": ALL, "b.tgd": gzip.compress(BACK.encode())}, "b.tgd is packed"),
    ({"chaseterm.toml": sets(x="a.tgd", y="a.tgd gone.tgd")}, "gone.tgd: there is no such file"),
    ({"chaseterm.toml": sets(x="a.tgd", y="a.tgd no/*.tgd")}, "no file matches `no/*.tgd`"),
    ({**SECOND, "more/c.tgd": "New(k) ."}, "more/c.tgd:1:1: `New` is already"),
    ({**SECOND, "more/c.tgd": "B(?x, ?y -> C(?x) ."}, "more/c.tgd:1:1: this statement has"),
    ({**SECOND, "more/c.tgd": b"\0\1\2\3\xff" * 9}, "more/c.tgd: this is a binary file"),
    ({**SECOND, "more/c.tgd": "C(k) .", "more/d.tgd.xz": "?"}, "`more/d.tgd.xz` is not checked"),
    ({**SECOND, "more/c.rls": '@import "gone.rls" .'}, "cannot include `gone.rls`"),
    ({**SECOND, "more/c.rls": '@import "../d.rls" ?\n'}, "may include a file"),
    (
        {"chaseterm.toml": sets(x="a.tgd", y="a.tgd b.tgd") + 'dialect = "dlgp"\n', "b.tgd": ""},
        "has this file read as tgd",
    ),
    (
        {
            "sub/chaseterm.toml": 'files = ["../a.tgd"]\n[data]\nsource = "data"\n',
            "sub/data/B.csv": "1,2\n3,4\n",
        },
        "gets its rows from B.csv",
    ),
]


@pytest.mark.parametrize(("files", "why"), REFUSALS, ids=[why for _, why in REFUSALS])
def test_refusals(tabs, tmp_path, files, why):
    write(tmp_path, files)
    assert why in refusal(tabs)
    assert renamed(tabs, marker="?x", new="other") == ["a.tgd"]


def test_a_closed_set_that_reads_a_shared_file_in_another_dialect(tabs, tmp_path):
    write(tmp_path, {"sub/chaseterm.toml": 'files = ["../a.tgd"]\ndialect = "dlgp"\n'})
    assert "a.tgd: another rule set reads this file in another dialect" in refusal(tabs)


def test_an_error_in_an_unrelated_configuration_is_no_obstacle(tabs, tmp_path):
    write(tmp_path, {"sub/chaseterm.toml": 'files = ["*.tgd"\n', "sub/b.tgd": BACK})
    assert renamed(tabs) == ["a.tgd"]


def test_a_read_only_file(tabs, tmp_path):
    write(tmp_path, {"chaseterm.toml": ALL, "b.tgd": BACK})
    (tmp_path / "b.tgd").chmod(0o444)
    assert refusal(tabs) == "b.tgd is read-only"


@pytest.mark.parametrize(
    ("saved_as", "opened_as"), [("cp1252", "utf-8"), ("utf-8", "cp1252"), ("utf-16-le", "utf-8")]
)
def test_an_open_file_must_be_in_its_own_encoding(tabs, tmp_path, saved_as, opened_as):
    write(tmp_path, {"chaseterm.toml": ALL, "b.tgd": ZOE.encode(saved_as)})
    tabs.open("b.tgd", opened_as)
    assert "b.tgd is open in the wrong encoding" in refusal(tabs)
    tabs.open("b.tgd", saved_as)
    assert renamed(tabs) == ["a.tgd", "b.tgd"]
    assert (tmp_path / "b.tgd").read_bytes() == ZOE.replace("B", "New").encode(saved_as)


def test_a_packed_file_that_is_open_as_text_hides_its_rules(tabs, tmp_path):
    write(tmp_path, {"chaseterm.toml": ALL, "b.tgd.gz": gzip.compress(BACK.encode(), mtime=0)})
    tabs.open("b.tgd.gz")
    assert "b.tgd.gz is open in the wrong encoding" in refusal(tabs)


def test_a_name_must_fit_the_encoding(tabs, tmp_path):
    write(tmp_path, {"chaseterm.toml": ALL, "b.tgd": ZOE.encode("cp1252")})
    tabs.open("b.tgd", "cp1252")
    assert refusal(tabs, new="Ω") == "b.tgd is in Windows-1252, which has no `Ω`"


def test_a_deleted_file_is_not_written_back(tabs, tmp_path):
    write(tmp_path, {"chaseterm.toml": ALL, "b.tgd": BACK})
    other = tabs.open("b.tgd")
    (tmp_path / "b.tgd").unlink()
    assert "b.tgd has been deleted" in refusal(tabs, "b.tgd")
    assert renamed(tabs) == ["a.tgd"]
    tabs.type(other, "% It counts again.\n")
    assert "b.tgd has been deleted" in refusal(tabs, marker="A(", new="Z")


def test_files_that_changed_on_disk(tabs, tmp_path):
    write(tmp_path, {"chaseterm.toml": ALL, "b.tgd": BACK, "c.tgd": "C(k) ."})
    tabs.open("a.tgd")
    tabs.open("c.tgd")
    write(tmp_path, {"b.tgd": "\n" + BACK, "c.tgd": "B(k, k) .", "d.tgd": BACK})
    assert "c.tgd has changed on disk" in refusal(tabs)
    tabs.open("c.tgd")
    assert renamed(tabs) == ["a.tgd", "b.tgd", "c.tgd", "d.tgd"]
    assert (tmp_path / "b.tgd").read_text() == "\n" + BACK.replace("B", "New")


def test_only_a_tied_set_that_is_loading_is_an_obstacle(tmp_path):
    config = sets(x="a.tgd b.tgd", y="b.tgd large.tgd")
    files = {"a.tgd": OWN, "b.tgd": BACK, "large.tgd": FILLER, "apart.tgd": OWN}
    write(tmp_path, {"chaseterm.toml": config, **files})
    with Gated(tmp_path, "analysing", capabilities=VS_CODE) as client:
        tabs = Tabs(client)
        with client.held():
            large = tabs.open("large.tgd")
            client.await_gate()
            assert renamed(tabs, "apart.tgd") == ["apart.tgd"]
            assert "`y` is still being read" in refusal(tabs)
        client.on("hover", large, at(FILLER, "P"))  # which waits for the load
        assert renamed(tabs) == ["a.tgd", "b.tgd"]


def test_the_loop_goes_on_while_a_closed_set_is_read(tmp_path):
    write(tmp_path, {**SECOND, "a.tgd": OWN, "more/c.tgd": BACK})
    with Gated(tmp_path, "reading", capabilities=VS_CODE) as client:
        tabs = Tabs(client)
        uri = tabs.open("a.tgd")
        asked = {"textDocument": {"uri": uri}, "position": at(OWN, "B"), "newName": "New"}
        with client.held():
            cancelled, overtaken = (client.ask("textDocument/rename", asked) for _ in range(2))
            client.await_gate()
            client.notify("$/cancelRequest", {"id": cancelled})
            with pytest.raises(ResponseError, match="cancel"):
                client.response(cancelled)
            tabs.type(uri, "B(k, k) .\n")
            assert "B/2" in client.on("hover", uri, at(OWN, "B"))["contents"]["value"]
        with pytest.raises(ResponseError, match="changed meanwhile"):
            client.response(overtaken)
        assert renamed(tabs) == ["a.tgd", "b.tgd", "more/c.tgd"]


def actions(tabs):
    uri = tabs.open("a.tgd")
    tabs.client.status(uri, verdict="does-not-terminate")
    span = {"start": at(OWN, "B"), "end": at(OWN, "B")}
    return tabs.client.on("codeAction", uri, range=span, context={"diagnostics": []})


def test_fixes_in_the_own_file_come_first(tabs, tmp_path):
    write(tmp_path, {"chaseterm.toml": ALL, "b.tgd": BACK})
    found = actions(tabs)
    edited = [[c["textDocument"]["uri"][-5:] for c in a["edit"]["documentChanges"]] for a in found]
    assert edited[:2] == [["a.tgd"]] * 2
    assert ["b.tgd"] in edited
    for action, files in zip(found, edited, strict=True):
        assert files != ["b.tgd"] or "of b.tgd" in action["title"]


@pytest.mark.parametrize(
    ("name", "raw", "why"),
    [
        ("b.tgd.gz", gzip.compress(ZOE.encode(), mtime=0), "packed"),
        ("b.tgd", ZOE.encode("cp1252"), "Windows-1252"),
    ],
    ids=["gzip", "cp1252"],
)
def test_a_fix_that_the_editor_cannot_apply_is_not_offered(tabs, client, tmp_path, name, raw, why):
    write(tmp_path, {"chaseterm.toml": ALL, name: raw})
    found = actions(tabs)
    offered = [action for action in found if "edit" in action]
    assert len(found) > len(offered) > 0
    assert all(why in action["disabled"]["reason"] for action in found[len(offered) :])
    assert [a["title"] for a in actions(Tabs(client))] == [a["title"] for a in offered]
    assert tabs.apply(offered[0]["edit"]) == ["a.tgd"]
    tabs.client.status((tmp_path / "a.tgd").as_uri(), verdict="terminates")


@pytest.mark.parametrize("name", ["b.tgd", "b.tgd.gz"])
def test_the_command_still_fixes_such_files(tmp_path, name):
    pack, unpack = (gzip.compress, gzip.decompress) if name.endswith(".gz") else (bytes, bytes)
    write(tmp_path, {name: pack((OWN + ZOE).encode("cp1252"))})
    assert run("fix", "--unsafe", name, cwd=tmp_path).code == 0
    assert run("check", name, cwd=tmp_path).code == 0
    assert unpack((tmp_path / name).read_bytes()).endswith(ZOE[len(BACK) :].encode("cp1252"))
