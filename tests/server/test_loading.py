"""Large rule sets load off the loop. A gate in the server holds a load for as long as needed."""

import random
import sys
from contextlib import contextmanager

import pytest

from chaseterm.model.jobs import Job
from chaseterm.workspace.draft import Draft
from chaseterm.workspace.workspace import Workspace
from tests.support.command import write
from tests.support.lsp import Client, ResponseError

TOP = {"line": 0, "character": 0}
ENDLESS = "R(?x, ?y) -> R(?y, ?z) .\n"
FILLER = "".join(f"P{n}(?x, ?y) -> Q{n}(?y, ?z) .\n" for n in range(8000))
PREFIXED = "@prefix e: <http://e/>\n" + "".join(f"e:q{n}(X) :- e:p{n}(X).\n" for n in range(9000))
GATED = """
import os, sys, time, chaseterm_lsp
from chaseterm.workspace.{module} import {owner} as owner
real = owner.{method}
def gated(self, *arguments):
    import threading
    if threading.current_thread() is not threading.main_thread():
        print("passing", file=sys.stderr, flush=True)
        while os.path.exists(sys.argv[1]):
            time.sleep(0.01)
    return real(self, *arguments)
owner.{method} = gated
chaseterm_lsp.main()
"""
STAGES = {
    "reading": {"module": "files", "owner": "RuleFile", "method": "_read"},
    "analysing": {"module": "rule_set", "owner": "RuleSet", "method": "analyse"},
    "preparing": {"module": "rule_set", "owner": "RuleSet", "method": "prepare_for_edits"},
}


class Gated(Client):
    def __init__(self, root, stage, **settings):
        self._gate = root / ".gate"
        command = [sys.executable, "-c", GATED.format(**STAGES[stage]), str(self._gate)]
        super().__init__(root, command=command, **settings)

    @contextmanager
    def held(self):
        self._gate.touch()
        yield
        self._gate.unlink()

    def await_gate(self):
        while "passing" not in self.log:
            self.request("chaseterm/claims", {"uri": "untitled:a"})


@pytest.mark.parametrize("stage", STAGES)
def test_other_files_are_served_and_edits_wait(tmp_path, stage):
    with Gated(tmp_path, stage) as client:
        with client.held():
            large = client.open("large.tgd", FILLER)
            client.await_gate()
            small = client.open("small.tgd", "A(?x) -> B(?x) .")
            assert "A/1" in client.on("hover", small, TOP)["contents"]["value"]
            client.change(small, ENDLESS, TOP)
            client.status(small, verdict="does-not-terminate")
            for column, key in enumerate(ENDLESS):
                client.change(large, key, {"line": 0, "character": column})
            client.status(large, verdict="unknown", busy=True)
            asked = {"textDocument": {"uri": large}, "position": TOP}
            definition = client.ask("textDocument/definition", asked)
        assert [d["range"]["start"]["line"] for d in client.response(definition)] == [0]
        assert len(client.diagnostics(large, verdict="does-not-terminate")) == 1
        assert set(client.log.split()) == {"passing"}


def test_the_verdict_comes_before_the_set_is_ready_for_edits(tmp_path):
    with Gated(tmp_path, "preparing") as client, client.held():
        uri = client.open("large.tgd", FILLER + ENDLESS)
        assert len(client.diagnostics(uri, verdict="does-not-terminate")) == 1


def test_no_early_verdict_is_given_for_a_text_that_has_changed(tmp_path):
    filler = "".join(f"q{n}(X, Y) :- p{n}(X).\n" for n in range(9000))
    write(tmp_path, {"a.vada": '@include("large.vada").\n', "large.vada": filler})
    with Gated(tmp_path, "preparing") as client:
        with client.held():
            uri = client.open("a.vada")
            client.change(uri, "r(Y, Z) :- r(X, Y).", {"line": 1, "character": 0})
            client.await_gate()
            client.on("hover", client.open("untitled:b", "A(x) -> B(x) ."), TOP)
            assert client.statuses[uri]["verdict"] != "terminates"
        client.status(uri, verdict="does-not-terminate")


def test_sets_that_share_a_large_file_do_not_undo_each_others_readings(tmp_path):
    sets = "".join(f'rule-sets.{name}.files = ["large.tgd", "{name}.tgd"]\n' for name in "abc")
    write(tmp_path, {"chaseterm.toml": sets, "large.tgd": FILLER, "a.tgd": ""})
    write(tmp_path, {"b.tgd": "", "c.tgd": ""})
    workspace = Workspace([tmp_path], lazy=True)
    for name in "abc":
        workspace.open(name, tmp_path / f"{name}.tgd", "")
    first, *others = (workspace.next_task(s, lambda *_: None) for s in workspace.rule_sets)
    first.run(Job())()
    large = workspace.rule_sets[0].files[0]
    assert large.is_read and (document := large.document)
    for task in others:
        task.run(Job())()
    assert large.document is document


def test_a_large_set_is_busy_until_its_data_is_read(client, tmp_path):
    write(tmp_path, {"chaseterm.toml": 'data = "rows"', "rows/R.csv": "1,2\n"})
    assert client.status(client.open("a.tgd", FILLER + ENDLESS))["verdict"] == "does-not-terminate"


def test_a_waiting_request_can_be_cancelled_or_outdated(tmp_path):
    with Gated(tmp_path, "reading") as client, client.held():
        asked = {"textDocument": {"uri": client.open("large.tgd", FILLER)}, "position": TOP}
        first, second = (client.ask("textDocument/definition", asked) for _ in range(2))
        client.notify("$/cancelRequest", {"id": first})
        with pytest.raises(ResponseError, match="-32800"):
            client.response(first)
        client.change(asked["textDocument"]["uri"], "\n", TOP)
        with pytest.raises(ResponseError, match="-32801"):
            client.response(second)


def test_keys_in_a_prefix_line_cost_one_reading_more_at_most(tmp_path):
    with Gated(tmp_path, "reading") as client:
        uri = client.open("large.dlgp", PREFIXED + "e:r(Y, Z) :- <http://e/more/r>(X, Y).\n")
        client.status(uri, verdict="terminates")
        with client.held():
            for column, key in enumerate("more/", PREFIXED.index(">")):
                client.change(uri, key, {"line": 0, "character": column})
            assert "being read" in client.on("hover", uri, TOP)["contents"]["value"]
        client.status(uri, verdict="does-not-terminate")
        assert client.log.count("passing") <= 3


def test_a_load_can_be_cancelled_and_taken_up_again(tmp_path):
    with Gated(tmp_path, "reading", capabilities={"window": {"workDoneProgress": True}}) as client:
        with client.held():
            uri = client.open("large.tgd", FILLER)
            begun = client.until(lambda: [m for m in client.received if "progress" in m["method"]])
            client.notify("window/workDoneProgress/cancel", {"token": begun[0]["params"]["token"]})
            (error,) = client.diagnostics(uri, verdict="unknown")
            assert "cancelled" in error["message"]
            assert client.on("definition", uri, TOP) == []
        client.request("chaseterm/refresh", {"uri": uri})
        assert client.diagnostics(uri, verdict="terminates") == []


def test_a_large_include_is_loaded_and_followed(client, tmp_path):
    filler = "".join(f"q{n}(?x) :- p{n}(?x) .\n" for n in range(9000))
    write(tmp_path, {"a.rls": '@import "b.rls" .\nr(?x, !y) :- p(?x) .\n', "b.rls": filler})
    client.status(uri := client.open("a.rls"), verdict="terminates")
    write(tmp_path, {"b.rls": filler + "p(?y) :- r(?x, ?y) .\n"})
    client.status(uri, verdict="does-not-terminate")


def test_a_draft_is_the_text_after_any_edits(monkeypatch):
    monkeypatch.setattr("chaseterm.workspace.draft._BLOCK_SIZE", 3)
    rng, text = random.Random(0), "ab\r\n" * 9
    draft = Draft(text)
    for _ in range(2000):
        start, end = sorted(rng.randint(0, len(text)) for _ in range(2))
        new = "".join(rng.choices("ab\r\n", k=rng.randrange(12)))
        draft.edit(start, end, new)
        text = text[:start] + new + text[end:]
        assert (str(draft.text), draft.text.line_count) == (text, len((text + "a").splitlines()))


@pytest.mark.parametrize("seed", range(30))
def test_tasks_and_edits_in_any_order_end_as_a_fresh_check_does(tmp_path, monkeypatch, seed):
    monkeypatch.setattr("chaseterm.workspace.rule_set._QUICK", 3000)  # two files are too many
    rng, lazy, running = random.Random(seed), Workspace([tmp_path], lazy=True), []
    sets = 'rule-sets.both.files = ["*.dlgp"]\nrule-sets.one.files = ["a.dlgp"]\n'
    texts = {"a.dlgp": "@prefix e: <x>\n", "b.dlgp": "p(Y) :- <xr>(X, Y).\n"}
    write(tmp_path, texts | {"chaseterm.toml": sets})
    lines = ["e:r(X, Y) :- p(X).\n", "@prefix e: <y>\n", "% chaseterm: chase=oblivious\n", "q(\n"]

    def step():
        tasks = (lazy.next_task(s, lambda *_: None) for s in lazy.rule_sets if s.load)
        running.extend(task.run(Job()) for task in tasks if task)

    lazy.open("a.dlgp", tmp_path / "a.dlgp", texts["a.dlgp"])
    assert [bool(rule_set.load) for rule_set in lazy.rule_sets] == [True, False]
    for _ in range(25):
        name, choice = rng.choice(list(texts)), rng.random()
        if name not in lazy.open_files:
            lazy.open(name, tmp_path / name, texts[name])
        elif choice < 0.5:
            own = texts[name].splitlines(keepends=True)
            line = rng.randint(0, len(own))
            old, new = "".join(own[line : line + rng.randrange(2)]), rng.choice([*lines, ""])
            start = len("".join(own[:line]))
            lazy.edit(name, start, start + len(old), new)
            texts[name] = texts[name][:start] + new + texts[name][start + len(old) :]
        elif running:
            running.pop(0)()
        else:
            step()
    while running or any(rule_set.load for rule_set in lazy.rule_sets):
        running.pop(0)() if running else step()

    def answers(workspace):
        assert not any(rule_set.lags() for rule_set in workspace.rule_sets)
        return [
            (s.settle(Job()).verdict, s.statements.rule_count, [f.full_text() for f in s.files])
            for s in workspace.rule_sets
        ]

    fresh = Workspace([tmp_path])
    for name in lazy.open_files:
        fresh.open(name, tmp_path / name, texts[name])
    assert answers(lazy) == answers(fresh)
