"""Chases the known rows, with the worst case for those that are not known."""

from __future__ import annotations

from chaseterm.analysis.chase.saturation import Saturation
from chaseterm.analysis.result import Search
from chaseterm.analysis.search.inquiry import Inquiry
from chaseterm.analysis.search.worst_case import known_start, until_hopeless
from chaseterm.model.gaps import SURPLUS
from chaseterm.model.methods import DATA_CHASE


def search(inquiry: Inquiry) -> Search:
    facts = known_start(inquiry)
    if facts is None:
        return None
    chase = Saturation(inquiry.network, facts, inquiry.max_atoms)
    stopped = yield from until_hopeless(inquiry, chase, len(facts))
    return inquiry.skolem_stops(DATA_CHASE, SURPLUS) if stopped else None
