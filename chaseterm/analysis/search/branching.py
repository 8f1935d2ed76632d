"""A pump by cases: whichever alternatives are taken, a rule's body matches again, and one and the
same variable then holds a null that was made from its last value.
"""

from __future__ import annotations

from collections.abc import Callable, Generator, Iterator, Mapping, Sequence
from functools import cached_property

from chaseterm.analysis.chase.naming import Naming
from chaseterm.analysis.chase.program import CompiledRule, Network, Program
from chaseterm.analysis.chase.saturation import Saturation
from chaseterm.analysis.chase.store import Fact, Trigger
from chaseterm.analysis.chase.terms import Birth, Values
from chaseterm.analysis.search import slicing
from chaseterm.analysis.search.certifying import checked
from chaseterm.analysis.search.forced_cases import are_forced
from chaseterm.analysis.search.inquiry import Inquiry
from chaseterm.analysis.search.loops import Entry, Explanation, values_of
from chaseterm.analysis.search.pumping import Ration
from chaseterm.analysis.search.unblockable import Unblockable
from chaseterm.analysis.search.worst_case import exact_start
from chaseterm.model.answers import Chase
from chaseterm.model.outcome import Branch, Cases, Certificate, Divergence, Firing
from chaseterm.model.rules import Atom, Helper, Rule, Term, Variable

_FIRINGS = (2, 6)  # of each rule, in a first round and a second
_MOST_DECISIONS = 16
_ENTRIES_TRIED = 12
_ATOMS = 2_000

_WAITS = Variable("*")  # only a rule that invents is asked whether it may fire

Attempt = Generator[None, None, Divergence | None]
# For each branch: the given facts and the triggers that a match rests on, and the match.
Cover = Generator[None, None, list[Entry] | None]


class Branching:
    """In its program each alternative is a rule, which fires only once it has been decided on."""

    def __init__(self, inquiry: Inquiry, chase: Chase) -> None:
        self._inquiry, self._chase = inquiry, chase
        usable = inquiry.reliable | inquiry.negating | inquiry.choosing
        self._origins: list[tuple[int, int]] = []  # a rule of the inquiry, and an alternative
        rules = []
        for index in inquiry.slice:
            if index in usable:
                parts = list(_parts(inquiry.rules[index]))
                self._origins += [(index, n) for n in range(len(parts))]
                rules += parts
        self._program = Program(rules, inquiry.skolem_chase, inquiry.meter)
        self._network = Network(self._program, range(len(rules)))

    def run(self) -> Attempt:
        program, inquiry = self._program, self._inquiry
        # Branches may meet again at a choice, or at a rule that invents.
        meeting = inquiry.choosing.union(inquiry.suspects)
        firsts = [r for r in program.rules if self._origins[r.index][1] == 0]
        for firings in _FIRINGS:
            for rule in (r for r in firsts if self._origins[r.index][0] in meeting):
                frozen = tuple(program.terms.fresh() for _ in range(rule.width))
                for place in range(rule.key_width):
                    if found := (yield from self._prove(rule, frozen, place, firings)):
                        return found
        return None

    def _prove(self, rule: CompiledRule, frozen: Values, place: int, firings: int) -> Attempt:
        terms, start = self._program.terms, rule.premises(frozen)

        def has_grown(values: Values) -> bool:
            old, new = frozen[place], values[place]
            return new != old and old in terms.ancestry([new])

        laps = yield from self._cover(start, rule, has_grown, firings, {})
        if laps is None:
            return None
        tried: set[Values] = set()
        for _ in range(1 if self._inquiry.world.is_any else _ENTRIES_TRIED):
            ways_in: list[Entry] | None = [Entry(start, [], dict(enumerate(frozen)))]
            if not self._inquiry.world.is_any:
                ways_in = yield from self._cover(
                    self._database, rule, lambda values: values not in tried, firings, {}
                )
            elif self._chase == "restricted":  # anything may satisfy a head of the first lap
                ways_in = [Entry(start + self._derived_in(laps[0]), [], laps[0].image)]
            if ways_in is None or len(ways_in) == len(laps) == 1:  # that is a mere pump
                return None
            if found := self._checked(self._certificate(rule, frozen, ways_in, laps)):
                return found
            tried.update(tuple(way.image.values()) for way in ways_in)
        return None

    def _checked(self, certificate: Certificate) -> Divergence | None:
        inquiry, is_restricted = self._inquiry, self._chase == "restricted"
        if is_restricted and not are_forced(inquiry, certificate, self._unblockable):
            return None
        return checked(inquiry, certificate, self._chase)

    def _derived_in(self, branch: Entry) -> list[Fact]:
        rules, predicates = self._program.rules, self._program.predicates
        facts = (f for t in branch.triggers for f in rules[t.rule].output(t.values, t.nulls))
        return [fact for fact in facts if not isinstance(predicates[fact[0]].name, Helper)]

    @cached_property
    def _unblockable(self) -> Unblockable:
        return Unblockable(self._inquiry)

    @cached_property
    def _database(self) -> list[Fact]:
        """The known rows, and every kind of row where a witness is free."""
        inquiry, naming = self._inquiry, Naming(self._inquiry.program)
        read = slicing.read_by(inquiry.program, inquiry.slice)
        known = [fact for fact in inquiry.world.known_facts if fact[0] in read]
        facts = exact_start(inquiry, known, inquiry.world.free & read) or known
        naming.ground(values_of(facts))
        return [self._program.fact(naming.atom(fact)) for fact in inquiry.meter.each(facts, 10)]

    def _cover(
        self,
        facts: Sequence[Fact],
        goal: CompiledRule,
        counts: Callable[[Values], bool],
        firings: int,
        decided: Mapping[Birth, int],
    ) -> Cover:
        """A match of the goal's body that counts, in every branch that agrees with `decided`."""
        program, undecided = self._program, list[Birth]()

        def is_taken(rule: CompiledRule, values: Values) -> bool:
            choice = self._choice(Trigger(rule.index, values, ()))
            if choice and choice not in decided:
                undecided.append(choice)
            return not choice or decided.get(choice) == self._origins[rule.index][1]

        ration = Ration(firings, is_taken)
        chase = Saturation(self._network, facts, _ATOMS + 4 * len(facts), admit=ration)
        chase.run(50 * (_ATOMS + len(facts)))
        yield
        matches = program.join(goal.body, (), goal.width, range(goal.width)).matches(chase.store)
        if (match := next(filter(counts, matches), None)) is not None:
            proof = Explanation(chase).explain(goal.premises(match))
            return [Entry(proof.given, proof.triggers, dict(enumerate(match)))]
        if not undecided or len(decided) == _MOST_DECISIONS:
            return None
        choice, branches = undecided[0], []
        for taken in range(len(self._inquiry.rules[choice[0]].choices)):
            found = yield from self._cover(facts, goal, counts, firings, {**decided, choice: taken})
            if not found or all(self._choice(t) != choice for b in found for t in b.triggers):
                return found
            branches += found
        return branches

    def _choice(self, trigger: Trigger) -> Birth | None:
        """What it is an alternative of."""
        index, _ = self._origins[trigger.rule]
        key = trigger.values[: self._program.rules[trigger.rule].key_width]
        return (index, key) if self._inquiry.rules[index].choices else None

    def _certificate(
        self, rule: CompiledRule, frozen: Values, ways_in: list[Entry], laps: list[Entry]
    ) -> Certificate:
        program, naming = self._program, Naming(self._program)
        given = list(dict.fromkeys(fact for way in ways_in for fact in way.database))
        naming.ground(values_of(given))
        unknowns: dict[int, Term] = {value: Variable(f"v{n}") for n, value in enumerate(frozen, 1)}

        def branch(found: Entry, own: Mapping[int, Term], names: Naming) -> Branch:
            def term(value: int) -> Term:
                return own.get(value) or names.term(value)

            firings = []
            for trigger in found.triggers:
                variables = program.rules[trigger.rule].variables
                pairs = zip(variables, trigger.values + trigger.nulls, strict=True)
                binding = {v: term(value) for v, value in pairs if v != _WAITS}
                firings.append(Firing(self._origins[trigger.rule][0], binding))
            taken = tuple(self._origins[trigger.rule][1] for trigger in found.triggers)
            image = {unknowns[frozen[n]]: term(value) for n, value in found.image.items()}
            return Branch(tuple(firings), taken, image)

        cases = Cases(
            tuple(branch(way, {}, naming) for way in ways_in),
            tuple(branch(lap, unknowns, Naming(program)) for lap in laps),
        )
        binding = dict(zip(rule.variables, unknowns.values(), strict=False))
        start = tuple(atom.substitute(binding) for atom in program.source[rule.index].body)
        way_in, lap = cases.ways_in[0], cases.laps[0]
        database = tuple(map(naming.atom, given))
        return Certificate(database, way_in.firings, start, lap.firings, lap.image, cases)


def _parts(rule: Rule) -> Iterator[Rule]:
    key = (Atom(Helper("taken"), (*rule.frontier, _WAITS)),) if rule.choices else ()
    return (Rule(rule.body, atoms + key) for atoms in rule.alternatives)
