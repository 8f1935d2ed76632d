"""Whether an editor can make an edit and change nothing else, and if not, why."""

from __future__ import annotations

import os
from collections.abc import Iterator, Mapping
from pathlib import Path

from chaseterm.model.encoding import Encoding
from chaseterm.workspace.files import RuleFile, stamp_of
from chaseterm.workspace.on_disk import Saved, mixes_line_ends
from chaseterm.workspace.planner import Planner

_MIXED = "has mixed line ends, which the editor would even out: save it with one kind first"


def obstacle_to(inserted: Mapping[RuleFile, str], own: RuleFile, editor: Planner) -> str | None:
    """`inserted` has the new text for each file, and `own` is the file that the user is in.

    An edit to that file alone is like typing. After any other, an editor may save every file.
    """
    is_saved = any(file is not own for file in inserted)
    for file, text in inserted.items():
        for why in _obstacles(file, text, is_saved, editor):
            return f"{file.name} {why}"
    return None


def doubt_about(file: RuleFile, editor: Planner) -> str | None:
    """Why the text that is held of a file may not be the one that its author means."""
    return next((f"{file.name} {why}" for why in _doubts(file, True, editor)), None)


def _doubts(file: RuleFile, is_saved: bool, editor: Planner) -> Iterator[str]:
    if file not in editor.open_files.values():
        if file.is_stale():
            yield "has just changed on disk: try again"
    elif file.path and (saved := editor.saved_as(file)):
        if saved.misreadings and saved.is_misread_as(file.full_text()):
            wanted = "its own" if saved.digest is None else _name_of(saved.encoding)
            yield f"is open in the wrong encoding: reopen it in {wanted} first"
        if is_saved and saved.outdated is not None and saved.is_ahead_of(file.full_text()):
            yield "has changed on disk since the editor read it: reload it first"


def _obstacles(file: RuleFile, inserted: str, is_saved: bool, editor: Planner) -> Iterator[str]:
    if file.path is None:
        return
    yield from _doubts(file, is_saved, editor)
    if file not in editor.open_files.values():
        yield from _while_closed(file, file.path)
    elif saved := editor.saved_as(file):
        yield from _while_open(file, saved, inserted, is_saved)
    if is_saved and _is_read_only(file.path):
        yield "is read-only"


def _while_closed(file: RuleFile, path: Path) -> Iterator[str]:
    """The editor opens it as plain UTF-8."""
    try:
        with open(path, "rb") as raw:
            is_packed = raw.read(2) == b"\x1f\x8b"
    except OSError as error:
        yield f"cannot be read: {error.strerror}"
        return
    if is_packed:
        yield "is packed with gzip, which an editor cannot edit: unpack it first"
    if file.encoding.codec != "utf-8":
        name = _name_of(file.encoding)
        yield f"is in {name}, which the editor may garble: open it in that encoding first"
    if mixes_line_ends(file.full_text()):
        yield _MIXED


def _while_open(file: RuleFile, saved: Saved, inserted: str, is_saved: bool) -> Iterator[str]:
    assert file.path is not None
    if not stamp_of(file.path):
        yield "has been deleted, and an edit would bring it back: close or save it first"
    try:
        saved.encoding.encode(inserted)
    except UnicodeEncodeError as error:
        yield f"is in {_name_of(saved.encoding)}, which has no `{error.object[error.start]}`"
    if is_saved and saved.mixes_line_ends and not mixes_line_ends(file.full_text()):
        yield _MIXED


def _is_read_only(path: Path) -> bool:
    """By its mode too, since the superuser has access to everything."""
    try:
        return not (os.stat(path).st_mode & 0o222 and os.access(path, os.W_OK))
    except OSError:
        return False


def _name_of(encoding: Encoding) -> str:
    return "Windows-1252" if encoding.codec == "cp1252" else encoding.codec.upper()
