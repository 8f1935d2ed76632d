"""What starts the server, and what the user is told when it cannot start."""

import json

import pytest
from playwright.sync_api import expect

from tests.editor.code_server import CodeServer
from tests.editor.window import retried, write_files
from tests.support.environment import TOOLS, program

pytestmark = pytest.mark.editor

ENDLESS = "R(?x, ?y) -> R(?y, ?z) .\n"


@pytest.fixture(scope="module")
def cloned(new_window, vsix, tmp_path_factory):
    """An untrusted folder that tries to choose the program, and to read the environment."""
    folder = tmp_path_factory.mktemp("cloned")
    write_files(
        folder,
        {
            "plain/notes.txt": ENDLESS,
            "plain/query.sql": "select 1;\n",
            "plain/people.ttl": "<http://e/ann> a <http://e/Person> .\n",
            "rules/a.tgd": ENDLESS,
            "rules/chaseterm.toml": 'files = ["a.tgd"]\ndata = "${ROWS}"\n',
            "rows/R.csv": "1,2\n",
            "planted": f"#!/bin/sh\ntouch {folder / 'ran'}\n",
            ".vscode/settings.json": json.dumps({"chaseterm.python": str(folder / "planted")}),
        },
    )
    (folder / "planted").chmod(0o755)
    code_server = program("code-server", TOOLS / "code-server" / "bin")
    server = CodeServer(code_server, tmp_path_factory.mktemp("wary"), trust_everything=False)
    server.environment["ROWS"] = str(folder / "rows")
    server.install(vsix)
    with server, new_window(folder, server) as window:
        yield window


def test_ordinary_files_start_nothing_and_a_missing_python_is_explained(cloned):
    window, server = cloned, cloned.server
    server.configure("Machine", {"chaseterm.python": "no-such-python"})
    window.open("notes.txt")
    window.open("query.sql")
    window.open("people.ttl")

    def show_log(timeout):
        window.run("chaseterm: Show the Log")
        expect(window.page.locator(".part.panel")).to_contain_text("Ready.", timeout=timeout)

    # The log can be shown only a moment after the extension has woken.
    retried(show_log)
    window.page.wait_for_timeout(1500)  # there is no event for something not happening
    assert len(server.newest_log().splitlines()) == 1
    expect(window.status).to_be_hidden()

    window.open("a.tgd")
    expect(window.notifications).to_contain_text("needs Python 3.10 or newer")
    expect(window.notifications).to_contain_text("Install one, or give its full path")
    window.expect_verdict("needs Python")

    server.configure("Machine", {})
    window.expect_verdict("· semi-oblivious ·")
    window.open("notes.txt")
    expect(window.status).to_be_hidden()
    expect(window.squiggles("warning")).to_have_count(0)


def test_data_is_read_only_once_the_folder_is_trusted(cloned):
    window = cloned
    window.server.configure("Machine", {})
    window.open("a.tgd")
    window.expect_verdict("Unknown")
    expect(window.problems().filter(has_text="data-unavailable").first).to_contain_text("trust")
    window.run("chaseterm: Connect to Data")
    expect(window.notifications).to_contain_text("only in a trusted workspace")

    window.notifications.get_by_role("button", name="Manage Workspace Trust").click()
    trust = window.page.locator(".workspace-trust-editor")
    trust.locator(".monaco-button", has_text="Trust").first.click()
    expect(trust).to_contain_text("You trust this")
    window.press("Escape")
    window.expect_verdict("Does not terminate · semi-oblivious · your data")
    expect(window.squiggles("error")).to_have_count(1)
    assert not (window.folder / "ran").exists()
