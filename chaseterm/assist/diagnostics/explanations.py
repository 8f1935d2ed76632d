"""The page that explains each diagnostic's code."""

from __future__ import annotations

from pathlib import Path


def path_of(code: str) -> Path:
    return Path(__file__).with_name("pages") / f"{code}.md"


def page_of(code: str) -> str:
    return path_of(code).read_text(encoding="utf-8")


def summary_of(code: str) -> str:
    """The paragraph under the title."""
    return " ".join(page_of(code).split("\n\n")[1].split())
