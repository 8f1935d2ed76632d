"""Unified diffs that `git apply` and `patch` take."""

from __future__ import annotations

import difflib
import os
import re
import sys
from pathlib import Path

from chaseterm.cli.streams import takes_bytes, write_as_saved
from chaseterm.model.encoding import Encoding
from chaseterm.workspace.files import RuleFile
from chaseterm.workspace.saving import is_packed

_ESCAPES = {code: f"\\{code:03o}" for code in (*range(32), *b'"\\')}


def print_diff(file: RuleFile, old: str, new: str) -> None:
    """Its lines are the file's own bytes, where those are plain text."""
    if old == new:
        return
    codec, mark = file.encoding
    if codec not in ("utf-8", "cp1252") or (file.path and is_packed(file.path)):
        form = "packed" if codec in ("utf-8", "cp1252") else codec.upper()
        print(f"note: {file.name} is {form}, so its diff can only be read", file=sys.stderr)
        codec, mark = Encoding()
    if takes_bytes():
        # To those programs only `\n` ends a line, and a byte order mark is a part of the first.
        old, new = mark.decode() + old, mark.decode() + new
    else:
        old, new = (re.sub(r"\r\n?", "\n", text) for text in (old, new))
    before, after = (re.findall(r".*\n|.+", text) for text in (old, new))
    name = _header_name(file.name) if file.path else file.name
    sys.stdout.write(f"--- {name}\n+++ {name}\n")
    for line in list(difflib.unified_diff(before, after))[2:]:
        ending = "" if line.endswith("\n") else "\n\\ No newline at end of file\n"
        write_as_saved(line + ending, Encoding(codec))


def _header_name(name: str) -> str:
    """`git apply` drops a name's first part and `patch -p0` does not, so that part is `.`."""
    path, here = Path(os.path.abspath(name)), Path.cwd()
    is_below = path.is_relative_to(here)
    written = f"./{path.relative_to(here).as_posix()}" if is_below else Path(name).as_posix()
    if (escaped := written.translate(_ESCAPES)) != written:
        return f'"{escaped}"'
    return f"{written}\t" if " " in written else written
