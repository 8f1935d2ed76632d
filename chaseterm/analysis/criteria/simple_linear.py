"""Where each rule that matters fires on every row of its one predicate, positions are exact."""

from __future__ import annotations

from chaseterm.analysis.criteria.support import SURVIVES
from chaseterm.analysis.linear.focus import Focus
from chaseterm.analysis.linear.following import result_of
from chaseterm.analysis.linear.kept import KeptShapes
from chaseterm.analysis.result import Result
from chaseterm.model.methods import SUPPORT, WEAK_ACYCLICITY
from chaseterm.model.proofs import Stops


def search(focus: Focus, kept: KeptShapes) -> Result | None:
    if not focus.is_simple:
        return None
    starts = focus.filled if focus.setting.needs_feeders else None
    unsupported = Stops(SUPPORT, focus.skolem.and_lazier, SURVIVES)
    return result_of(focus.positions, focus, starts, WEAK_ACYCLICITY, unsupported)
