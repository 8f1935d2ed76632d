"""Restricted model-faithful acyclicity: the worst case, without the triggers that are blocked."""

from __future__ import annotations

from chaseterm.analysis.result import Search, stopping
from chaseterm.analysis.search.blocking import STAMINA, UnblockedChase
from chaseterm.analysis.search.inquiry import Inquiry
from chaseterm.analysis.search.worst_case import blurred_start, until_hopeless
from chaseterm.model.gaps import ABOUT_ROWS, GapKind
from chaseterm.model.methods import RMFA

# It reads no rows. But a constant of the rules may satisfy a head that another only seems to.
_SURVIVES = ABOUT_ROWS - {GapKind.MERGED_VALUES}


def search(inquiry: Inquiry) -> Search:
    facts = list(inquiry.meter.each(blurred_start(inquiry, inquiry.satisfying), 1))
    chase = UnblockedChase(inquiry, facts, ())
    stopped = yield from until_hopeless(inquiry, chase, 0, STAMINA)
    return stopping(chase.proof(RMFA, _SURVIVES)) if stopped else None
