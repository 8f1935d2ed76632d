"""Opens, edits and saves files as VS Code does."""

import codecs
import re
from contextlib import contextmanager

from chaseterm_lsp.uris import path_of
from tests.support.lsp import applied

VS_CODE = {
    "workspace": {"workspaceEdit": {"documentChanges": True}, "workspaceFolders": True},
    "textDocument": {"codeAction": {"disabledSupport": True}},
}
_MARKS = {
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
}


class Tab:
    """Takes a file for UTF-8 unless it has a mark, and gives all its lines one end."""

    def __init__(self, path, codec="utf-8"):
        raw = path.read_bytes()
        self.path, self.mark = path, next(filter(raw.startswith, _MARKS), b"")
        self.codec = _MARKS.get(self.mark, codec)
        text = raw[len(self.mark) :].decode(self.codec, "replace")
        ends = re.findall(r"\r\n|\r|\n", text)
        self.text = re.sub(
            r"\r\n|\r|\n", "\r\n" if 2 * text.count("\r") > len(ends) else "\n", text
        )

    def save(self):
        self.path.write_bytes(self.mark + self.text.encode(self.codec, "replace"))


class Tabs:
    def __init__(self, client):
        self.client, self.open_tabs = client, {}

    def open(self, name, codec="utf-8"):
        tab = Tab(self.client.root / name, codec)
        uri = self.client.open(name, tab.text)
        self.open_tabs[uri] = tab
        self.client.request("chaseterm/claims", {"uri": uri})  # so that the server has seen it
        return uri

    def type(self, uri, text):
        self.open_tabs[uri].text += text
        self.client.change(uri, self.open_tabs[uri].text)

    def apply(self, edit):
        """Saves what it has edited, and gives those files' names."""
        names = []
        for change in edit["documentChanges"]:
            uri, version = change["textDocument"]["uri"], change["textDocument"]["version"]
            assert version == (self.client.versions[uri] if uri in self.open_tabs else None)
            tab = self.open_tabs.get(uri) or Tab(path_of(uri))
            tab.text = applied(tab.text, change["edits"])
            tab.save()
            if uri in self.open_tabs:
                self.client.change(uri, tab.text)
            names.append(tab.path.relative_to(self.client.root).as_posix())
        return sorted(names)


@contextmanager
def window(client, root):
    """A workspace folder, for as long as the block lasts."""
    root.mkdir(exist_ok=True)
    client.root, folder, tabs = root, [{"uri": root.as_uri(), "name": root.name}], Tabs(client)
    method, logged = "workspace/didChangeWorkspaceFolders", client.log
    client.notify(method, {"event": {"added": folder, "removed": []}})
    try:
        yield tabs
    finally:
        for uri in tabs.open_tabs:
            client.close(uri)
        client.notify(method, {"event": {"added": [], "removed": folder}})
    assert client.log == logged
