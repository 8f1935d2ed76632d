"""The databases that a costly criterion is asked about, and the derivations that it finds."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from typing import NamedTuple

from chaseterm.model.answers import Assumption
from chaseterm.model.rules import Atom, Predicate, Term, Variable
from chaseterm.model.source import DataSource


class Start(NamedTuple):
    """The databases that a question is about."""

    # The predicates that may hold any rows at all. None: every predicate.
    unconstrained: frozenset[Predicate] | None = None
    # Rows that are known to be there. A variable stands for a null, the same one in every atom.
    facts: Collection[Atom] = ()
    # Predicates whose rows exist but could not be read: they may hold anything, and prove nothing.
    unknown: frozenset[Predicate] = frozenset()
    data: DataSource | None = None

    @property
    def assumes(self) -> Assumption:
        """With no source predicate, `sources` comes to the same as `data`."""
        return "any" if self.unconstrained is None else "sources" if self.unconstrained else "data"


class Firing(NamedTuple):
    rule: int  # an index into the rules that were asked about
    binding: Mapping[Variable, Term]  # of its body variables and its existential variables


class Branch(NamedTuple):
    """Firings that derive an image of a loop's start, if these alternatives are taken."""

    firings: tuple[Firing, ...]
    taken: tuple[int, ...]  # by each firing
    image: Mapping[Term, Term]


class Cases(NamedTuple):
    """Every run takes one of the ways in, and then one of the laps, again and again."""

    ways_in: tuple[Branch, ...]
    laps: tuple[Branch, ...]


class Certificate(NamedTuple):
    """A derivation that can be repeated for ever, with deeper nulls each time.

    In its atoms and bindings a `Variable` stands for a null.
    """

    database: tuple[Atom, ...]
    lead_in: tuple[Firing, ...]  # derives `loop_start` from `database`
    loop_start: tuple[Atom, ...]
    loop: tuple[Firing, ...]  # derives the image of `loop_start` under `pump` from `loop_start`
    pump: Mapping[Term, Term]
    # If it fires rules with alternatives. The lead-in and the loop are then those of the first.
    cases: Cases | None = None

    @property
    def branches(self) -> Cases:
        """Without cases, there is one of each kind."""
        way_in = Branch(self.lead_in, (0,) * len(self.lead_in), {})
        return self.cases or Cases(
            (way_in,), (Branch(self.loop, (0,) * len(self.loop), self.pump),)
        )

    @property
    def firings(self) -> list[Firing]:
        return [firing for kind in self.branches for branch in kind for firing in branch.firings]


class DriftCertificate(NamedTuple):
    """A derivation that can be repeated for ever, with each value changing as it did at first."""

    database: tuple[Atom, ...]
    lead_in: tuple[Firing, ...]
    loop_start: tuple[Atom, ...]
    loop: tuple[Firing, ...]  # their bindings have the computed values too
    next_start: tuple[Atom, ...]  # for each atom of `loop_start`, the one in its place a lap later
    others: tuple[Atom, ...] = ()  # rows that may be there as well. A variable is any value

    @property
    def pump(self) -> Mapping[Term, Term]:
        """Of the nulls alone, since a number may change in one place and stay in another."""
        atoms = zip(self.loop_start, self.next_start, strict=True)
        pairs = (pair for old, new in atoms for pair in zip(old.terms, new.terms, strict=True))
        return {old: new for old, new in pairs if isinstance(old, Variable)}


class Growth(NamedTuple):
    """What there is to tell of a loop whose values drift."""

    before: Atom
    after: Atom  # a lap later
    position: int  # of the value that grows
    trail: tuple[Atom, ...]  # the first atoms that it passes
    firings: tuple[Firing, ...]  # the way in, and the first laps
    hops: tuple[Atom, ...]  # if it goes round a loop of rows: those, in order
    on_any_loop: bool  # no condition or weight tells this loop of rows from another


class Step(NamedTuple):
    """One rule on a cycle: the value arrives in a body atom and leaves in a head atom."""

    rule: int
    body_atom: int
    body_position: int
    head_atom: int
    head_position: int
    special: bool  # what leaves is a new value, made from the one that arrived


class Divergence(NamedTuple):
    blamed: tuple[int, ...]
    cycle: tuple[Step, ...]  # in order, starting with a special step
    witness: tuple[Atom, ...]  # ground facts on which the chase is infinite
    certificate: Certificate | DriftCertificate
