"""Singularisation: rules without EGDs that fire whenever the real ones do, whatever is merged.

No value is ever replaced. A predicate says which may have become one, and each join asks it. A
variable's value is taken from just one of its places, so a rule fires at most once for each real
firing's values as they were before any merge.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Iterator, Sequence

from chaseterm.model.rules import (
    UNKNOWN,
    Atom,
    Egd,
    Helper,
    Predicate,
    Rule,
    Term,
    Variable,
    variables_of,
)

_SAME = Helper("same")
_X, _Y, _Z = map(Variable, "xyz")
_EQUIVALENCE = (
    Rule((Atom(_SAME, (_X, _Y)),), (Atom(_SAME, (_Y, _X)),)),
    Rule((Atom(_SAME, (_X, _Y)), Atom(_SAME, (_Y, _Z))), (Atom(_SAME, (_X, _Z)),)),
)

# Of a variable's places, given as predicate and position, the least supplies its value.
Preference = Callable[[Predicate, int], int]


def singularised(
    rules: Iterable[Rule], egds: Collection[Egd], is_oblivious: bool, preference: Preference
) -> Iterator[Rule]:
    """The rules in their order, and then those that stand for equality. They are meant for the
    semi-oblivious chase, where the real ones are for the oblivious.
    """
    read = {atom.predicate: None for egd in egds for atom in egd.body}
    for number, rule in enumerate(rules):
        read.update((atom.predicate, None) for atom in rule.body)
        widened = rule._replace(body=_body(rule.body, preference))
        if is_oblivious and rule.existentials:  # that chase takes all alternatives at once anyway
            match = Atom(Helper(f"match {number}"), variables_of(rule.body))
            widened = widened._replace(head=(*rule.head, match), choices=())
        yield widened
    for egd in egds:
        # The condition keeps a proof from counting on it: the merge may come late, or never.
        head = tuple(Atom(_SAME, pair) for pair in egd.equalities)
        yield Rule(_body(egd.body, preference), head, conditions=(UNKNOWN,))
    for name, arity in read:
        row = tuple(Variable(f"x{n}") for n in range(arity))
        if row:
            yield Rule((Atom(name, row),), tuple(Atom(_SAME, (v, v)) for v in row))
    yield from _EQUIVALENCE


def _body(atoms: Sequence[Atom], preference: Preference) -> tuple[Atom, ...]:
    rows = [list(atom.terms) for atom in atoms]
    places = [(number, position) for number, row in enumerate(rows) for position in range(len(row))]
    supplied: set[Term] = set()
    tests: list[Atom] = []
    for number, position in sorted(places, key=lambda p: preference(atoms[p[0]].predicate, p[1])):
        term = rows[number][position]
        if isinstance(term, Variable) and term not in supplied:
            supplied.add(term)
        else:
            rows[number][position] = copy = Variable(f"copy {len(tests)}")
            tests.append(Atom(_SAME, (term, copy)))
    return (*(Atom(atom.name, tuple(row)) for atom, row in zip(atoms, rows, strict=True)), *tests)
