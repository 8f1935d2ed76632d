"""What stops a cycle of positions, once the chase is proven to stop.

It looks at one cycle, and gives only a reason that it can show for that cycle.
"""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from itertools import chain
from typing import NamedTuple

from chaseterm.analysis.findings import Finding
from chaseterm.analysis.graph.components import Component
from chaseterm.analysis.graph.cycles import CycleFinder, RuleOrder
from chaseterm.analysis.graph.positions import PositionGraph
from chaseterm.analysis.graph.simplification import precondition
from chaseterm.analysis.graph.spread import columns_of, spread_of
from chaseterm.model.methods import EVALUATION, SUPPORT
from chaseterm.model.outcome import Step
from chaseterm.model.proofs import Stops, Variant
from chaseterm.model.rules import Predicate
from chaseterm.model.shapes import Shape, most_general, renumber
from chaseterm.model.templates import CompactRule, body_predicates, template_of

_MOST_RULES = 400  # a larger component would take too long to look into after every key

Rules = Mapping[int, CompactRule]


class NoRows(NamedTuple):
    rule: int
    predicate: Predicate  # of its body


class Unstarted(NamedTuple):
    """The cycle would go on for ever from a row like this, so there is none."""

    name: str
    pattern: Shape


class Mismatch(NamedTuple):
    """The rest of the cycle needs a row like this, which that head atom never is."""

    rule: int
    head_atom: int
    pattern: Shape


class Unreached(NamedTuple):
    """The rule needs the value in this position too, and it never gets there."""

    rule: int
    predicate: Predicate
    position: int


class Choosy(NamedTuple):
    """The cycle's other rules fire on every row, so one of these must cease to match."""

    rules: Sequence[int]


class Satisfied(NamedTuple):
    rule: int


Cause = NoRows | Unstarted | Mismatch | Unreached | Choosy | Satisfied


class Brake(NamedTuple):
    inventor: int
    is_alone: bool  # no other rule invents on a cycle
    cause: Cause | None  # None: only the method can tell


def find_brake(
    graph: PositionGraph, proof: Stops, findings: Sequence[Finding], order: RuleOrder
) -> Brake:
    finder, special = CycleFinder(graph, order), graph.components.special

    def first(groups: Collection[Finding | Component]) -> int:
        inventors = chain.from_iterable(group.inventors for group in groups)
        return min(inventors, key=order) if finder.is_small else next(inventors)

    # A latent cycle is the one that the user is told of, and so the one to speak about.
    wanted = first(findings) if findings else proof.clues.suspect
    if wanted is None or not any(wanted in part.inventors for part in special):
        findings, wanted = (), first(special)
    inventor: int = wanted
    parts = [part for part in special if inventor in part.inventors]
    is_alone = all(len(part.inventors) == 1 and inventor in part.inventors for part in special)
    cause: Cause | None = None
    if Variant.SEMI_OBLIVIOUS not in proof.covers:
        cause = None if proof.clues.satisfied is None else Satisfied(proof.clues.satisfied)
    elif proof.method is not EVALUATION and sum(len(part.rules) for part in parts) <= _MOST_RULES:
        if latent := next((f for f in findings if inventor in f.inventors), None):
            cycle = latent.cycle_through(inventor)
        else:
            cycles = (finder.through_inventor(inventor, part) for part in parts)
            cycle = min(cycles, key=lambda cycle: (len(cycle.steps), cycle.steps[0]))
        around = {id_: graph.rules[id_] for part in parts for id_ in part.rules}
        cause = _cause(cycle.steps, graph, around, proof)
    return Brake(inventor, is_alone, cause)


def _cause(
    steps: Sequence[Step], graph: PositionGraph, around: Rules, proof: Stops
) -> Cause | None:
    """`around` are the rules of the cycle's component."""
    rules, empty = graph.rules, proof.clues.empty
    starved = [
        NoRows(s.rule, p) for s in steps for p in body_predicates(rules[s.rule]) if p in empty
    ]
    if starved:  # a predicate that no rule derives is nearer the root of it
        return min(starved, key=lambda found: bool(graph.writers(graph.states[found.predicate])))
    entry = body_predicates(rules[steps[0].rule])[steps[0].body_atom]
    if proof.method is SUPPORT:  # without clues, no row leads to any predicate of the component
        return None if empty else NoRows(steps[0].rule, entry)
    if any(rule[0].computed for rule in around.values()):
        return None  # such a value may equal any other
    needed = _sustaining(steps, rules, entry.arity)
    if isinstance(needed, Mismatch):
        return needed
    if all(len(rules[step.rule][0].body) == 1 for step in steps):
        return Unstarted(entry.name, needed)
    choosy = (step.rule for step in steps if not _takes_every_row(rules[step.rule]))
    return _unreached(steps, around) or Choosy(list(dict.fromkeys(choosy)))


def _takes_every_row(rule: CompactRule) -> bool:
    return template_of(rule[0].body, ()).is_simple


def _sustaining(steps: Sequence[Step], rules: Rules, arity: int) -> Shape | Mismatch:
    """The least that a row must match to go round for ever, whatever it is joined with."""
    pattern, before = most_general(arity), None
    while pattern != before:
        before = pattern
        for step in reversed(steps):
            template = rules[step.rule][0]
            read = template.body[step.body_atom]
            as_one_atom = template_of((tuple(chain(read, *template.body)),), template.head)
            earlier = precondition(as_one_atom, step.head_atom, pattern)
            if earlier is None:
                return Mismatch(step.rule, step.head_atom, pattern)
            pattern = renumber(earlier[: len(read)])
    return pattern


def _unreached(steps: Sequence[Step], around: Rules) -> Unreached | None:
    """Follows the first step's null, as far as the next step that invents."""
    if any(step.rule not in around for step in steps):
        return None
    first = around[steps[0].rule]
    null = first[0].head[steps[0].head_atom][steps[0].head_position]
    reached, _ = spread_of(around.items()).reach(columns_of(first)[1][null])
    for step in (*steps[1:], steps[0]):
        rule = around[step.rule]
        variable = rule[0].body[step.body_atom][step.body_position]
        for name, arity, position in columns_of(rule)[0][variable]:
            if (name, arity, position) not in reached:
                return Unreached(step.rule, Predicate(name, arity), position)
        if step.special:
            break
    return None
