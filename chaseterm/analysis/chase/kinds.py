"""Values that operations can work on. `1`, `1.0` and `"1"` are three of them."""

from __future__ import annotations

from collections.abc import Sequence

from chaseterm.analysis.chase.meter import Meter
from chaseterm.analysis.chase.stuck import Stuck, listed
from chaseterm.analysis.chase.terms import Terms
from chaseterm.model.classes import Classes
from chaseterm.model.evaluation import Value, identity, read
from chaseterm.model.literals import is_number
from chaseterm.model.rules import Atom, Constant, Rule, Term, Variable


class KindedTerms(Terms):
    def __init__(self) -> None:
        super().__init__()
        self._constants: dict[tuple[str, str], int] = {}
        self._values: dict[int, Value] = {}

    def of(self, term: Term) -> int:
        if isinstance(term, Variable):
            return super().of(term)
        number = self._constants.get(key := identity(term))
        if number is None:
            number = self._constants[key] = self.fresh()
            self.given[number] = term
        return number

    def constant(self, number: int) -> Constant:
        term = self.given.get(number)
        return term if isinstance(term, Constant) else Constant(f"⟨{number}⟩", "null")

    def value(self, number: int) -> Value:
        value = self._values.get(number)
        if value is None:
            value = self._values[number] = read(self.constant(number))
        return value


def without_doubtful_kinds(
    rules: Sequence[Rule], facts: Sequence[Atom], meter: Meter
) -> tuple[list[Rule], list[Atom]]:
    """Where a value of no known kind can meet others, or one text has two kinds, all are compared
    as text and have no kind. Raises `Stuck` if a computed value can get there.
    """
    meeting: Classes[object] = Classes()  # of columns, and of the rules' variables
    for index, rule in enumerate(meter.each(rules, 10)):
        for atom in rule.body + rule.head + rule.negated:
            for column, term in enumerate(atom.terms):
                if isinstance(term, Variable):
                    meeting.unite((index, term), (atom.predicate, column))

    kinds: dict[tuple[object, str], str] = {}
    doubts: dict[object, Constant] = {}
    for atom in meter.each([*(a for r in rules for a in r.body + r.head + r.negated), *facts]):
        for column, term in enumerate(atom.terms):
            if isinstance(term, Constant):
                place, (text, kind) = meeting.find((atom.predicate, column)), identity(term)
                is_odd = term.kind == "number" and not is_number(term)
                if not kind or is_odd or kinds.setdefault((place, text), kind) != kind:
                    doubts.setdefault(place, Constant(text, ""))
    if not doubts:
        return list(rules), list(facts)

    for index, rule in enumerate(rules):
        for computed in rule.computed:
            if doubt := doubts.get(meeting.find((index, computed.variable))):
                raise Stuck(f"a computed value may or may not equal {listed([doubt])}", index)

    def blurred(atoms: Sequence[Atom]) -> tuple[Atom, ...]:
        def term(atom: Atom, column: int, own: Term) -> Term:
            is_doubted = meeting.find((atom.predicate, column)) in doubts
            return Constant(own.text, "") if is_doubted and isinstance(own, Constant) else own

        return tuple(
            Atom(atom.name, tuple([term(atom, *pair) for pair in enumerate(atom.terms)]))
            for atom in meter.each(atoms)
        )

    changed = (
        r._replace(body=blurred(r.body), head=blurred(r.head), negated=blurred(r.negated))
        for r in rules
    )
    return list(changed), list(blurred(facts))
