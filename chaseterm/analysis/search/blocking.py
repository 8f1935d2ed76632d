"""A chase without the triggers that are blocked.

A trigger is blocked if its head follows from its body and from what must have held when its nulls
were made, so that no run ever fires it. Where the rules without existentials come first, they help.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Mapping, Sequence

from chaseterm.analysis.chase.program import CompiledRule, Network
from chaseterm.analysis.chase.saturation import Saturation
from chaseterm.analysis.chase.store import Fact, Store, Trigger
from chaseterm.analysis.chase.terms import Values
from chaseterm.analysis.search import slicing
from chaseterm.analysis.search.alternatives import Alternatives
from chaseterm.analysis.search.inquiry import Inquiry
from chaseterm.model.gaps import GapKind
from chaseterm.model.methods import Method
from chaseterm.model.proofs import Stops, Variant
from chaseterm.model.rules import Feature

# Leaving out history, or known rows, only blocks less.
_MOST_BIRTHS = 48
_MOST_ROWS = 400
_CLOSURE_STEPS = 200_000
# Blocking that works at all tends to work early.
STAMINA = 4


class UnblockedChase(Saturation):
    def __init__(self, inquiry: Inquiry, facts: list[Fact], certain: Sequence[Fact]) -> None:
        """`certain` facts are in every assumed database, and `facts` keeps their values apart."""
        first = _applied_first(inquiry) if inquiry.order == "datalog-first" else []
        self._inquiry = inquiry
        self._blocked: set[int] = set()
        self._blocking = _Blocking(inquiry, Network(inquiry.program, first), certain)
        network = Network(inquiry.program, sorted({*inquiry.slice, *first}), every_match=True)
        super().__init__(network, facts, inquiry.max_atoms, admit=self._is_unblocked)

    def _offer(self, rule: CompiledRule, values: Values) -> None:
        """Even a choice that invents nothing is not made once one of its alternatives holds."""
        if not rule.invents and self.program.source[rule.index].choices:
            # It is offered one match for each key, which must stand for all.
            others = (self._inquiry.star,) * (rule.width - rule.key_width)
            if not self._is_unblocked(rule, values[: rule.key_width] + others):
                return
        super()._offer(rule, values)

    def _is_unblocked(self, rule: CompiledRule, values: Values) -> bool:
        # What does not hold in the worst case cannot follow from a part of it.
        if self.unsatisfied(rule, values) or not self._blocking.blocks(rule, values):
            return True
        self._blocked.add(rule.index)
        return False

    def proof(self, method: Method, survives: frozenset[GapKind]) -> Stops:
        """For when it has stopped."""
        helper, clues = self._blocking.helper, self._inquiry.clues(self._blocked)
        if helper is None:
            return Stops(method, Variant.RESTRICTED_IN_ANY_ORDER.and_lazier, survives, clues=clues)
        covers = Variant.RESTRICTED_DATALOG_FIRST.and_lazier
        return Stops(method, covers, survives, goes_first=self._inquiry.ids[helper], clues=clues)


def _applied_first(inquiry: Inquiry) -> list[int]:
    """The pure rules without existentials, but for those that may wait for a later stratum."""
    program, rules = inquiry.program, inquiry.rules
    # An engine lays out its strata from the text, before it knows which rules will ever fire.
    written = range(len(rules))
    waiting = [i for i in inquiry.meter.each(written, 1) if rules[i].computed or rules[i].negated]
    late = slicing.no_earlier_than(program, written, waiting)
    return [
        index
        for index in inquiry.meter.each(inquiry.satisfying, 1)
        if index < len(rules) and rules[index].is_pure
        if not program.rules[index].invents and index not in late
    ]


class _Blocking:
    def __init__(self, inquiry: Inquiry, network: Network, certain: Sequence[Fact]) -> None:
        self._inquiry, self._network = inquiry, network
        self._certain = Saturation(network, certain, inquiry.max_atoms)
        self._certain.run(_CLOSURE_STEPS + 100 * len(certain))
        facts = self._certain.store.facts
        self._rows = list(facts) if len(facts) <= _MOST_ROWS else []
        self._answers: dict[tuple[int, Values, tuple[Fact, ...]], bool] = {}
        self.helper: int | None = None  # the first rule without which a trigger was not blocked
        chooses = Feature.DISJUNCTION in inquiry.features
        self._alternatives = Alternatives(inquiry) if chooses else None
        self._given = Store(inquiry.meter)
        for fact in inquiry.meter.each(dict.fromkeys(certain), 1):
            self._given.publish(fact)

    def blocks(self, rule: CompiledRule, values: Values) -> bool:
        if not self._certain.unsatisfied(rule, values):
            if self.helper is None and not self._holds(rule, values, self._given):
                self._find_helper(rule, values, self._certain.store.facts)
            return True
        renamed, history = self._history(rule, values)
        if self._follows(rule, renamed, history):
            return True
        if self._alternatives is None:
            return False
        cases = map(self._alternatives.pasts, rule.premises(values), rule.premises(renamed))
        return any(
            pasts and all(self._follows(rule, renamed, history + past) for past in pasts)
            for pasts in cases
        )

    def _follows(self, rule: CompiledRule, values: Values, history: list[Fact]) -> bool:
        question = (rule.index, values, tuple(history))
        if question not in self._answers:
            closure = Saturation(self._network, history + self._rows, self._inquiry.max_atoms)
            closure.run(_CLOSURE_STEPS)
            self._answers[question] = is_blocked = not closure.unsatisfied(rule, values)
            if is_blocked and self.helper is None:
                derived = {row: self._certain.store.facts[row] for row in self._rows}
                self._find_helper(rule, values, closure.store.facts | derived)
        return self._answers[question]

    def _holds(self, rule: CompiledRule, values: Values, store: Store) -> bool:
        return self._inquiry.program.head_test(rule).holds(store, values[: rule.key_width])

    def _find_helper(
        self, rule: CompiledRule, values: Values, facts: Mapping[Fact, Trigger | None]
    ) -> None:
        """The facts satisfy the head. If the given ones do not, notes the rule of the last."""
        store, wanted = Store(self._inquiry.meter), {pattern[0] for pattern in rule.head}
        relevant = [
            (f, by) for f, by in self._inquiry.meter.each(facts.items(), 1) if f[0] in wanted
        ]
        for fact in (fact for fact, by in relevant if by is None):
            store.publish(fact)
        for fact, by in relevant:
            if by is not None and not self._holds(rule, values, store):
                store.publish(fact)
                self.helper = by.rule

    def _history(self, rule: CompiledRule, values: Values) -> tuple[Values, list[Fact]]:
        """The most general facts that hold wherever a real trigger maps to this one.

        Each `*` may stand for another value each time it occurs, and so may each null. Any other
        constant stands for itself.
        """
        program, star = self._inquiry.program, self._inquiry.star
        terms = program.terms
        unexplained: deque[tuple[int, int]] = deque()
        renamed: dict[int, int] = {}
        used = 0

        def new_value() -> int:
            nonlocal used
            used += 1
            return terms.anonymous(used)

        def copy(value: int) -> int:
            if value == star:
                return new_value()
            if terms.births[value] is not None:
                unexplained.append((value, new_value()))
                return unexplained[-1][1]
            if self._rows or value in program.constants:
                return value
            # Renaming lets triggers on different rows share an answer.
            if value not in renamed:
                renamed[value] = new_value()
            return renamed[value]

        values = tuple(map(copy, values))
        facts = rule.premises(values)
        for _ in range(_MOST_BIRTHS):
            if not unexplained:
                break
            program.meter.spend(10)
            null, name = unexplained.popleft()
            birth = terms.births[null]
            assert birth is not None
            maker = program.rules[birth[0]]
            others = [new_value() for _ in range(maker.width - maker.key_width)]
            body = (*map(copy, birth[1]), *others)
            nulls = tuple([name if n == null else new_value() for n in terms.nulls[birth]])
            output = maker.output(body, nulls)
            if self._alternatives:
                place = next(n for n, fact in enumerate(output) if name in fact[1:])
                output = self._alternatives.beside(maker, output, place)
            facts += maker.premises(body) + output
        return values, facts
