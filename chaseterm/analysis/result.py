"""What one criterion, or several together, found."""

from __future__ import annotations

from collections.abc import Callable, Generator, Iterable, Sequence
from typing import NamedTuple, TypeVar

from chaseterm.analysis.findings import Finding
from chaseterm.analysis.graph.shape_graph import ShapeGraph
from chaseterm.analysis.verdict import conclude
from chaseterm.model.gaps import Gap
from chaseterm.model.methods import Method
from chaseterm.model.proofs import Diverges, Proof, Stops, Variant

SomeProof = TypeVar("SomeProof", Stops, Diverges)


class Failure(NamedTuple):
    """Why there is no proof."""

    method: Method
    reason: str  # a clause
    statement: int | None = None  # the id of the one that is in the way


class Result(NamedTuple):
    stops: tuple[Stops, ...] = ()
    findings: Sequence[Finding] = ()  # an endless one has its proof
    # A proof that the chase stops but for the findings' cycles, so that there are no others.
    stops_otherwise: Stops | None = None
    graph: ShapeGraph | None = None
    failure: Failure | None = None
    others: Sequence[Finding] | None = None  # all the cycles that pass no finding's inventor
    cleared: frozenset[int] = frozenset()  # rules whose cycles end, whatever becomes of the others

    @property
    def proofs(self) -> list[Proof]:
        return [*self.stops, *(finding.proof for finding in self.findings if finding.proof)]

    def settles(self, variant: Variant) -> bool:
        return conclude(variant, self.proofs).verdict != "unknown"

    def plus(self, later: Result | None) -> Result:
        if later is None:
            return self
        return Result(
            self.stops + later.stops,
            [*self.findings, *later.findings],
            later.stops_otherwise or self.stops_otherwise,
            later.graph or self.graph,
            later.failure or self.failure,
            self.others if later.others is None else later.others,
            self.cleared | later.cleared,
        )

    def meeting(self, gaps_before: Callable[[Proof], Iterable[Gap]]) -> Result:
        """With more gaps in the way of each proof."""

        def met(proof: SomeProof) -> SomeProof:
            return proof._replace(gaps=(*proof.gaps, *gaps_before(proof)))

        def all_met(findings: Iterable[Finding]) -> list[Finding]:
            return [f.but(proof=met(f.proof)) if f.proof else f for f in findings]

        return self._replace(
            stops=tuple(map(met, self.stops)),
            findings=all_met(self.findings),
            others=self.others and all_met(self.others),
            stops_otherwise=self.stops_otherwise and met(self.stops_otherwise),
        )


def stopping(proof: Stops) -> Result:
    return Result((proof,), stops_otherwise=proof)


# Pauses now and then, and in the end returns what it found, or None if it gives up.
Search = Generator[None, None, Result | None]
