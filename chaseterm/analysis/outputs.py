"""An engine that is told what to put out leaves out the rules and rows that this does not need."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import chain

from chaseterm.analysis.graph.positions import PositionGraph
from chaseterm.analysis.linear.focus import Focus
from chaseterm.model.gaps import Gap, GapKind
from chaseterm.model.proofs import Proof
from chaseterm.model.rules import Predicate
from chaseterm.model.shapes import most_general
from chaseterm.model.templates import head_predicates, negated_predicates


def needed_by(positions: PositionGraph, outputs: Iterable[Predicate]) -> tuple[set[int], set[int]]:
    """The predicates, as states, and the rules."""
    states: set[int] = set()
    ids: set[int] = set()
    more = set(positions.states_of(outputs))
    while more:
        more = positions.feeding(more) - states
        states |= more
        new = set(chain.from_iterable(map(positions.writers, more))) - ids
        ids |= new
        negating = (rule for rule in map(positions.rules.__getitem__, new) if rule[0].negated)
        more = set(positions.states_of(chain.from_iterable(map(negated_predicates, negating))))
    return states, ids


def dropped_rows(focus: Focus, proof: Proof) -> Iterator[Gap]:
    """Those that are left out although they could satisfy the head of a rule that is kept."""
    positions, setting = focus.positions, focus.setting
    if setting.outputs is None or GapKind.OVERLOOKED_ROWS in proof.survives:
        return
    states, ids = needed_by(positions, setting.outputs)
    inventing = (rule for rule in map(positions.rules.__getitem__, ids) if rule[0].invents)
    for predicate in sorted(set(chain.from_iterable(map(head_predicates, inventing)))):
        if positions.states[predicate] not in states and _may_have_rows(focus, predicate):
            reason = f"Nemo leaves out the rows of `{predicate.name}`, which no output needs"
            yield Gap(GapKind.OVERLOOKED_ROWS, reason)


def _may_have_rows(focus: Focus, predicate: Predicate) -> bool:
    sources = filter(None, (focus.setting.own_rows, focus.setting.data_rows))
    answers = (rows(predicate, frozenset([most_general(predicate.arity)])) for rows in sources)
    return any(found.counts or found.doubtful for found in answers)
