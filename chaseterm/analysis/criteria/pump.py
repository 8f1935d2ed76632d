"""A pump: facts that derive a copy of themselves, in which some value has grown."""

from __future__ import annotations

from chaseterm.analysis.result import Search
from chaseterm.analysis.search.divergence import find_divergence
from chaseterm.analysis.search.inquiry import Inquiry
from chaseterm.analysis.search.negations import survived_by
from chaseterm.model.methods import PUMP


def search(inquiry: Inquiry) -> Search:
    found = yield from find_divergence(inquiry, inquiry.skolem_chase)
    if found is None:
        return None
    survives = survived_by(inquiry, found)
    return inquiry.diverges(found, PUMP, inquiry.skolem.and_keener, survives)
