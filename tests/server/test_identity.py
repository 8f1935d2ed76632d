"""A file is the same file however its URI is spelt."""

from urllib.parse import unquote

import pytest

from tests.support.command import write
from tests.support.lsp import Client

PROJECT = {
    "chaseterm.toml": 'files = ["*.tgd"]',
    "a.tgd": "A(?x) -> B(?x, ?y) .\n",
    "b.tgd": "B(?x, ?y) -> A(?y) .\n",
}


class Editor(Client):
    """Takes all the spellings of a URI for one, as editors do."""

    def shown(self, uri):
        return [params for own, params in self.published.items() if unquote(own) == unquote(uri)][
            -1
        ]

    def _take(self, message):
        if message.get("method") == "textDocument/publishDiagnostics":
            self.published.pop(message["params"]["uri"], None)  # so that the last stands last
        super()._take(message)


@pytest.mark.parametrize("folder", ["kg+x", "a,b (1)", "caf\xe9"])
def test_opening_or_closing_a_second_file_keeps_its_messages(tmp_path, folder):
    write(tmp_path / folder, PROJECT)
    first, second = (f"{tmp_path.as_uri()}/{folder}/{name}" for name in ("a.tgd", "b.tgd"))
    with Editor(tmp_path) as client:
        client.diagnostics(client.open(first, PROJECT["a.tgd"]))
        for step in (lambda: client.open(second, PROJECT["b.tgd"]), lambda: client.close(second)):
            step()
            client.change(first, "", {"line": 0, "character": 0})
            client.diagnostics(first)
            client.request("chaseterm/claims", {"uri": first})
            assert len(client.shown(second)["diagnostics"]) == 1


def test_a_client_that_pulls_keeps_the_messages_of_a_closed_file(tmp_path):
    write(tmp_path / "kg+x", PROJECT)
    with Client(tmp_path, {"textDocument": {"diagnostic": {}}}) as client:
        client.open(f"{tmp_path.as_uri()}/kg+x/a.tgd", PROJECT["a.tgd"])
        previous = [{"uri": f"{tmp_path.as_uri()}/kg+x/b.tgd", "value": "old"}]
        (report,) = client.request("workspace/diagnostic", {"previousResultIds": previous})["items"]
        assert len(report["items"]) == 1


def test_a_folder_with_a_hash_in_its_name_can_be_added(tmp_path):
    write(tmp_path / "C#", PROJECT | {"rows/other.csv": "1\n"})
    with Client(tmp_path / "elsewhere") as client:
        added = [{"uri": (tmp_path / "C#").as_uri(), "name": "C#"}]
        event = {"event": {"added": added, "removed": []}}
        client.notify("workspace/didChangeWorkspaceFolders", event)
        uri = client.open((tmp_path / "C#" / "a.tgd").as_uri(), PROJECT["a.tgd"])
        client.request("chaseterm/connect", {"uri": added[0]["uri"], "source": "rows"})
        client.status(uri, data="rows", connection="ready")
