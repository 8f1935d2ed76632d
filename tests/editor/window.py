"""Drives one VS Code window as a user would, mostly by keyboard."""

import os
import re
import time
from urllib.parse import quote

from playwright.sync_api import TimeoutError as BrowserTimeout
from playwright.sync_api import expect

from tests.support.environment import ROOT

PATIENCE_MS = 60_000
SIZE = {"width": 1200, "height": 720}
SMALL_SCREENS = [{"width": 1366, "height": 768}, {"width": 1024, "height": 640}]
expect.set_options(timeout=PATIENCE_MS)


def write_files(folder, files):
    for name, text in files.items():
        path = folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text, encoding="utf-8")


def retried(action, attempts=6):
    """For what the editor shows only once, such as a hover asked for a moment too early."""
    for _ in range(attempts - 1):
        try:
            return action(8_000)
        except (AssertionError, BrowserTimeout):
            continue
    return action(PATIENCE_MS)


def expect_in_sight(parts):
    """Each is whole on the screen: not scrolled away, and not cut off by what holds it."""
    expect(parts.first).to_be_attached()
    for part in parts.all():
        expect(part).to_be_in_viewport(ratio=0.95)  # scrolling rounds to whole pixels


class Window:
    def __init__(self, page, server, target):
        self.page, self.server = page, server
        self.folder = target if target.is_dir() else target.parent
        page.set_default_timeout(PATIENCE_MS)
        self.status = page.locator('.statusbar-item[id="chaseterm.chaseterm.verdict"]')
        self.editor = page.locator(".editor-instance .monaco-editor[data-uri]").first
        self.notifications = page.locator(".notifications-toasts")
        self.view = page.frame_locator("iframe.webview").frame_locator("#active-frame")
        kind = "folder" if target.is_dir() else "workspace"
        page.goto(f"{server.url}?{kind}={quote(str(target))}")
        expect(self.page.locator(".explorer-folders-view .monaco-list-row").first).to_be_visible()

    def press(self, *keys):
        for key in keys:
            self.page.keyboard.press(key)

    def type(self, text):
        self.page.keyboard.type(text)

    def _palette(self, typed, expected):
        box = self.page.locator(".quick-input-box input")

        def find(timeout):
            if not box.is_visible():
                # A key would be lost while the focus is in a webview or a terminal.
                self.page.locator(".command-center-center").click()
                self.page.mouse.move(0, 0)
            expect(box).to_be_visible(timeout=timeout)
            box.fill("", timeout=timeout)  # an editor that opens late takes the focus, and shuts it
            box.fill(typed, timeout=timeout)
            row = self.page.locator(".quick-input-list .monaco-list-row.focused")
            expect(row).to_contain_text(expected, timeout=timeout)

        retried(find)
        self.press("Enter")

    def run(self, command):
        self._palette(f">{command}", command)

    def ask_for(self, name):
        self._palette(name, name)

    def open(self, name):
        self.ask_for(name)
        expect(self.editor).to_have_attribute("data-uri", re.compile(f"/{re.escape(quote(name))}$"))
        expect(self.editor.locator(".view-line").first).to_be_visible()

    def create(self, name, text):
        write_files(self.folder, {name: text})
        self.open(name)

    def go_to(self, line, column=1):
        self._palette(f":{line}:{column}", f"line {line}")
        self.expect_cursor(line)

    def expect_cursor(self, line):
        expect(self.page.locator('[id="status.editor.selection"]')).to_contain_text(f"Ln {line},")

    def _box(self, placeholder):
        return self.page.locator(f'.quick-input-box input[placeholder*="{placeholder}" i]')

    def choose(self, placeholder, label):
        self._box(placeholder).fill(label)
        row = self.page.locator(".quick-input-list .monaco-list-row")
        row.filter(has_text=re.compile(label)).first.click()

    def answer(self, placeholder, text):
        self._box(placeholder).fill(text)
        self.press("Enter")

    def squiggles(self, severity):
        return self.editor.locator(f".squiggly-{severity}")

    def expect_text(self, text):
        expect(self.editor.locator(".view-lines").first).to_contain_text(text)

    def expect_verdict(self, text):
        expect(self.status).to_contain_text(text)

    def hover(self, expected):
        hover = self.page.locator(".monaco-editor .monaco-hover:visible")

        def show(timeout):
            self.press("Escape", "Control+k", "Control+i")
            expect(hover).to_contain_text(expected, timeout=timeout)

        retried(show)
        return hover

    def quick_fixes(self, expected):
        rows = self.page.locator(".action-widget .monaco-list-row.action")

        def show(timeout):
            self.press("Escape", "Control+.")
            expect(rows.filter(has_text=expected).first).to_be_visible(timeout=timeout)

        retried(show)
        return rows

    def apply_fix(self, title):
        rows = self.quick_fixes(title)
        for _ in range(rows.count()):
            if rows.and_(self.page.locator(".focused")).filter(has_text=title).count():
                break
            self.press("ArrowDown")
        self.press("Enter")

    def rename(self, old, new):
        self.press("F2")
        box = self.page.locator(".rename-box input")
        expect(box).to_have_value(re.compile(f"{re.escape(old.lstrip('?'))}$"))
        expect(box).to_be_focused()
        box.fill(new)
        self.press("Enter")

    def wait_until(self, condition):
        deadline = time.monotonic() + PATIENCE_MS / 1000
        while not condition():
            assert time.monotonic() < deadline
            self.page.wait_for_timeout(100)

    def problems(self):
        self.run("Problems: Focus on Problems View")
        row = ".markers-panel .monaco-list-row:has(.marker-message-details-container)"
        return self.page.locator(f"{row}:visible")

    def toggle_theme(self):
        workbench = self.page.locator(".monaco-workbench")
        dark = workbench.and_(self.page.locator(".vs-dark"))
        was_dark = dark.count()
        self.run("Preferences: Toggle between Light/Dark Themes")
        expect(dark).to_have_count(1 - was_dark)

    def tidy(self):
        """Leaves a shared window as the next test expects it: no editors, panel or messages."""
        self.page.set_viewport_size(SIZE)
        self.press("Escape", "Escape")
        tabs = self.page.locator(".tabs-container .tab")
        while count := tabs.count():
            self.run("View: Revert and Close Editor")
            expect(tabs).to_have_count(count - 1)
        if self.page.locator(".part.panel").is_visible():
            self.run("View: Toggle Panel Visibility")
        if self.notifications.locator(".notification-toast").count():
            self.run("Notifications: Clear All Notifications")

    def picture(self, name):
        """Rewrites a picture of the manual, but only when asked to."""
        if os.environ.get("CHASETERM_PICTURES"):
            self.page.wait_for_timeout(1000)  # for animations
            self.page.screenshot(path=ROOT / "docs" / "images" / f"{name}.png")
