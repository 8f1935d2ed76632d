"""A workspace of two folders, with a configuration and a database."""

import json
from urllib.parse import quote

import pytest
from playwright.sync_api import expect

from tests.editor.data import connect
from tests.editor.window import write_files
from tests.support.databases import PASSWORD, Postgres

pytestmark = pytest.mark.editor

TRANSFERS = "transfer(?from, ?from, ?ref) -> transfer(?ref, ?ref, ?next) .\n"
STAFF_TABLE = "create table staff (id int primary key, boss int not null references staff (id));\n"
CONFIGURATION = """\
[rule-sets.text]
files = ["claimed.txt"]

[rule-sets.keys]
files = ["schema.sql"]

[rule-sets.pair]
files = ["family/*.tgd"]

[rule-sets.detected]
files = ["paper.txt", "vlog.txt", "graal.txt"]

[rule-sets.forced]
files = ["forced.tgd"]
dialect = "vlog"
"""
# They invent no value, whose hint would be part of the line.
COMMENTED = {
    "paper.txt": ("%", "p(x) :- q(x,y)."),
    "vlog.txt": ("//", "p(X,<http://e.example/a>) :- TE(X,Y,Z)"),
    "graal.txt": ("%", "[r1] p(X) :- q(X)."),
    "forced.tgd": ("//", "p(X) :- q(X)"),
    "own.tgd": ("%", "q(?x) -> p(?x) ."),
    "bench.t-tgds.txt": ("#", "q(?x) -> p(?x) ."),
    "own.dlgp": ("%", "p(X) :- q(X)."),
    "own.rls": ("%", "p(?x) :- q(?x) ."),
    "own.vada": ("%", "p(X) :- q(X)."),
    "own.dlog": ("//", "p(X) :- q(X)"),
}


@pytest.fixture(scope="module")
def project(new_window, vscode, tmp_path_factory):
    root = tmp_path_factory.mktemp("project")
    workspace = {
        "folders": [{"path": "bank"}, {"path": "shop"}],
        "settings": {"chaseterm.trace.server": "verbose"},
    }
    write_files(
        root,
        {
            "both.code-workspace": json.dumps(workspace),
            "bank/transfers.tgd": TRANSFERS,
            "shop/refunds.tgd": TRANSFERS,
            "shop/.vscode/settings.json": json.dumps({"chaseterm.chase": "oblivious"}),
            "shop/chaseterm.toml": CONFIGURATION,
            "shop/claimed.txt": TRANSFERS,
            "shop/notes.txt": TRANSFERS,
            "shop/schema.sql": STAFF_TABLE,
            "shop/other.sql": STAFF_TABLE,
            "shop/family/forth.tgd": "person(?x) -> parent(?x, ?y) .\n",
            "shop/family/back.tgd": "parent(?x, ?y) -> person(?y) .\n",
            **{f"shop/{name}": f"{rule}\n" for name, (_, rule) in COMMENTED.items()},
        },
    )
    with new_window(root / "both.code-workspace", vscode) as window:
        yield window


@pytest.fixture
def window(project, tmp_path):
    yield project
    project.page.screenshot(path=tmp_path / "last.png")
    project.tidy()


def test_only_the_text_and_sql_files_that_the_configuration_names_are_checked(window):
    language = window.page.locator('[id="status.editor.mode"]')
    for ordinary, claimed, mode in [
        ("notes.txt", "claimed.txt", "TGD"),
        ("other.sql", "schema.sql", "SQL"),
    ]:
        window.open(ordinary)
        window.open(claimed)
        expect(window.squiggles("warning")).to_have_count(1)
        expect(language).to_contain_text(mode)
        window.open(ordinary)
        expect(window.status).to_be_hidden()
        expect(window.squiggles("warning")).to_have_count(0)

    window.open("schema.sql")
    window.press("Control+/")
    window.expect_verdict("Terminates")


def test_each_folder_has_its_own_settings(window):
    window.open("refunds.tgd")
    window.expect_verdict("· oblivious ·")
    window.open("transfers.tgd")
    window.expect_verdict("· semi-oblivious ·")


def test_toggle_comment_writes_the_dialects_own_mark_and_takes_it_back(window):
    line = window.editor.locator(".view-line").filter(has_text="(")
    for name, (mark, rule) in COMMENTED.items():
        window.open(name)
        window.expect_verdict("any database")
        window.press("Control+/")
        expect(line).to_have_text(f"{mark} {rule}")
        window.page.wait_for_timeout(300)  # with no rule left, the dialect may seem another
        window.press("Control+/")
        expect(line).to_have_text(rule)
        window.run("View: Revert and Close Editor")


def test_an_error_in_the_configuration_is_marked_there_and_its_members_stay_checked(window):
    configuration = window.folder / "shop" / "chaseterm.toml"
    window.open("claimed.txt")
    window.expect_verdict("Does not terminate")
    try:
        configuration.write_text(f'chase = "quick"\n{CONFIGURATION}')
        window.expect_verdict("Unknown")
        window.page.wait_for_timeout(1500)  # until the claims have been asked for again
        window.expect_verdict("Unknown")
        window.open("paper.txt")
        window.expect_verdict("Unknown")
        window.open("chaseterm.toml")
        expect(window.squiggles("error")).to_have_count(1)
    finally:
        configuration.write_text(CONFIGURATION)
    expect(window.squiggles("error")).to_have_count(0)
    window.open("claimed.txt")
    window.expect_verdict("Does not terminate")


def test_an_unmodified_tab_whose_file_is_deleted_stops_counting(window):
    window.open("back.tgd")
    window.run("View: Keep Editor")
    window.open("forth.tgd")
    window.expect_verdict("Does not terminate")
    (window.folder / "shop" / "family" / "back.tgd").unlink()
    window.expect_verdict("Terminates")
    expect(window.page.locator(".tabs-container .tab", has_text="back.tgd")).to_be_visible()


def test_the_switch_on_the_example_changes_no_settings_and_no_other_verdict(window):
    settings = [window.server.home / "data" / "User" / "settings.json"]
    settings += [window.folder / "both.code-workspace"]
    before = [file.read_text() for file in settings]
    window.run("chaseterm: Open an Example")
    window.expect_verdict("Does not terminate · semi-oblivious · any database")
    for choice, verdict in [
        ("Your data", "Terminates · semi-oblivious · no table found"),
        ("Oblivious chase", "Terminates · oblivious · no table found"),
        ("Default assumption", "Does not terminate · oblivious · any database"),
    ]:
        window.status.click()
        window.choose("Which chase", choice)
        window.expect_verdict(verdict)
    window.ask_for("transfers.tgd")
    window.expect_verdict("Does not terminate · semi-oblivious · any database")
    assert [file.read_text() for file in settings] == before


def test_a_new_row_in_postgresql_turns_a_latent_cycle_into_an_error(window):
    with Postgres() as postgres:
        name = postgres.create_database()
        create = "create table transfer (payer text, payee text, ref text)"
        postgres.execute(name, create, "insert into transfer values ('ann', 'bob', 'r1')")
        window.open("transfers.tgd")
        window.expect_verdict("Does not terminate")

        window.run("Developer: Set Log Level")
        window.choose("Set Log Level", "chaseterm")
        window.choose("Select log level", "Trace")

        connect(window, postgres.url(name, password=None))
        window.answer("Password", "not-the-password")
        window.expect_verdict("Unknown · semi-oblivious · connection failed")
        expect(window.notifications).to_contain_text("could not connect")
        expect(window.notifications).not_to_contain_text("not-the-password")

        connect(window, postgres.url(name))
        window.expect_verdict("Terminates · semi-oblivious · your data")
        expect(window.problems()).to_contain_text(["latent-cycle"])

        postgres.execute(name, "insert into transfer values ('bob', 'bob', 'r2')")
        window.run("chaseterm: Refresh the Data")
        expect(window.squiggles("error")).to_have_count(1)
        expect(window.page.locator(".markers-panel")).to_contain_text("starts from table")

        postgres.execute(name, "delete from transfer where payer = payee")
        window.run("chaseterm: Restart the Server")
        window.expect_verdict("Terminates · semi-oblivious · your data")

        window.open("refunds.tgd")
        window.expect_verdict("any database")
        window.open("transfers.tgd")
        window.run("chaseterm: Disconnect from the Data")
        window.expect_verdict("Does not terminate · semi-oblivious · any database")
        expect(window.editor.locator(".codelens-decoration")).to_contain_text("never ends")

    stored = [*window.folder.rglob("*"), *(window.server.home / "data").rglob("*")]
    everything = b"".join(file.read_bytes() for file in stored if file.is_file())
    assert b"Sending request 'chaseterm/connect" in everything
    assert PASSWORD.encode() not in everything
    assert quote(PASSWORD, safe="").encode() not in everything
