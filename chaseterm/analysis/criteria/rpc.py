"""Restricted prefix cyclicity: a pump whose triggers no run can avoid, on any lap."""

from __future__ import annotations

from chaseterm.analysis.result import Result, Search
from chaseterm.analysis.search.divergence import find_divergence
from chaseterm.analysis.search.inquiry import Inquiry
from chaseterm.model.gaps import GapKind
from chaseterm.model.methods import RPC
from chaseterm.model.outcome import Divergence
from chaseterm.model.proofs import Variant

# One more row, rule or equality could satisfy a head. NULLs are as equal as they can be already.
SURVIVES = frozenset({GapKind.EQUAL_NULLS, GapKind.OVERLOOKED_ROWS})


def search(inquiry: Inquiry) -> Search:
    def prove(found: Divergence) -> Result:
        return inquiry.diverges(found, RPC, frozenset(Variant), SURVIVES)

    return find_divergence(inquiry, "restricted", prove)
