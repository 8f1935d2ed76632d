"""Whether an endless chase stays so under the EGDs: they must never merge the cycle's nulls."""

from __future__ import annotations

from collections.abc import Callable, Collection
from functools import cached_property
from typing import NamedTuple

from chaseterm.analysis.certificates.merges import leaves_the_rows
from chaseterm.analysis.chase.meter import Meter
from chaseterm.analysis.findings import DerivedFinding, Finding, GraphFinding
from chaseterm.analysis.graph.positions import PositionGraph
from chaseterm.analysis.keys.outlining import Task, separate
from chaseterm.analysis.linear.focus import Focus
from chaseterm.model.answers import Chase
from chaseterm.model.outcome import Certificate
from chaseterm.model.proofs import Diverges, Variant
from chaseterm.model.rules import Atom, Constant, Egd, Predicate
from chaseterm.model.separation import Origin, Separation
from chaseterm.model.shapes import most_general
from chaseterm.model.templates import body_predicates, expand, head_predicates, negated_predicates

_STEPS_A_ROW = 3_000


class Rows(NamedTuple):
    listed: Collection[Atom]
    unlisted: Collection[Predicate]  # these may hold anything


def _is_restricted(proof: Diverges) -> bool:
    return any(variant.is_restricted for variant in proof.covers)


def _has_cases(finding: Finding) -> bool:
    certificate = isinstance(finding, DerivedFinding) and finding.divergence.certificate
    return isinstance(certificate, Certificate) and certificate.cases is not None


def _delicate_states(finding: Finding, positions: PositionGraph) -> set[int]:
    """Where a merge could keep a rule on the way from firing: by satisfying its head, filling a
    negated atom, or failing a comparison.
    """
    assert finding.proof
    if isinstance(finding, GraphFinding):  # its rules are pure, and its chase looks at no head
        return set()
    heads = (p for id_ in finding.rules for p in head_predicates(positions.rules[id_]))
    leading = positions.feeding(positions.states_of(heads))
    delicate: list[Predicate] = []
    for rule in {positions.rules[id_] for state in leading for id_ in positions.writers(state)}:
        delicate += negated_predicates(rule)
        delicate += head_predicates(rule) if _is_restricted(finding.proof) else ()
        delicate += body_predicates(rule) if rule[0].formulas else ()
    return positions.feeding(positions.states_of(delicate))


class Witnesses:
    """Those of one finding, each with the rows that it is meant to stand beside."""

    def __init__(
        self,
        finding: Finding,
        focus: Focus,
        egds: Collection[Egd],
        watched: Collection[int],
        meter: Meter,
        steps: int,
    ) -> None:
        assert finding.proof
        self._finding, self._focus, self._proof = finding, focus, finding.proof
        skolem: Chase = "oblivious" if focus.skolem is Variant.OBLIVIOUS else "semi-oblivious"
        chase = "restricted" if _is_restricted(finding.proof) else skolem
        deadline = meter.steps + steps
        self._delicate = _delicate_states(finding, focus.positions)
        needs = self._is_needed, not self._delicate
        # A graph's witness is only like a real row, and cannot show where that one leads.
        may_settle = isinstance(finding, DerivedFinding) and not self._delicate
        self._task = Task(
            focus.positions, watched, egds, chase, *needs, may_settle, meter, deadline
        )
        # A graph gives each rule a cycle, and so a witness, of its own.
        has_several = isinstance(finding, GraphFinding) and not finding.only
        ids = finding.rules if has_several else [min(finding.inventors or finding.rules)]
        self._cycles = list(map(finding.cycle_through, ids))
        self.obstacle: Egd | None = None

    def cleared(self, read: Callable[[], Rows] | None) -> Finding | None:
        """The finding with its separations. `read` is asked only if the rows' values matter."""
        if _has_cases(self._finding):  # its cycle shows the nulls of only one
            return None
        databases = self._databases()
        is_any = self._focus.setting.assumes == "any"
        stands_alone = is_any and not self._finding.known
        found = self._separations(databases, Rows((), ()))
        if not (stands_alone or (found and self._separation(Rows((), self._filled())))):
            found = self._beside(databases, read()) if read and not is_any else {}
        if not found:
            return None
        covers = self._proof.covers
        if self._task.chase == "restricted":  # another chase fires more, and so may merge more
            covers = frozenset(variant for variant in covers if variant.is_restricted)
        return self._finding.but(proof=self._proof._replace(covers=covers), separations=found)

    def _beside(
        self, databases: Collection[frozenset[Atom]], rows: Rows
    ) -> dict[frozenset[Atom], Separation]:
        deadline = self._task.deadline + _STEPS_A_ROW * len(rows.listed)
        self._task = self._task._replace(deadline=deadline)
        return self._separations(databases, rows)

    def _databases(self) -> set[frozenset[Atom]]:
        witnesses = map(self._finding.witness, self._cycles)
        return {frozenset(witness.facts) for witness in witnesses if witness}

    def _separations(
        self, databases: Collection[frozenset[Atom]], beside: Rows
    ) -> dict[frozenset[Atom], Separation]:
        found = {}
        for database in sorted(databases, key=lambda atoms: sorted(map(repr, atoms))):
            listed = dict.fromkeys([*sorted(database, key=repr), *beside.listed])
            # A null of the input may be any value.
            vague = {a.predicate for a in listed if not all(type(t) is Constant for t in a.terms)}
            rows = [atom for atom in listed if atom.predicate not in vague]
            if not (separation := self._separation(Rows(rows, vague.union(beside.unlisted)))):
                return {}
            found[database] = separation
        return found

    def _separation(self, rows: Rows) -> Separation | None:
        outcome = separate(self._task, *rows)
        if not isinstance(outcome, Separation):
            self.obstacle = outcome or self.obstacle
            return None
        if outcome.settled:
            finding, rules = self._finding, self._focus.positions.rules
            proof = finding.certificate(self._cycles[0], self._task.chase)
            by_id = {id_: expand(rule) for id_, rule in self._task.meter.each(rules.items(), 10)}
            assert proof and isinstance(proof[1], Certificate)
            if not leaves_the_rows(by_id, proof[0], proof[1], outcome, self._task.chase):
                return None
        return outcome

    def _filled(self) -> set[Predicate]:
        """The predicates that may have rows to start with. Only those of rules are asked about."""
        focus, positions = self._focus, self._focus.positions
        watched = map(positions.predicate, self._task.watched)
        starts = focus.starts({p: frozenset([most_general(p.arity)]) for p in watched})
        seeds = [] if focus.setting.assumes == "any" else [*starts.assumed.possible]
        seeds += starts.known.possible if self._finding.known else ()
        equated = {atom.predicate for egd in self._task.egds for atom in egd.body}
        filled = {Predicate(name, len(shape)) for name, shape in seeds}
        return filled | (equated - positions.states.keys())

    def _is_needed(self, origin: Origin) -> bool:
        id_, variable = origin
        positions, invents = self._focus.positions, id_ in self._finding.inventors
        return any(
            positions.states[atom.predicate] in self._delicate
            or (invents and (atom.predicate, position) in self._columns)
            for atom in expand(positions.rules[id_]).head
            for position, term in enumerate(atom.terms)
            if term == variable
        )

    @cached_property
    def _columns(self) -> set[tuple[Predicate, int]]:
        """Where the cycles' nulls are born."""
        rules = self._focus.positions.rules
        return {
            (expand(rules[step.rule]).head[step.head_atom].predicate, step.head_position)
            for cycle in self._cycles
            for step in cycle.steps
            if step.special
        }
