"""Writes a rule file back, whole or not at all."""

from __future__ import annotations

import contextlib
import gzip
import os
import shutil
import tempfile
from pathlib import Path

from chaseterm.model.errors import InputError
from chaseterm.workspace.files import RuleFile


def is_packed(path: Path) -> bool:
    if not path.is_file():  # a pipe has been read to its end
        return False
    with path.open("rb") as file:
        return file.read(2) == b"\x1f\x8b"


def save(file: RuleFile, text: str) -> None:
    """Keeps the file's encoding, packing and permissions, and writes through a symbolic link."""
    assert file.path is not None
    try:
        raw = file.encoding.encode(text)
    except UnicodeEncodeError as error:
        character = error.object[error.start]
        message = f"left unchanged: its encoding, {file.encoding.codec}, has no `{character}`"
        raise InputError(message, file.name) from None
    if file.is_stale():
        raise InputError("left unchanged: something else has changed it meanwhile", file.name)
    target = os.path.realpath(file.path)
    draft = None
    try:
        open(target, "r+b").close()  # refuses a file that is read-only
        if is_packed(file.path):
            raw = gzip.compress(raw, mtime=0)
        handle, draft = tempfile.mkstemp(".tmp", ".chaseterm-", os.path.dirname(target))
        with open(handle, "wb") as new:
            new.write(raw)
            new.flush()
            os.fsync(handle)
        shutil.copymode(target, draft)
        os.replace(draft, target)
    except OSError as error:
        raise InputError(f"left unchanged: {error.strerror or error}", file.name) from None
    finally:
        if draft:
            with contextlib.suppress(OSError):
                os.remove(draft)
