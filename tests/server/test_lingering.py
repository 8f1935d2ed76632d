"""While a proof is sought again after a key, the last messages about cycles stay."""

import pytest

from chaseterm_lsp.lingering import Move
from tests.server.test_survival import sabotaged
from tests.support.environment import corpus_text
from tests.support.lsp import Client, covered

TOP = {"line": 0, "character": 0}
GUARDED = "R(?x, ?y), C(?y) -> R(?y, ?z), C(?z) .\n"


class Recording(Client):
    def codes(self):
        lists = (m["diagnostics"] for m in self.received if "diagnostics" in m)
        return {d["code"] for diagnostics in lists for d in diagnostics}

    def _take(self, message):
        if message.get("method") == "textDocument/publishDiagnostics":
            self.received.append(message["params"])
        super()._take(message)


@pytest.mark.shared
@pytest.mark.shared
def test_a_key_in_an_ontology_flashes_no_unproven_cycle(tmp_path):
    text = corpus_text("oxford", "00665.dlgp")
    with Recording(tmp_path) as client:
        uri = client.open("00665.dlgp", text)
        verdict = client.status(uri)["verdict"]
        client.received.clear()
        for line, rule in list(enumerate(text.splitlines()))[50:500:150]:
            client.change(uri, " ", {"line": line, "character": rule.index(":-")})
            client.diagnostics(uri)
        assert client.status(uri)["verdict"] == verdict != "unknown"
        assert "unproven-cycle" not in client.codes()


def test_the_kept_messages_move_with_the_text_and_others_stay_fresh(tmp_path):
    # A question about more than one rule is never answered.
    endless = "len(args[0]) > 1 and any(args[3].check() for _ in iter(int, 1))"
    command = sabotaged("chaseterm.analysis.decide", "decide", when=endless)
    with Client(tmp_path, command=command) as client:
        uri = client.open("a.tgd", GUARDED)
        (before,) = client.diagnostics(uri, verdict="does-not-terminate")
        typed = "S(?x) -> C(?x) .\n% \U0001f600\nS(?x, ?x) -> T(?x) . "
        client.change(uri, typed, TOP)
        error, after = client.diagnostics(uri, verdict="unknown", busy=True)
        assert (error["code"], after["code"]) == ("arity-mismatch", "non-terminating-cycle")
        steps = [
            (d["range"], d["relatedInformation"][0]["location"]["range"]) for d in (before, after)
        ]
        for old, new in zip(*steps, strict=True):
            assert covered(typed + GUARDED, new) == covered(GUARDED, old)


@pytest.mark.parametrize(
    ("point", "moved"),
    [((1, 2), (1, 2)), ((1, 9), (4, 1)), ((2, 3), (4, 1)), ((2, 8), (4, 6)), ((3, 8), (5, 8))],
)
def test_a_point_follows_an_edit(point, moved):
    assert Move("a", (1, 2), (2, 3), (4, 1)).of(point) == moved


def test_the_lens_is_refreshed_when_only_the_verdict_changes(tmp_path):
    slow = "__import__('time').sleep(0.3)"
    command = sabotaged("chaseterm.analysis.decide", "decide", when=slow)
    capabilities = {"workspace": {"codeLens": {"refreshSupport": True}}}
    with Client(tmp_path, capabilities, command=command) as client:
        client.status(uri := client.open("a.tgd", "A(?x) -> B(?x) .\n"), verdict="terminates")
        client.on("codeLens", uri)
        client.change(uri, "R(?x, ?y), C(?y) -> R(?y, ?z) .\n", TOP)
        client.status(uri, verdict="terminates")
        client.until(lambda: "workspace/codeLens/refresh" in str(client.received), patience=10)
