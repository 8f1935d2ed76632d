"""The one place where proofs and gaps become a verdict."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from chaseterm.model.answers import Verdict
from chaseterm.model.gaps import Gap
from chaseterm.model.proofs import Proof, Stops, Variant


class Conclusion(NamedTuple):
    verdict: Verdict
    proof: Proof | None = None  # the one that stands, or else one that the gap blocks
    gap: Gap | None = None


def conclude(variant: Variant, proofs: Iterable[Proof], gaps: Sequence[Gap] = ()) -> Conclusion:
    """`gaps` are in the way of every proof."""
    blocked = None
    # Were two proofs ever to disagree, a false alarm would do less harm.
    for proof in sorted(proofs, key=lambda proof: isinstance(proof, Stops)):
        if variant in proof.covers:
            gap = next((g for g in (*gaps, *proof.gaps) if g.kind not in proof.survives), None)
            if gap is None:
                stops = isinstance(proof, Stops)
                return Conclusion("terminates" if stops else "does-not-terminate", proof)
            blocked = blocked or Conclusion("unknown", proof, gap)
    return blocked or Conclusion("unknown")
