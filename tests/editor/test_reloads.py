"""The source that the user chose outlives the window and the server, and no other stands in."""

import json
import os
import signal

import pytest
from playwright.sync_api import expect

from tests.editor.data import ask_for_database, connect
from tests.editor.window import write_files
from tests.support.databases import PASSWORD, Postgres

pytestmark = [pytest.mark.editor, pytest.mark.database]

DANGEROUS = "Does not terminate · semi-oblivious · your data"
SAMPLE = "Terminates · semi-oblivious · your data"
FAILED = "Unknown · semi-oblivious · connection failed"
# Notes every text of the status bar, however briefly it stands.
RECORDER = """
new MutationObserver(() => {
  const text = document.getElementById("chaseterm.chaseterm.verdict")?.textContent;
  if (text && text !== window.lastVerdict) noteVerdict((window.lastVerdict = text));
}).observe(document, { subtree: true, childList: true, characterData: true });
"""


def write_workspace(root, *folders):
    workspace = {"folders": [{"path": folder} for folder in folders]}
    write_files(root, {"all.code-workspace": json.dumps(workspace)})


@pytest.fixture(scope="module")
def postgres():
    with Postgres() as server:
        server.execute(None, "CREATE TABLE r AS SELECT 7 AS a, 7 AS b, 8 AS c")
        yield server


@pytest.fixture(scope="module")
def project(new_window, vscode, tmp_path_factory):
    root = tmp_path_factory.mktemp("reloads")
    files = {
        "notes/README.md": "",
        "bank/chaseterm.toml": 'files = ["a.tgd"]\n[data]\nsource = "sample"\ntimeout = 4\n',
        "bank/sample/R.csv": "1,2,3\n",
        "bank/unrelated/S.csv": "1\n",
        "bank/a.tgd": "R(?x, ?x, ?y) -> R(?y, ?y, ?z) .\n",
    }
    write_files(root, files)
    write_workspace(root, "notes", "bank")
    with new_window(root / "all.code-workspace", vscode) as window:
        window.seen = []
        window.page.expose_function("noteVerdict", lambda text: window.seen.append(text))
        window.page.add_init_script(RECORDER)
        window.page.evaluate(RECORDER)
        window.open("a.tgd")
        window.expect_verdict(SAMPLE)
        yield window


@pytest.fixture
def window(project, postgres, tmp_path):
    """Connected to a dangerous row, in place of the harmless sample."""
    connect(project, f'export DATABASE_URL="{postgres.url("postgres")}"')
    expect(project.notifications).to_contain_text("/postgres.")
    project.expect_verdict(DANGEROUS)
    project.seen.clear()
    yield project
    project.page.screenshot(path=tmp_path / "last.png")
    assert not [text for text in project.seen if SAMPLE in text]


def reload(window):
    with window.page.expect_event("load"):
        window.run("Developer: Reload Window")


def test_a_reload_with_a_dead_hanging_or_refusing_database_gives_unknown(window, postgres):
    def expect_failure(cause):
        window.expect_verdict(FAILED)
        expect(window.problems().filter(has_text="data-unavailable").first).to_contain_text(cause)

    postgres.kill()
    reload(window)
    expect_failure("refused")

    postgres.start()
    with postgres.frozen():
        reload(window)
        window.expect_verdict("Checking · semi-oblivious · connecting")
        expect_failure("time")

    with postgres.connect() as owner:
        owner.execute("ALTER USER owner PASSWORD 'another'")
        reload(window)
        expect_failure("password")
        owner.execute(f"ALTER USER owner PASSWORD '{PASSWORD}'")
    assert not [text for text in window.seen if "your data" in text]
    window.run("chaseterm: Refresh the Data")
    window.expect_verdict(DANGEROUS)


def test_the_server_that_follows_a_crash_knows_the_source(window):
    for process in window.server.language_servers():
        os.kill(process, signal.SIGKILL)
    window.wait_until(lambda: window.seen)
    window.expect_verdict(DANGEROUS)


def test_a_folder_that_comes_back_has_its_source(window):
    window.tidy()
    bank = window.page.locator(".explorer-folders-view .monaco-list-row", has_text="bank")
    write_workspace(window.folder, "notes")
    expect(bank).to_have_count(0)
    earlier = set(window.server.language_servers())
    window.run("chaseterm: Restart the Server")
    window.wait_until(lambda: set(window.server.language_servers()) - earlier)
    write_workspace(window.folder, "notes", "bank")
    expect(bank).to_have_count(1)
    window.open("a.tgd")
    window.expect_verdict(DANGEROUS)


def test_a_url_with_other_secrets_is_kept_whole_even_by_a_slow_secret_storage(window, postgres):
    name, token = postgres.create_database(), "hush-hush"
    row = f"SELECT 7 AS a, 7 AS b, 8 AS c WHERE current_setting('app.token') = '{token}'"
    postgres.execute(name, f"CREATE VIEW r AS {row}")
    connect(window, f"{postgres.url(name)}?sslkey=me.key&options=-c app.token={token}")
    expect(window.notifications).to_contain_text(f"/{name}?sslkey")

    # code-server opens its secret storage with a key that the page asks for.
    held = []
    window.page.route("**/mint-key", lambda route: held.append(route))
    reload(window)
    window.expect_verdict(FAILED)
    assert held
    window.page.unroute("**/mint-key")
    window.expect_verdict(DANGEROUS)

    assert token not in ask_for_database(window).input_value()
    window.press("Escape")


def test_a_pasted_text_is_taken_or_refused_and_its_password_is_not_shown(window, postgres):
    connect(window, "unrelated")
    window.expect_verdict("Terminates · semi-oblivious · no table found")
    window.run("Notifications: Clear All Notifications")
    ask_for_database(window)
    window.answer("postgresql://", f"mysql -u owner -p{PASSWORD}")
    expect(window.page.locator(".quick-input-message")).to_contain_text("neither a URL")
    login = f"user=owner password='{PASSWORD}'"
    window.answer("postgresql://", f"host=127.0.0.1 port={postgres.port} dbname=postgres {login}")
    label = postgres.url("postgres", password=None)
    expect(window.notifications).to_contain_text(f"Connected to {label}.")
    window.expect_verdict(DANGEROUS)
    assert PASSWORD not in window.page.content() + window.server.newest_log()
