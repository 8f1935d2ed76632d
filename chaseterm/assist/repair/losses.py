"""What a step takes from the meaning of the rules, in words."""

from __future__ import annotations

from collections.abc import Iterable

from chaseterm.assist.fixes.rewriting import spelling_of
from chaseterm.assist.phrases import listing, short_name, value_text
from chaseterm.assist.repair.kinds import MERGING_KINDS, SAFE_KINDS
from chaseterm.assist.repair.plan import Step
from chaseterm.model.rules import Atom, Variable
from chaseterm.syntax.document import Located

_CUT_SHORT = {
    "unroll": "later generations of values are not invented, and earlier ones are kept apart",
    "bound": "nothing is computed from a value past the bound",
    "depth-counter": "nothing is invented for later generations, or for other rules' values",
}


def loss_of(step: Step) -> str:
    """A clause, or nothing."""
    if step.kind in SAFE_KINDS:
        return ""
    if amendment := step.rewrites[0].amendment:
        return amendment.loss
    if step.kind in _CUT_SHORT:
        return _CUT_SHORT[step.kind]
    located, rule = step.rewrites[0].located, step.rewrites[0].located.statement.rule
    assert rule is not None
    lost = _lost(step)
    if step.kind in MERGING_KINDS:
        now = [atom for atom in step.rewrites[0].rules[0].head if atom not in rule.head]
        return f"it derives {_atoms(located, now)} in place of {_atoms(located, lost)}"
    source = f" from {_atoms(located, rule.body)}" if rule.body else ""
    return f"it no longer derives {_atoms(located, lost)}{source}"


def losers(step: Step) -> list[str]:
    """The predicates of which the rules derive less, or something else."""
    lost = () if step.kind in SAFE_KINDS else _lost(step)
    document = step.rewrites[0].located.document
    return list(dict.fromkeys(short_name(atom.name, document) for atom in lost))


def _lost(step: Step) -> list[Atom]:
    return [
        atom
        for located, _, versions, _ in step.rewrites
        for atom in (located.statement.rule.head if located.statement.rule else ())
        if not any(atom in version.head for version in versions)
    ]


def _atoms(located: Located, atoms: Iterable[Atom]) -> str:
    def text(atom: Atom) -> str:
        terms = (
            spelling_of(located, term) if isinstance(term, Variable) else value_text(term)
            for term in atom.terms
        )
        return f"{short_name(atom.name, located.document)}({', '.join(terms)})"

    return listing(list(map(text, atoms)))
