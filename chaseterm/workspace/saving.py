"""Writes rule files back: all of them, each whole, or none."""

from __future__ import annotations

import gzip
import os
import shutil
import signal
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

from chaseterm.model.errors import InputError
from chaseterm.workspace.files import RuleFile


def is_packed(path: Path) -> bool:
    if not path.is_file():  # a pipe has been read to its end
        return False
    with path.open("rb") as file:
        return file.read(2) == b"\x1f\x8b"


class _Swap(NamedTuple):
    file: RuleFile
    target: str
    draft: str
    backup: str


def save(texts: Mapping[RuleFile, str]) -> None:
    """Keeps each file's encoding, packing and permissions, and writes through a symbolic link."""
    with ExitStack() as leftovers:
        swaps = [_prepare(file, text, leftovers) for file, text in texts.items()]
        with _uninterrupted():
            _swap_all(swaps)
            leftovers.close()


def _prepare(file: RuleFile, text: str, leftovers: ExitStack) -> _Swap:
    """All that takes time or space is done here, beside the file."""
    assert file.path is not None
    try:
        raw = file.encoding.encode(text)
    except UnicodeEncodeError as error:
        character = error.object[error.start]
        message = f"left unchanged: its encoding, {file.encoding.codec}, has no `{character}`"
        raise InputError(message, file.name) from None
    _refuse_stale(file)
    target = os.path.realpath(file.path)
    with _blaming(file):
        open(target, "r+b").close()  # refuses a file that is read-only
        if is_packed(file.path):
            raw = gzip.compress(raw, mtime=0)
        handle, draft = tempfile.mkstemp(".tmp", ".chaseterm-", os.path.dirname(target))
        leftovers.callback(_discard, draft)
        with open(handle, "wb") as new:
            new.write(raw)
            new.flush()
            os.fsync(handle)
        shutil.copymode(target, draft)
    return _Swap(file, target, draft, f"{draft}.old")


def _swap_all(swaps: list[_Swap]) -> None:
    for swap in swaps:
        _refuse_stale(swap.file)
    done: list[_Swap] = []
    try:
        for swap in swaps:
            with _blaming(swap.file):
                if swap is not swaps[-1]:
                    _back_up(swap)
                os.replace(swap.draft, swap.target)
            done.append(swap)
    except BaseException:
        _discard(swaps[len(done)].backup)
        _put_back(done)
        raise
    for swap in swaps:
        _discard(swap.backup)


def _back_up(swap: _Swap) -> None:
    try:
        os.link(swap.target, swap.backup)
    except OSError:  # not every file system has links
        shutil.copy2(swap.target, swap.backup)


def _put_back(swaps: list[_Swap]) -> None:
    stuck = []
    for swap in swaps:
        try:
            os.replace(swap.backup, swap.target)
        except OSError:
            stuck.append(f"{swap.file.name} is changed, and its old text is in {swap.backup}")
    if stuck:
        raise InputError(f"writing failed, and could not be undone: {'; '.join(stuck)}")


def _refuse_stale(file: RuleFile) -> None:
    if file.is_stale():
        raise InputError("left unchanged: something else has changed it meanwhile", file.name)


def _discard(path: str) -> None:
    with suppress(OSError):
        os.remove(path)


@contextmanager
def _blaming(file: RuleFile) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"left unchanged: {error.strerror or error}", file.name) from None


@contextmanager
def _uninterrupted() -> Iterator[None]:
    """For the moment in which only some of the files are new."""
    with ExitStack() as handlers:
        for number in (signal.SIGINT, signal.SIGTERM):
            with suppress(ValueError):  # only the main thread is ever interrupted
                handlers.callback(signal.signal, number, signal.signal(number, signal.SIG_IGN))
        yield
