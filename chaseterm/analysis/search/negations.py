"""Whether a witness leaves its negated atoms false, beside the rows that are there anyway."""

from __future__ import annotations

from chaseterm.analysis.certificates.negation import feeding, negated_rows, stay_absent
from chaseterm.analysis.search.inquiry import Inquiry
from chaseterm.model.gaps import GapKind
from chaseterm.model.outcome import Certificate, Divergence
from chaseterm.model.proofs import SURVIVED_BY_DIVERGENCE
from chaseterm.model.rules import Atom, Feature, Predicate, variables_of

_STEPS, _STEPS_A_FACT = 1_000, 20


def _with_rows(inquiry: Inquiry, certificate: Certificate) -> set[Predicate]:
    if Feature.NEGATION not in inquiry.features:
        return set()
    present = map(inquiry.program.predicates.__getitem__, inquiry.world.present)
    return negated_rows(inquiry.rules, certificate, inquiry.meter.job, present)


def are_false(inquiry: Inquiry, certificate: Certificate) -> bool:
    """Where a negated predicate has rows, that turns on which values are equal."""
    negated = _with_rows(inquiry, certificate)
    if not negated:
        return True
    program, world, job = inquiry.program, inquiry.world, inquiry.meter.job
    sources = feeding(inquiry.rules, negated, job)
    used = sources.union(atom.predicate for atom in certificate.database)
    if inquiry.egds or any(program.predicates[n] in used for n in world.unknown | world.unread):
        return False
    known = [
        Atom(program.predicates[number].name, tuple(map(program.terms.given.__getitem__, values)))
        for number, *values in inquiry.meter.each(world.known_facts, 1)
        if program.predicates[number] in sources
    ]
    inquiry.meter.spend(_STEPS + _STEPS_A_FACT * len(known))
    # The certificate has a constant for each null of the file's facts, and so cannot tell which.
    return not variables_of(known) and stay_absent(inquiry.rules, certificate, sources, job, known)


def survived_by(inquiry: Inquiry, found: Divergence) -> frozenset[GapKind]:
    """For the oblivious and the semi-oblivious chase. More rules or rows may derive such atoms."""
    certificate, survives = found.certificate, SURVIVED_BY_DIVERGENCE
    assert isinstance(certificate, Certificate)
    if Feature.NEGATION in inquiry.features:
        survives -= {GapKind.PASSED_OVER_FILE}
    if _with_rows(inquiry, certificate):
        survives -= {GapKind.DOUBTFUL_ROWS, GapKind.SPLIT_CONSTANTS}
    return survives
