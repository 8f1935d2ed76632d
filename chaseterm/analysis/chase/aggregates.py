"""Nemo's aggregates. One rule collects the rows, and a later one reads their totals."""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Sequence
from typing import NamedTuple

from chaseterm.analysis.chase.graphs import Numbered
from chaseterm.analysis.chase.meter import Meter
from chaseterm.analysis.chase.stuck import Stuck
from chaseterm.model.evaluation import NOT_KNOWN, Value, function_of
from chaseterm.model.operators import as_written, is_aggregate
from chaseterm.model.rules import (
    Atom,
    Computed,
    Constant,
    Expression,
    Helper,
    Operation,
    Predicate,
    Rule,
    Variable,
    operations_in,
    variables_in,
    variables_of,
)

_KNOWN = ("#COUNT", "#SUM", "#MIN", "#MAX")
_TOTAL = Variable("#total")
_NOTHING = Constant("", "nothing")  # no row has it


class Aggregate(NamedTuple):
    operator: str
    # Its rows: the group, the value, and what else tells two rows apart.
    collector: Rule
    # Its body: the group and the total. It negates the rows in vain, and so comes after them.
    reader: Rule


def _aggregates_in(rule: Rule) -> list[tuple[Computed, Operation]]:
    found = ((c, operation) for c in rule.computed for operation in operations_in(c.expression))
    return [pair for pair in found if is_aggregate(pair[1].operator)]


def awaited(rule: Rule) -> tuple[Atom, ...]:
    """The atoms whose predicates must be complete before it fires."""
    return rule.negated + (rule.body if rule.computed and _aggregates_in(rule) else ())


def unstratified(rules: Sequence[Rule], meter: Meter) -> Iterator[tuple[int, Predicate]]:
    """The rules that await a predicate which they help to derive."""
    waiting = [(index, a.predicate) for index, rule in enumerate(rules) for a in awaited(rule)]
    successors: dict[Hashable, list[Hashable]] = {}
    for index, rule in enumerate(meter.each(rules if waiting else ())):
        successors[index] = [atom.predicate for atom in rule.head]
        for atom in rule.body + rule.negated:
            successors.setdefault(atom.predicate, []).append(index)
    component = Numbered(successors, meter).component
    return (pair for pair in waiting if component.get(pair[0], -1) == component.get(pair[1]))


def aggregate_of(rule: Rule, index: int) -> Aggregate | None:
    """Raises `Stuck`."""
    found = _aggregates_in(rule)
    if not found:
        return None
    own, (operator, operands) = found[0]
    atom, *others = sorted(rule.head, key=lambda atom: own.variable not in atom.terms)
    computed = [c for c in rule.computed if c is not own]
    if operator not in _KNOWN or not operands:
        raise Stuck(f"`{as_written(operator)}` is not evaluated", index)
    if len(found) > 1 or rule.existentials:
        raise Stuck("the rule has an aggregate beside another, or beside an invented value", index)
    if {c.variable for c in rule.computed}.intersection(variables_of(others)):
        raise Stuck("the rule has an aggregate, and computes a value of another atom", index)

    def outside(expression: Expression) -> Expression:
        if not isinstance(expression, Operation):
            return expression
        if is_aggregate(expression.operator):
            return _TOTAL
        return expression._replace(operands=tuple(map(outside, expression.operands)))

    around = outside(own.expression)
    used = dict.fromkeys([*variables_of([atom]), *variables_in(around)])
    group = [variable for variable in used if variable not in (own.variable, _TOTAL)]
    columns = [Variable(f"#{n}") if isinstance(o, Operation) else o for n, o in enumerate(operands)]
    for column, operand in zip(columns, operands, strict=True):
        if isinstance(column, Variable) and column != operand:
            computed.append(Computed(column, (), operand))
    row = Atom(Helper(f"rows {index}"), (*group, *columns))
    collector = rule._replace(head=(row, *others), computed=tuple(computed))
    defined = (variable for condition in rule.conditions for variable in variables_in(condition))
    if set(collector.existentials).difference(defined):
        raise Stuck("no body atom gives a variable of the aggregate its values", index)
    return Aggregate(
        operator,
        collector,
        Rule(
            (Atom(Helper(f"totals {index}"), (*group, _TOTAL)),),
            (atom,),
            (Atom(row.name, (_NOTHING,) * len(row.terms)),),
            (Computed(own.variable, (), around),),
        ),
    )


def total(operator: str, values: Sequence[Value]) -> Value:
    """Nemo orders values of two kinds by their kinds, and texts by when it first saw them."""
    if operator == "#COUNT":
        return len(values)
    if operator != "#SUM" and len(values) == 1 and getattr(values[0], "kind", "") != "null":
        return values[0]
    integers = sorted(value for value in values if type(value) is int)
    doubles = sorted(value for value in values if type(value) is float)
    if len(integers) + len(doubles) < len(values):
        return NOT_KNOWN
    if operator != "#SUM":
        ordered = integers or doubles
        return NOT_KNOWN if integers and doubles else ordered[0 if operator == "#MIN" else -1]
    add = function_of("SUM", 2)
    result = add(0, *integers, 0)
    result = add(result, add(0, *doubles)) if doubles else result
    return result if isinstance(result, int | float) else NOT_KNOWN  # Nemo panics
