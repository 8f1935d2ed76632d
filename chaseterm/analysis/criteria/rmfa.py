"""Restricted model-faithful acyclicity: the worst case, without the triggers that are blocked."""

from __future__ import annotations

from chaseterm.analysis.result import Search, stopping
from chaseterm.analysis.search.blocking import STAMINA, unblocked_chase
from chaseterm.analysis.search.inquiry import Inquiry
from chaseterm.analysis.search.worst_case import blurred_start, until_hopeless
from chaseterm.model.gaps import GapKind
from chaseterm.model.proofs import Method, Stops, Variant

RMFA = Method(
    "rmfa",
    "The chase stops on the worst case once the firings whose head is sure to be satisfied "
    "already are left out.",
)
COVERS = frozenset({Variant.RESTRICTED_DATALOG_FIRST})
# It reads no rows. But a constant of the rules may satisfy a head that another only seems to.
_SURVIVES = frozenset({GapKind.DOUBTFUL_ROWS, GapKind.GUESSED_ROWS, GapKind.EQUAL_NULLS})


def search(inquiry: Inquiry) -> Search:
    facts = list(inquiry.meter.each(blurred_start(inquiry, inquiry.satisfying), 1))
    stopped = yield from until_hopeless(inquiry, unblocked_chase(inquiry, facts, ()), 0, STAMINA)
    return stopping(Stops(RMFA, COVERS, _SURVIVES)) if stopped else None
