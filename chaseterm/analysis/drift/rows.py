"""The known rows, with the kind of each value."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence

from chaseterm.analysis.search.inquiry import Inquiry
from chaseterm.model.literals import is_number
from chaseterm.model.rules import Atom, Constant, Helper, Predicate, Term, Variable, variables_of
from chaseterm.model.source import constant_of


class KnownRows:
    """A cell of unknown kind has the one that the rule files give its text. Failing that, it is a
    number if it spells one, and otherwise a text.
    """

    def __init__(self, inquiry: Inquiry, more: Sequence[Atom]) -> None:
        world, predicates = inquiry.world, inquiry.program.predicates
        wanted = set(predicates)
        facts = [a for a in inquiry.meter.each(inquiry.start.facts) if a.predicate in wanted]
        written = [*(atom for rule in inquiry.rules for atom in rule.body + rule.head), *facts]
        self._kinds = {t.text: t.kind for a in written for t in a.terms if isinstance(t, Constant)}
        self._guessed: set[Constant] = set()
        rows = [*facts, *map(self._typed, inquiry.meter.each([*more, *_listed(inquiry)], 6))]
        self.certain = [row for row in rows if not variables_of([row])]
        unseen = (predicates[number] for number in sorted(world.unknown | world.unread))
        # All that there may be. A variable is any value.
        self.possible = (*rows, *(_any_row(p) for p in unseen if not isinstance(p.name, Helper)))

    def _typed(self, row: Atom) -> Atom:
        return Atom(row.name, tuple(map(self._value, row.terms)))

    def _value(self, cell: Term) -> Term:
        if isinstance(cell, Variable) or cell.kind:
            return cell
        if cell.text.startswith("⟨null"):  # SQL's, with which nothing can be computed
            return cell
        self._guessed.add(cell)
        kind = "number" if is_number(Constant(cell.text, "number")) else "string"
        return Constant(cell.text, self._kinds.get(cell.text, kind))

    def guessed_among(self, values: Collection[Term]) -> list[Constant]:
        return [value for value in values if isinstance(value, Constant) and value in self._guessed]


def _any_row(predicate: Predicate) -> Atom:
    return Atom(predicate.name, (Variable(""),) * predicate.arity)


def _listed(inquiry: Inquiry) -> Iterator[Atom]:
    for number, rows in inquiry.world.listed.items():
        name = inquiry.program.predicates[number].name
        yield from (Atom(name, tuple(map(constant_of, row))) for row in rows)
