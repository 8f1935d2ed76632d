"""A pump whose heads no finite model satisfies, as the outlines under the EGDs show."""

from __future__ import annotations

from chaseterm.analysis.certificates import InvalidCertificate, replay
from chaseterm.analysis.criteria.rpc import SURVIVES
from chaseterm.analysis.equalities import is_blocked
from chaseterm.analysis.result import Result, Search
from chaseterm.analysis.search.divergence import find_divergence
from chaseterm.analysis.search.inquiry import Inquiry
from chaseterm.analysis.search.race import within
from chaseterm.model.methods import PUMP
from chaseterm.model.outcome import Divergence
from chaseterm.model.proofs import Variant

# Such a loop is short, and among the first that are found. An item is a rule or a row.
_STEPS, _STEPS_AN_ITEM = 40_000, 1_000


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
    steps = _STEPS + _STEPS_AN_ITEM * (len(inquiry.slice) + len(inquiry.world.known_facts))
    hunt = find_divergence(inquiry, inquiry.skolem_chase, prove)
    found = yield from within(steps, hunt, inquiry.meter)
    # Without ranks there is no proof that an EGD could be said to block.
    return None if found is None or any(map(is_blocked, found.proofs)) else found
