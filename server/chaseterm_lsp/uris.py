"""A file has many URIs: VS Code's `file:///c%3A/kg%2Bx` is Neovim's `file:///C:/kg+x`."""

from __future__ import annotations

from pathlib import Path
from urllib.parse import unquote

from pygls.uris import to_fs_path


def path_of(uri: str) -> Path | None:
    """None for a document that is not a file, such as an untitled one."""
    path = to_fs_path(uri) if uri.startswith("file:") else None
    if path and unquote(uri).startswith(f"file:///{path[0].upper()}:"):
        path = path[0].upper() + path[1:]  # so that closed files get the client's drive letter
    return Path(path) if path and "\0" not in path else None


def meaning_of(uri: str) -> Path | str:
    """The same for all the URIs that a client takes for one document."""
    return path_of(uri) or uri
