"""The known rows, with the kind of each value."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence

from chaseterm.analysis.search.inquiry import Inquiry
from chaseterm.model.gaps import Gap, GapKind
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
        self._guessed: dict[int, Constant] = {}  # by identity, as a computed value may equal one
        self._gaps: dict[Predicate, Sequence[Gap]] = {}
        listed = inquiry.meter.each([*more, *self._listed(inquiry, more)], 6)
        rows = [*facts, *(Atom(name, tuple(map(self._typed, cells))) for name, cells in listed)]
        self.certain = [row for row in rows if not variables_of([row])]
        unseen = (predicates[number] for number in sorted(world.unknown | world.unread))
        # All that there may be. A variable is any value.
        self.possible = (*rows, *(_any_row(p) for p in unseen if not isinstance(p.name, Helper)))

    def _listed(self, inquiry: Inquiry, more: Sequence[Atom]) -> Iterator[Atom]:
        """Of a table that is too long, or may have a header, some rows are sure all the same."""
        world, predicates = inquiry.world, inquiry.program.predicates
        tables = {predicates[number]: rows for number, rows in world.listed.items()}
        for table in sorted({predicates[n] for n in world.unread} - {r.predicate for r in more}):
            assert world.data is not None
            tables[table] = world.data.some_rows(table, inquiry.meter.job)
            self._gaps[table] = world.data.gaps(table)
        for table, cells in tables.items():
            yield from (Atom(table.name, tuple(map(constant_of, row))) for row in cells)

    def _typed(self, cell: Term) -> Term:
        if isinstance(cell, Variable) or cell.kind:
            return cell
        if cell.text.startswith("⟨null"):  # SQL's, with which nothing can be computed
            return cell
        kind = "number" if is_number(Constant(cell.text, "number")) else "string"
        typed = Constant(cell.text, self._kinds.get(cell.text, kind))
        return self._guessed.setdefault(id(typed), typed)

    def gaps(self, used: Iterable[Atom], operands: Iterable[Term]) -> Iterator[Gap]:
        """Of a proof that uses these rows, and computes with these values."""
        for table in dict.fromkeys(row.predicate for row in used):
            yield from self._gaps.get(table, ())
        if value := next(filter(None, map(self._guessed.get, map(id, operands))), None):
            kind = "number" if value.kind == "number" else "text"
            reason = f"the data does not give its types, so `{value.text}` counts as a {kind}"
            yield Gap(GapKind.GUESSED_KINDS, reason)


def _any_row(predicate: Predicate) -> Atom:
    return Atom(predicate.name, (Variable(""),) * predicate.arity)
