"""A rule as a line of text that does not depend on its place, its layout or its variables' names.

Users' baselines hold these lines, so a change to them needs a new version of the file.
"""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable, Mapping, Sequence

from chaseterm.model.operators import as_written
from chaseterm.model.rules import Atom, Constant, Expression, Operation, Predicate, Rule, Term
from chaseterm.workspace.rule_set import RuleSet

_PLAIN = re.compile(r"[\w.:-]+")


class _Written:
    """Kept from one edit to the next."""

    def __init__(self) -> None:
        self.entries: dict[int, str] = {}


def entries_of(rule_set: RuleSet, ids: Collection[int]) -> Mapping[int, str]:
    """Has at least these rules."""
    entries, statements = rule_set.remembered(_Written).entries, rule_set.statements
    if missing := [id_ for id_ in ids if id_ not in entries]:
        view, declaring = rule_set.view, statements.contents.declaring.values()
        columns = {table.predicate: table.columns for s in declaring for table in s.tables}
        for id_ in missing:
            is_key = columns and statements.file_of(id_).document.dialect.name == "sql"
            entries[id_] = _key(view.rule(id_), columns) if is_key else _rule(view.rule(id_))
    return entries


def _rule(rule: Rule) -> str:
    body = [
        *map(_atom, rule.body),
        *(f"not {_atom(atom)}" for atom in rule.negated),
        *map(_expression, rule.conditions),
        *(
            f"{_term(variable)} = {_expression(expression)} of ({_terms(inputs)})"
            for variable, inputs, expression in rule.computed
        ),
    ]
    heads = (", ".join(map(_atom, head)) for head in rule.alternatives)
    return f"{', '.join(body)} -> {' | '.join(heads)}".lstrip()


def _key(rule: Rule, columns: Mapping[Predicate, Sequence[str]]) -> str:
    """A foreign key names its own columns, so that it outlasts a change to the others."""
    atoms = (*rule.body, *rule.head)
    if len(atoms) != 2 or not all(columns.get(atom.predicate) for atom in atoms):
        return _rule(rule)
    sources, targets = (zip(columns[a.predicate], a.terms, strict=True) for a in atoms)
    held = [(column, term) for column, term in targets if term in atoms[0].terms]
    pairs = sorted((own, other) for own, value in sources for other, term in held if term == value)
    sides = (", ".join(_name(pair[side]) for pair in pairs) for side in (0, 1))
    return " references ".join(f"{_name(a.name)}({s})" for a, s in zip(atoms, sides, strict=True))


def _name(name: str) -> str:
    return name if _PLAIN.fullmatch(name) else f"<{name.replace('>', '>>')}>"


def _term(term: Term) -> str:
    if isinstance(term, Constant):
        return "'" + term.text.replace("'", "''") + "'"  # JSON would escape the other quote
    return f"?{term.name}"


def _terms(terms: Iterable[Term]) -> str:
    return ", ".join(map(_term, terms))


def _atom(atom: Atom) -> str:
    return f"{_name(atom.name)}({_terms(atom.terms)})"


def _expression(expression: Expression) -> str:
    if not isinstance(expression, Operation):
        return _term(expression)
    name = as_written(expression.operator).upper()  # the same once more is known of it
    return f"[{' '.join([name, *map(_expression, expression.operands)])}]"
