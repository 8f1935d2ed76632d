"""What a rule's conditions and expressions say of numbers and lengths, as linear forms.

Every value has both: what is no number counts as the number 0, and what is no text as of length 0.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence
from fractions import Fraction
from typing import NamedTuple

from chaseterm.analysis.values.choices import SHORTER
from chaseterm.analysis.values.forms import Form, Inequality
from chaseterm.model.evaluation import NOT_KNOWN, apply, number_of
from chaseterm.model.literals import is_number
from chaseterm.model.operators import is_alike, is_pure, plain
from chaseterm.model.rules import (
    Constant,
    Expression,
    Operation,
    Rule,
    Term,
    Variable,
    operations_in,
    variables_in,
    variables_of,
)

Variables = frozenset[Variable]
_NONE: Variables = frozenset()
_ONE = Form(constant=Fraction(1))
_COMPARISONS = {"<": (-1, True), "<=": (-1, False), ">": (1, True), ">=": (1, False)}
_PARTS_OF_TEXT = (SHORTER, "SUBSTR", "STRBEFORE", "STRAFTER")


class Length(NamedTuple):
    of: Hashable


class Value(NamedTuple):
    number: Form = Form()
    length: Form = Form()
    # It is a text, a whole number, or a sum of whole multiples of the first variables and of a
    # function of the second.
    summed: Variables = _NONE
    opaque: Variables = _NONE
    inputs: Variables = _NONE  # all that it depends on


class Arithmetic:
    """A symbol of its forms is a body variable, the `Length` of one, or a key of `hidden`."""

    def __init__(self, rule: Rule, is_oblivious: bool) -> None:
        self.rule, self._body = rule, frozenset(variables_of(rule.body))
        self.given = [Inequality(Form.of(Length(variable))) for variable in self._body]
        # Values of which little is known. Each is bounded if these variables have few values.
        self.hidden: dict[Hashable, Variables] = {}
        self._definitions = {computed.variable: computed.expression for computed in rule.computed}
        self.not_null: set[Variable] = set()
        for condition in rule.conditions:
            match condition:
                case Operation("NOT", (Operation("ISNULL", (Variable() as name,)),)):
                    self.not_null.add(name)
                case Operation("=", (Variable() as name, tree)) if name not in self._body:
                    self._definitions.setdefault(name, tree)
        self._numbers = set(_beside_numbers([*rule.conditions, *self._definitions.values()]))
        self._numbers.update(v for v, tree in self._definitions.items() if tree in self._numbers)
        constants = list(_constants_in([*rule.conditions, *self._definitions.values()]))
        self._lengths_add = all(map(_stands_apart, constants))
        self.may_round = any(isinstance(number_of(constant), float) for constant in constants)
        self._values: dict[Hashable, Value] = {
            v: Value(Form.of(v), Form.of(Length(v)), frozenset([v]), inputs=frozenset([v]))
            for v in self._body
        }
        frontier = self._body if is_oblivious else frozenset(rule.frontier)
        null = Value(opaque=frontier, inputs=frontier)
        self._values.update(dict.fromkeys(rule.existentials, null))
        self._constants: dict[Constant, Value] = {}
        # A test of a variable that nothing gives a value, as in a negated atom, need not hold.
        valued = set(self._body)
        for _ in self._definitions:
            defined = self._definitions.items()
            valued.update([v for v, tree in defined if valued.issuperset(variables_in(tree))])
        for condition in rule.conditions:
            if valued.issuperset(variables_in(condition)):
                self._assume(condition)
        self.head = [tuple(map(self.argument, atom.terms)) for atom in rule.head]
        self.body = [tuple(map(self.argument, atom.terms)) for atom in rule.body]

    def argument(self, term: Term) -> Value:
        """The kind of an atom's constant is not always known, so nothing is made of it."""
        if isinstance(term, Variable):
            return self._value(term)
        return self._constants.get(term) or self._constants.setdefault(term, self._unknown(_NONE))

    def _assume(self, condition: Expression) -> None:
        if not isinstance(condition, Operation) or len(condition.operands) != 2:
            return
        operator = plain(condition.operator)
        if operator == "=" and self._is_numeric(condition):
            left, right = map(self._value, condition.operands)
            for difference in (left.number - right.number, left.length - right.length):
                self.given += [Inequality(difference), Inequality(difference * -1)]
        elif operator in _COMPARISONS and self._is_numeric(condition):
            left, right = map(self._value, condition.operands)
            sign, is_strict = _COMPARISONS[operator]
            self.given.append(Inequality((left.number - right.number) * sign, is_strict))

    def _is_numeric(self, operation: Operation) -> bool:
        """Other engines than Nemo add and compare texts too."""
        return not is_alike(operation.operator) or not self._numbers.isdisjoint(operation.operands)

    def _unknown(self, inputs: Variables) -> Value:
        symbol = len(self.hidden)
        self.hidden[symbol] = self.hidden[Length(symbol)] = inputs
        self.given.append(Inequality(Form.of(Length(symbol))))
        return Value(Form.of(symbol), Form.of(Length(symbol)), opaque=inputs, inputs=inputs)

    def _value(self, tree: Expression) -> Value:
        if isinstance(tree, Constant):
            return self._literal(tree)
        # Constants are equal by their text alone, and here their kinds count too.
        key = tree if isinstance(tree, Variable) else repr(tree)
        if key in self._values:
            return self._values[key]
        if isinstance(tree, Variable):
            definition = self._definitions.pop(tree, None)  # so that it cannot lead to itself
            value = self._unknown(self._body) if definition is None else self._value(definition)
        elif is_pure(tree.operator):
            operands = list(map(self._value, tree.operands))
            inputs = _NONE.union(*(operand.inputs for operand in operands))
            value = self._operation(tree, operands, inputs)._replace(inputs=inputs)
        else:
            value = self._unknown(self._body)
        # Two that look alike may differ if one of their operations is not understood.
        if all(is_pure(o.operator) and o.operator != SHORTER for o in operations_in(tree)):
            self._values[key] = value
        return value

    def _literal(self, constant: Constant) -> Value:
        text = constant.text
        number = number_of(constant) if is_number(constant) else None
        if type(number) is int or (number is not None and _is_moderate(number)):
            return Value(Form(constant=Fraction(text)))
        # A combining mark adds nothing to a length.
        if constant.kind == "string" and text.isascii() and text.isprintable():
            return Value(length=_ONE * len(text))
        return self._unknown(_NONE)

    def _operation(self, tree: Operation, operands: Sequence[Value], inputs: Variables) -> Value:
        operator = plain(tree.operator)
        summed = _NONE.union(*(operand.summed for operand in operands))
        whole = Value(summed=summed, opaque=_NONE.union(*(o.opaque for o in operands)))
        match operator, operands:
            case "+" | "-", (left, right) if self._is_numeric(tree):
                return whole._replace(number=left.number + right.number * int(f"{operator}1"))
            case "-", (only,):
                return whole._replace(number=only.number * -1)
            case "*", (left, right) if self._is_numeric(tree):
                for one, other in ((left, right), (right, left)):
                    if not one.number.factors:
                        factor = one.number.constant
                        value = whole if factor.denominator == 1 else Value(opaque=inputs)
                        return value._replace(number=other.number * factor)
            case "REM", (_, divisor):
                return whole._replace(number=self._unknown(divisor.inputs).number)
            case "STRLEN", (text,):
                return Value(text.length)
            case "CONCAT", _ if self._lengths_add and not is_alike(tree.operator):
                return Value(length=sum((operand.length for operand in operands), Form()))
            case _, (text, *_) if operator in _PARTS_OF_TEXT:
                length = self._unknown(text.inputs).length
                self.given.append(Inequality(text.length - length - _ONE * (operator == SHORTER)))
                return Value(length=length)
        return self._unknown(inputs)


def _is_moderate(double: float) -> bool:
    """Beside a very large double a step may be lost, and so may a very small step."""
    return not double or 1e-6 <= abs(double) <= 1e9


def _constants_in(trees: Iterable[Expression]) -> Iterable[Constant]:
    for tree in trees:
        if isinstance(tree, Operation):
            yield from _constants_in(tree.operands)
        elif isinstance(tree, Constant):
            yield tree


def _stands_apart(constant: Constant) -> bool:
    """Unlike a combining mark, which adds nothing to the length of the text before it."""
    parts = Constant("a"), Constant(f"a{constant.text[:1]}")
    return not constant.text or len({apply("STRLEN", [p]) for p in parts} - {NOT_KNOWN}) == 2


def _beside_numbers(trees: Iterable[Expression]) -> Iterable[Expression]:
    """What is added to a number or compared with one is taken for a number, and so is the sum."""
    for tree in trees:
        for operation in operations_in(tree):
            if plain(operation.operator) in ("+", "-", "*", *_COMPARISONS) and any(
                isinstance(operand, Constant) and is_number(operand)
                for operand in operation.operands
            ):
                yield from (operation, *operation.operands)
