"""What the rules without existentials make of one rule's own atoms."""

from __future__ import annotations

from collections.abc import Sequence

from chaseterm.analysis.chase.meter import Meter
from chaseterm.analysis.chase.program import Network, Program
from chaseterm.analysis.chase.saturation import Saturation
from chaseterm.model.jobs import Job
from chaseterm.model.rules import Atom, Rule, Term


def consequences(rules: Sequence[Rule], rule: Rule, max_atoms: int, job: Job) -> list[Atom]:
    """Atoms over its own terms that hold wherever its body and head do, the nearest first."""
    premises = [other for other in rules if other.is_pure and not other.existentials]
    program = Program([*premises, rule], "restricted", Meter(job))
    own = rule.body + rule.head
    chase = Saturation(Network(program, range(len(premises))), map(program.fact, own), max_atoms)
    chase.run()
    terms: dict[int, Term] = {program.terms.of(t): t for atom in own for t in atom.terms}
    return [
        Atom(program.predicates[predicate].name, tuple(map(terms.__getitem__, values)))
        for (predicate, *values), trigger in chase.store.facts.items()
        if trigger and all(value in terms for value in values)
    ]
