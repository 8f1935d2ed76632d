"""Chases a database that every database in question maps into. If that stops, so do they all."""

from __future__ import annotations

from chaseterm.analysis.chase.program import Network, Program
from chaseterm.analysis.chase.saturation import Saturation
from chaseterm.analysis.chase.store import Fact
from chaseterm.analysis.result import Search
from chaseterm.analysis.search import slicing
from chaseterm.analysis.search.inquiry import Inquiry
from chaseterm.analysis.search.msa import summary_cycles
from chaseterm.analysis.search.nesting import Nesting
from chaseterm.analysis.search.worst_case import LARGE_INSTANCE, blurred_start, until_hopeless
from chaseterm.model.gaps import ABOUT_ROWS
from chaseterm.model.methods import CRITICAL_INSTANCE, MFA, MSA
from chaseterm.model.rules import Atom, Constant, Rule


def search(inquiry: Inquiry) -> Search:
    world, read = inquiry.world, slicing.read_by(inquiry.program, inquiry.slice)
    if inquiry.columns.critical((world.free | world.present) & read).size > LARGE_INSTANCE:
        result = yield from _chase_without_constants(inquiry)
        if result:
            return result
    facts = list(inquiry.meter.each(blurred_start(inquiry, inquiry.slice), 1))
    return (yield from _summarise_then_chase(inquiry, inquiry.network, facts))


def _summarise_then_chase(inquiry: Inquiry, network: Network, facts: list[Fact]) -> Search:
    if not (yield from summary_cycles(network, facts, inquiry.max_atoms)):
        return inquiry.skolem_stops(MSA, ABOUT_ROWS)
    chase = Saturation(network, facts, inquiry.max_atoms)
    if not (yield from until_hopeless(inquiry, chase)):
        return None
    return inquiry.skolem_stops(CRITICAL_INSTANCE if _has_cyclic_null(chase) else MFA, ABOUT_ROWS)


def _chase_without_constants(inquiry: Inquiry) -> Search:
    """Taking all constants for one can only add matches, and leaves one row a predicate."""
    star = Constant("*")

    def erase(atoms: tuple[Atom, ...]) -> tuple[Atom, ...]:
        return tuple(
            Atom(name, tuple(star if isinstance(term, Constant) else term for term in terms))
            for name, terms in atoms
        )

    sliced = (inquiry.program.source[index] for index in inquiry.meter.each(inquiry.slice, 10))
    rules = [Rule(erase(rule.body), erase(rule.head)) for rule in sliced]
    program = Program(rules, inquiry.program.chase, inquiry.meter)
    filled = (inquiry.program.predicates[n] for n in inquiry.world.free | inquiry.world.present)
    facts = [
        program.fact(Atom(name, (star,) * arity)) for name, arity in inquiry.meter.each(filled)
    ]
    return (yield from _summarise_then_chase(inquiry, Network(program, range(len(rules))), facts))


def _has_cyclic_null(chase: Saturation) -> bool:
    nesting = Nesting()
    for birth, trigger in chase.program.meter.each(chase.fired.items()):
        nesting.add(birth, trigger.nulls)
        if nesting.cyclic:
            return True
    return False
