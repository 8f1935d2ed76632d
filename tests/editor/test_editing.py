"""The main job in VS Code: a warning, its explanation, and its repair."""

import os
import signal

import pytest
from playwright.sync_api import expect

from tests.editor.window import SMALL_SCREENS, expect_in_sight
from tests.support.environment import ROOT

pytestmark = pytest.mark.editor

STAFF = (ROOT / "vscode-extension" / "walkthrough" / "staff.tgd").read_text()


def test_a_warning_is_explained_and_a_fix_removes_it(window):
    window.page.set_viewport_size({"width": 1040, "height": 500})
    window.create("staff.tgd", STAFF)
    expect(window.squiggles("warning")).to_have_count(1)
    window.expect_verdict("Does not terminate · semi-oblivious · any database")

    window.go_to(6, 19)
    hover = window.hover("reportsTo(a, b)")
    expect(hover).to_contain_text("invents a new ?boss for every ?e")
    window.picture("warning")

    window.quick_fixes("fresh predicate")
    window.picture("fixes")
    window.apply_fix("fresh predicate")
    window.expect_verdict("Terminates")
    expect(window.squiggles("warning")).to_have_count(0)


@pytest.mark.parametrize("size", SMALL_SCREENS, ids=lambda size: str(size["height"]))
def test_the_examples_first_hover_shows_its_shapes_without_scrolling(window, size):
    window.page.set_viewport_size(size)
    window.run("chaseterm: Open an Example")
    window.expect_verdict("Does not terminate")
    window.go_to(6, 19)
    expect_in_sight(window.hover("reportsTo(a, b)").locator("li"))
    window.press("Escape")
    expect(window.problems().first).to_contain_text("The semi-oblivious chase never ends")


def test_the_warning_follows_typing(window):
    window.create("typed.tgd", "Person(?x) -> hasParent(?x, ?y) .\n")
    window.expect_verdict("Terminates")
    window.press("Control+End")
    window.type("hasParent(?x, ?y) -> ")
    expect(window.squiggles("error")).to_have_count(1)
    window.expect_verdict("Unknown")
    window.type("Person(?y) .")
    expect(window.squiggles("warning")).to_have_count(1)
    expect(window.squiggles("error")).to_have_count(0)


def test_columns_count_accents_and_emoji_as_the_editor_does(window):
    before = 'Étape(?é, "🙂🙂", ?y) -> '
    window.create("emoji.tgd", f'{before}Étape(?y, "🙂🙂", ?z) .\n')
    column = len(before.encode("utf-16-le")) // 2 + 1
    expect(window.problems()).to_contain_text([f"[Ln 1, Col {column}]"])
    window.press("Control+1", "End", *["ArrowLeft"] * 4)
    window.rename("?z", "?next")
    window.expect_text('Étape(?y, "🙂🙂", ?next) .')


def test_rename_crosses_the_files_of_a_chasebench_scenario(window):
    (window.folder / "shop.st-tgds.txt").write_text("sale(?o) -> order(?o, ?p) .\n")
    window.create("shop.t-tgds.txt", "order(?o, ?p) -> order(?p, ?q) .\n")
    expect(window.squiggles("warning")).to_have_count(1)
    expect(window.page.locator('[id="status.editor.mode"]')).to_have_text("TGD")
    window.rename("order", "purchase")
    window.expect_text("purchase(?o, ?p) -> ∃ ?q: purchase(?p, ?q) .")
    window.open("shop.st-tgds.txt")
    window.expect_text("purchase(?o, ?p) .")


def test_the_status_bar_switches_the_chase_and_the_assumption(window):
    window.create("switch.tgd", "% chaseterm: chase=semi-oblivious\nR(?x, ?y) -> R(?y, ?z) .\n")
    window.expect_verdict("Does not terminate · semi-oblivious · any database")
    for choice, verdict in [
        ("Any source data", "Terminates · semi-oblivious · any source data"),
        ("Oblivious chase", "Terminates · oblivious · any source data"),
        ("Default assumption", "Does not terminate · oblivious · any database"),
        ("Default chase", "Does not terminate · semi-oblivious · any database"),
    ]:
        window.status.click()
        window.choose("Which chase", choice)
        window.expect_verdict(verdict)


def test_a_fix_is_written_in_the_files_own_dialect(window):
    window.create("family.dlgp", "parent(X, Y) :- person(X).\nperson(Y) :- parent(X, Y).\n")
    expect(window.squiggles("warning")).to_have_count(1)
    window.apply_fix("fresh predicate")
    window.expect_verdict("Terminates")
    window.expect_text(":- person(X).")


def test_a_rule_file_is_checked_under_another_extensions_language(window):
    window.create("chain.rls", "next(?y, !z) :- next(?x, ?y) .\n")
    window.expect_verdict("· restricted, any order ·")
    window.run("Change Language Mode")
    window.answer("Select Language Mode", "Ruby")
    expect(window.page.locator('[id="status.editor.mode"]')).to_have_text("Ruby")
    window.expect_verdict("Does not terminate · restricted")
    expect(window.squiggles("warning")).to_have_count(1)


def test_an_untitled_example_is_checked_and_survives_a_restart(window):
    window.run("chaseterm: Open an Example")
    window.expect_verdict("Does not terminate")
    starts = window.server.newest_log().count("Starting the server")
    window.run("chaseterm: Restart the Server")
    window.wait_until(lambda: window.server.newest_log().count("Starting the server") > starts)
    window.expect_verdict("Does not terminate")
    expect(window.squiggles("warning")).to_have_count(1)


def test_a_server_that_dies_comes_back(window):
    window.create("crash.tgd", "R(?x, ?y) -> S(?y, ?z) .\n")
    window.expect_verdict("Terminates")
    servers = window.server.language_servers()
    assert servers
    for server in servers:
        os.kill(server, signal.SIGKILL)
    window.press("Control+End")
    window.type("S(?x, ?y) -> R(?x, ?y) .")
    window.expect_verdict("Does not terminate")
    expect(window.squiggles("warning")).to_have_count(1)


def test_a_diagnostics_code_opens_its_page(window):
    window.create("page.tgd", "R(?x, ?y) -> R(?y, ?z) .\n")
    window.problems().get_by_text("non-terminating-cycle").click()
    expect(window.view.locator("h1")).to_contain_text("non-terminating-cycle")


def test_a_file_too_large_for_extensions_is_pointed_to_the_command(window):
    huge = window.folder / "huge.tgd"
    huge.write_text("R(?x, ?y) -> R(?y, ?z) .\n" + f"% {'-' * 100_000}\nA(a) .\n" * 530)
    window.ask_for(huge.name)
    expect(window.notifications).to_contain_text("chaseterm check huge.tgd")
    window.page.get_by_role("button", name="Run the Command").click()
    expect(window.page.locator(".terminal-wrapper.active")).to_contain_text("exit code: 1")
    huge.unlink()
