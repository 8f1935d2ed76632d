"""What an ontology says, in whichever syntax. A named class is just its IRI."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal, NamedTuple, TypeVar

from chaseterm.model import literals
from chaseterm.model.rules import Constant, Term
from chaseterm.syntax.dialects.owl.vocabulary import OWL, RDF, THING, XSD

Member = TypeVar("Member")
Bound = Literal["some", "only", "min", "max", "exactly"]
TRAITS = (
    *("Functional", "InverseFunctional", "Reflexive", "Irreflexive"),
    *("Symmetric", "Asymmetric", "Transitive"),
)
_TEXTS = {XSD + name for name in ("normalizedString", "token", "language", "Name", "NCName")}


class Role(NamedTuple):
    name: str
    is_inverse: bool = False

    @property
    def inverse(self) -> Role:
        return Role(self.name, not self.is_inverse)


@dataclass(frozen=True, slots=True)
class And:
    parts: tuple[Class, ...]


@dataclass(frozen=True, slots=True)
class Or:
    parts: tuple[Class, ...]


@dataclass(frozen=True, slots=True)
class Not:
    part: Class


@dataclass(frozen=True, slots=True)
class Restriction:
    bound: Bound
    role: Role
    filler: Class = THING
    count: int = 1


@dataclass(frozen=True, slots=True)
class HasValue:
    role: Role
    value: Term


@dataclass(frozen=True, slots=True)
class HasSelf:
    role: Role


@dataclass(frozen=True, slots=True)
class OneOf:
    values: tuple[Term, ...]


@dataclass(frozen=True, slots=True)
class DataRange:
    """A test of a literal, which is never evaluated."""

    datatype: str
    has_facets: bool = False


Class = str | And | Or | Not | Restriction | HasValue | HasSelf | OneOf | DataRange


@dataclass(frozen=True, slots=True)
class SubClass:
    sub: Class
    sup: Class


@dataclass(frozen=True, slots=True)
class EquivalentClasses:
    classes: tuple[Class, ...]


@dataclass(frozen=True, slots=True)
class DisjointClasses:
    classes: tuple[Class, ...]


@dataclass(frozen=True, slots=True)
class DisjointUnion:
    whole: Class
    classes: tuple[Class, ...]


@dataclass(frozen=True, slots=True)
class SubProperty:
    chain: tuple[Role, ...]
    sup: Role


@dataclass(frozen=True, slots=True)
class EquivalentProperties:
    roles: tuple[Role, ...]


@dataclass(frozen=True, slots=True)
class InverseProperties:
    roles: tuple[Role, ...]


@dataclass(frozen=True, slots=True)
class DisjointProperties:
    roles: tuple[Role, ...]


@dataclass(frozen=True, slots=True)
class Domain:
    role: Role
    domain: Class


@dataclass(frozen=True, slots=True)
class Range:
    role: Role
    range: Class


@dataclass(frozen=True, slots=True)
class Trait:
    role: Role
    trait: str


@dataclass(frozen=True, slots=True)
class Key:
    owner: Class
    roles: tuple[Role, ...]


@dataclass(frozen=True, slots=True)
class Assertion:
    """Of a class, or of a property by `HasValue`. In a SWRL rule, its terms may be variables."""

    term: Term
    claim: Class


@dataclass(frozen=True, slots=True)
class Identity:
    individuals: tuple[Term, ...]
    are_same: bool


@dataclass(frozen=True, slots=True)
class BuiltIn:
    name: str
    terms: tuple[Term, ...]


@dataclass(frozen=True, slots=True)
class SwrlRule:
    body: tuple[Assertion | Identity | BuiltIn, ...]
    head: tuple[Assertion | Identity | BuiltIn, ...]


Axiom = (
    SubClass
    | EquivalentClasses
    | DisjointClasses
    | DisjointUnion
    | SubProperty
    | EquivalentProperties
    | InverseProperties
    | DisjointProperties
    | Domain
    | Range
    | Trait
    | Key
    | Assertion
    | Identity
    | SwrlRule
)


class Untranslatable(Exception):
    """An axiom that is well written, and yet a gap. The text is a clause that says why."""


def as_set(members: Iterable[Member]) -> tuple[Member, ...]:
    """In one order, whichever the file has, so that every syntax gives the same rules."""
    return tuple(sorted(set(members), key=lambda member: (type(member) is not str, repr(member))))


def is_count(text: str) -> bool:
    """Whether it can be a cardinality."""
    return re.fullmatch("[0-9]{1,18}", text) is not None


def individual(iri: str) -> Constant:
    return Constant(iri, "name")


def has_other_spellings(value: Term) -> bool:
    """As a date has, which `literal` leaves as it is written."""
    return isinstance(value, Constant) and value.kind == "typed"


def literal(text: str, datatype: str = "", language: str = "") -> Constant:
    if datatype == RDF + "PlainLiteral" and "@" in text:
        text, _, language = text.rpartition("@")
    if language:
        return literals.tagged(text, language)
    if datatype in ("", RDF + "PlainLiteral") or datatype in _TEXTS:
        return Constant(text)
    if datatype == OWL + "rational" and (
        ratio := re.fullmatch(r"([-+]?\d{1,99})/([1-9]\d{0,99})", text)
    ):
        whole, rest = divmod(int(ratio[1]), int(ratio[2]))
        if not rest:
            return literals.number(str(whole))
    value = literals.typed(text if datatype == XSD + "string" else text.strip(), datatype)
    if datatype == XSD + "decimal" and value.kind == "number":  # in OWL, 5.0 is the integer 5
        return literals.decimal(text.strip())
    return value
