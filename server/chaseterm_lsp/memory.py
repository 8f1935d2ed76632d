"""Keeps the garbage collector away from large rule sets, for as long as they live."""

from __future__ import annotations

import gc
from collections.abc import Iterable
from weakref import WeakSet

from chaseterm.api.checking import collector_paused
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

    def prepare(self, rule_set: RuleSet) -> None:
        """Does at once what would otherwise make the first keystroke slow."""
        if is_large(rule_set) and rule_set.statements not in self._frozen:
            self._frozen.add(rule_set.statements)
            self._count += 1
            with collector_paused():
                rule_set.prepare_for_edits()
                rule_set.assessment()
                # A full collection would walk every rule, and would come in the middle of typing.
                gc.freeze()

    def release(self, alive: Iterable[RuleSet]) -> None:
        """Frees the frozen rules that have since been closed or read anew."""
        kept = sum(rule_set.statements in self._frozen for rule_set in alive)
        if kept < self._count:
            self._count = kept
            gc.unfreeze()
            gc.collect()
            if kept:
                gc.freeze()
