"""Whatever happens around a document, its verdict is about what is there now."""

import sys

import pytest

from chaseterm.workspace.workspace import Workspace
from tests.server.test_survival import ENDLESS, FINITE, TOP, sabotaged, sabotaged_work
from tests.support.lsp import Client

JOIN = "R(x, y), C(y) -> R(y, z) .\n"
_FAULTS = [
    sabotaged("chaseterm.workspace.config", "find_config", when="(args[0] / 'trap').exists()"),
    sabotaged("chaseterm.workspace.data_link", "DataLink._learn"),
]


@pytest.fixture(scope="module")
def _faulty():
    """One server with all the faults, each of which only its own test meets."""
    start = "chaseterm_lsp.main()"
    plants = "".join(f"exec({fault[-1].removesuffix(start)!r}, {{}})\n" for fault in _FAULTS)
    command = [sys.executable, "-c", f"{plants}import chaseterm_lsp\n{start}"]
    with Client(command=command) as client:
        yield client


@pytest.fixture
def client(_faulty, tmp_path):
    _faulty.root = tmp_path
    return _faulty


def project(folder):
    (folder / "chaseterm.toml").write_text('[rule-sets.all]\nfiles = ["*.tgd"]\n')
    (folder / "a.tgd").write_text(FINITE)


def test_a_new_file_joins_its_rule_set_though_no_one_reports_it(tmp_path):
    project(tmp_path)
    workspace = Workspace([tmp_path])
    workspace.open("a", tmp_path / "a.tgd", FINITE)
    (tmp_path / "b.tgd").write_text(ENDLESS)
    assert workspace.follow_disk()
    assert [s.assessment().verdict for s in workspace.rule_sets] == ["does-not-terminate"]
    assert not workspace.follow_disk()


def test_a_lost_edit_or_a_failed_grouping_voids_the_verdict_until_it_is_mended(client, tmp_path):
    project(tmp_path)
    uri, other = client.open("a.tgd"), client.open("b.tgd", FINITE)
    client.status(uri, verdict="terminates")
    client.notify("textDocument/didChange", {"textDocument": {"uri": other}})
    assert "b.tgd" in client.status(uri, verdict="unknown")["summary"]
    assert client.on("hover", uri, TOP) is None
    client.close(other)
    client.status(uri, verdict="terminates")

    (tmp_path / "trap").touch()
    client.notify("workspace/didChangeConfiguration", {"settings": None})
    assert "fault in chaseterm" in client.status(uri, verdict="unknown")["summary"]
    (tmp_path / "trap").unlink()
    client.change(uri, ENDLESS)
    client.status(uri, verdict="does-not-terminate")


def test_work_on_rules_that_were_read_anew_is_dropped(tmp_path):
    with Client(
        tmp_path, options={"settings": {"budget": 600}}, command=sabotaged_work()
    ) as client:
        uri = client.open("a.tgd", JOIN)
        client.status(uri, busy=True)
        client.change(uri, "% chaseterm: chase=oblivious\n", TOP)
        client.status(uri, chase="oblivious")


def test_a_result_that_cannot_be_taken_in_ends_the_wait(client, tmp_path):
    (tmp_path / "chaseterm.toml").write_text('data = "."\n')
    (tmp_path / "R.csv").write_text("1,2\n")
    uri = client.open("a.tgd", ENDLESS)
    assert "fault in chaseterm" in str(client.diagnostics(uri, verdict="unknown"))


def test_a_task_that_settles_nothing_is_not_done_for_ever(tmp_path):
    script = (
        "import chaseterm_lsp\n"
        "from chaseterm.workspace.rule_set import RuleSet\n"
        "real = RuleSet.next_task\n"
        "def idle(self):\n"
        "    task = real(self)\n"
        "    return task and task._replace(run=lambda job: lambda: None)\n"
        "RuleSet.next_task = idle\n"
        "chaseterm_lsp.main()"
    )
    with Client(tmp_path, command=[sys.executable, "-c", script]) as client:
        uri = client.open("a.tgd", JOIN)
        assert "settled no more" in client.status(uri, verdict="unknown")["summary"]
