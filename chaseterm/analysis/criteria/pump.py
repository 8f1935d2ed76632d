"""A pump: facts that derive a copy of themselves, in which some value has grown."""

from __future__ import annotations

from chaseterm.analysis.result import Result, Search
from chaseterm.analysis.search.divergence import find_divergence
from chaseterm.analysis.search.inquiry import Inquiry
from chaseterm.analysis.search.negations import survived_by
from chaseterm.model.methods import PUMP
from chaseterm.model.outcome import Divergence


def search(inquiry: Inquiry) -> Search:
    def prove(found: Divergence) -> Result:
        return inquiry.diverges(found, PUMP, inquiry.skolem.and_keener, survived_by(inquiry, found))

    return find_divergence(inquiry, inquiry.skolem_chase, prove)
