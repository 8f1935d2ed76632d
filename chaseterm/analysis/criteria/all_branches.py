"""A pump in every branch, whichever alternatives are taken."""

from __future__ import annotations

from chaseterm.analysis.result import Search
from chaseterm.analysis.search.divergence import find_by_cases
from chaseterm.analysis.search.inquiry import Inquiry
from chaseterm.analysis.search.negations import survived_by
from chaseterm.model.methods import ALL_BRANCHES


def search(inquiry: Inquiry) -> Search:
    found = yield from find_by_cases(inquiry, inquiry.skolem_chase)
    if found is None:
        return None
    survives = survived_by(inquiry, found)
    return inquiry.diverges(found, ALL_BRANCHES, inquiry.skolem.and_keener, survives)
