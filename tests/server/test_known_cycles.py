"""A baseline in the editor."""

from tests.support.command import run, write
from tests.support.lsp import Client

KNOWN, ADDED = "S(?x, ?y) -> S(?y, ?z) .\n", "T(?x, ?y) -> T(?y, ?z) .\n"
ERROR, WARNING, HINT = 1, 2, 4


def test_known_cycles_are_hints_and_follow_the_file(tmp_path):
    write(tmp_path, {"a.tgd": KNOWN, "chaseterm.toml": 'files = "*.tgd"\nbaseline = "b.json"'})
    with Client(tmp_path) as client:
        uri = client.open("a.tgd")

        def shows(*wanted):
            def marks():
                items = client.published.get(uri, {}).get("diagnostics", ())
                return {(item["range"]["start"]["line"], item["severity"]) for item in items}

            client.until(lambda: marks() == set(wanted))

        def record():
            assert run("check", "--write-baseline", "b.json", cwd=tmp_path).code == 0
            changes = [{"uri": (tmp_path / "b.json").as_uri(), "type": 2}]
            client.notify("workspace/didChangeWatchedFiles", {"changes": changes})

        assert "no such baseline" in client.diagnostics(uri, verdict="unknown")[0]["message"]
        shows((0, ERROR), (0, WARNING))
        record()
        shows((0, HINT))
        client.change(uri, ADDED, {"line": 0, "character": 0})
        shows((0, WARNING), (1, HINT))
        write(tmp_path, {"a.tgd": ADDED + KNOWN})
        record()
        shows((0, HINT), (1, HINT))
        assert client.status(uri)["verdict"] == "does-not-terminate"
