"""Walks the known rows, and then rows that are made up, until the checker accepts a lap."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import count, takewhile

from chaseterm.analysis.certificates.checker import InvalidCertificate
from chaseterm.analysis.certificates.drift import Grounds, replay_drift
from chaseterm.analysis.drift.firing import trees_of
from chaseterm.analysis.drift.guesses import Guesses, Pools
from chaseterm.analysis.drift.laps import Lap, lap_of, told
from chaseterm.analysis.drift.plan import Plan
from chaseterm.analysis.drift.rows import KnownRows
from chaseterm.analysis.drift.walk import Return, Walk
from chaseterm.analysis.findings import DriftFinding
from chaseterm.analysis.result import Result, Search
from chaseterm.analysis.search.inquiry import Inquiry
from chaseterm.analysis.search.race import within
from chaseterm.model.answers import Chase
from chaseterm.model.gaps import Gap, GapKind
from chaseterm.model.methods import DRIFT
from chaseterm.model.outcome import Divergence, DriftCertificate
from chaseterm.model.proofs import SURVIVED_BY_DIVERGENCE, Diverges, Variant
from chaseterm.model.rules import Atom, Variable, operations_in

_PATIENCE, _MORE_FOR_DATA = 8, 3  # times the inquiry's
_STEPS_A_ROW = 1_000
_STEPS_TO_CHECK = 200  # a firing
_FEWEST_ALIKE = 4
_GUESSED_FIRINGS = 10  # for each firing alike that a walk may make, besides those for each rule
_WALKS_BESIDE_FACTS = 24
_FACTS_HEEDED = 1_000
_SURVIVES = SURVIVED_BY_DIVERGENCE | {GapKind.GUESSED_KINDS}
_MAY_MERGE = {GapKind.SPLIT_CONSTANTS, GapKind.DOUBTFUL_ROWS}
_MAY_MERGE |= {GapKind.EGD_BEFORE_CYCLE, GapKind.EGD_ON_ROWS}


def find_drift(inquiry: Inquiry, rows: Sequence[Atom] = ()) -> Search:
    """`rows` are known to be there, besides those that the inquiry can list. A constant among them
    has the kind "" if that is not known.
    """
    live = {index: inquiry.rules[index] for index in inquiry.live if index < len(inquiry.rules)}
    plan = Plan(live, set(inquiry.growing), inquiry.chase == "oblivious", inquiry.meter)
    if not (plan.openers and any(trees_of(rule.rule) for rule in plan.rules)):
        return None
    hunt = _Hunt(inquiry, plan, KnownRows(inquiry, rows))
    patience = _PATIENCE * (_MORE_FOR_DATA if inquiry.assumes == "data" else 1)
    steps = patience * inquiry.patience + _STEPS_A_ROW * len(hunt.given)
    return (yield from within(steps, hunt.run(), inquiry.meter)) or hunt.unless_restricted


class _Hunt:
    def __init__(self, inquiry: Inquiry, plan: Plan, known: KnownRows) -> None:
        self._inquiry, self._plan, self._known, self._meter = inquiry, plan, known, inquiry.meter
        self._is_any = inquiry.assumes == "any"
        self.given = [] if self._is_any else known.certain
        self._others = known.possible  # what a negation must not meet, nor a head
        self.unless_restricted: Result | None = None

    def run(self) -> Search:
        walks = self._on_known_rows() if self._inquiry.assumes == "data" else self._on_guesses()
        for walk, returns in walks:
            for found in returns:
                if found and (result := self._proof(lap_of(walk, found, self._meter))):
                    return result
                if len(walk.made_by) > len(self.given) + self._inquiry.max_atoms:
                    return None
                yield
        return None

    def _walk(self, walk: Walk, guesses: Guesses | None = None) -> Iterator[Return | None]:
        walk.give(self.given)
        for rules in self._plan.stages():
            yield from walk.run(rules, guesses.shuffled(rules) if guesses else rules)

    def _on_known_rows(self) -> Iterator[tuple[Walk, Iterator[Return | None]]]:
        for number in count():
            most_alike = _FEWEST_ALIKE << number // 2 * 2
            walk = Walk(self._plan, most_alike, bool(number % 2), None, self._meter)
            yield walk, self._walk(walk)
            if not walk.was_cut_short:
                return

    def _on_guesses(self) -> Iterator[tuple[Walk, Iterator[Return | None]]]:
        """Many short walks, and now and then a longer one."""
        plan, inquiry, known = self._plan, self._inquiry, self._known
        pools, predicates = Pools(plan.rules, known.certain), inquiry.program.predicates
        free = {predicates[number] for number in inquiry.world.free}
        for number in count():
            turn, opener = divmod(number, len(plan.openers) if self._is_any else 1)
            most_alike = _FEWEST_ALIKE * ((turn + 1) & -(turn + 1))
            guesses = Guesses(pools, free, turn)
            walk = Walk(plan, most_alike, turn % 3 == 1, guesses, self._meter)
            if self._is_any:
                # A witness stands alone. It is the better for being one beside the facts too.
                heeds_facts = turn < _WALKS_BESIDE_FACTS and len(known.possible) <= _FACTS_HEEDED
                self._others = known.possible if heeds_facts else ()
                returns = walk.run(plan.rules, [plan.openers[opener]])
            else:
                returns = self._walk(walk, guesses)
            most = most_alike * (_GUESSED_FIRINGS + len(plan.rules) + len(self.given))
            yield walk, _cut(returns, walk, most)

    def _grounds(self, certificate: DriftCertificate, chase: Chase) -> Grounds | None:
        self._meter.spend(_STEPS_TO_CHECK * (1 + len(certificate.loop)))
        with suppress(InvalidCertificate):
            return replay_drift(self._inquiry.rules, certificate, chase, self._meter.job)
        return None

    def _proof(self, lap: Lap) -> Result | None:
        """None unless it is one for the chase that is asked about."""
        inquiry, certificate = self._inquiry, lap.certificate(self._others)
        is_restricted = inquiry.chase == "restricted"
        grounds = self._grounds(certificate, inquiry.skolem_chase)
        story = grounds and told(lap, [rule.index for rule in self._plan.openers], self._meter)
        if not (grounds and story):
            return None
        covers, restricted = inquiry.skolem.and_keener, self._grounds(certificate, "restricted")
        # Only a question about the restricted chase has all the rules that can satisfy a head.
        if restricted and (is_restricted or not restricted.ages):
            covers, grounds = frozenset(Variant), restricted
        blamed = tuple(sorted({firing.rule for firing in certificate.loop}))
        found = Divergence(blamed, tuple(story[0]), certificate.database, certificate)
        finding = DriftFinding(found, story[1], inquiry.given)
        witnessed_by = {fact.predicate for fact in found.witness}
        proof = Diverges(
            DRIFT, covers, _survives(grounds), finding.rules, witnessed_by, self._gaps(lap)
        )
        result = Result(findings=[finding.but(proof=proof, known=inquiry.assumes == "data")])
        if is_restricted and not restricted:
            self.unless_restricted = self.unless_restricted or result
            return None
        return result

    def _gaps(self, lap: Lap) -> tuple[Gap, ...]:
        operands = [
            fired.binding[operand]
            for fired in (*lap.lead_in, *lap.loop)
            for tree in trees_of(fired.rule.rule)
            for operation in operations_in(tree)
            if operation.operator not in ("=", "!=")
            for operand in operation.operands
            if isinstance(operand, Variable) and operand in fired.binding
        ]
        return tuple(self._known.gaps(lap.database, operands))


def _cut(returns: Iterator[Return | None], walk: Walk, most: int) -> Iterator[Return | None]:
    return takewhile(lambda _: len(walk.firings) <= most, returns)


def _survives(grounds: Grounds) -> frozenset[GapKind]:
    """Rows that could not be read were taken for the worst case, but not other spellings."""
    survives = _SURVIVES - _MAY_MERGE if any(grounds) else _SURVIVES
    needs_all_rules = grounds.negations or grounds.ages
    return survives - {GapKind.PASSED_OVER_FILE} if needs_all_rules else survives
