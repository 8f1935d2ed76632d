"""Connecting to data, as a user does."""

from playwright.sync_api import expect


def ask_for_database(window):
    window.run("chaseterm: Connect to Data")
    window.choose("Where is the data", "Database")
    box = window.page.locator('.quick-input-box input[placeholder^="postgresql://"]')
    expect(box).to_be_visible()
    return box


def connect(window, typed):
    box = ask_for_database(window)
    window.answer("postgresql://", typed)
    expect(box).to_be_hidden()
