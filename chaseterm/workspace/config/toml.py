"""Reads a configuration's TOML, and finds where a key stands in it."""

from __future__ import annotations

import re
import sys
from pathlib import Path
from typing import Any

from chaseterm.model.encoding import decode
from chaseterm.model.errors import ConfigError, InputError

if sys.version_info >= (3, 11):
    import tomllib
else:
    import tomli as tomllib

Key = tuple[str, ...]

_POSITION = re.compile(r"(?s)(.*) \(at (?:line (\d+), column (\d+)|end of document)\)")
_STRING = r'''"""(?:\\.|[^\\])*?"{3,5}|\'\'\'.*?\'{3,5}|"(?:\\.|[^"\\\n])*"|\'[^\'\n]*\''''
_TOKEN = re.compile(rf"(?s)#[^\n]*|{_STRING}|[\w-]+|[^ \t\r]")
_TYPOGRAPHY = re.compile("[“”‘’„\u00a0\u202f\u200b]")


def read_text(path: Path) -> str:
    try:
        return decode(path.read_bytes(), str(path))[0]
    except OSError as error:
        raise ConfigError(f"cannot read it: {error.strerror}", str(path)) from None
    except InputError as error:
        raise ConfigError(error.message, error.file, error.line, error.column) from None


def normalise(text: str) -> str:
    return re.sub(r"\r+\n?", "\n", text.removeprefix("\ufeff").removesuffix("\x1a"))


def parse(text: str, path: Path) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except (RecursionError, ValueError) as error:
        found = _POSITION.fullmatch(str(error))
        problem = found[1] if found else "it is nested too deeply, or a number is too long"
        lines = text.split("\n")
        line, column = (int(found[2]), int(found[3])) if found and found[2] else (len(lines), 1)
        culprit = lines[line - 1][column - 1 : column]
        if _TYPOGRAPHY.fullmatch(culprit):
            problem += f"; write U+{ord(culprit):04X} as a plain quote or space"
        elif "\\" in lines[line - 1]:
            problem += "; write a path with `/`, or in 'single quotes'"
        raise ConfigError(f"this is not valid TOML: {problem}", str(path), line, column) from None


def has_tool_table(pyproject: Path) -> bool:
    """A broken file counts if it seems to, so that its settings are not silently dropped."""
    text = None
    try:
        text = normalise(read_text(pyproject))
        tool = parse(text, pyproject).get("tool")
    except ConfigError:
        return text is None or "tool.chaseterm" in text
    return isinstance(tool, dict) and "chaseterm" in tool


def locate(text: str, key: Key) -> tuple[int, int]:
    """The line and column of a key of valid TOML, or else of the nearest table that holds it."""
    best, offset = 0, 0
    table: Key = ()
    opened: list[Key | None] = []  # the inline tables, and arrays as None, that we are inside
    names: list[tuple[str, int]] = []
    assigned: Key = ()
    in_key, in_header = True, False
    for token in _TOKEN.finditer(text):
        word = token[0]
        if in_key and word[0] != "#" and word not in "[]{}=,.\n":
            name = next(iter(tomllib.loads(f"{word} = 0"))) if word[0] in "\"'" else word
            names.append((name, token.start()))
        elif word == "[" and in_key:
            in_header = True
        elif in_key and (word == "=" or (word == "]" and names)):
            outer = () if in_header else (opened[-1] or () if opened else table)
            assigned = (*outer, *(name for name, _ in names))
            for depth, (_, start) in enumerate(names, len(outer) + 1):
                if depth > best and assigned[:depth] == key[:depth]:
                    best, offset = depth, start
            table = assigned if in_header else table
            names, in_key, in_header = [], False, False
        elif word in ("{", "["):
            opened.append(assigned if word == "{" else None)
            in_key = word == "{"
        elif word in ("}", "]"):
            del opened[-1:]
            in_key = False
        elif word == "," or (word == "\n" and not opened):
            in_key = not opened or opened[-1] is not None
    return text.count("\n", 0, offset) + 1, offset - text.rfind("\n", 0, offset)
