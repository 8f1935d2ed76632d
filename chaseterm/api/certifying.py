"""The derivation behind `does-not-terminate`, checked and written out."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any

from chaseterm.analysis.certificates import replay
from chaseterm.analysis.certificates.merges import replay_merges
from chaseterm.analysis.findings import Finding
from chaseterm.api.checking import first_proof, typed_text
from chaseterm.model.outcome import Branch, Certificate, DriftCertificate, Firing
from chaseterm.model.rules import Atom, Rule, Term, Variable
from chaseterm.model.templates import expand
from chaseterm.syntax.dialects import dialect_named
from chaseterm.syntax.strings import quote
from chaseterm.workspace.rule_set import RuleSet


def _replay_egds(
    rule_set: RuleSet, finding: Finding, listed: Sequence[Rule], certificate: Certificate
) -> None:
    engine, database = rule_set.statements.engine, certificate.database
    rules = {id_: expand(rule) for id_, rule in engine.rules.items()}
    separation = finding.separations[frozenset(database)]
    replay_merges(rules, engine.egds.values(), listed, certificate, separation, rule_set.chase)


def certificate_of(rule_set: RuleSet) -> dict[str, Any] | None:
    """Raises `InvalidCertificate` if the checker does not accept it, which is a fault of ours."""
    proof, chase = first_proof(rule_set), rule_set.chase
    found = proof and proof.finding.certificate(proof.cycle, chase)
    if not (proof and found):
        return None
    rules, certificate = found
    drift = certificate if isinstance(certificate, DriftCertificate) else None
    if isinstance(certificate, Certificate) and proof.finding.separations:
        _replay_egds(rule_set, proof.finding, rules, certificate)
    replay(rules, certificate, chase)
    tgd = dialect_named("tgd")

    def term(value: Term) -> str:
        if isinstance(value, Variable):
            return f"_:{value.name}"
        return typed_text(value) if drift else quote(value.text)

    def atoms(listed: Iterable[Atom]) -> list[str]:
        return [f"{tgd.print_name(a.name, {})}({', '.join(map(term, a.terms))})" for a in listed]

    def firing(step: Firing, taken: int = 0) -> dict[str, list[str]]:
        rule = rules[step.rule]
        sides = {"body": rule.body, "head": rule.alternatives[taken]}
        return {k: atoms(atom.substitute(step.binding) for atom in v) for k, v in sides.items()}

    def branch(case: Branch) -> dict[str, Any]:
        return {
            "firings": list(map(firing, case.firings, case.taken)),
            "image": {term(old): term(new) for old, new in case.image.items()},
        }

    written = {
        "database": atoms(certificate.database),
        "lead_in": list(map(firing, certificate.lead_in)),
        "loop_start": atoms(certificate.loop_start),
        "loop": list(map(firing, certificate.loop)),
        "pump": {term(old): term(new) for old, new in certificate.pump.items()},
        **({"next_start": atoms(drift.next_start)} if drift else {}),
    }
    if isinstance(certificate, Certificate) and (cases := certificate.cases):
        ways_in, laps = (list(map(branch, branches)) for branches in cases)
        written |= {"ways_in": ways_in, "laps": laps}
        written |= {"lead_in": ways_in[0]["firings"], "loop": laps[0]["firings"]}
    return written
