"""What grows on a cycle that computes, and the loop of rows that lets it."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from decimal import Decimal

from chaseterm.analysis.findings import Finding, Witness
from chaseterm.assist.phrases import atom_text, listing, plural
from chaseterm.model.gaps import GapKind
from chaseterm.model.outcome import Growth
from chaseterm.model.rules import Atom, Constant

_GUESSES = GapKind.GUESSED_ROWS, GapKind.GUESSED_KINDS
_MOST_ROWS = 6
_LONGEST_TEXT = 40


def is_short(atom: Atom) -> bool:
    return all(len(term.text) <= _LONGEST_TEXT for term in atom.terms if isinstance(term, Constant))


def growth_notes(finding: Finding, witness: Witness, names: Mapping[str, str]) -> Iterator[str]:
    growth = witness.growth
    assert growth is not None
    yield from _change(growth, names)
    start = witness.facts
    if growth.hops:
        yield _loop(finding, growth, names)
        start = tuple(fact for fact in start if fact not in growth.hops) or start
    verb = "would start" if finding.kind == "latent" else "starts"
    rows = listing([atom_text(fact, names) for fact in start], _MOST_ROWS)
    yield f"{verb} from rows such as {rows}"
    gaps = finding.proof.gaps if finding.proof else ()
    yield from dict.fromkeys(gap.reason for gap in gaps if gap.kind in _GUESSES)


def _change(growth: Growth, names: Mapping[str, str]) -> Iterator[str]:
    before, after = growth.before.terms[growth.position], growth.after.terms[growth.position]
    if not (isinstance(before, Constant) and isinstance(after, Constant)):
        return
    if before.kind == "string":
        change = "gets longer"
    else:
        step = Decimal(after.text) - Decimal(before.text)
        amount = f"{abs(step):,}" if step == int(step) else f"{float(abs(step)):,.9g}"
        change = f"{'grows' if step > 0 else 'falls'} by {amount}"
    name = names[growth.before.name]
    column = (
        f"argument {growth.position + 1} of" if len(growth.before.terms) > 1 else "the value in"
    )
    yield f"{column} {name} {change} each time round, and nothing stops it"


def _loop(finding: Finding, growth: Growth, names: Mapping[str, str]) -> str:
    tables = list(dict.fromkeys(f"`{names[row.name]}`" for row in growth.hops))
    has = f"{listing(tables)} {'has' if len(tables) == 1 else 'make'} a loop"
    rows = listing([atom_text(row, names) for row in growth.hops], _MOST_ROWS)
    if finding.known:
        return f"{has} of {plural(len(growth.hops), 'row')}: {rows}"
    return f"it never ends if {has}{', such as' if growth.on_any_loop else ' like'} {rows}"
