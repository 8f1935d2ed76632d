"""Rules fired on values, with their conditions and computations. A variable is a null."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import NamedTuple

from chaseterm.model.evaluation import evaluate, holds
from chaseterm.model.operators import is_pure
from chaseterm.model.outcome import Firing
from chaseterm.model.rules import (
    Atom,
    Constant,
    Expression,
    Operation,
    Rule,
    Term,
    Variable,
    operations_in,
    variables_of,
)

Binding = dict[Variable, Term]


class Move(NamedTuple):
    """A value gets from a place in the body to one in the head, or has a new one made from it."""

    body_atom: int
    body_position: int
    head_atom: int
    head_position: int
    special: bool


def trees_of(rule: Rule) -> list[Expression]:
    return [*rule.conditions, *(computed.expression for computed in rule.computed)]


def can_run(rule: Rule) -> bool:
    operations = (operation for tree in trees_of(rule) for operation in operations_in(tree))
    return not rule.choices and all(is_pure(operation.operator) for operation in operations)


def matched(pattern: Atom, atom: Atom, binding: Mapping[Variable, Term]) -> Binding | None:
    extended = dict(binding)
    for term, value in zip(pattern.terms, atom.terms, strict=True):
        if (extended.setdefault(term, value) if isinstance(term, Variable) else term) != value:
            return None
    return extended


class Runnable:
    def __init__(self, index: int, rule: Rule, is_oblivious: bool) -> None:
        self.index, self.rule = index, rule
        self.variables, self.existentials = variables_of(rule.body), rule.existentials
        self.birth = self.variables if is_oblivious else rule.frontier  # what a null depends on
        self.definitions = {computed.variable: computed.expression for computed in rule.computed}
        for condition in rule.conditions:
            match condition:
                case Operation("=", (Variable() as name, tree)) if name not in self.variables:
                    self.definitions.setdefault(name, tree)
        self.moves = list(self._moves())

    def _moves(self) -> Iterator[Move]:
        causes = {computed.variable: computed.inputs for computed in self.rule.computed}
        causes |= dict.fromkeys(self.existentials, self.birth)
        for head_atom, head in enumerate(self.rule.head):
            for head_position, made in enumerate(head.terms):
                sources = causes.get(made, [made]) if isinstance(made, Variable) else []
                for body_atom, body in enumerate(self.rule.body):
                    for position, term in enumerate(body.terms):
                        if term in sources:
                            yield Move(body_atom, position, head_atom, head_position, term != made)

    def computed(self, match: Binding) -> Binding | None:
        """With the values that it defines. None unless the conditions are known to hold."""
        if not (self.definitions or self.rule.conditions):
            return dict(match)
        values = {
            variable: value if isinstance(value, Constant) else Constant(value.name, "null")
            for variable, value in match.items()
        }
        pending = list(self.definitions)
        while pending:
            for variable in pending:
                if isinstance(value := evaluate(self.definitions[variable], values), Constant):
                    values[variable] = value
            if pending == (pending := [v for v in pending if v not in values]):
                return None
        if not all(holds(condition, values) for condition in self.rule.conditions):
            return None
        return {**values, **match}


class Fired(NamedTuple):
    rule: Runnable
    binding: Binding
    body: tuple[Atom, ...]
    head: tuple[Atom, ...]

    @staticmethod
    def of(rule: Runnable, binding: Binding) -> Fired:
        body, head = rule.rule.body, rule.rule.head
        sides = (tuple([atom.substitute(binding) for atom in side]) for side in (body, head))
        return Fired(rule, binding, *sides)

    @property
    def firing(self) -> Firing:
        return Firing(self.rule.index, self.binding)
