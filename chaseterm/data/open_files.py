"""Reads files that the calling program may have open as databases.

Under POSIX, closing any descriptor of a file ends all of the process's locks on it. Other programs
could then write to a database that its owner takes for locked, so such a file is not opened again.
"""

from __future__ import annotations

import os
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path


def descriptor_of(path: Path) -> int | None:
    """One through which this process can already read the file."""
    with suppress(OSError):  # Windows has no such folder, and no such rule
        wanted = os.stat(path)
        for descriptor in map(int, os.listdir("/dev/fd")):
            with suppress(OSError):
                if os.path.samestat(os.fstat(descriptor), wanted):
                    os.pread(descriptor, 1, 0)
                    return descriptor
    return None


def blocks_of(path: Path, size: int) -> Iterator[bytes]:
    offset = 0
    while (descriptor := descriptor_of(path)) is not None:
        try:
            block = os.pread(descriptor, size, offset)
        except OSError:
            if descriptor_of(path) == descriptor:
                raise
        if descriptor_of(path) != descriptor:  # its owner closed it meanwhile
            continue
        if not block:
            return
        offset += len(block)
        yield block
    with path.open("rb") as file:
        file.seek(offset)
        while block := file.read(size):
            yield block


def first_bytes(path: Path) -> bytes:
    try:
        # A pipe would lose what is read from it.
        return next(blocks_of(path, 32), b"") if os.path.isfile(path) else b""
    except OSError:
        return b""
