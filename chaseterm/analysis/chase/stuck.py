"""Why some rule cannot be run."""

from __future__ import annotations

from collections.abc import Sequence

from chaseterm.model.errors import InputError
from chaseterm.model.evaluation import NOT_KNOWN, Result, evaluate, is_known
from chaseterm.model.operators import PARAMETER, as_written
from chaseterm.model.rules import Constant, Expression, Operation, Variable

_LONGEST_VALUE = 40


class Stuck(InputError):
    """Has no place yet: `rule` is an index into the rules that were given."""

    def __init__(self, why: str, rule: int, condition: Expression | None = None) -> None:
        super().__init__(f"the chase cannot be run here: {why}")
        self.rule, self.condition = rule, condition  # if it is only a condition that is in the way


def why_not_known(expression: Expression, binding: dict[Variable, Constant]) -> str:
    """Names the innermost part of it that is at fault."""
    if isinstance(expression, Variable) and expression not in binding:
        return "no body atom gives a variable of the rule its values"
    if not isinstance(expression, Operation):
        return f"{_shown(evaluate(expression, binding))} is not known to be true or false"
    operator, operands = expression
    values = [evaluate(operand, binding) for operand in operands]
    if operator == PARAMETER:
        return f"the parameter `{_text(values[0])}` can have any value"
    if not is_known(operator):
        if not operator:
            return "a part of the rule is not understood"
        return f"`{as_written(operator)}` is not evaluated"
    if NOT_KNOWN in values:
        return why_not_known(operands[values.index(NOT_KNOWN)], binding)
    return f"it is not known what `{as_written(operator)}` makes of {listed(values)}"


def listed(values: Sequence[Result]) -> str:
    return " and ".join(map(_shown, values)) or "no operands"


def _text(value: Result) -> str:
    text = value.text if isinstance(value, Constant) else ""
    return text if len(text) <= _LONGEST_VALUE else text[:_LONGEST_VALUE] + "…"


def _shown(value: Result) -> str:
    if not isinstance(value, Constant) or value.kind == "null":
        return "a null"
    kind = {"": "value of unknown kind", "tagged": "tagged text", "typed": "literal"}
    return f"the {kind.get(value.kind, value.kind)} `{_text(value)}`"
