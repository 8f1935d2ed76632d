"""Slow work that a rule set wants done: reading data, or running the costly criteria."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from typing import NamedTuple

from chaseterm.model.jobs import Job


class Load:
    """Stands for one attempt to load a rule set. Until it ends, the set has no statements."""

    def __init__(self, is_large: bool = True, reads: bool = False) -> None:
        self.is_large = is_large
        # Some member was unread. Even if another set reads it first, its includes have yet to show.
        self.reads = reads
        self.failure = ""  # why it was given up


class Task(NamedTuple):
    title: str
    # Runs on any thread, and gives what is then to be done on the rule set's own.
    run: Callable[[Job], Callable[[], None]]
    # Takes the place of that if the user cancels, or the work fails: it is given the reason.
    give_up: Callable[[str], None]
    is_wanted: Callable[[], bool] = lambda: True
    reads_data: bool = False
    subject: Hashable = None  # the same for two tasks of one title that would do the same work
    can_wait: bool = False  # no verdict turns on it, so an editor does not say that it is busy
