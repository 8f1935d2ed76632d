"""The rules that a walk takes, and the columns in which values may grow."""

from __future__ import annotations

from collections.abc import Collection, Hashable, Iterable, Mapping, Sequence

from chaseterm.analysis.chase.graphs import Numbered
from chaseterm.analysis.chase.meter import Meter
from chaseterm.analysis.drift.firing import Move, Runnable, can_run
from chaseterm.model.rules import Operation, Predicate, Rule, Variable

Column = tuple[Predicate, int]


def _closure(start: Iterable[Hashable], edges: Mapping[Hashable, list[Hashable]]) -> set[Hashable]:
    found = set(start)
    stack = list(found)
    while stack:
        new = set(edges.get(stack.pop(), ())) - found
        found |= new
        stack += new
    return found


def _columns(rule: Runnable, move: Move) -> tuple[Column, Column]:
    body, head = rule.rule.body[move.body_atom], rule.rule.head[move.head_atom]
    return (body.predicate, move.body_position), (head.predicate, move.head_position)


def _is_remainder(rule: Runnable, move: Move) -> bool:
    made = rule.rule.head[move.head_atom].terms[move.head_position]
    tree = rule.definitions.get(made) if isinstance(made, Variable) else None
    return isinstance(tree, Operation) and tree.operator == "REM"


class Plan:
    def __init__(
        self, rules: Mapping[int, Rule], suspects: Collection[int], is_oblivious: bool, meter: Meter
    ) -> None:
        needs: dict[Hashable, list[Hashable]] = {}
        usable = {index: rule for index, rule in meter.each(rules.items(), 20) if can_run(rule)}
        for index, rule in usable.items():
            needs[index] = [atom.predicate for atom in rule.body + rule.negated]
            for atom in rule.head:
                needs.setdefault(atom.predicate, []).append(index)
        needed = _closure(suspects, needs)
        taken = meter.each([index for index in usable if index in needed], 60)
        self.rules = [Runnable(index, usable[index], is_oblivious) for index in taken]

        flows: dict[Hashable, list[Hashable]] = {}
        special = []
        for runnable in self.rules:
            for move in meter.each(runnable.moves):
                if not _is_remainder(runnable, move):
                    source, target = _columns(runnable, move)
                    flows.setdefault(source, []).append(target)
                    special += [(runnable, source, target)] if move.special else []
        part = Numbered(flows, meter).component
        cyclic = [edge for edge in special if part.get(edge[1], -1) == part.get(edge[2])]
        self._growing = _closure((column for _, column, _ in cyclic), flows)
        # A lap is sought from one firing of these to a later one.
        self.openers = list(dict.fromkeys(r for r, _, _ in cyclic if r.index in suspects))
        self.steady = {rule: self._steady(rule) for rule in self.rules}

    def _steady(self, rule: Runnable) -> Sequence[Variable]:
        """The variables that take only so many values."""
        steady = {
            term
            for atom in rule.rule.body
            for position, term in enumerate(atom.terms)
            if (atom.predicate, position) not in self._growing
        }
        return [variable for variable in rule.variables if variable in steady]

    def stages(self) -> list[list[Runnable]]:
        """So that what a loop joins with or negates is there before the loop starts."""
        finite = [rule for rule in self.rules if len(self.steady[rule]) == len(rule.variables)]
        positive = [rule for rule in finite if not rule.rule.negated]
        return [positive, *([finite] if finite != positive else []), self.rules]
