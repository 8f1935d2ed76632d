"""The view that draws a cycle and steps through its chase."""

import pytest
from playwright.sync_api import expect

from tests.editor.window import SMALL_SCREENS, expect_in_sight, retried
from tests.support.environment import ROOT

pytestmark = pytest.mark.editor

STAFF = (ROOT / "vscode-extension" / "walkthrough" / "staff.tgd").read_text()


def show_cycle(window, name, text):
    window.create(name, text)
    window.expect_verdict("Does not terminate")
    window.run("chaseterm: Show the Cycle")
    return window.view.locator(".node text")


def test_the_cycle_is_drawn_stepped_widened_and_clicked(window):
    window.create("cycle.tgd", STAFF)
    lens = window.editor.locator(".codelens-decoration a", has_text="Show the cycle")

    def scroll_to_lens(timeout):
        # VS Code keeps the cursor's line still, so a lens above line 1 can arrive out of sight.
        window.press("Control+ArrowUp")
        expect(lens).to_be_visible(timeout=timeout)

    window.expect_verdict("Does not terminate")
    retried(scroll_to_lens)
    lens.click()
    view, nodes = window.view, window.view.locator(".node text")
    expect(nodes).to_have_text(["Employee[1]", "reportsTo[2]", "Manager[1]"])
    expect(view.locator(".edge.special text")).to_have_text(["line 6"])

    for _ in range(3):
        view.get_by_role("button", name="Next step").click()
    expect(view.locator("li.current")).to_contain_text("Employee(n1) → reportsTo(n1, n2)")
    expect(view.locator("li.current")).to_contain_text("step 1 again")
    window.picture("cycle")

    view.locator(".edge text", has_text="line 10").click()
    window.expect_cursor(10)
    view.get_by_role("button", name="Widen").click()
    expect(nodes.filter(has_text="Contract[1]")).to_be_visible()
    view.get_by_role("button", name="Narrow").click()
    expect(nodes).to_have_count(3)


def test_the_view_follows_cursor_edits_and_theme(window):
    nodes = show_cycle(window, "two.tgd", "A(?x, ?y) -> A(?y, ?z) .\nB(?x, ?y) -> B(?y, ?z) .\n")
    expect(nodes).to_have_text(["A[2]"])
    window.go_to(2)
    expect(nodes).to_have_text(["B[2]"])
    window.press("ArrowLeft")  # to the end of the first rule
    expect(nodes).to_have_text(["A[2]"])
    window.press("ArrowRight")
    expect(nodes).to_have_text(["B[2]"])

    def brightness():
        colour = nodes.evaluate("text => getComputedStyle(text).fill")
        return int(colour.removeprefix("rgb(").split(",")[0])

    assert brightness() < 100
    window.toggle_theme()
    window.wait_until(lambda: brightness() > 150)
    window.toggle_theme()

    window.press("Control+Shift+k")
    expect(nodes).to_have_text(["A[2]"])
    window.press("Control+Home", "Control+/")
    expect(window.view.locator("body")).to_contain_text("chase stops on every database")


def test_markup_in_names_is_shown_as_text(window):
    name = '"<img src=x>**b**"'
    nodes = show_cycle(window, "markup.tgd", f'{name}(?x, ?y) -> {name}(?y, ?z), S("<i>") .\n')
    expect(nodes).to_contain_text([name])
    expect(window.view.locator("li.current")).to_contain_text('S("<i>")')
    expect(window.view.locator("img, i")).to_have_count(0)
    window.go_to(1, 3)
    expect(window.hover(f"{name}(a, b)").locator("img")).to_have_count(0)


def test_a_tangle_of_thousands_of_rules_stays_readable(window):
    text = "".join(f"Hub(?x) -> P{n}(?x, ?y) .\nP{n}(?x, ?y) -> Hub(?y) .\n" for n in range(2000))
    nodes = show_cycle(window, "tangle.tgd", text)
    expect(nodes).to_have_count(2)
    expect(window.view.locator(".extent")).to_contain_text("3,998 more rules")
    window.view.get_by_role("button", name="Widen").click()
    expect(nodes).to_have_count(6)
    expect_in_sight(window.view.locator(".on-cycle"))


@pytest.mark.parametrize("size", SMALL_SCREENS, ids=lambda size: str(size["height"]))
def test_the_cycle_stays_in_sight_above_the_problems(window, size):
    window.page.set_viewport_size(size)
    nodes = show_cycle(window, "low.tgd", STAFF)
    expect(nodes).to_have_count(3)
    expect(window.problems().first).to_be_visible()
    view = window.view
    essentials = view.locator("h1, .on-cycle, .controls, li.current")
    expect_in_sight(essentials)
    for _ in range(4):
        view.get_by_role("button", name="Next step").click()
    expect_in_sight(essentials)
    view.get_by_role("button", name="Widen").click()
    expect(nodes.filter(has_text="Contract[1]")).to_be_attached()
    expect_in_sight(essentials)
    assert nodes.first.bounding_box()["height"] >= 9


def test_the_steps_of_a_cycle_too_long_to_fit_are_followed(window):
    text = "".join(f"P{n}(?x, ?y) -> P{n + 1}(?x, ?y) .\n" for n in range(20))
    show_cycle(window, "long.tgd", f"P20(?x, ?y) -> P0(?y, ?z) .\n{text}")
    for _ in range(12):
        window.view.get_by_role("button", name="Next step").click()
    expect(window.view.locator(".firing text")).to_have_text(["line 13"])
    expect_in_sight(window.view.locator(".firing text, li.current"))


def test_files_open_beside_the_view_and_it_turns_to_them(window):
    nodes = show_cycle(window, "first.tgd", "A(?x, ?y) -> A(?y, ?z) .\n")
    title = window.view.locator("h1")
    expect(title).to_contain_text("first.tgd The semi-oblivious chase never ends")
    for name, text, said in [
        ("stops.tgd", "A(?x) -> B(?x) .\n", "stops on every database"),
        ("notes.md", "Notes\n", "not a rule file"),
        ("second.tgd", "B(?x, ?y) -> B(?y, ?z) .\n", "B[2]"),
    ]:
        title.click()
        window.create(name, text)
        expect(title).to_contain_text(name)
        expect(window.view.locator("body")).to_contain_text(said)
    expect_in_sight(nodes)
    expect(window.page.get_by_role("tab", name="Cycle: second.tgd")).to_be_visible()

    window.run("View: Close All Editors in Group")
    expect(window.view.locator("body")).to_contain_text("Open a rule file")
    window.run("View: Close All Editors")
    window.open("first.tgd")
    expect(window.page.locator(".editor-group-container")).to_have_count(1)


def test_typing_in_a_file_that_is_loading_shows_no_error_and_no_old_verdict(window):
    nodes = show_cycle(window, "small.tgd", "A(?x, ?y) -> A(?y, ?z) .\n")
    expect(nodes).to_have_text(["A[2]"])
    body = window.view.locator("body")
    body.evaluate("""body => {
        window.titles = new Set();
        const note = () => titles.add(body.querySelector("h1").textContent);
        new MutationObserver(note).observe(body, { childList: true, subtree: true });
    }""")
    rules = "".join(f"P{n}(?x) -> P{n + 1}(?x) .\n" for n in range(150_000))
    window.create("large.tgd", f"%%%%\nB(?x, ?y) -> B(?y, ?z) .\n{rules}")
    # Unlike most keys, Delete leaves the cursor still, and so the view's request waiting.
    for _ in range(4):
        window.page.wait_for_timeout(300)
        window.press("Delete")
    expect(nodes).to_have_text(["B[2]"])
    assert body.evaluate("() => [...titles]") == [
        "large.tgd Checking the rules…",
        "large.tgd The semi-oblivious chase never ends on some databases.",
    ]
