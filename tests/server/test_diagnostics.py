"""Diagnostics, hovers and fixes over the wire, in one file and across several."""

import sys

import pytest
import pytest_lsp
from lsprotocol import types

from tests.support.command import write
from tests.support.lsp import Client, ResponseError, applied, at, covered

INVENTS = "Employee(?e) -> reportsTo(?e, ?m) .\n"
RETURNS = "reportsTo(?e, ?m) -> Employee(?m) .\n"
SHAPED = "R(?x, ?x, ?y) -> R(?y, ?y, ?z) .\n"
TOP = {"line": 0, "character": 0}


def kinds(diagnostics):
    return [(d["code"], d["severity"], d["range"]["start"]["line"]) for d in diagnostics]


@pytest_lsp.fixture(
    config=pytest_lsp.ClientServerConfig([sys.executable, "-m", "chaseterm_lsp"]),
    params=["visual-studio-code", "neovim@v0.9.1"],
)
async def editor(request, lsp_client: pytest_lsp.LanguageClient):
    capabilities = pytest_lsp.client_capabilities(request.param)
    await lsp_client.initialize_session(types.InitializeParams(capabilities=capabilities))
    yield
    await lsp_client.shutdown_session()


async def test_the_messages_are_valid_for_real_clients(editor):
    item = types.TextDocumentItem("untitled:a", "tgd", 7, INVENTS + RETURNS)
    editor.text_document_did_open(types.DidOpenTextDocumentParams(item))
    published = await editor.wait_for_notification(types.TEXT_DOCUMENT_PUBLISH_DIAGNOSTICS)
    first = published.diagnostics[0]
    assert (published.version, first.code) == (7, "non-terminating-cycle")
    context = types.CodeActionContext([first])
    actions = await editor.text_document_code_action_async(
        types.CodeActionParams(types.TextDocumentIdentifier(item.uri), first.range, context)
    )
    assert {action.kind for action in actions} == {"quickfix"}
    assert actions[0].diagnostics[0].code == first.code


def test_a_warning_comes_with_the_full_stop_and_goes_with_each_fix(client):
    text = '"é😀"(?e) -> A(?e) . ' + INVENTS + RETURNS[:-2]
    uri = client.open("a.tgd", text)
    assert kinds(client.diagnostics(uri, verdict="unknown")) == [("syntax-error", 1, 1)]
    client.change(uri, ".", at(text + "$", "$"))
    text += "."
    first, _ = client.diagnostics(uri, verdict="does-not-terminate")
    assert covered(text, first["range"]) == "reportsTo(?e, ?m)"
    walk = [covered(text, step["location"]["range"]) for step in first["relatedInformation"]]
    assert walk == ["reportsTo(?e, ?m)", "Employee(?m)"]
    assert "existential" in client.on("hover", uri, at(text, "?m"))["contents"]["value"]

    actions = client.on("codeAction", uri, range=first["range"], context={"diagnostics": []})
    assert len(actions) >= 5
    for action in actions:
        client.change(uri, applied(text, action["edit"]["changes"][uri]))
        assert client.diagnostics(uri, verdict="terminates") == [], action["title"]


def test_other_statements_keep_their_warnings_while_one_is_typed(client):
    uri = client.open("a.tgd", "\n" + INVENTS + RETURNS)
    for column, character in enumerate('A(?x, "k") -> B(?x)'):
        client.change(uri, character, {"line": 0, "character": column})
        assert kinds(client.diagnostics(uri, verdict="unknown")) == [
            ("syntax-error", 1, 0),
            ("non-terminating-cycle", 2, 1),
            ("non-terminating-cycle", 3, 2),
        ]


def test_a_rule_set_follows_its_files_on_disk(client, tmp_path):
    write(tmp_path, {"chaseterm.toml": 'files = ["*.tgd"]', "a.tgd": INVENTS, "b.tgd": RETURNS})
    uri, other = client.open("a.tgd"), (tmp_path / "b.tgd").as_uri()

    def report(*names):
        changes = [{"uri": (tmp_path / name).as_uri(), "type": 2} for name in names]
        client.notify("workspace/didChangeWatchedFiles", {"changes": changes})

    (warning,) = client.diagnostics(uri)
    assert [step["location"]["uri"] for step in warning["relatedInformation"]] == [uri, other]
    assert client.until(lambda: client.published.get(other))["diagnostics"]

    client.open("b.tgd", "% unsaved")
    client.status(uri, verdict="terminates")
    client.close(other)
    client.status(uri, verdict="does-not-terminate")

    (tmp_path / "b.tgd").rename(tmp_path / "b.off")
    report("b.tgd", "b.off")
    client.status(uri, verdict="terminates")
    client.until(lambda: client.published[other]["diagnostics"] == [])
    (tmp_path / "b.off").rename(tmp_path / "c.tgd")
    report("b.off", "c.tgd")
    client.status(uri, verdict="does-not-terminate")

    write(tmp_path, {"chaseterm.toml": 'files = ["*.tgd"]\nasume = "data"'})
    report("chaseterm.toml")
    assert "asume" in client.diagnostics(uri, verdict="unknown")[0]["message"]
    write(tmp_path, {"chaseterm.toml": 'files = ["*.tgd"]\nassume = "data"'})
    client.status(uri, verdict="terminates", assumes="data")  # unreported, and still seen


def test_a_deleted_file_counts_only_while_its_tab_has_changes(client, tmp_path):
    write(tmp_path, {"x.st-tgds.txt": INVENTS, "x.t-tgds.txt": RETURNS, "notes.txt": ""})
    uri, other = client.open("x.st-tgds.txt"), client.open("x.t-tgds.txt")
    client.status(other, verdict="does-not-terminate")
    (tmp_path / "x.t-tgds.txt").unlink()
    client.notify("workspace/didChangeWatchedFiles", {"changes": [{"uri": other, "type": 3}]})
    client.status(uri, verdict="terminates")
    client.change(other, " ", TOP)
    assert client.status(other)["verdict"] == "does-not-terminate"
    client.close(other)
    client.status(uri, verdict="terminates")
    claimed = [
        client.request("chaseterm/claims", {"uri": u}) for u in (uri, uri[:-13] + "notes.txt")
    ]
    assert claimed == [True, False]


def test_an_error_in_the_configuration_is_marked_there(client, tmp_path):
    good, config = 'files = ["rul*.txt", "keys.sql"]\n', (tmp_path / "chaseterm.toml").as_uri()
    files = {"rules.txt": INVENTS, "keys.sql": "", "other.sql": "", "notes.txt": "Prose."}
    write(tmp_path, files | {"chaseterm.toml": good + 'chase = "lazy"\n'})
    claimed = [client.request("chaseterm/claims", {"uri": (tmp_path / n).as_uri()}) for n in files]
    assert claimed == [True, True, False, False]
    (error,) = client.diagnostics(uri := client.open("rules.txt"), verdict="unknown")
    assert "configuration cannot be used" in error["message"]
    assert kinds(client.published[config]["diagnostics"]) == [("syntax-error", 1, 1)]
    write(tmp_path, {"chaseterm.toml": good})
    client.status(uri, verdict="terminates")
    assert client.published[config]["diagnostics"] == []


def test_data_is_connected_followed_and_disconnected(client, tmp_path):
    write(tmp_path, {"d/R.csv": "1,2,3\n4,5,6\n"})
    uri = client.open("a.tgd", SHAPED)
    with pytest.raises(ResponseError, match="no such file"):
        client.request("chaseterm/connect", {"uri": uri, "source": "nowhere"})
    client.request("chaseterm/connect", {"uri": uri, "source": "d"})
    assert kinds(client.diagnostics(uri, data="d", verdict="terminates")) == [
        ("latent-cycle", 3, 0)
    ]
    assert "2 rows of `R.csv`" in client.on("hover", uri, TOP)["contents"]["value"]

    write(tmp_path, {"d/R.csv": "1,2,3\n4,5,6\n7,7,8\n"})
    (error,) = client.diagnostics(uri, verdict="does-not-terminate")
    assert (error["severity"], "table R.csv" in error["message"]) == (1, True)

    write(tmp_path, {"d/R.csv": "1,2\n"})
    client.request("chaseterm/refresh", {"uri": uri})
    assert ("data-unavailable", 2, 0) in kinds(client.diagnostics(uri, verdict="unknown"))
    client.request("chaseterm/disconnect", {"uri": uri})
    client.status(uri, assumes="any", data=None)


def test_the_criteria_run_behind_the_typing(client):
    uri = client.open("a.tgd", "R(x, y), C(y) -> R(y, z) .\n")
    assert client.diagnostics(uri, verdict="terminates", method="joint-acyclicity") == []
    client.change(uri, "R(x, y) -> C(y) .", {"line": 1, "character": 0})
    client.status(uri, verdict="does-not-terminate", method="pump")


def test_a_client_that_pulls_is_sent_nothing(tmp_path):
    write(tmp_path, {"chaseterm.toml": 'files = ["*.tgd"]', "a.tgd": INVENTS, "b.tgd": RETURNS})
    capabilities = {
        "textDocument": {"diagnostic": {}},
        "workspace": {"configuration": True, "diagnostics": {"refreshSupport": True}},
        "general": {"positionEncodings": ["utf-8"]},
    }
    with Client(tmp_path, capabilities) as client:
        uri = client.open("a.tgd", '"é😀"(?e) -> A(?e) . ' + INVENTS)
        report = client.on("diagnostic", uri)
        assert report["items"][0]["range"]["start"]["character"] == 40
        assert (
            client.on("diagnostic", uri, previousResultId=report["resultId"])["kind"] == "unchanged"
        )
        (closed,) = client.request("workspace/diagnostic", {"previousResultIds": []})["items"]
        assert (closed["uri"][-5:], len(closed["items"])) == ("b.tgd", 1)

        client.settings, client.received = {"assume": "data", "chase": "auto"}, []
        client.notify("workspace/didChangeConfiguration", {"settings": None})
        client.until(
            lambda: "workspace/diagnostic/refresh" in [m["method"] for m in client.received]
        )
        assert client.on("diagnostic", uri)["items"][-1]["code"] == "latent-cycle"
        assert client.published == {}


def test_an_untrusted_workspace_reads_no_secret_and_connects_nowhere(tmp_path, monkeypatch):
    monkeypatch.setenv("FOLDER", "d")
    write(tmp_path, {"chaseterm.toml": 'data = "${FOLDER}"', "d/R.csv": "1,2,3\n"})
    with Client(tmp_path, options={"trusted": False}) as client:
        uri = client.open("a.tgd", SHAPED)
        messages = [d["message"] for d in client.diagnostics(uri, verdict="unknown")]
        assert "until the workspace is trusted" in messages[0]
        with pytest.raises(ResponseError, match="trusted"):
            client.request("chaseterm/connect", {"uri": uri, "source": "d"})
    with Client(tmp_path, options={"trusted": True}) as client:
        client.status(client.open("a.tgd", SHAPED), verdict="terminates")
