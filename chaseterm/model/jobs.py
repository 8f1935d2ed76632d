"""Long work that can be stopped from another thread, and that reports its progress."""

from __future__ import annotations

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager


class Cancelled(Exception):
    """The job's result is no longer wanted."""


class BudgetSpent(Exception):
    """The job ran out of time or space. The text says which, and how to allow more."""


class Job:
    def __init__(
        self,
        seconds: float | None = None,
        on_progress: Callable[[str, float | None], None] | None = None,
    ) -> None:
        self.cancelled = False
        self._on_progress = on_progress
        # The budgets in force, the outermost first: when each ends, and how long it was.
        self._budgets = [] if seconds is None else [(time.monotonic() + seconds, seconds)]

    @contextmanager
    def within(self, seconds: float | None) -> Iterator[None]:
        """A budget for a part of the work. Those already in force still hold."""
        depth = len(self._budgets)
        if seconds is not None:
            self._budgets.append((time.monotonic() + seconds, seconds))
        try:
            yield
        finally:
            del self._budgets[depth:]

    def extend(self, seconds: float) -> None:
        self._budgets[:] = [(end + seconds, length) for end, length in self._budgets]

    def check(self) -> None:
        """Long loops call this every millisecond or so."""
        if self.cancelled:
            raise Cancelled
        for end, length in self._budgets:
            if time.monotonic() >= end:
                raise BudgetSpent(
                    f"the budget of {length:g} s is spent "
                    "(raise it with `--budget`, or `budget` in chaseterm.toml)"
                )

    def cancel(self) -> None:
        self.cancelled = True

    def progress(self, message: str, fraction: float | None = None) -> None:
        if self._on_progress:
            self._on_progress(message, fraction)
