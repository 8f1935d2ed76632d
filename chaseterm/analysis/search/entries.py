"""Ways into a loop from the databases in question."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cache
from itertools import islice

from chaseterm.analysis.chase.program import CompiledRule, Network
from chaseterm.analysis.chase.saturation import Full, Saturation
from chaseterm.analysis.chase.store import Fact
from chaseterm.analysis.chase.terms import Values
from chaseterm.analysis.search import slicing
from chaseterm.analysis.search.inquiry import Inquiry
from chaseterm.analysis.search.loops import (
    Entry,
    Explanation,
    Loop,
    general_entry,
    image_of,
    moved,
    values_of,
)
from chaseterm.analysis.search.pumping import Ration
from chaseterm.analysis.search.worst_case import LARGE_INSTANCE
from chaseterm.model.rules import Atom, Term, Variable

_MOST_QUERIES = 24


class Scout:
    """Chases one database in question, to see which loops it reaches.

    For a table that is too large to read, it assumes every kind of row, and afterwards asks the
    source whether the rows that were used are there.
    """

    def __init__(self, inquiry: Inquiry, network: Network, restricted: bool) -> None:
        self._inquiry, self._network, self._heads_matter = inquiry, network, restricted
        program, world = inquiry.program, inquiry.world
        self._assumed = world.tables if world.unread and not restricted else set()
        known = world.facts if self._assumed else world.known_facts
        self._known = dict.fromkeys(inquiry.meter.each(known, 1))
        anything = (world.free | self._assumed) & slicing.read_by(program, inquiry.slice)
        # A row of a negated predicate would spoil a witness, so those are the last resort.
        negated = {
            p[0] for i in inquiry.meter.each(inquiry.slice, 1) for p in program.rules[i].negated
        }
        self._start = list(self._known)
        for predicates in (anything - negated, anything & negated):
            critical = inquiry.columns.critical(predicates, known)
            if critical.size > LARGE_INSTANCE:
                critical = inquiry.columns.critical(predicates)
            share = 1 + LARGE_INSTANCE // (1 + len(predicates))
            self._start += inquiry.meter.each(critical.facts(share), 1)
        # Everything is satisfied on a critical instance, so only known rows are chased that way.
        self.is_restricted = restricted and not anything
        self._has_only_known = not anything
        self._test = cache(lambda pattern, width: program.test([pattern], width))
        self._answers: dict[tuple[Atom, ...], bool] = {}
        self.chase = Saturation(network, (), 0)
        self.exhausted = False

    @property
    def size(self) -> int:
        return len(self._start)

    def explore(self, firings: int, max_steps: int) -> Iterator[None]:
        """Starts afresh, and leaves what it found in `chase`."""
        meter = self._inquiry.meter

        def fires(rule: CompiledRule, values: Values) -> bool:
            is_satisfied = self.is_restricted and not chase.unsatisfied(rule, values)
            return not (is_satisfied or self._is_negated(rule, values))

        ration = Ration(firings, fires)
        chase = Saturation(self._network, self._start, self._inquiry.max_atoms, admit=ration)
        self.chase, resumed = chase, meter.steps
        try:
            for _ in chase.rounds():
                max_steps -= meter.steps - resumed
                if max_steps < 0:
                    return
                yield
                resumed = meter.steps
        except Full:
            return
        self.exhausted = not ration.ran_short

    def matches(self, loop: Loop, most: int) -> Iterator[dict[int, int]]:
        """Maps from the values of the loop's start into the chase."""
        program = self._inquiry.program
        movable = [value for value in values_of(loop.start) if value not in program.constants]
        variables = {value: ~number for number, value in enumerate(movable)}
        patterns = [image_of(fact, variables) for fact in loop.start]
        join = program.join(patterns, (), len(movable), range(len(movable)))
        for values in islice(join.matches(self.chase.store), most):
            yield dict(zip(movable, values, strict=True))

    def finds_negated(self, loop: Loop, image: dict[int, int]) -> bool:
        """Whether known rows lead to an atom that the way in, or the first lap, negates."""
        program, embedding = self._inquiry.program, dict(image)
        way_in = Explanation(self.chase).explain([image_of(fact, image) for fact in loop.start])
        lap = [moved(program, trigger, embedding) for trigger in loop.triggers]
        return any(self._is_negated(program.rules[t.rule], t.values) for t in way_in.triggers + lap)

    def _is_negated(self, rule: CompiledRule, values: Values) -> bool:
        """On a critical instance every atom holds, which tells nothing."""
        tests = (self._test(pattern, len(values)) for pattern in rule.negated)
        return self._has_only_known and any(test.holds(self.chase.store, values) for test in tests)

    def entries(self, loop: Loop, image: dict[int, int]) -> Iterator[Entry]:
        """The one with the fewest rows first."""
        proof = Explanation(self.chase).explain([image_of(fact, image) for fact in loop.start])
        program, found = self._inquiry.program, Entry(proof.given, proof.triggers, image)
        entry = general_entry(program, found, loop, self._known, rows_apart=False)
        if self._is_in_source(entry.database):
            yield entry
        if self._heads_matter:
            apart = general_entry(program, found, loop, self._known, rows_apart=True)
            if len(apart.database) > len(entry.database):
                yield apart

    def _is_in_source(self, database: list[Fact]) -> bool:
        program, world = self._inquiry.program, self._inquiry.world
        assumed = [f for f in database if f[0] not in world.free and f not in self._known]
        if not assumed:
            return True
        given = program.terms.given
        values = values_of(assumed)
        if any(isinstance(given.get(value), Variable) for value in values):
            return False  # a null of the file's facts is in no table
        names: dict[int, Term] = {v: given.get(v, Variable(f"v{n}")) for n, v in enumerate(values)}
        query = tuple(
            Atom(program.predicates[fact[0]].name, tuple(names[value] for value in fact[1:]))
            for fact in assumed
        )
        if query not in self._answers and len(self._answers) < _MOST_QUERIES:
            assert world.data is not None
            self._answers[query] = world.data.holds(query, program.meter.job) is True
        return self._answers.get(query, False)
