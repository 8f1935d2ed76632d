"""Derivations that prove a chase infinite, and a checker that trusts no other analysis."""

from collections.abc import Sequence

from chaseterm.analysis.certificates import checker
from chaseterm.analysis.certificates.checker import InvalidCertificate
from chaseterm.analysis.certificates.laps import from_linear_walk
from chaseterm.model.answers import Chase
from chaseterm.model.jobs import Job
from chaseterm.model.outcome import Certificate, DriftCertificate
from chaseterm.model.rules import Rule

__all__ = ["InvalidCertificate", "from_linear_walk", "replay"]


def replay(
    rules: Sequence[Rule],
    certificate: Certificate | DriftCertificate,
    chase: Chase,
    job: Job | None = None,
) -> None:
    if isinstance(certificate, Certificate):
        checker.replay(rules, certificate, chase, job)
    else:
        from chaseterm.analysis.certificates.drift import replay_drift

        replay_drift(rules, certificate, chase, job)
