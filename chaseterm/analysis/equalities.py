"""Which EGD, if any, stands in the way of a proof that was made without them."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Iterator
from functools import cached_property
from typing import TYPE_CHECKING

from chaseterm.analysis.findings import Finding, GraphFinding
from chaseterm.analysis.graph.positions import ALWAYS
from chaseterm.analysis.linear.focus import Focus
from chaseterm.analysis.result import Result
from chaseterm.model.gaps import ABOUT_EGDS, PLACE, Gap, GapKind
from chaseterm.model.proofs import Diverges, Proof, Stops
from chaseterm.model.rules import Egd, Feature, Predicate
from chaseterm.model.templates import head_predicates, negated_predicates

if TYPE_CHECKING:  # most rules have no EGD
    from chaseterm.analysis.chase.meter import Meter
    from chaseterm.analysis.keys.clearing import Clearing
    from chaseterm.analysis.keys.witnesses import Rows

_CAN_MERGE = {
    GapKind.EGD_ON_CYCLE: "the values on the cycle",
    GapKind.EGD_BEFORE_CYCLE: "values that lead to the cycle",
    GapKind.EGD_ON_ROWS: "values of the data",
}
_TELL_CONSTANTS_APART = {Feature.CONSTANT, Feature.CONDITION, Feature.COMPUTATION}
# What can be done between two keys. The costly criteria have no such bound on rules.
_QUICK_STEPS, _QUICK_RULES = 120_000, 3_000


def is_blocked(proof: Proof) -> bool:
    return any(gap.kind in ABOUT_EGDS - proof.survives for gap in proof.gaps)


class Equalities:
    def __init__(
        self,
        focus: Focus,
        egds: Collection[Egd],
        meter: Meter | None = None,
        steps: int = _QUICK_STEPS,
        read: Callable[[], Rows] | None = None,
    ) -> None:
        """The last three are for the costly criteria, which may read rows."""
        self._focus, self._positions, self._egds = focus, focus.positions, egds
        self._meter, self._steps, self._read = meter, steps, read

    def judged(self, result: Result) -> Result:
        """With a gap in each proof that an EGD may undo."""
        findings = list(map(self._wary, result.findings))
        gaps = {n: gap for n, finding in enumerate(findings) if (gap := self._gap_in(finding))}
        if gaps:
            is_settled = any(f.proof and n not in gaps for n, f in enumerate(findings))
            steps = _QUICK_STEPS if is_settled else self._steps
            outcomes = self._clearing.run([findings[n] for n in gaps], steps, _QUICK_STEPS)
            for (n, gap), outcome in zip(gaps.items(), outcomes, strict=True):
                if isinstance(outcome, Finding):
                    findings[n] = outcome
                else:
                    findings[n] = _blocked(findings[n], _gap(gap.kind, outcome) if outcome else gap)
        return result.meeting(self._before_stopping)._replace(findings=findings)

    def _before_stopping(self, proof: Proof) -> Iterator[Gap]:
        if not isinstance(proof, Stops) or proof.survives >= ABOUT_EGDS:
            return
        if self._merging_nulls:
            yield _gap(GapKind.EGD_BEFORE_CYCLE, self._merging_nulls)
        if egd := next((egd for egd in self._egds if egd.merges_constants), None):
            if self._focus.index.features & _TELL_CONSTANTS_APART:
                yield _gap(GapKind.EGD_BEFORE_CYCLE, egd)
            if self._focus.setting.assumes != "any":
                yield _gap(GapKind.EGD_ON_ROWS, egd)

    def _wary(self, finding: Finding) -> Finding:
        if (proof := finding.proof) and self._rests_on_negation(finding):
            return finding.but(proof=proof._replace(survives=proof.survives - ABOUT_EGDS))
        return finding

    def _gap_in(self, finding: Finding) -> Gap | None:
        """Unless it has been judged already."""
        if (proof := finding.proof) is None or finding.separations or is_blocked(proof):
            return None
        if finding.needs_ranks:
            return _gap(GapKind.EGD_ON_CYCLE, next(iter(self._egds)))
        return next((gap for gap in self._near(proof) if gap.kind not in proof.survives), None)

    def _rests_on_negation(self, finding: Finding) -> bool:
        """Of a predicate that rules write, and so may after a merge. Graphs have no such rule."""
        if Feature.NEGATION not in self._focus.index.features or isinstance(finding, GraphFinding):
            return False
        positions = self._positions
        negated = (p for rule in positions.rules.values() for p in negated_predicates(rule))
        return any(map(positions.writers, positions.states_of(negated)))

    def _near(self, proof: Diverges) -> Iterator[Gap]:
        """Going by predicates alone."""
        if egd := self._reached_from(self._heads_of(proof.rules)):
            yield _gap(GapKind.EGD_ON_CYCLE, egd)
        if egd := self._reached_from([*proof.witnessed_by, ALWAYS]):
            yield _gap(GapKind.EGD_BEFORE_CYCLE, egd)
        first, features = next(iter(self._egds)), self._focus.index.features
        if Feature.CONSTANT in features:
            yield _gap(GapKind.EGD_BEFORE_CYCLE, first)
        if self._focus.setting.assumes != "any":
            yield _gap(GapKind.EGD_ON_ROWS, first)

    @cached_property
    def _clearing(self) -> Clearing:
        from chaseterm.analysis.keys.clearing import Clearing

        return Clearing(self._focus, self._egds, self._watched, self._meter, self._read)

    @cached_property
    def _watched(self) -> set[int]:
        """The predicates whose values can get to an EGD."""
        bodies = (atom.predicate for egd in self._egds for atom in egd.body)
        return self._positions.feeding(self._positions.states_of(bodies))

    def _heads_of(self, ids: Iterable[int]) -> Iterator[Predicate]:
        return (p for id_ in ids for p in head_predicates(self._positions.rules[id_]))

    def _reached_from(self, predicates: Iterable[Predicate]) -> Egd | None:
        positions = self._positions
        states = self._watched.intersection(positions.states_of(predicates))
        if not states:
            return None
        fed = set(map(positions.predicate, positions.fed_by(states)))
        return next(egd for egd in self._egds if any(a.predicate in fed for a in egd.body))

    @cached_property
    def _merging_nulls(self) -> Egd | None:
        """One that can give a rule which feeds a cycle a match that it would not have."""
        from chaseterm.analysis.keys.reach import merging_compared_nulls

        positions, rules = self._positions, self._positions.rules
        feeding, carrying = (
            {id_: rules[id_] for state in states for id_ in positions.writers(state)}
            for states in (positions.feeding(self._focus.core), self._watched)
        )
        egd = self._reached_from(self._heads_of(feeding))
        if egd is None or (self._meter is None and len(feeding) + len(carrying) > _QUICK_RULES):
            return egd
        return next(merging_compared_nulls(self._egds, feeding.values(), carrying), None)


def _blocked(finding: Finding, gap: Gap) -> Finding:
    assert finding.proof
    return finding.but(proof=finding.proof._replace(gaps=(*finding.proof.gaps, gap)))


def _gap(kind: GapKind, egd: Egd) -> Gap:
    reason = f"the equality-generating dependency on {PLACE} can merge {_CAN_MERGE[kind]}"
    return Gap(kind, reason, statement=egd.statement)
