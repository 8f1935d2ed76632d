"""The compact form of a rule: a shared template and the names of its predicates.

A million rules have only some thousands of templates, so whatever can be worked out from the
template alone is worked out once.
"""

from __future__ import annotations

from functools import lru_cache
from itertools import repeat
from typing import Any

from chaseterm.model.rules import (
    LINEAR,
    Atom,
    Computed,
    Constant,
    Expression,
    Operation,
    Predicate,
    Rule,
    Term,
    Variable,
    features_of,
)

# As in a shape: a number is a variable, counted from 1 across the rule; a string is a constant.
Arguments = tuple[int | str, ...]
Computations = tuple[tuple[int, tuple[int, ...]], ...]
# A variable, `(None, text, kind)` for a constant, or `(operator, formula, formula, ...)`.
Formula = int | tuple[Any, ...]

# `(template, name, name, ...)`, naming the body atoms, then the head's, then the negated ones.
# It is a bare tuple because `zip` can build those in bulk.
CompactRule = tuple[Any, ...]


class Template:
    """A rule without the names of its predicates and variables. Get one from `template_of`."""

    __slots__ = (
        "arities",
        "body",
        "choices",
        "computed",
        "features",
        "formulas",
        "has_conditions",
        "has_constants",
        "head",
        "invents",
        "is_linear",
        "is_simple",
        "kinds",
        "negated",
    )

    def __init__(
        self,
        body: tuple[Arguments, ...],
        head: tuple[Arguments, ...],
        negated: tuple[Arguments, ...] = (),
        computed: Computations = (),
        formulas: tuple[Formula, ...] = (),  # of each computed value, and then of each condition
        choices: tuple[int, ...] = (),
        kinds: frozenset[tuple[str, str]] = frozenset(),  # of its constants, if they were kept
    ) -> None:
        self.body, self.head, self.negated = body, head, negated
        self.computed, self.has_conditions = computed, len(formulas) > len(computed)
        self.formulas, self.choices, self.kinds = formulas, choices, kinds
        self.arities = tuple(map(len, body + head + negated))
        in_body, in_head = set().union(*body), set().union(*head)
        self.has_constants = str in map(type, in_body | in_head)
        self.invents = int in map(type, in_head - in_body)
        constants = {a for a in in_body | in_head if type(a) is str} if self.has_constants else ()
        self.features = features_of(
            body, constants, negated, self.has_conditions, computed, choices
        )
        self.is_linear = self.features <= LINEAR
        # Fires on every row of its body's predicate.
        self.is_simple = (
            self.is_linear and len(in_body) == len(body[0]) and str not in map(type, in_body)
        )

    def key(self) -> tuple[object, ...]:
        parts = self.body, self.head, self.negated, self.computed
        return *parts, self.formulas, self.choices


template_of = lru_cache(maxsize=1 << 17)(Template)


def compact(rule: Rule, keep_kinds: bool = False) -> CompactRule:
    numbers: dict[Term, int] = {}
    kinds: set[tuple[str, str]] = set()

    def text(constant: Constant) -> str:
        kinds.add((constant.text, constant.kind))
        return constant.text

    def number(variable: Term) -> int:
        return numbers.setdefault(variable, len(numbers) + 1)

    def arguments(atoms: tuple[Atom, ...]) -> tuple[Arguments, ...]:
        return tuple(
            [
                tuple([text(t) if isinstance(t, Constant) else number(t) for t in atom.terms])
                for atom in atoms
            ]
        )

    def formula(expression: Expression) -> Formula:
        if isinstance(expression, Operation):
            return expression.operator, *map(formula, expression.operands)
        if isinstance(expression, Constant):
            return None, expression.text, expression.kind
        return number(expression)

    body, head, negated = arguments(rule.body), arguments(rule.head), arguments(rule.negated)
    more = {"kinds": frozenset(kinds)} if keep_kinds and kinds else {}
    if rule.is_pure:
        template = template_of(body, head, **more)
    else:
        computed = tuple((number(c.variable), tuple(map(number, c.inputs))) for c in rule.computed)
        formulas = tuple(map(formula, (*[c.expression for c in rule.computed], *rule.conditions)))
        template = template_of(body, head, negated, computed, formulas, rule.choices, **more)
    return (template, *[atom.name for atom in rule.body + rule.head + rule.negated])


@lru_cache(maxsize=1 << 12)
def _terms(arguments: Arguments, kinds: frozenset[tuple[str, str]]) -> tuple[Term, ...]:
    spelt: dict[object, Constant] = {}
    for text, kind in kinds:  # of a text with two, it is not kept which stands where
        spelt[text] = Constant(text, "" if text in spelt else kind)
    return tuple(spelt.get(a, Constant(a)) if type(a) is str else _variable(a) for a in arguments)


def _variable(number: object) -> Variable:
    return Variable(f"x{number}")


def _expression(formula: Formula) -> Expression:
    if isinstance(formula, int):
        return _variable(formula)
    operator, *rest = formula
    return Constant(*rest) if operator is None else Operation(operator, (*map(_expression, rest),))


def expand(rule: CompactRule) -> Rule:
    """The rule, with variables named `x1`, `x2` and so on."""
    template: Template = rule[0]
    every = template.body + template.head + template.negated
    atoms = tuple(map(Atom, rule[1:], map(_terms, every, repeat(template.kinds))))
    head_start = len(template.body)
    head_end = head_start + len(template.head)
    if not (template.formulas or template.choices):
        return Rule(atoms[:head_start], atoms[head_start:head_end], atoms[head_end:])
    expressions = map(_expression, template.formulas)
    computed = tuple(
        Computed(_variable(number), tuple(map(_variable, inputs)), next(expressions))
        for number, inputs in template.computed
    )
    return Rule(
        atoms[:head_start],
        atoms[head_start:head_end],
        atoms[head_end:],
        computed,
        tuple(expressions),
        template.choices,
    )


def predicates_of(rule: CompactRule) -> list[Predicate]:
    return list(map(Predicate, rule[1:], rule[0].arities))


def body_predicates(rule: CompactRule) -> list[Predicate]:
    return predicates_of(rule)[: len(rule[0].body)]


def head_predicates(rule: CompactRule) -> list[Predicate]:
    start = len(rule[0].body)
    return predicates_of(rule)[start : start + len(rule[0].head)]


def negated_predicates(rule: CompactRule) -> list[Predicate]:
    return predicates_of(rule)[len(rule[0].body) + len(rule[0].head) :]
