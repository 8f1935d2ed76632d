"""Rule languages that are not read, told from name and content so that they can be named."""

from __future__ import annotations

from chaseterm.syntax.detection import suffix_of


def foreign_format(name: str, top: str) -> str | None:
    """The language's name, if this file holds rules in one that no dialect reads."""
    return "N3" if suffix_of(name) == ".n3" and "=>" in top else None
