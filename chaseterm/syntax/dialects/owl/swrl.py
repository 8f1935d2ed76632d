"""A SWRL rule speaks of named individuals alone, and its built-ins compute or test."""

from __future__ import annotations

from collections.abc import Collection, Iterator

from chaseterm.model.operators import alike, foreign
from chaseterm.model.rules import (
    Computed,
    Expression,
    Operation,
    Term,
    Variable,
    variables_in,
)
from chaseterm.syntax.dialects.owl import axioms as owl
from chaseterm.syntax.dialects.owl.clauses import MAY_BE_EQUAL, Claim, Draft
from chaseterm.syntax.dialects.owl.normal_form import Normaliser
from chaseterm.syntax.dialects.owl.vocabulary import DIFFERENT, NAMED, SWRL_BUILT_INS
from chaseterm.syntax.printing import local_name

_TESTS = {"lessThan": "<", "lessThanOrEqual": "<=", "greaterThan": ">", "greaterThanOrEqual": ">="}
_FUNCTIONS = {"add": "+", "subtract": "-", "multiply": "*"}
_MOST_BUILT_INS = 16  # each can double the size of an expression


def _operation(name: str, known: dict[str, str], operands: tuple[Expression, ...]) -> Operation:
    operator = known.get(name.removeprefix(SWRL_BUILT_INS)) if len(operands) == 2 else None
    return Operation(alike(operator) if operator else foreign(local_name(name)), operands)


def _terms(atom: owl.Assertion | owl.Identity) -> tuple[Term, ...]:
    if isinstance(atom, owl.Identity):
        return atom.individuals
    return (atom.term, atom.claim.value) if isinstance(atom.claim, owl.HasValue) else (atom.term,)


def _claim(atom: owl.Assertion | owl.Identity) -> tuple[Term, owl.Class]:
    if isinstance(atom, owl.Assertion):
        return atom.term, atom.claim
    one, other = atom.individuals[0], atom.individuals[-1]
    return one, owl.OneOf((other,)) if atom.are_same else owl.HasValue(owl.Role(DIFFERENT), other)


class _Rule:
    def __init__(self, rule: owl.SwrlRule, data_properties: Collection[str]) -> None:
        atoms = [atom for atom in rule.body + rule.head if not isinstance(atom, owl.BuiltIn)]
        self.body = [atom for atom in rule.body if isinstance(atom, owl.Assertion)]
        self.head = [atom for atom in rule.head if not isinstance(atom, owl.BuiltIn)]
        literals = {
            atom.claim.value
            for atom in atoms
            if isinstance(atom, owl.Assertion) and isinstance(atom.claim, owl.HasValue)
            if atom.claim.role.name in data_properties
        }
        self.values: dict[Term, Expression] = {}  # of the variables that built-ins define
        compares = any(isinstance(atom, owl.Identity) for atom in rule.body)
        self.conditions: list[Expression] = [MAY_BE_EQUAL] * compares
        bound = {t for a in self.body if not isinstance(a.claim, owl.DataRange) for t in _terms(a)}
        self._follow([atom for atom in rule.body if isinstance(atom, owl.BuiltIn)], bound)
        variables = (t for atom in atoms for t in _terms(atom) if isinstance(t, Variable))
        self.individuals = [v for v in dict.fromkeys(variables) if v not in literals]
        if any(isinstance(t, Variable) for t in literals - bound - self.values.keys()):
            raise owl.Untranslatable("nothing in this SWRL rule's body gives one variable a value")

    def _follow(self, built_ins: list[owl.BuiltIn], bound: set[Term]) -> None:
        def is_known(term: Term) -> bool:
            return not isinstance(term, Variable) or term in bound or term in self.values

        if len(built_ins) > _MOST_BUILT_INS:
            raise owl.Untranslatable(f"a SWRL rule may have up to {_MOST_BUILT_INS} built-ins")
        while built_ins:
            ready = next((own for own in built_ins if all(map(is_known, own.terms[1:]))), None)
            if ready is None:
                name = local_name(built_ins[0].name)
                raise owl.Untranslatable(f"`{name}` would have to give a later argument its value")
            built_ins.remove(ready)
            operands = tuple(self.values.get(term, term) for term in ready.terms)
            if all(map(is_known, ready.terms[:1])):
                self.conditions.append(_operation(ready.name, _TESTS, operands))
            else:
                self.values[ready.terms[0]] = _operation(ready.name, _FUNCTIONS, operands[1:])


def drafts_of(
    rule: owl.SwrlRule, data_properties: Collection[str], normaliser: Normaliser
) -> Iterator[Draft]:
    own, normal = _Rule(rule, data_properties), normaliser.normal
    body: list[Claim] = [(atom.term, normal(atom.claim, False)) for atom in own.body]
    body += [(v, owl.Not(NAMED)) for v in own.individuals if v not in own.values]
    computed = [
        Computed(variable, tuple(dict.fromkeys(variables_in(value))), value)
        for variable, value in own.values.items()
        if isinstance(variable, Variable)
    ]
    # `makeOWLThing` gives a new individual, which has a name from then on.
    heads = [*map(_claim, own.head), *((v, NAMED) for v in own.individuals if v in own.values)]
    for term, claim in heads:
        used = (term, getattr(claim, "value", None))
        # A computation can fail, and then the rule does not fire.
        guards = [
            Operation(foreign("a value"), (c.expression,)) for c in computed if c[0] not in used
        ]
        yield Draft([*body, (term, normal(claim))], [*own.conditions, *guards], computed)
    if not rule.head:
        yield Draft(body, own.conditions)
