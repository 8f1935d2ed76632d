"""Keeps the garbage collector away from large rule sets, for as long as they live."""

from __future__ import annotations

import gc
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from weakref import WeakSet

from chaseterm.api.checking import collector_paused
from chaseterm.model.jobs import Cancelled
from chaseterm.workspace.rule_set import RuleSet
from chaseterm.workspace.statements import Statements

# Past this many rules, a full collection or the preparing of a background task would be felt.
_LARGE = 3000


def is_large(rule_set: RuleSet) -> bool:
    return rule_set.statements.rule_count > _LARGE


class Freezer:
    def __init__(self) -> None:
        self._frozen: WeakSet[Statements] = WeakSet()
        self._count = 0
        self._loads: list[object] = []  # under way

    @contextmanager
    def loading(self) -> Iterator[None]:
        """For any thread. A collection would walk every rule, and hold all threads up meanwhile."""
        self._loads.append(load := object())
        try:
            with collector_paused():
                try:
                    yield
                except Cancelled:
                    self._count += 1  # what it has made so far is frozen too
                    raise
                finally:
                    gc.freeze()
        finally:
            self._loads.remove(load)

    def note(self, statements: Statements) -> None:
        if statements not in self._frozen:
            self._frozen.add(statements)
            self._count += 1

    def prepare(self, rule_set: RuleSet) -> None:
        """For one that has grown large by edits."""
        if is_large(rule_set) and rule_set.statements not in self._frozen:
            self.note(rule_set.statements)
            with self.loading():
                rule_set.prepare_for_edits()
                rule_set.assessment()

    def release(self, alive: Iterable[RuleSet]) -> None:
        """Frees the frozen rules that have since been closed or read anew."""
        kept = sum(rule_set.statements in self._frozen for rule_set in alive)
        if kept < self._count and not self._loads:
            self._count = kept
            gc.unfreeze()
            gc.collect()
            if kept:
                gc.freeze()
