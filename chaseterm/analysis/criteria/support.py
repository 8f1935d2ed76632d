"""No assumed row, not even a doubtful one, leads to a special component."""

from __future__ import annotations

from chaseterm.analysis.linear.focus import Focus
from chaseterm.analysis.linear.kept import KeptShapes
from chaseterm.analysis.result import Result, stopping
from chaseterm.model.gaps import ABOUT_EGDS, SURPLUS, GapKind
from chaseterm.model.methods import SUPPORT
from chaseterm.model.proofs import Stops

# A predicate that no row reaches stays empty, whatever is merged.
SURVIVES = SURPLUS | ABOUT_EGDS | {GapKind.SPLIT_CONSTANTS}


def search(focus: Focus, kept: KeptShapes) -> Result | None:
    if focus.reached:
        return None
    return stopping(
        Stops(SUPPORT, focus.skolem.and_lazier, SURVIVES, (*focus.filled.assumed.gaps,))
    )
