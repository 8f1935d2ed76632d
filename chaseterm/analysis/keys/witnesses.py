"""Whether an endless chase stays so under the EGDs, whichever of their merges are made."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator
from functools import cache, cached_property
from typing import NamedTuple

from chaseterm.analysis.certificates import InvalidCertificate
from chaseterm.analysis.certificates.growth import replay_growth
from chaseterm.analysis.chase.meter import Meter
from chaseterm.analysis.findings import Finding, GraphFinding
from chaseterm.analysis.graph.cycles import Cycle
from chaseterm.analysis.graph.positions import PositionGraph
from chaseterm.analysis.keys.forms import Exhausted
from chaseterm.analysis.keys.outlining import Outlining, Task
from chaseterm.analysis.linear.focus import Focus
from chaseterm.model.answers import Chase
from chaseterm.model.outcome import Certificate
from chaseterm.model.proofs import Diverges, Variant
from chaseterm.model.rules import Atom, Constant, Egd, Predicate
from chaseterm.model.separation import Origin, Separation
from chaseterm.model.shapes import most_general
from chaseterm.model.templates import body_predicates, head_predicates, negated_predicates

_STEPS_A_ROW = 4_000
_STEPS_UNREAD = 100_000  # for a proof that spares reading the rows

Separations = dict[frozenset[Atom], Separation]  # by witness


class Rows(NamedTuple):
    listed: Collection[Atom]
    unlisted: Collection[Predicate]  # these may hold anything


def _is_restricted(proof: Diverges) -> bool:
    return any(variant.is_restricted for variant in proof.covers)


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
    ) -> None:
        assert finding.proof
        self._finding, self._focus, self._proof = finding, focus, finding.proof
        skolem: Chase = "oblivious" if focus.skolem is Variant.OBLIVIOUS else "semi-oblivious"
        chase = "restricted" if _is_restricted(finding.proof) else skolem
        self._delicate = _delicate_states(finding, focus.positions)
        self._task = Task(focus.positions, {}, watched, egds, chase, 0, meter, 0)
        self._first_guess = Separation((), (), is_ranked=finding.needs_ranks)
        self._certificate = cache(lambda cycle: finding.certificate(cycle, chase))
        self.obstacle: Egd | None = None
        self.has_read = False

    def cleared(self, depth: int, steps: int, read: Callable[[], Rows] | None) -> Finding | None:
        """The finding with its separations. `read` is asked only if the rows' values matter.

        Raises `Exhausted` where deeper outlines would be of no use either.
        """
        self._task = self._task._replace(depth=depth, deadline=self._task.meter.steps + steps)
        is_any = self._focus.setting.assumes == "any"
        stands_alone = is_any and not self._finding.known
        found = self._separations(Rows((), ()), {})
        if not (stands_alone or (found and self._stands_beside_any_rows())):
            found = self._beside(read(), found) if read and not is_any else {}
        if not found:
            return None
        covers = self._proof.covers
        if self._task.chase == "restricted":  # another chase fires more, and so may merge more
            covers = frozenset(variant for variant in covers if variant.is_restricted)
        return self._finding.but(proof=self._proof._replace(covers=covers), separations=found)

    def _stands_beside_any_rows(self) -> bool:
        cycles = [cycle for own in self._cycles.values() for cycle in own]
        task = self._task
        self._task = task._replace(deadline=min(task.deadline, task.meter.steps + _STEPS_UNREAD))
        try:
            guess = self._first_guess._replace(tables=self._filled())
            return self._separation(guess, cycles, False) is not None
        except Exhausted:
            return False
        finally:
            self._task = task

    def _beside(self, rows: Rows, alone: Separations) -> Separations:
        self.has_read = True
        deadline = self._task.deadline + _STEPS_A_ROW * len(rows.listed)
        self._task = self._task._replace(deadline=deadline)
        return self._separations(rows, alone)

    @cached_property
    def _cycles(self) -> dict[frozenset[Atom], list[Cycle]]:
        """By their witnesses. A graph gives each rule a cycle of its own."""
        finding, found = self._finding, dict[frozenset[Atom], list[Cycle]]()
        has_several = isinstance(finding, GraphFinding) and not finding.only
        ids = finding.rules if has_several else [min(finding.inventors or finding.rules)]
        for cycle in dict.fromkeys(map(finding.cycle_through, ids)):
            if witness := finding.witness(cycle):
                found.setdefault(frozenset(witness.facts), []).append(cycle)
        return found

    def _separations(self, beside: Rows, alone: Separations) -> Separations:
        """What a witness merges `alone`, it merges beside other rows too."""
        found = {}
        for database in sorted(self._cycles, key=lambda atoms: sorted(map(repr, atoms))):
            listed = dict.fromkeys([*sorted(database, key=repr), *beside.listed])
            # A null of the input may be any value.
            vague = {a.predicate for a in listed if not all(type(t) is Constant for t in a.terms)}
            kept = [atom for atom in listed if atom.predicate not in vague]
            guess = alone.get(database, self._first_guess)._replace(
                rows=kept, tables=vague.union(beside.unlisted), settled={}, merged=()
            )
            # A graph's witness is only like a real row, and cannot show where that one leads.
            is_alike = isinstance(self._finding, GraphFinding) and beside.listed
            is_exact = not (guess.tables or is_alike)
            if not (separation := self._separation(guess, self._cycles[database], is_exact)):
                return {}
            found[database] = separation
        return found

    def _separation(
        self, guess: Separation, cycles: Collection[Cycle], is_exact: bool
    ) -> Separation | None:
        """Amends the guess until the EGDs bear it out."""
        while True:
            task = self._task._replace(watched=self._ranked) if guess.is_ranked else self._task
            outlining = Outlining(task, guess)
            try:
                found = outlining.run()
            finally:
                self.obstacle = outlining.amendments.egd or self.obstacle
            if not outlining.amendments:
                break
            guess = outlining.amendments.made_to(guess, self._is_delicate)
            if guess.aliases and any(egd.has_unique_names for egd in task.egds):
                return None
            if self._finding.needs_ranks or self._disturbs(guess):
                if task.chase != "restricted":
                    return None
                guess = guess._replace(is_ranked=True)
            elif not self._grows(guess, cycles, is_exact):
                return None
        # Two values of the tables may be made one, and those may be two of the named constants.
        if (
            outlining.merging
            and guess.tables
            and (self._delicate or len(outlining.constants()) > 1)
        ):
            self.obstacle = outlining.merging
            return None
        return found if self._grows(found, cycles, is_exact) else None

    def _grows(self, separation: Separation, cycles: Collection[Cycle], is_exact: bool) -> bool:
        task = self._task
        try:
            for cycle in self._at_risk(separation, cycles):
                proof = self._certificate(cycle)
                assert proof
                listed, certificate = proof
                assert isinstance(certificate, Certificate)
                job = task.meter.job
                replay_growth(
                    task.expanded, listed, certificate, separation, task.chase, job, is_exact
                )
        except InvalidCertificate:
            return False
        return True

    def _at_risk(self, separation: Separation, cycles: Collection[Cycle]) -> Iterator[Cycle]:
        """Most merges are far from the loop, and making its certificate takes a while."""
        ids = {id_ for id_, _ in separation.rewritten}
        for cycle in cycles:
            looping = (
                cycle.rules if isinstance(self._finding, GraphFinding) else self._finding.rules
            )
            if separation.is_ranked or not ids.isdisjoint(looping):
                yield cycle

    @cached_property
    def _ranked(self) -> set[int]:
        """The states whose outlines a ranking needs too."""
        positions = self._focus.positions
        heads = (p for id_ in self._finding.rules for p in head_predicates(positions.rules[id_]))
        return positions.feeding(positions.states_of(heads)).union(self._task.watched)

    def _filled(self) -> set[Predicate]:
        """The predicates that may have rows to start with. Only those of rules are asked about."""
        focus, positions = self._focus, self._focus.positions
        states = self._ranked if self._task.chase == "restricted" else self._task.watched
        watched = map(positions.predicate, states)
        starts = focus.starts({p: frozenset([most_general(p.arity)]) for p in watched})
        seeds = [] if focus.setting.assumes == "any" else [*starts.assumed.possible]
        seeds += starts.known.possible if self._finding.known else ()
        equated = {atom.predicate for egd in self._task.egds for atom in egd.body}
        filled = {Predicate(name, len(shape)) for name, shape in seeds}
        return filled | (equated - positions.states.keys())

    def _disturbs(self, guess: Separation) -> bool:
        return bool(guess.aliases and self._delicate) or any(
            map(self._is_delicate, guess.rewritten)
        )

    def _is_delicate(self, origin: Origin) -> bool:
        id_, variable = origin
        states, head = self._focus.positions.states, self._task.expanded[id_].head
        return any(variable in a.terms and states[a.predicate] in self._delicate for a in head)
