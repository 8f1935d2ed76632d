"""Bounds from real chases, for where counting leaves some room and the rows are few."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import partial

from chaseterm.analysis.chase.computing import has_operations
from chaseterm.analysis.chase.covering import Covering
from chaseterm.analysis.chase.meter import Meter
from chaseterm.analysis.chase.run import tally_chase
from chaseterm.analysis.chase.saturation import Full, Saturation
from chaseterm.analysis.chase.stuck import Stuck
from chaseterm.analysis.questions import Wish
from chaseterm.analysis.search.blocking import UnblockedChase
from chaseterm.analysis.search.inquiry import Compiled, Inquiry
from chaseterm.analysis.search.race import race
from chaseterm.analysis.setting import Setting
from chaseterm.analysis.size.given import Given
from chaseterm.analysis.size.rules import LiveRules
from chaseterm.analysis.size.sizes import Size, Subject, mentioned
from chaseterm.model.answers import Chase, Order
from chaseterm.model.bounds import Bounds
from chaseterm.model.errors import InputError
from chaseterm.model.jobs import Job
from chaseterm.model.limits import Limits
from chaseterm.model.outcome import Start
from chaseterm.model.proofs import Variant
from chaseterm.model.rules import Atom, Egd, Feature, Predicate, Rule, strengthened
from chaseterm.model.templates import expand

_NOT_RUN = {Feature.CONDITION, Feature.COMPUTATION, Feature.DISJUNCTION}
_Meaning = Callable[[int], Bounds]  # of a count in a chase that stands in for the real one


def chased(subject: Subject, given: Given, limits: Limits, job: Job) -> Iterator[Size]:
    facts = given.atoms()
    if facts is None:
        return
    job.progress("Chasing")
    try:
        yield from _Chases(subject, given, facts, limits, job).sizes()
    except InputError as error:
        yield Size({}, {}).noting(error.message)
    except Full:
        yield Size({}, {}).noting(f"a chase needs more atoms than {limits.describe('chase_atoms')}")


class _Chases:
    def __init__(
        self, subject: Subject, given: Given, facts: Sequence[Atom], limits: Limits, job: Job
    ) -> None:
        self._subject, self._facts, self._limits, self._job = subject, facts, limits, job
        self._is_sample = given.is_sample
        self._live = LiveRules(subject.rules, given.predicates, subject.variant, job)
        self._rules = {id_: expand(rule) for id_, rule in self._live.rules.items()}
        self._features = frozenset[Feature]().union(*(r.features for r in self._rules.values()))

    @property
    def _chase(self) -> Chase:
        """The keenest of its kind."""
        return "oblivious" if self._subject.variant is Variant.OBLIVIOUS else "semi-oblivious"

    def sizes(self) -> Iterator[Size]:
        rules, (_, egds, variant) = self._rules, self._subject
        heads_matter = variant.is_restricted and any(
            rule.existentials and (egds or id_ not in self._live.unfailing)
            for id_, rule in rules.items()
        )
        if not heads_matter and self._features.isdisjoint(_NOT_RUN):
            yield self._skolem(rules, Bounds.exactly, egds)
        elif not egds:
            yield self._skolem({id_: rules[id_] for id_ in self._live.unfailing}, Bounds)
            if has_operations(rules.values()) and not self._is_sample:
                evaluated = self._evaluated()
                yield evaluated
                if evaluated.total.is_exact:
                    return
            if Feature.COMPUTATION in self._features:
                return
            keener = {id_: strengthened(rule) for id_, rule in rules.items()}
            yield self._unblocked() if heads_matter else self._skolem(keener, partial(Bounds, 0))

    def _skolem(
        self, rules: Mapping[int, Rule], meaning: _Meaning, egds: Sequence[Egd] = ()
    ) -> Size:
        listed, most = list(rules.values()), self._limits.chase_atoms
        rows, fired = tally_chase(listed, self._facts, self._chase, most, self._job, egds)
        return Size(
            {p: meaning(rows[p]) for p in mentioned(self._subject.rules.values())},
            {id_: meaning(fired[n]) for n, id_ in enumerate(rules) if rules[id_].existentials},
        )

    def _evaluated(self) -> Size:
        rules, meter = self._rules, Meter(self._job)
        covering = Covering(list(rules.values()), (), meter, self._subject.variant.is_restricted)
        try:
            (run,) = race([covering.run(self._facts, self._chase, self._limits.chase_atoms)], meter)
        except Stuck as stuck:
            return Size({}, {}).noting(stuck.message)
        rows, fired = run.tally()

        def bounds(count: int, predicates: Iterable[Predicate]) -> Bounds:
            return Bounds(count if covering.inexact.isdisjoint(predicates) else 0, count)

        return Size(
            {p: bounds(rows[p], [p]) for p in mentioned(self._subject.rules.values())},
            {
                id_: bounds(fired[n], (atom.predicate for atom in rule.head))
                for n, (id_, rule) in enumerate(rules.items())
                if rule.existentials
            },
        )

    def _unblocked(self) -> Size:
        """Every run of the restricted chase is a part of this one."""
        is_unordered = self._subject.variant is Variant.RESTRICTED_IN_ANY_ORDER
        order: Order = "any" if is_unordered else "datalog-first"
        wish = Wish("restricted", Setting("restricted", limits=self._limits), (), self._features)
        compiled = Compiled(self._live.rules, wish, Meter(self._job))
        inquiry = Inquiry(compiled, Start(frozenset(), self._facts), order)
        inquiry.suspects = inquiry.live  # so that no rule is sliced away
        chase = UnblockedChase(inquiry, inquiry.world.facts, inquiry.world.facts)
        if not chase.run():
            raise Full
        most = Counter(fact[0] for fact in chase.store.facts)
        is_pure = all(rule.is_pure for rule in self._rules.values())
        least = _unavoidable(chase) if is_pure else Counter()
        fired = Counter(rule for rule, _ in chase.fired)
        return Size(
            {p: Bounds(least[n], most[n]) for n, p in enumerate(inquiry.program.predicates)},
            {
                i: Bounds(0, fired[n])
                for n, i in enumerate(inquiry.ids)
                if self._rules[i].existentials
            },
        )


def _unavoidable(chase: Saturation) -> Counter[int]:
    """All runs map into each other. So each has an atom with the given values of any one here,
    unless another has those and more.
    """
    depths, meter = chase.program.terms.depths, chase.program.meter
    outlines: dict[int, set[tuple[int | None, ...]]] = {}
    for predicate, *values in meter.each(chase.store.facts):
        outline = tuple([None if depths[value] else value for value in values])
        outlines.setdefault(predicate, set()).add(outline)
    counts = Counter[int]()
    for predicate, own in outlines.items():
        covered = set()
        for blanks in {tuple([value is None for value in outline]) for outline in own}:
            for outline in meter.each(own):
                less = tuple(
                    [None if blank else v for v, blank in zip(outline, blanks, strict=True)]
                )
                if less != outline:
                    covered.add(less)
        counts[predicate] = len(own - covered)
    return counts
