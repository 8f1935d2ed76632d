"""Names that another dialect can write, one for each of the old ones."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator
from itertools import chain, count

from chaseterm.model.rules import Atom, Helper, Predicate, Term, Variable, variables_of
from chaseterm.syntax.dialect import CannotPrint, Dialect, Scope, local_name
from chaseterm.syntax.statements import Wildcard


def _prints(printer: Callable[[], str]) -> bool:
    try:
        printer()
    except CannotPrint:
        return False
    return True


def _respellings(name: str, letter: str) -> Iterator[str]:
    """Ends with an endless run of names that start with the letter, which every dialect allows."""
    plain = re.sub(r"[^A-Za-z0-9]+", "_", name).strip("_")
    if not plain[:1].isalpha():
        plain = letter + plain
    cased = (plain[0].upper() if letter.isupper() else plain[0].lower()) + plain[1:]
    if cased.startswith("z_"):
        cased = letter + cased
    return chain((plain, cased), (f"{cased}_{number}" for number in count(2)))


def predicate_names(
    predicates: Iterable[Predicate], target: Dialect, scope: Scope
) -> dict[Predicate, str]:
    def allowed(name: str) -> bool:
        return not isinstance(name, Helper) and _prints(lambda: target.print_name(name, scope))

    names: dict[Predicate, str] = {}
    taken: set[str] = set()
    predicates = list(predicates)
    for predicate in predicates:
        free = target.two_arities == "allowed" or predicate.name not in taken
        if free and allowed(predicate.name):
            names[predicate] = predicate.name
            taken.add(predicate.name)
    for predicate in predicates:
        if predicate not in names:
            is_class = isinstance(predicate.name, Helper) and predicate.arity == 1
            spellings = _respellings("nested" if is_class else local_name(predicate.name), "p")
            names[predicate] = next(s for s in spellings if s not in taken and allowed(s))
            taken.add(names[predicate])
    return names


def variable_names(
    atoms: Iterable[Atom], head: Iterable[Atom], target: Dialect
) -> dict[Variable, Term]:
    """For those variables of one statement that need another name."""

    def allowed(variable: Variable) -> bool:
        return _prints(lambda: target.print_term(variable, {}))

    variables, in_head = variables_of(atoms), variables_of(head)
    taken = set(variables)
    renamed: dict[Variable, Term] = {}
    for variable in variables:
        anonymous = isinstance(variable, Wildcard)
        if not allowed(variable) or (anonymous and variable in in_head):
            spellings = map(
                Variable, _respellings("" if anonymous else local_name(variable.name), "X")
            )
            fresh = next(v for v in spellings if v not in taken and allowed(v))
            renamed[variable] = fresh
            taken.add(fresh)
    return renamed
