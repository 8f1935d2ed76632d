"""Stand-ins for rules that compute values.

A computed value is no null: it may equal any constant, or pass on any value of the body. So the
rule reads it from a helper predicate that offers all of those. That covers the real rule as long
as only finitely many values are computed, which holds unless they flow back into the rule.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from chaseterm.analysis.chase.meter import Meter
from chaseterm.model.rules import Atom, Helper, Predicate, Rule, variables_of

ANY_CONSTANT = Predicate(Helper("any"), 1)


class StandIns(NamedTuple):
    rules: list[Rule]  # the given ones in their places, then the helpers
    offers: dict[int, Predicate]  # by rule. Each holds a computed value in its last column


def stand_ins(rules: Sequence[Rule], meter: Meter) -> StandIns:
    replaced, helpers, offers = list(rules), [], {}
    for index, rule in enumerate(meter.each(rules, 1)):
        if not rule.computed:
            continue
        name, inputs = Helper(f"offer {index}"), variables_of(rule.body)
        offers[index] = Predicate(name, len(inputs) + 1)
        helpers += [Rule(rule.body, (Atom(name, (*inputs, value)),)) for value in inputs]
        result = next(iter(rule.computed)).variable
        anything = Atom(ANY_CONSTANT.name, (result,))
        helpers.append(Rule((*rule.body, anything), (Atom(name, (*inputs, result)),)))
        reads = [Atom(name, (*inputs, computed.variable)) for computed in rule.computed]
        # The rule's nulls depend on the inputs, though its head may not show them.
        frontier = Atom(Helper(f"frontier {index}"), rule.frontier)
        replaced[index] = Rule((*rule.body, *reads), (*rule.head, frontier), rule.negated)
    return StandIns(replaced + helpers, offers)
