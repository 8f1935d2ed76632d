"""A pump whose heads no finite model satisfies, as the outlines under the EGDs show."""

from __future__ import annotations

from chaseterm.analysis.certificates import InvalidCertificate, replay
from chaseterm.analysis.criteria.rpc import SURVIVES
from chaseterm.analysis.equalities import is_blocked
from chaseterm.analysis.result import Result, Search
from chaseterm.analysis.search.divergence import find_divergence
from chaseterm.analysis.search.inquiry import Inquiry
from chaseterm.model.methods import PUMP
from chaseterm.model.outcome import Divergence
from chaseterm.model.proofs import Variant


def search(inquiry: Inquiry) -> Search:
    def prove(found: Divergence) -> Result | None:
        try:
            replay(inquiry.rules, found.certificate, "restricted", inquiry.meter.job)
        except InvalidCertificate:
            return None
        (finding,) = inquiry.diverges(found, PUMP, frozenset(Variant), SURVIVES).findings
        return Result(findings=[finding.but(needs_ranks=True)])

    if not inquiry.egds or inquiry.chase != "restricted":
        return None
    found = yield from find_divergence(inquiry, inquiry.skolem_chase, prove)
    # Without ranks there is no proof that an EGD could be said to block.
    return None if found is None or any(map(is_blocked, found.proofs)) else found
