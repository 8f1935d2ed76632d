"""The check by materialisation: chase until the fixpoint, or until no finite chase is so deep.

The bound exists for linear rules only, and is exponential in the arity, which is why this is not
the default. It counts the positions of all shapes: a deeper null has passed one of them twice.
"""

from __future__ import annotations

from chaseterm.analysis.chase.program import Network
from chaseterm.analysis.chase.saturation import Saturation
from chaseterm.analysis.criteria import pump, rmfa_on_rows, rpc
from chaseterm.analysis.result import Failure, Result, stopping
from chaseterm.analysis.search import slicing
from chaseterm.analysis.search.blocking import UnblockedChase
from chaseterm.analysis.search.inquiry import Inquiry
from chaseterm.analysis.search.race import race
from chaseterm.analysis.search.worst_case import blurred_start, exact_start
from chaseterm.model.gaps import SURPLUS
from chaseterm.model.methods import MATERIALISE

_NO_WITNESS = "the chase of the worst case passed its bound, but no witness for it was found"


def search(inquiry: Inquiry) -> Result:
    is_restricted = inquiry.program.chase == "restricted"
    if chase := _stopped(inquiry, _depth_bound(inquiry)):
        inquiry.suspects = []  # seeking them for a clue would be the other method
        if isinstance(chase, UnblockedChase):
            return stopping(chase.proof(MATERIALISE, rmfa_on_rows.SURVIVES))
        return inquiry.skolem_stops(MATERIALISE, SURPLUS)
    # Passing the bound names no rule, and proves nothing where guards or unread rows helped.
    (result,) = race([(rpc if is_restricted else pump).search(inquiry)], inquiry.meter)
    if result is None:
        return Result(failure=Failure(MATERIALISE, _NO_WITNESS))
    (finding,) = result.findings
    assert finding.proof
    return Result(findings=[finding.but(proof=finding.proof._replace(method=MATERIALISE))])


def _stopped(inquiry: Inquiry, max_depth: float) -> Saturation | None:
    """Chases with all the rules: slicing them would be the other method."""
    program, world = inquiry.program, inquiry.world
    inquiry.slice = inquiry.live
    anything = (world.free | world.unknown | world.unread) & slicing.read_by(program, inquiry.live)
    exact = exact_start(inquiry, world.known_facts, anything)
    facts = exact or list(inquiry.meter.each(blurred_start(inquiry, inquiry.live), 1))
    chase: Saturation
    if program.chase == "restricted":
        chase = UnblockedChase(inquiry, facts, world.known_facts if exact else ())
    else:
        chase = Saturation(Network(program, inquiry.live), facts, inquiry.max_atoms)
    for _ in chase.rounds():
        newest = next(reversed(chase.fired.values()), None)
        if newest is not None and program.terms.depths[newest.nulls[0]] > max_depth:
            return None
    return chase


def _depth_bound(inquiry: Inquiry) -> float:
    program = inquiry.program
    bodies = [program.rules[index].body for index in inquiry.live]
    if any(len(body) > 1 for body in bodies):
        return float("inf")
    is_simple = all(
        len({entry for entry in pattern if entry < 0}) == len(pattern) - 1
        for body in inquiry.meter.each(bodies)
        for pattern in body
    )
    labels = len(program.constants)
    arities = (predicate.arity for predicate in inquiry.meter.each(program.predicates))
    # One more, for a first null that is made from no value at all.
    return 1 + sum(n if is_simple else n * int((n + labels) ** n) for n in arities)
