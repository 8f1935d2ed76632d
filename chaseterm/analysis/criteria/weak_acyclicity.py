"""Weak acyclicity: no invented value can return to a position that it was made from."""

from __future__ import annotations

from chaseterm.analysis.linear.focus import Focus
from chaseterm.analysis.linear.kept import KeptShapes
from chaseterm.analysis.result import Result, stopping
from chaseterm.model.gaps import ABOUT_EGDS, ABOUT_ROWS, GapKind
from chaseterm.model.methods import WEAK_ACYCLICITY
from chaseterm.model.proofs import Stops

# It looks at no row and no constant, and merging values makes no new edge.
_SURVIVES = ABOUT_ROWS | ABOUT_EGDS | {GapKind.SPLIT_CONSTANTS}


def search(focus: Focus, kept: KeptShapes) -> Result | None:
    if focus.core:
        return None
    return stopping(Stops(WEAK_ACYCLICITY, focus.skolem.and_lazier, _SURVIVES))
