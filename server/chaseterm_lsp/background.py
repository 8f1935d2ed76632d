"""Runs the rule sets' tasks on threads, one at a time for each, so that typing never waits."""

from __future__ import annotations

import asyncio
import gc
import logging
import threading
import time
from collections import Counter
from collections.abc import Callable, Hashable
from contextlib import nullcontext, suppress
from functools import partial
from typing import NamedTuple

from chaseterm.model.jobs import Cancelled, Job
from chaseterm.workspace.loads import Onlooker
from chaseterm.workspace.rule_set import RuleSet
from chaseterm.workspace.statements import Statements
from chaseterm.workspace.tasks import Load, Task
from chaseterm_lsp.memory import Freezer
from chaseterm_lsp.outcome import Outcome, outcome_of
from chaseterm_lsp.progress import Progress
from chaseterm_lsp.state import ServerState

_log = logging.getLogger(__name__)
_FAULT = "a fault in chaseterm stopped the work; see its log"
_IN_A_CIRCLE = "doing the work again settled no more"
_PAUSE = 0.15
_SHOW_PROGRESS_AFTER = 0.3


class _PoliteJob(Job):
    """Stands still for a moment after each keystroke. That time is not taken from its budget."""

    resume_at = 0.0

    def check(self) -> None:
        while (wait := self.resume_at - time.monotonic()) > 0 and not self.cancelled:
            time.sleep(wait)
            self.extend(wait)
        super().check()


class _Running(NamedTuple):
    task: Task
    statements: Statements
    job: _PoliteJob
    progress: Progress
    timer: asyncio.TimerHandle


class Background:
    def __init__(
        self,
        server: ServerState,
        freezer: Freezer,
        on_done: Callable[[], None],
        on_preview: Callable[[Load, Outcome], None],
    ) -> None:
        self._server, self._freezer = server, freezer
        self._on_done, self._on_preview = on_done, on_preview
        self._resume_at = 0.0
        self._running: dict[RuleSet, _Running] = {}
        self._posed: Counter[tuple[RuleSet, str, Hashable]] = Counter()
        self._usual_thresholds = gc.get_threshold()

    def is_busy(self, rule_set: RuleSet) -> bool:
        return rule_set in self._running and not self._running[rule_set].task.can_wait

    def start_afresh(self) -> None:
        """Something has changed, so a task that was done before may now settle more."""
        self._posed.clear()

    def pause(self) -> None:
        self._resume_at = time.monotonic() + _PAUSE
        for running in self._running.values():
            running.job.resume_at = self._resume_at

    @property
    def is_paused(self) -> bool:
        return time.monotonic() < self._resume_at

    def drop_unwanted(self) -> None:
        alive = self._server.model.rule_sets
        for rule_set, running in list(self._running.items()):
            # Rules that were read anew have a new engine, and the old one still wants its answer.
            outdated = running.statements is not rule_set.statements and not running.task.reads_data
            if rule_set not in alive or outdated or not running.task.is_wanted():
                self._stop(rule_set)

    def stop_all(self) -> None:
        for rule_set in list(self._running):
            self._stop(rule_set)

    def _stop(self, rule_set: RuleSet) -> None:
        running = self._running.pop(rule_set)
        if not running.task.is_wanted():  # its result is not taken, so it may rightly come again
            self.start_afresh()
        running.job.cancel()
        running.timer.cancel()
        running.progress.end()
        if not self._running:
            gc.set_threshold(*self._usual_thresholds)

    def _next_task(self, rule_set: RuleSet, onlooker: Onlooker, is_idle: bool) -> Task | None:
        """One that comes a second time is given up, so that the wait for it ends."""
        task = self._server.model.next_task(rule_set, onlooker, is_idle)
        if task is None:
            return None
        key = rule_set, task.title, task.subject
        self._posed[key] += 1
        if self._posed[key] == 2:
            return task._replace(run=lambda _: partial(task.give_up, _IN_A_CIRCLE))
        return task if self._posed[key] == 1 else None

    def start(self, rule_set: RuleSet, is_idle: bool) -> bool:
        """Whether there was something to do."""
        loop = asyncio.get_running_loop()

        def post(call: Callable[..., None], *arguments: object) -> None:
            with suppress(RuntimeError):  # the loop has closed
                loop.call_soon_threadsafe(call, *arguments)

        def look(load: Load, twin: RuleSet) -> None:
            post(self._freezer.note, twin.statements)
            post(self._on_preview, load, outcome_of(twin))

        task = None if rule_set in self._running else self._next_task(rule_set, look, is_idle)
        if task is None:
            return False
        is_large = rule_set.load and rule_set.load.is_large
        collecting = self._freezer.loading() if is_large else nullcontext()

        def finish(apply: Callable[[], None]) -> None:
            if rule_set in self._running and self._running[rule_set].job is job:
                self._stop(rule_set)
                self._on_done()
                rule_set.invalidate()
                try:
                    apply()
                except Exception:
                    _log.exception("%s failed", task.title)
                    task.give_up(_FAULT)

        def work() -> None:
            apply: Callable[[], None] = partial(task.give_up, _FAULT)
            try:
                with collecting:
                    apply = task.run(job)
            except Cancelled:
                apply = cancelled
            except Exception:
                if not job.cancelled:  # or else what it was reading may have changed under it
                    _log.exception("%s failed", task.title)
            finally:
                post(finish, apply)

        cancelled = partial(task.give_up, "the work was cancelled; refresh to try again")
        progress = Progress(self._server, task.title, lambda: finish(cancelled))
        job = _PoliteJob(on_progress=lambda *update: post(progress.report, *update))
        timer = loop.call_later(_SHOW_PROGRESS_AFTER, progress.begin)
        self._running[rule_set] = _Running(task, rule_set.statements, job, progress, timer)
        # A full collection over a chase's million atoms would hold up a keystroke for 200 ms.
        gc.set_threshold(*self._usual_thresholds[:2], 1 << 30)
        threading.Thread(target=work, name=task.title, daemon=True).start()
        return True
