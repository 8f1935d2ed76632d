"""The server of the .vsix on Windows, with the URIs that VS Code sends there."""

import sqlite3
from contextlib import closing, contextmanager
from urllib.parse import unquote

import pytest

from tests.support.command import write
from tests.support.lsp import Client, applied, at

pytestmark = pytest.mark.windows

PROJECT = {
    "chaseterm.toml": "files = ['Rules\\*.tgd']\r\n",
    "rules/a.tgd": "% é\r\nA(?x) -> B(?x, ?y) .\r\n",
    "rules/B.tgd": "% é\r\nB(?x, ?y) -> A(?y) .\r\n",
}


def document_of(uri):
    return unquote(uri).lower()


class VsCode(Client):
    """Takes all the spellings of a URI for one."""

    def __init__(self, windows, root):
        self.folder, self._shown = windows.uri(root), {}
        super().__init__(None, False, command=windows.server, env=windows.env)
        self.request("initialize", {"processId": None, "rootUri": self.folder, "capabilities": {}})
        self.notify("initialized", {})

    def _take(self, message):
        if message.get("method") == "textDocument/publishDiagnostics":
            self._shown[document_of(message["params"]["uri"])] = message["params"]["diagnostics"]
        super()._take(message)

    def codes(self, name):
        return [found["code"] for found in self._shown[document_of(f"{self.folder}/{name}")]]

    def show(self, name, text=None):
        return self.open(f"{self.folder}/{name}", text or PROJECT[name])

    def settle(self, uri):
        self.change(uri, "", {"line": 0, "character": 0})
        self.diagnostics(uri)
        self.request("chaseterm/claims", {"uri": uri})


@contextmanager
def editing(windows, root):
    with VsCode(windows, root) as editor:
        yield editor
        editor.request("shutdown")
        editor.notify("exit")
        assert editor.process.wait(60) == 0
        assert "Traceback" not in editor.log


@pytest.mark.parametrize("place", ["path", "on_a_share"])
def test_a_second_file_keeps_its_warnings_and_is_renamed_in(windows, folder, place):
    with editing(windows, getattr(windows, place)(write(folder, PROJECT))) as editor:
        first = editor.show("rules/a.tgd")
        editor.settle(first)
        (warning,) = editor.codes("rules/B.tgd")
        second = editor.show("rules/B.tgd")
        editor.settle(first)
        assert editor.codes("rules/B.tgd") == [warning]
        editor.close(second)
        editor.settle(first)
        assert editor.codes("rules/B.tgd") == [warning]

        changes = editor.on("rename", first, at(PROJECT["rules/a.tgd"], "A("), newName="C")
        edits = {document_of(uri): found for uri, found in changes["changes"].items()}
        assert len(changes["changes"]) == 2
        for name in ("rules/a.tgd", "rules/B.tgd"):
            renamed = applied(PROJECT[name], edits[document_of(f"{editor.folder}/{name}")])
            assert renamed == PROJECT[name].replace("A(", "C(")


def test_a_tab_in_another_case_is_the_same_file(windows, folder):
    with editing(windows, windows.path(write(folder, PROJECT))) as editor:
        first = editor.show("rules/a.tgd")
        editor.status(first, verdict="does-not-terminate")
        second = editor.show("RULES/b.TGD", PROJECT["rules/B.tgd"])
        editor.status(second, verdict="does-not-terminate")
        editor.change(second, "B(?x, ?y) -> A(?x) .\r\n")
        editor.status(first, verdict="terminates")


def test_files_that_it_has_read_can_be_replaced_and_deleted(windows, folder):
    rules = "R(?x, ?x) -> R(?z, ?z), S(?x, ?z) .\r\n"
    files = {"a.tgd": rules, "b.tgd": "", "rows/R.csv": "1,1\r\n", "new.csv": "1,2\r\n"}
    write(folder, files | {"chaseterm.toml": "files = ['*.tgd']\ndata.source = 'rows'"})
    with closing(sqlite3.connect(folder / "a.db")) as database:
        database.executescript("create table R (a, b); insert into R values (1, 1)")

    def do(script):
        return windows.execute(f"import os; {script}", folder).returncode == 0

    with editing(windows, windows.path(folder)) as editor:
        uri = editor.show("a.tgd", rules)
        editor.status(uri, verdict="does-not-terminate")
        assert do("os.replace('new.csv', 'rows/R.csv'); os.remove('b.tgd')")
        editor.status(uri, verdict="terminates")
        source = windows.on_a_share(folder / "a.db")
        editor.request("chaseterm/connect", {"uri": editor.folder, "source": source})
        editor.status(uri, verdict="does-not-terminate")
        # A connection stays open for a moment, in case another statement follows.
        assert any(do("os.remove('a.db')") for _ in range(100))
        editor.status(uri, verdict="unknown")
