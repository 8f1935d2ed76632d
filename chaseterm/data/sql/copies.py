"""A temporary copy of a database file and its logs, for when it cannot be opened where it is."""

from __future__ import annotations

import shutil
import tempfile
import threading
import weakref
from collections.abc import Hashable, Sequence
from pathlib import Path

from chaseterm.data.open_files import blocks_of
from chaseterm.data.sql.failures import Fault
from chaseterm.data.store import file_stamp

_BLOCK_BYTES = 1 << 22
_TRIES = 3


class PrivateCopy:
    def __init__(self, log_suffixes: Sequence[str]) -> None:
        self._suffixes = ("", *log_suffixes)
        self._lock = threading.Lock()
        self._stamps: list[Hashable] = []
        self._folder = Path()
        self._removal: weakref.finalize[..., PrivateCopy] | None = None

    def of(self, path: Path) -> Path:
        """It is made anew only if the original has changed."""
        files = [Path(f"{path}{suffix}") for suffix in self._suffixes]
        with self._lock:
            for _ in range(_TRIES + 1):
                stamps = list(map(file_stamp, files))
                if stamps == self._stamps:
                    return self._folder / path.name
                self._copy([file for file, stamp in zip(files, stamps, strict=True) if stamp])
                self._stamps = stamps
            self.remove()
        raise Fault.CHANGING.error()

    def _copy(self, files: Sequence[Path]) -> None:
        self.remove()
        self._folder = Path(tempfile.mkdtemp(prefix="chaseterm-"))
        self._removal = weakref.finalize(self, shutil.rmtree, self._folder, ignore_errors=True)
        for file in files:
            with (self._folder / file.name).open("wb") as copy:
                copy.writelines(blocks_of(file, _BLOCK_BYTES))

    def remove(self) -> None:
        self._stamps = []
        if self._removal:
            self._removal()
