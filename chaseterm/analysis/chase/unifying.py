"""A chase in which an EGD can make two named individuals one, as in OWL."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from chaseterm.analysis.chase.clash import Clash
from chaseterm.analysis.chase.run import ChaseResult, run_chase
from chaseterm.model.answers import Chase
from chaseterm.model.classes import Classes
from chaseterm.model.jobs import Job
from chaseterm.model.rules import Atom, Constant, Egd, Rule, Term

_INDIVIDUALS = ("name", "")  # a table does not say


def run_unifying(
    rules: Sequence[Rule],
    facts: Sequence[Atom],
    chase: Chase,
    max_atoms: int,
    job: Job,
    egds: Sequence[Egd],
) -> tuple[ChaseResult, dict[Term, Term]]:
    """Also gives, for each name that was dropped, the one in its place. Two literals still clash.

    Rules have names too, so it starts again after each round of merges.
    """
    classes, dropped = Classes[Term](), list[Term]()

    def named(atoms: Iterable[Atom]) -> tuple[Atom, ...]:
        return tuple(Atom(name, tuple(map(classes.find, terms))) for name, terms in atoms)

    while True:
        own = [rule._replace(body=named(rule.body), head=named(rule.head)) for rule in rules]
        equating = [
            Egd(named(e.body), tuple((classes.find(a), classes.find(b)) for a, b in e.equalities))
            for e in egds
        ]
        try:
            result = run_chase(own, named(facts), chase, max_atoms, job, egds=equating)
        except Clash as first:
            for clash in (first, *first.others):
                if not all(value.kind in _INDIVIDUALS for value in clash.pair):
                    raise clash from None
                kept, lost = sorted(map(classes.find, clash.pair), key=_text)
                dropped += [lost] if kept != lost else []
                classes.unite(lost, kept)
        else:
            return result, {name: classes.find(name) for name in dropped}


def _text(value: Term) -> str:
    return value.text if isinstance(value, Constant) else ""
