"""Axioms as ontology editors show them: `Person SubClassOf hasParent some Person`."""

from __future__ import annotations

from collections.abc import Callable, Iterable

from chaseterm.model.rules import Term, Variable
from chaseterm.syntax.dialects.owl import axioms as owl
from chaseterm.syntax.dialects.owl.axioms import Axiom, Class, Role
from chaseterm.syntax.dialects.owl.vocabulary import THING
from chaseterm.syntax.printing import local_name

Namer = Callable[[str], str]


def of_role(role: Role, name: Namer) -> str:
    return f"inverse {name(role.name)}" if role.is_inverse else name(role.name)


def of_term(term: Term, name: Namer) -> str:
    if isinstance(term, Variable):
        return f"?{local_name(term.name)}"
    if term.kind == "name":
        return name(term.text)
    return term.text if term.kind in ("number", "boolean") else f'"{term.text}"'


def _operand(own: Class, name: Namer) -> str:
    is_closed = isinstance(own, str | owl.OneOf | owl.DataRange)
    return of_class(own, name) if is_closed else f"({of_class(own, name)})"


def of_class(own: Class, name: Namer) -> str:
    match own:
        case owl.And(parts) | owl.Or(parts):
            word = " and " if isinstance(own, owl.And) else " or "
            return word.join(_operand(part, name) for part in parts)
        case owl.Not(part):
            return f"not {_operand(part, name)}"
        case owl.Restriction("some" | "only" as bound, role, filler):
            return f"{of_role(role, name)} {bound} {_operand(filler, name)}"
        case owl.Restriction(bound, role, filler, count):
            counted = "" if filler == THING else f" {_operand(filler, name)}"
            return f"{of_role(role, name)} {bound} {count}{counted}"
        case owl.HasValue(role, value):
            return f"{of_role(role, name)} value {of_term(value, name)}"
        case owl.HasSelf(role):
            return f"{of_role(role, name)} Self"
        case owl.OneOf(values):
            return f"{{{', '.join(of_term(value, name) for value in values)}}}"
        case owl.DataRange(datatype, has_facets):
            return name(datatype) + "[…]" * has_facets
    return name(own)


def _related(word: str, operands: Iterable[str]) -> str:
    first, *others = operands
    return f"{first} {word} {', '.join(others or [first])}"


def of_axiom(axiom: Axiom, name: Namer) -> str:
    def classes(*own: Class) -> list[str]:
        return [of_class(each, name) for each in own]

    def roles(*own: Role) -> list[str]:
        return [of_role(each, name) for each in own]

    match axiom:
        case owl.SubClass(sub, sup):
            return _related("SubClassOf", classes(sub, sup))
        case owl.EquivalentClasses(members):
            return _related("EquivalentTo", classes(*members))
        case owl.DisjointClasses(members):
            return f"DisjointClasses: {', '.join(classes(*members))}"
        case owl.DisjointUnion(whole, members):
            return _related("DisjointUnionOf", classes(whole, *members))
        case owl.SubProperty(chain, sup_role):
            return _related("SubPropertyOf", [" o ".join(roles(*chain)), *roles(sup_role)])
        case owl.EquivalentProperties(related):
            return _related("EquivalentTo", roles(*related))
        case owl.InverseProperties(related):
            return _related("InverseOf", roles(*related))
        case owl.DisjointProperties(related):
            return f"DisjointProperties: {', '.join(roles(*related))}"
        case owl.Domain(role, member) | owl.Range(role, member):
            return _related(type(axiom).__name__, [*roles(role), *classes(member)])
        case owl.Trait(role, trait):
            return f"{trait}: {of_role(role, name)}"
        case owl.Key(owner, related):
            return _related("HasKey", [*classes(owner), *roles(*related)])
        case owl.Assertion(term, owl.HasValue(role, value)):
            return f"{of_term(term, name)} {of_role(role, name)} {of_term(value, name)}"
        case owl.Assertion(term, claim):
            return _related("Type", [of_term(term, name), *classes(claim)])
        case owl.Identity(terms, are_same):
            listed = ", ".join(of_term(term, name) for term in terms)
            return f"{'SameIndividual' if are_same else 'DifferentIndividuals'}: {listed}"
    sides = (", ".join(_atom(atom, name) for atom in side) for side in (axiom.body, axiom.head))
    return " -> ".join(sides)


def _atom(atom: owl.Assertion | owl.Identity | owl.BuiltIn, name: Namer) -> str:
    terms: tuple[Term, ...]
    match atom:
        case owl.BuiltIn(own, terms):
            word = local_name(own)
        case owl.Identity(terms, are_same):
            word = "sameAs" if are_same else "differentFrom"
        case owl.Assertion(term, owl.HasValue(role, value)):
            word, terms = of_role(role, name), (term, value)
        case owl.Assertion(term, claim):
            word, terms = _operand(claim, name), (term,)
    return f"{word}({', '.join(of_term(term, name) for term in terms)})"
