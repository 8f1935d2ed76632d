"""RMFA of the singularised rules: no merge makes a satisfied head unsatisfied."""

from __future__ import annotations

from chaseterm.analysis.criteria import rmfa, rmfa_on_rows
from chaseterm.analysis.criteria.singularisation import first_of, widenings, with_egds
from chaseterm.analysis.result import Search, stopping
from chaseterm.analysis.search.inquiry import Inquiry


def search(inquiry: Inquiry) -> Search:
    for widened in widenings(inquiry):
        if found := (yield from first_of(widened, rmfa.search, rmfa_on_rows.search)):
            proof = with_egds(found)
            if proof.goes_first is not None and proof.goes_first not in inquiry.ids:
                copying = (n for n in inquiry.satisfying if not inquiry.rules[n].existentials)
                proof = proof._replace(goes_first=next((inquiry.ids[n] for n in copying), None))
            return stopping(proof)
    return None
