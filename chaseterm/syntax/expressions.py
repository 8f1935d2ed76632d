"""Expressions as trees. The grammars leave operators in a flat chain, which is grouped here."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from chaseterm.model.operators import PARAMETER
from chaseterm.model.rules import UNKNOWN, Expression, Operation

if TYPE_CHECKING:
    from lark import Token, Tree

# From the loosest to the tightest. Each groups to the left.
_LEVELS = ("||", "&&", "== != <> < <= > >= in !in", "|", "&", "+ -", "* /")
_PRECEDENCE = {operator: n for n, level in enumerate(_LEVELS) for operator in level.split()}
_UNWRITTEN = (UNKNOWN.operator, PARAMETER)
_DEEPEST = 100  # so that whatever walks a tree may recurse


def tree_of(
    node: Tree[Any] | Token, text: str, leaf: Callable[[Token], Expression], depth: int = 0
) -> Expression:
    """A call's operator is its name, and that of a list or the like is its brackets."""
    if isinstance(node, str):
        return leaf(node)
    parts: list[Any] = list(node.children)
    if node.data == "format":
        return leaf(parts[0])
    if node.data == "comparison" and getattr(parts[-1], "data", "") == "expression":
        parts[-1:] = parts[-1].children  # in `X > 1 && Y`, the grammar takes `>` first
    is_chain = node.data in ("expression", "comparison")
    depth += len(parts) // 2 if is_chain else 1
    if depth > _DEEPEST:
        return UNKNOWN
    if is_chain:
        operands = [tree_of(part, text, leaf, depth) for part in parts[::2]]
        return _grouped(operands, list(map(str, parts[1::2])))
    written = text[node.meta.start_pos : node.meta.end_pos]
    if node.data in ("atom", "call", "aggregate"):
        operator = str(parts.pop(0))
    elif node.data in ("negative", "unary"):
        operator = written[0]
    else:
        operator = written[0] + written[-1] if written[0] in "([{" else str(node.data)
    operands = [tree_of(part, text, leaf, depth) for part in parts]
    if operator == "()" and len(operands) == 1 and written[:-1].rstrip()[-1] != ",":
        return operands[0]
    return Operation(operator, tuple(operands))


def renamed(expression: Expression, name_of: Callable[[str], str]) -> Expression:
    if not isinstance(expression, Operation) or expression.operator in _UNWRITTEN:
        return expression
    operands = (renamed(operand, name_of) for operand in expression.operands)
    return Operation(name_of(expression.operator), tuple(operands))


def _grouped(operands: list[Expression], operators: list[str]) -> Expression:
    if not operators:
        return operands[0]
    last = min(reversed(range(len(operators))), key=lambda n: _PRECEDENCE[operators[n]])
    left = _grouped(operands[: last + 1], operators[:last])
    right = _grouped(operands[last + 1 :], operators[last + 1 :])
    return Operation(operators[last], (left, right))
