"""The chase as users run it: facts in, facts out."""

from __future__ import annotations

from collections import Counter, deque
from collections.abc import Generator, Iterable, Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

from chaseterm.analysis.chase.aggregates import awaited, unstratified
from chaseterm.analysis.chase.clash import Clash
from chaseterm.analysis.chase.computing import Computing, has_operations
from chaseterm.analysis.chase.meter import Meter
from chaseterm.analysis.chase.naming import Naming
from chaseterm.analysis.chase.program import CompiledRule, Network, Program
from chaseterm.analysis.chase.saturation import Full, Saturation
from chaseterm.analysis.chase.store import Fact, Store, Trigger
from chaseterm.analysis.chase.strata import stratify
from chaseterm.analysis.chase.stuck import Stuck
from chaseterm.analysis.chase.terms import Birth, Values
from chaseterm.model.answers import Chase
from chaseterm.model.classes import Classes
from chaseterm.model.jobs import Job
from chaseterm.model.outcome import Firing
from chaseterm.model.rules import Atom, Constant, Egd, Helper, Predicate, Rule

_EQUAL = Helper("equal")


class TraceStep(NamedTuple):
    firing: Firing
    added: tuple[Atom, ...]


class ChaseResult(NamedTuple):
    facts: tuple[Atom, ...]  # the given ones first, then in order of derivation
    finished: bool  # False: it stopped at the bound
    trace: tuple[TraceStep, ...] = ()


def run_chase(
    rules: Sequence[Rule],
    facts: Iterable[Atom],
    chase: Chase,
    max_atoms: int,
    job: Job,
    *,
    trace: bool = False,
    egds: Sequence[Egd] = (),
) -> ChaseResult:
    """Chases fairly until nothing is new, or the next firing would pass `max_atoms` in all.

    Nulls are variables, in the given facts too. EGDs are applied after each generation of nulls;
    the trace then shows each value as what it was merged into. If a rule computes or compares,
    constants of two kinds are two values. Raises `Stuck`.
    """
    run, finished = _run(rules, facts, chase, max_atoms, job, egds)
    meter, naming = run.program.meter, Naming(run.program)
    helpers = {n for n, p in enumerate(run.program.predicates) if isinstance(p.name, Helper)}
    derived = [fact for fact in meter.each(run.facts, 1) if fact[0] not in helpers]
    atoms = {fact: naming.atom(fact) for fact in meter.each(derived)}
    steps = [
        TraceStep(naming.firing(trigger), tuple(atoms[fact] for fact in added))
        for trigger, added in meter.each(groupby(derived if trace else (), run.facts.get), 10)
        if trigger is not None
    ]
    return ChaseResult(tuple(atoms.values()), finished, tuple(steps))


def tally_chase(
    rules: Sequence[Rule],
    facts: Iterable[Atom],
    chase: Chase,
    max_atoms: int,
    job: Job,
    egds: Sequence[Egd],
) -> tuple[Counter[Predicate], Counter[int]]:
    """Each predicate's atoms at the fixpoint, and each inventing rule's firings, by its index.

    Raises `Full`.
    """
    run, finished = _run(rules, facts, chase, max_atoms, job, egds)
    if not finished:
        raise Full
    return run.tally()


def _run(
    rules: Sequence[Rule],
    facts: Iterable[Atom],
    chase: Chase,
    max_atoms: int,
    job: Job,
    egds: Sequence[Egd],
) -> tuple[Run, bool]:
    run = Run(rules, facts, chase, max_atoms, Meter(job), egds)
    try:
        deque(run.steps(), 0)
    except Full:
        return run, False
    return run, True


def _refuse_unsupported(rules: Sequence[Rule], egds: Sequence[Egd], meter: Meter) -> None:
    for index, rule in enumerate(rules):
        if rule.choices:
            raise Stuck("the rule has alternatives", index)
        if egds and awaited(rule):
            what = "negation" if rule.negated else "an aggregate"
            raise Stuck(f"the rules mix {what} with EGDs", index)
    for index, (name, _) in unstratified(rules, meter):
        how = "negation" if rules[index].negated else "aggregation"
        raise Stuck(f"`{name}` depends on its own {how}", index)


class Run:
    def __init__(
        self,
        rules: Sequence[Rule],
        facts: Iterable[Atom],
        chase: Chase,
        max_atoms: int,
        meter: Meter,
        egds: Sequence[Egd] = (),
    ) -> None:
        _refuse_unsupported(rules, egds, meter)
        rules = [
            *rules,
            *(Rule(e.body, tuple(Atom(_EQUAL, p) for p in e.equalities)) for e in egds),
        ]
        self._computing = Computing(rules, chase, meter) if has_operations(rules) else None
        program = self._computing.program if self._computing else Program(rules, chase, meter)
        self.program, self._max_atoms = program, max_atoms
        self.facts: dict[Fact, Trigger | None] = {
            program.fact(atom): None for atom in program.meter.each(facts)
        }
        self.equal = program.number(Predicate(_EQUAL, 2))
        self.fired: dict[Birth, Trigger] = {}
        self._complete = Store(program.meter)  # what the negated atoms are tested against
        self._negations = {
            rule.index: [program.test([pattern], rule.width) for pattern in rule.negated]
            for rule in program.meter.each(program.rules)
            if rule.negated
        }

    def steps(self) -> Iterator[None]:
        """Runs to the fixpoint, pausing often. Raises `Full` and `Stuck`."""
        for rules in stratify(self.program):
            yield from self._stratum(rules)

    def tally(self) -> tuple[Counter[Predicate], Counter[int]]:
        atoms = Counter(self.program.predicates[fact[0]] for fact in self.facts)
        return atoms, Counter(rule for rule, _ in self.fired)

    def _stratum(self, rules: Sequence[int]) -> Iterator[None]:
        computing, meter = self._computing, self.program.meter
        network = computing.network(rules) if computing else Network(self.program, rules)
        negated = {p[0] for index in rules for p in self.program.rules[index].negated}
        self._complete = Store(meter)
        for fact in meter.each(self.facts if negated else (), 1):
            if fact[0] in negated:
                self._complete.facts[fact] = None
                self._complete.publish(fact)
        if computing:
            self.facts.update(dict.fromkeys(computing.aggregated(rules, self._complete)))
        while pairs := (yield from self._until_unequal(network)):
            self._merge(pairs)

    def _until_unequal(self, network: Network) -> Generator[None, None, list[Fact]]:
        """Chases until some EGD demands that two different values be one."""
        chase = Saturation(network, self.facts, self._max_atoms, guard=self._allows)
        store = chase.store
        store.facts.update(self.facts)
        self.facts, chase.fired = store.facts, self.fired
        if self.program.chase == "restricted":
            chase.restrict()
        checked = 0
        for settled in chase.rounds():
            if settled:
                demanded = store.tables.get(self.equal, [])
                if pairs := [fact for fact in demanded[checked:] if fact[1] != fact[2]]:
                    return pairs
                checked = len(demanded)
            yield
        return []

    def _allows(self, rule: CompiledRule, values: Values) -> bool:
        return not any(test.holds(self._complete, values) for test in self._negations[rule.index])

    def _merge(self, pairs: list[Fact]) -> None:
        given, meter = self.program.terms.given, self.program.meter
        merged: Classes[int] = Classes()
        clashes: list[Clash] = []

        def rewrite(values: Values) -> Values:
            return tuple(map(merged.find, values))

        def renamed(trigger: Trigger) -> Trigger:
            return Trigger(trigger.rule, rewrite(trigger.values), rewrite(trigger.nulls))

        for pair in meter.each(pairs):
            kept, lost = sorted(
                rewrite(pair[1:]), key=lambda v: (not isinstance(given.get(v), Constant), v)
            )
            if kept == lost:
                continue
            one, other = given.get(kept), given.get(lost)
            if isinstance(one, Constant) and isinstance(other, Constant):
                demand = self.facts[pair]
                assert demand, "only an EGD derives it"
                clashes.append(Clash(one, other, demand.rule))
            merged.unite(lost, kept)
        if clashes:
            clashes[0].others = clashes[1:]
            raise clashes[0]
        facts: dict[Fact, Trigger | None] = {}
        for fact, trigger in meter.each(self.facts.items(), 8):
            facts.setdefault((fact[0], *rewrite(fact[1:])), trigger and renamed(trigger))
        self.facts = facts
        self.fired = {
            (rule, rewrite(key)): trigger for (rule, key), trigger in meter.each(self.fired.items())
        }
