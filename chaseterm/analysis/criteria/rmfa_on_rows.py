"""RMFA from the known rows, which can themselves satisfy heads."""

from __future__ import annotations

from chaseterm.analysis.result import Search, stopping
from chaseterm.analysis.search.blocking import STAMINA, UnblockedChase
from chaseterm.analysis.search.inquiry import Inquiry
from chaseterm.analysis.search.worst_case import known_start, until_hopeless
from chaseterm.model.gaps import GapKind
from chaseterm.model.methods import RMFA

# With one row or one equality fewer, a head might be left unsatisfied.
SURVIVES = frozenset[GapKind]()


def search(inquiry: Inquiry) -> Search:
    facts = known_start(inquiry)
    if facts is None:
        return None
    chase = UnblockedChase(inquiry, facts, inquiry.world.known_facts)
    stopped = yield from until_hopeless(inquiry, chase, len(facts), STAMINA)
    return stopping(chase.proof(RMFA, SURVIVES)) if stopped else None
