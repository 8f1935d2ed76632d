"""Sets of tuples in a chase, and where one step backwards through a rule leads from each."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import NamedTuple

from chaseterm.model.classes import Classes
from chaseterm.model.shapes import Shape, most_general, renumber
from chaseterm.model.templates import Arguments, Template


class Projection(NamedTuple):
    """The tuples `terms`, for each atom of a predicate that matches a pattern."""

    name: str
    pattern: Shape
    terms: Arguments  # values of the pattern, and constants

    @staticmethod
    def of(name: str, atom: Arguments, terms: Iterable[int | str]) -> Projection:
        numbered = renumber((*atom, *terms))
        return Projection(name, numbered[: len(atom)], numbered[len(atom) :])

    @staticmethod
    def whole(name: str, arity: int) -> Projection:
        return Projection(name, most_general(arity), most_general(arity))

    @property
    def plain(self) -> Projection:
        """One with as many tuples, that is the same for any order of the terms."""
        values = {term for term in self.terms if isinstance(term, int)}
        return self._replace(terms=tuple(sorted(values)))

    @property
    def columns(self) -> list[int]:
        return [self.pattern.index(value) for value in self.plain.terms]


class Output(NamedTuple):
    """The tuples `terms`, one for each firing of a rule whose key matches a pattern."""

    rule: int
    key: Shape
    terms: Arguments  # values of the key, constants, and the rule's own new values, negated

    @property
    def kind(self) -> Arguments:
        """A tuple shows which of its nulls are the newest, so two kinds have none in common."""
        return self.rule, *(term if _is_new(term) else 0 for term in self.terms)

    def shared_with(self, other: Output) -> Output | None:
        """The tuples that two of one kind have in common."""
        shift = len(self.key)
        theirs = (
            term + shift if isinstance(term, int) and term > 0 else term
            for term in other.key + other.terms
        )
        merged = _unified(zip(self.key + self.terms, theirs, strict=True))
        if merged is None:
            return None
        return output(self.rule, applied(merged, self.key), applied(merged, self.terms))


def output(rule: int, key: Arguments, terms: Arguments) -> Output:
    numbered = renumber(key)
    return Output(rule, numbered, applied(dict(zip(key, numbered, strict=True)), terms))


Substitution = Mapping[int | str, int | str]


def applied(substitution: Substitution, terms: Arguments) -> Arguments:
    return tuple([substitution.get(term, term) for term in terms]) if substitution else terms


def _is_new(term: int | str) -> bool:
    return isinstance(term, int) and term < 0


def _unified(pairs: Iterable[tuple[int | str, int | str]]) -> Substitution | None:
    """Constants and new values equal nothing but themselves."""
    classes: Classes[int | str] = Classes()
    for pair in pairs:
        one, other = map(classes.find, pair)
        if isinstance(one, str):
            one, other = other, one
        if one != other and (isinstance(one, str) or _is_new(one) or _is_new(other)):
            return None
        classes.unite(one, other)
    return {term: classes.find(term) for term in list(classes)}


class Form:
    """A template, with its new values negated."""

    def __init__(self, template: Template, oblivious: bool) -> None:
        self.template, self.body = template, template.body
        bound = {term for atom in template.body for term in atom if isinstance(term, int)}
        self.head = [
            tuple([-t if isinstance(t, int) and t not in bound else t for t in atom])
            for atom in template.head
        ]
        used = set[int | str]().union(*template.head, *(ins for _, ins in template.computed))
        # The variables that tell one firing from another.
        self.key: Arguments = tuple(sorted(bound if oblivious else bound & used))

    def backwards(
        self, head_atom: int, wanted: Projection
    ) -> tuple[Substitution, Arguments] | None:
        """What the body must meet for that atom to give a tuple, and the tuple. None: it cannot."""
        atom, firsts = self.head[head_atom], dict[int | str, int | str]()
        for value, term in zip(wanted.pattern, atom, strict=True):
            firsts.setdefault(value, value if isinstance(value, str) else term)
        terms, needed = applied(firsts, wanted.terms), applied(firsts, wanted.pattern)
        if needed == atom or self.template.computed:  # a computed value may equal anything
            return {}, terms
        merged = _unified(zip(atom, needed, strict=True))
        return None if merged is None else (merged, applied(merged, terms))


def has_new(terms: Arguments) -> bool:
    return any(map(_is_new, terms))
