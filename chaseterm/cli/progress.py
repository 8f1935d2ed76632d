"""A progress bar on standard error, if that is a terminal and the work takes a while."""

from __future__ import annotations

import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager

from chaseterm.model.jobs import Job

_PATIENCE = 0.4
_WIDTH = 24


@contextmanager
def terminal_job() -> Iterator[Job]:
    """The bar is gone when the block ends."""
    if not sys.stderr.isatty():
        yield Job()
        return
    import shutil
    import threading

    latest: list[tuple[str, float | None]] = []
    done, started = threading.Event(), time.monotonic()

    def draw() -> None:
        # On its own thread, so that it still moves while a query runs.
        columns, drawn = shutil.get_terminal_size().columns - 1, False
        while not done.wait(0.1 if drawn else _PATIENCE):
            for message, fraction in latest[-1:]:
                filled = round(_WIDTH * (fraction or 0))
                seconds = time.monotonic() - started
                line = f"[{'#' * filled}{'-' * (_WIDTH - filled)}] {seconds:.0f} s  {message}"
                print(f"\r{line[:columns]:<{columns}}", end="", file=sys.stderr, flush=True)
                drawn = True
        if drawn:
            print(f"\r{' ' * columns}\r", end="", file=sys.stderr, flush=True)

    def note(message: str, fraction: float | None) -> None:
        latest[:] = [(message, fraction)]

    drawer = threading.Thread(target=draw, daemon=True)
    drawer.start()
    try:
        yield Job(on_progress=note)
    finally:
        done.set()
        drawer.join()


def print_above_bar(line: str) -> None:
    """Covers the bar, which is then drawn anew on the next line."""
    if sys.stderr.isatty():
        import shutil

        line = f"\r{line:<{shutil.get_terminal_size().columns - 1}}"
    print(line, file=sys.stderr, flush=True)
