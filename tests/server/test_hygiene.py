"""What the server sends fits the client; what it keeps and logs does no harm."""

import gc
import weakref

import pytest

from chaseterm.assist.editing.markdown import code, escape, plain
from chaseterm.workspace.workspace import Workspace
from chaseterm_lsp.memory import Freezer
from tests.server.test_survival import ENDLESS, TOP, sabotaged
from tests.support.lsp import Client, ResponseError


@pytest.fixture(scope="module")
def other():
    abilities = {
        "hover": {"contentFormat": ["markdown"]},
        "publishDiagnostics": {"relatedInformation": False},
    }
    command = sabotaged("chaseterm.data.sources", "open_source", "RuntimeError('planted', args)")
    with Client(None, {"textDocument": abilities}, command=command) as client:
        yield client


def test_a_client_gets_only_what_it_can_show(client, other):
    contents = client.on("hover", client.open("a.tgd", ENDLESS), TOP)["contents"]
    assert contents["kind"] == "plaintext"
    assert contents["value"].startswith("`R/2` has these shapes")

    uri = other.open("untitled:a", ENDLESS)
    assert other.on("hover", uri, TOP)["contents"]["value"].startswith("**`R/2`**")
    (warning,) = other.diagnostics(uri)
    assert "relatedInformation" not in warning
    assert "\nline 1: invents a new ?z" in warning["message"]


@pytest.mark.parametrize("text", ["a*b", "a`b", "\\*_[x](y)", "``"])
def test_plain_text_keeps_names_whole(text):
    assert plain(f"**{code(text)}** *{escape(text)}*") == f"{code(text)} {text}"


def test_a_fault_that_quotes_a_password_is_logged_without_it(other, tmp_path):
    params = {"uri": tmp_path.as_uri(), "source": "x://ann:inside@/d", "password": "beside"}
    with pytest.raises(ResponseError):
        other.request("chaseterm/connect", params)
    assert "planted" in other.log
    assert "inside" not in other.log
    assert "beside" not in other.log


def test_a_large_rule_set_is_freed_once_it_is_closed():
    workspace, freezer = Workspace(), Freezer()
    workspace.open("a", None, "".join(f"P{n}(?x) -> Q{n}(?x) .\n" for n in range(3001)))
    freezer.prepare(workspace.rule_sets[0])
    engine = weakref.ref(workspace.rule_sets[0].statements.engine)
    workspace.close("a")
    freezer.release(workspace.rule_sets)
    assert engine() is None
    assert gc.get_freeze_count() == 0
