"""The server outlives bad messages and its own faults, and never outlives its client."""

import subprocess
import sys

import pytest

from tests.support.lsp import Client, ResponseError

ENDLESS = "R(?x, ?y) -> R(?y, ?z) .\n"
FINITE = "R(?x, ?y) -> S(?y, ?z) .\n"
TOP = {"line": 0, "character": 0}


def sabotaged(module, name, fault="RuntimeError('planted')", when="True"):
    """A server in which one function raises."""
    script = (
        f"import {module} as module, chaseterm_lsp\n"
        f"real = module.{name}\n"
        "def broken(*args, **options):\n"
        f"    if {when}: raise {fault}\n"
        "    return real(*args, **options)\n"
        f"module.{name} = broken\n"
        "chaseterm_lsp.main()"
    )
    return [sys.executable, "-c", script]


def sabotaged_work(fault="RuntimeError('planted')", when="any(real(*args) for _ in iter(int, 1))"):
    """A server whose first task in the background raises, or else runs until it is cancelled."""
    is_polite = "type(args[0]) is not module.Job"
    is_first = f"{is_polite} and args[0] is globals().setdefault('first', args[0])"
    return sabotaged("chaseterm.model.jobs", "Job.check", fault, f"{is_first} and {when}")


def refusal(client, method, params=None):
    with pytest.raises(ResponseError) as error:
        client.request(method, params)
    return error.value.args[0]


def test_malformed_and_misplaced_messages(tmp_path):
    with Client(tmp_path, capabilities=False) as client:
        hover = {"textDocument": {"uri": "untitled:a"}, "position": TOP}
        assert refusal(client, "textDocument/hover", hover) == -32002
        client.initialize({})
        assert refusal(client, "initialize", {"capabilities": {}}) == -32600
        for body in (
            b"{",
            b"[]",
            b"7",
            b"\xff",
            b'{"jsonrpc": "2.0"}',
            b'{"jsonrpc": "2.0", "id": 9}',
        ):
            client.send_bytes(body)
        client.notify("$/cancelRequest", {"id": 12345})
        client.versions["untitled:never-opened"] = 1
        client.change("untitled:never-opened", "x", TOP)
        client.close("untitled:never-opened")
        assert refusal(client, "textDocument/hover", {"position": "here"}) == -32602
        assert refusal(client, "no/such", {}) == -32601
        assert refusal(client, "chaseterm/claims", {}) == -32803
        assert client.request("textDocument/hover", hover) is None

        uri = client.open("untitled:a", FINITE)
        client.status(uri, verdict="terminates")
        garbled = {"textDocument": {"uri": uri, "version": 2}, "contentChanges": [{"range": 1}]}
        client.notify("textDocument/didChange", garbled)
        client.status(uri, verdict="unknown")
        client.change(uri, ENDLESS)
        client.status(uri, verdict="does-not-terminate")

        client.request("shutdown")
        assert refusal(client, "textDocument/hover", hover) == -32600
        client.notify("exit")
        assert client.process.wait(30) == 0


@pytest.mark.parametrize(
    "uri",
    [
        "untitled:Untitled-1",
        "git:/a/b.tgd?%7B%22ref%22%3A%22HEAD%22%7D",
        "file:///c%3A/Users/Zo%C3%AB/my%20rules.tgd",
        pytest.param("file://server/share/rules.tgd", marks=pytest.mark.posix),  # Windows connects
    ],
)
def test_any_uri_is_answered_in_its_own_spelling(client, uri):
    client.open(uri, FINITE)
    client.open(uri, ENDLESS)
    (warning,) = client.diagnostics(uri)
    assert warning["relatedInformation"][0]["location"]["uri"] == uri


def test_edits_out_of_range_and_odd_line_breaks(client):
    uri = client.open("a.tgd", "% \u2028\x0c\x85\r\nR(?x, ?y) -> S(?y")
    client.change(uri, ", ?z)", {"line": 1, "character": 999})
    client.change(uri, " .", {"line": 99, "character": 0}, {"line": 100, "character": 5})
    client.status(uri, verdict="terminates")
    client.change(uri, "R", {"line": 1, "character": 14}, {"line": 1, "character": 13})
    assert client.diagnostics(uri)[0]["range"]["start"] == {"line": 1, "character": 13}


def test_a_fault_in_a_feature_costs_that_reply(tmp_path):
    with Client(tmp_path, command=sabotaged("chaseterm.assist.editing.hover", "hover")) as client:
        uri = client.open("a.tgd", ENDLESS)
        with pytest.raises(ResponseError):
            client.on("hover", uri, TOP)
        assert client.diagnostics(uri)
        assert "planted" in client.log


def test_a_fault_in_the_analysis_leaves_no_stale_verdict(tmp_path):
    is_endless = "real(*args).verdict != 'terminates'"
    command = sabotaged("chaseterm.workspace.rule_set", "RuleSet.assessment", when=is_endless)
    with Client(tmp_path, command=command) as client:
        uri = client.open("a.tgd", FINITE)
        client.status(uri, verdict="terminates")
        client.change(uri, ENDLESS)
        assert "fault in chaseterm" in client.diagnostics(uri, verdict="unknown")[0]["message"]
        client.change(uri, FINITE)
        assert client.diagnostics(uri, verdict="terminates") == []


@pytest.mark.parametrize("place", ["analysis.engine Engine.apply", "syntax.document Document.edit"])
def test_a_fault_in_an_update_falls_back_on_a_fresh_analysis(tmp_path, place):
    module, name = place.split()
    with Client(tmp_path, command=sabotaged(f"chaseterm.{module}", name)) as client:
        uri = client.open("a.tgd", FINITE)
        client.change(uri, ENDLESS)
        client.status(uri, verdict="does-not-terminate")


def test_a_worker_that_dies_leaves_unknown(tmp_path):
    command = sabotaged_work("SystemExit()", when="True")
    with Client(tmp_path, command=command) as client:
        uri = client.open("a.tgd", "R(x, y), C(y) -> R(y, z) .")
        assert "fault in chaseterm" in client.status(uri, verdict="unknown")["summary"]


def test_endless_work_shows_progress_holds_up_no_edit_and_can_be_cancelled(tmp_path):
    command = sabotaged_work()
    capabilities, options = {"window": {"workDoneProgress": True}}, {"settings": {"budget": 600}}
    with Client(tmp_path, capabilities, options, command) as client:
        uri = client.open("a.tgd", "R(x, y), C(y) -> R(y, z) .\n")
        begun = client.until(lambda: [m for m in client.received if m["method"] == "$/progress"])
        client.change(uri, "A(x) -> B(x) .", {"line": 1, "character": 0})
        assert client.diagnostics(uri, busy=True)[0]["code"] == "unproven-cycle"
        # The edit left the slice alone, so the work that was begun is still the one to cancel.
        client.notify("window/workDoneProgress/cancel", {"token": begun[0]["params"]["token"]})
        assert "cancelled" in client.status(uri, verdict="unknown")["summary"]


def test_the_server_ends_when_its_input_does(tmp_path):
    with Client(tmp_path) as client:
        client.status(client.open("a.tgd", ENDLESS))
        client.process.stdin.close()
        assert client.process.wait(30) == 1


@pytest.mark.posix
def test_the_server_ends_when_its_client_does(tmp_path):
    editor = subprocess.Popen([sys.executable, "-c", "input()"], stdin=subprocess.PIPE)
    with Client(tmp_path, capabilities=False) as client:
        client.initialize({}, process=editor.pid)
        editor.communicate(b"\n")
        assert client.process.wait(30) == 1
