"""A pump in every branch, whose triggers no run of the restricted chase can avoid."""

from __future__ import annotations

from chaseterm.analysis.criteria.rpc import SURVIVES
from chaseterm.analysis.result import Search
from chaseterm.analysis.search.divergence import find_by_cases
from chaseterm.analysis.search.inquiry import Inquiry
from chaseterm.model.methods import ALL_BRANCHES
from chaseterm.model.proofs import Variant


def search(inquiry: Inquiry) -> Search:
    found = yield from find_by_cases(inquiry, "restricted")
    return found and inquiry.diverges(found, ALL_BRANCHES, frozenset(Variant), SURVIVES)
