"""Which columns of mutually recursive predicates hold only finitely many values.

That takes four traits. Each is shown by induction over the rules, for as many columns as can be,
and may then help to show the others.
"""

from __future__ import annotations

from collections.abc import Collection, Hashable, Iterable, Sequence
from enum import Enum, auto

from chaseterm.analysis.chase.meter import Meter
from chaseterm.analysis.values.arithmetic import Arithmetic, Length, Value
from chaseterm.analysis.values.forms import ZERO, Form, Inequality, floor_of
from chaseterm.model.rules import Predicate, Variable

Column = tuple[Predicate, int]


class Trait(Enum):
    CAPPED = auto()  # its numbers have an upper bound
    FLOORED = auto()
    SHORT = auto()  # so have the lengths of its texts
    SPARSE = auto()  # its numbers are multiples of one step, and all else but texts is finite

    def slack(self, value: Value) -> Form:
        """What has a lower bound if the trait holds."""
        forms = {Trait.CAPPED: value.number * -1, Trait.FLOORED: value.number}
        return forms.get(self, value.length * -1)


class Columns:
    """All other predicates are taken to be finite."""

    def __init__(
        self, predicates: Collection[Predicate], rules: Sequence[Arithmetic], meter: Meter
    ) -> None:
        self._predicates, self._rules, self._meter = predicates, rules, meter
        every = {(predicate, n) for predicate in predicates for n in range(predicate.arity)}
        self._lacking = dict.fromkeys(Trait, every)
        is_growing = True
        while is_growing:
            is_growing = False
            for trait in Trait:
                lacking = self._cannot_have(trait)
                is_growing |= lacking != self._lacking[trait]
                self._lacking[trait] = lacking

    def is_finite(self, predicate: Predicate, columns: Iterable[int]) -> bool:
        own = {(predicate, column) for column in columns}
        return all(map(own.isdisjoint, self._lacking.values()))

    def having(self, rule: Arithmetic, *traits: Trait) -> set[Variable]:
        return set.intersection(*(_outside(rule, self._lacking[trait]) for trait in traits))

    def is_floored(self, rule: Arithmetic, goal: Form) -> bool:
        """Whether the goal has one lower bound on all the rule's matches."""
        finite = self.having(rule, *Trait)
        hidden = [symbol for symbol, inputs in rule.hidden.items() if inputs <= finite]
        capped: list[Hashable] = [*self.having(rule, Trait.CAPPED), *hidden]
        capped += map(Length, self.having(rule, Trait.SHORT))
        floored = [*self.having(rule, Trait.FLOORED), *hidden]
        # Whether there is a bound does not turn on where the given bounds lie.
        given = [Inequality(Form(row.form.factors)) for row in rule.given]
        given += (Inequality(Form.of(symbol) * -1) for symbol in capped)
        given += (Inequality(Form.of(symbol)) for symbol in floored)
        return floor_of(goal, given, self._meter) is not None

    def is_sparse(self, rule: Arithmetic, form: Form) -> bool:
        """Then its positive values have a least one."""
        sparse = self.having(rule, Trait.SPARSE)
        return all(isinstance(symbol, Length) or symbol in sparse for symbol in form.factors)

    def _cannot_have(self, trait: Trait) -> set[Column]:
        lacking: set[Column] = set()
        size = -1
        while size != len(lacking):
            size = len(lacking)
            for rule in self._meter.each(self._rules, 30):
                for atom, values in zip(rule.rule.head, rule.head, strict=True):
                    for number, value in enumerate(values):
                        column = atom.predicate, number
                        is_open = column in self._lacking[trait] and column not in lacking
                        if is_open and not self._keeps(trait, rule, value, _outside(rule, lacking)):
                            lacking.add(column)
        return lacking

    def _keeps(self, trait: Trait, rule: Arithmetic, value: Value, assumed: set[Variable]) -> bool:
        if trait is Trait.SPARSE:
            return value.summed <= assumed and value.opaque <= self.having(rule, *Trait)
        slack = trait.slack(value)
        gains = (slack - trait.slack(rule.argument(variable)) for variable in assumed)
        floors = (floor_of(gain, rule.given, self._meter) for gain in gains)
        return any(f is not None and f >= ZERO for f in floors) or self.is_floored(rule, slack)


def _outside(rule: Arithmetic, columns: Collection[Column]) -> set[Variable]:
    """The variables that are also in some other column."""
    return {
        term
        for atom in rule.rule.body
        for number, term in enumerate(atom.terms)
        if isinstance(term, Variable) and (atom.predicate, number) not in columns
    }
