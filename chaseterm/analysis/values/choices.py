"""Splits a rule at the operations that only choose among their inputs, such as `MAX`."""

from __future__ import annotations

from collections.abc import Iterator

from chaseterm.model.operators import is_pure, plain
from chaseterm.model.rules import Constant, Expression, Operation, Rule, operations_in

SHORTER = "<shorter>"  # some text that is shorter than its operand
_MOST_SPLITS = 4
_NOUGHT = Constant("0", "number")

Choice = tuple[Expression, tuple[Expression, ...]]  # what it gives, and when


def without_choices(rule: Rule, splits: int = _MOST_SPLITS) -> Iterator[Rule]:
    """Rules that together derive all that this one does."""
    trees = [*(computed.expression for computed in rule.computed), *rule.conditions]
    operations = list(dict.fromkeys(found for tree in trees for found in operations_in(tree)))
    # Two aggregates may take their values from different matches.
    is_lone = sum(not is_pure(operation.operator) for operation in operations) == 1
    for operation in operations if splits else ():
        if choices := _choices(operation, is_lone):
            for result, tests in choices:
                yield from without_choices(_replaced(rule, operation, result, tests), splits - 1)
            return
    yield rule


def _at_least(left: Expression, right: Expression) -> Operation:
    return Operation(">=", (left, right))


def _choices(operation: Operation, is_lone: bool) -> list[Choice]:
    operands = operation.operands
    match plain(operation.operator), operands:
        case "MAX", _:
            return [(one, tuple(_at_least(one, other) for other in operands)) for one in operands]
        case "MIN", _:
            return [(one, tuple(_at_least(other, one) for other in operands)) for one in operands]
        case "ABS", (number,):
            return [(one, (_at_least(one, _NOUGHT),)) for one in (number, Operation("-", operands))]
        case "#MIN" | "#MAX", (value,) if is_lone:
            return [(value, ())]
        case "SUBSTR", (text, Constant() as start, *_) if _is_past_first(start):
            is_empty = _at_least(_NOUGHT, Operation("STRLEN", (text,)))
            return [(Operation(SHORTER, (text,)), ()), (text, (is_empty,))]
    return []


def _is_past_first(start: Constant) -> bool:
    return start.kind == "number" and start.text.isdecimal() and start.text not in ("0", "1")


def _replaced(rule: Rule, old: Operation, new: Expression, tests: tuple[Expression, ...]) -> Rule:
    def replace(tree: Expression) -> Expression:
        if not isinstance(tree, Operation):
            return tree
        if tree == old and repr(tree) == repr(old):  # `==` overlooks the kinds of constants
            return new
        return Operation(tree.operator, tuple(map(replace, tree.operands)))

    return rule._replace(
        computed=tuple(c._replace(expression=replace(c.expression)) for c in rule.computed),
        conditions=(*map(replace, rule.conditions), *tests),
    )
