"""A pump: facts that derive a copy of themselves, in which some value has grown."""

from __future__ import annotations

from chaseterm.analysis.result import Search
from chaseterm.analysis.search.divergence import find_divergence
from chaseterm.analysis.search.inquiry import Inquiry
from chaseterm.model.gaps import GapKind
from chaseterm.model.methods import PUMP
from chaseterm.model.proofs import SURVIVED_BY_DIVERGENCE
from chaseterm.model.rules import Feature


def search(inquiry: Inquiry) -> Search:
    found = yield from find_divergence(inquiry, inquiry.skolem_chase)
    survives = SURVIVED_BY_DIVERGENCE
    if Feature.NEGATION in inquiry.features:  # another rule may fill a negated predicate
        survives -= {GapKind.PASSED_OVER_FILE}
    return found and inquiry.diverges(found, PUMP, inquiry.skolem.and_keener, survives)
