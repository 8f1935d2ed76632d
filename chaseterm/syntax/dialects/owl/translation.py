"""The one translation of axioms. It knows no syntax."""

from __future__ import annotations

import zlib
from collections.abc import Collection, Iterator, Mapping, Sequence
from itertools import combinations, pairwise, permutations

from chaseterm.model.limits import Limits
from chaseterm.model.rules import Atom, Egd, Helper, Rule, Term, Variable
from chaseterm.syntax.dialects.owl import axioms as owl
from chaseterm.syntax.dialects.owl import manchester, swrl
from chaseterm.syntax.dialects.owl.axioms import Axiom, Class, HasValue, Not, Restriction, Role
from chaseterm.syntax.dialects.owl.clauses import Claim, Clause, Clauses, Draft, X
from chaseterm.syntax.dialects.owl.normal_form import Normaliser, invents, only_denies
from chaseterm.syntax.dialects.owl.ontology import WITH_LITERALS
from chaseterm.syntax.dialects.owl.vocabulary import (
    ANNOTATION_PROPERTIES,
    DIFFERENT,
    LABEL,
    NAMED,
    RDFS,
    SAME,
    THING,
)

_OTHER = Variable("w")
_SAME = (Atom(SAME, (X, _OTHER)),)
SAMENESS = Clause(egd=Egd(_SAME, ((X, _OTHER),)), premise=Rule(_SAME, ()))
_MOST_PAIRED = 20  # of more different individuals, only neighbours are said to differ


class Translator:
    def __init__(self, declared: Mapping[str, Collection[str]], limits: Limits, size: int) -> None:
        """`size` is that of the text, which ordinary axioms are far from filling."""
        objects = declared["ObjectProperty"]
        data = {*declared["DataProperty"], *declared[WITH_LITERALS]}.difference(objects)
        self.data_properties = data | {LABEL, RDFS + "comment"}
        annotations = ANNOTATION_PROPERTIES.union(declared["AnnotationProperty"])
        self._annotations = annotations.difference(objects, declared["DataProperty"])
        self._limits, self._size = limits, size
        self._normaliser = Normaliser({*declared["Datatype"]} - {*declared["Class"]}, self._spend)
        self.helpers: dict[str, Class] = {}  # each with the class that it stands for
        self.refill()

    @property
    def values(self) -> set[Term]:
        return self._normaliser.values

    def refill(self) -> None:
        self._room = self._limits.unfolding + self._size

    def _spend(self, atoms: int) -> None:
        if atoms > self._room:
            limit = self._limits.describe("unfolding")
            raise owl.Untranslatable(f"with this axiom, the rules unfold to more than {limit}")
        self._room -= atoms

    def annotation_properties(self, axiom: Axiom) -> list[str]:
        """Those that it is about, if about no other. RDF shows that only by their declarations."""
        roles: Sequence[Role] = ()
        match axiom:
            case owl.SubProperty(chain, sup):
                roles = *chain, sup
            case owl.Domain(role) | owl.Range(role) | owl.Assertion(_, HasValue(role)):
                roles = [role]
        names = [role.name for role in roles]
        return names if self._annotations.issuperset(names) else []

    def is_refuted_by_invention(self, own: Class) -> bool:
        """As `only` is, on the left of an inclusion."""
        self.refill()
        return invents(self._normaliser.normal(own, False))

    def clauses(self, axiom: Axiom, constraints: bool = False) -> Iterator[tuple[Axiom, Clause]]:
        """The constraints, or all the others, each with its part of the axiom."""

        marks: list[int] = []

        def name_helper(claim: Class, holds: bool) -> Helper:
            # It outlasts edits elsewhere, as a baseline needs, and serves this axiom alone.
            meant = claim if holds else self._normaliser.normal(claim, False)
            if not marks:
                marks.append(zlib.crc32(repr(axiom).encode("utf-8", "replace")))
            name = Helper(f"({manchester.of_class(meant, str)}) {marks[0] ^ holds:08x}")
            self.helpers[name] = meant
            return name

        if isinstance(axiom, owl.Identity):
            yield from [] if constraints else [(axiom, self._identity(axiom))]
            return
        clauses = Clauses(self._normaliser, self._spend, name_helper)
        for part in self._parts(axiom, constraints):
            for clause in (c for draft in self._drafts(part) for c in clauses.of(draft)):
                if constraints != bool(clause.rule or clause.egd or clause.facts):
                    yield part, clause

    def _identity(self, axiom: owl.Identity) -> Clause:
        terms = axiom.individuals
        self.values.update(terms)
        is_chain = axiom.are_same or len(terms) > _MOST_PAIRED
        pairs = pairwise(terms) if is_chain else combinations(terms, 2)
        return Clause(facts=tuple(Atom(SAME if axiom.are_same else DIFFERENT, p) for p in pairs))

    def _parts(self, axiom: Axiom, constraints: bool) -> Iterator[Axiom]:
        match axiom:
            case owl.SubClass(sub, owl.And(classes)):
                for each in classes:
                    yield from self._parts(owl.SubClass(sub, each), constraints)
            case owl.EquivalentClasses(classes):
                for pair in _both_ways(classes):
                    yield from self._parts(owl.SubClass(*pair), constraints)
            case owl.DisjointUnion(whole, classes):
                yield from self._parts(owl.EquivalentClasses((whole, owl.Or(classes))), constraints)
                yield from self._parts(owl.DisjointClasses(classes), constraints)
            case owl.DisjointClasses(classes):
                # Most pairs give a mere constraint, and there can be millions.
                normal = self._normaliser.normal
                plain = (
                    set() if constraints else {c for c in classes if only_denies(normal(c, False))}
                )
                ordered = sorted(classes, key=plain.__contains__)
                for place, one in enumerate(ordered[: len(ordered) - len(plain)]):
                    yield from (owl.SubClass(one, Not(other)) for other in ordered[place + 1 :])
            case owl.EquivalentProperties(roles):
                yield from (owl.SubProperty((sub,), sup) for sub, sup in _both_ways(roles))
            case owl.InverseProperties((one_role, other_role)):
                yield owl.SubProperty((one_role,), other_role.inverse)
                yield owl.SubProperty((other_role,), one_role.inverse)
            case owl.DisjointProperties(roles):
                yield from map(
                    owl.DisjointProperties, combinations(roles, 2) if constraints else ()
                )
            case _:
                yield axiom

    def _drafts(self, part: Axiom) -> Iterator[Draft]:
        if isinstance(part, owl.SwrlRule):
            yield from swrl.drafts_of(part, self.data_properties, self._normaliser)
            return
        claims = self._claims(part)
        self.values.update(term for term, _ in claims)
        yield Draft([(term, self._normaliser.normal(claim)) for term, claim in claims])

    def _claims(self, part: Axiom) -> list[Claim]:
        """It says that one of these holds."""
        match part:
            case owl.SubClass(sub, sup):
                return [(X, Not(sub)), (X, sup)]
            case owl.Domain(role, domain):
                return [(X, Not(Restriction("some", role))), (X, domain)]
            case owl.Range(role, range_):
                return [(X, Restriction("only", role, range_))]
            case owl.SubProperty(chain, sup):
                return _chained(chain, sup)
            case owl.DisjointProperties(roles):
                return [(X, Not(HasValue(role, _OTHER))) for role in roles]
            case owl.Trait(role, trait):
                return _of_trait(role, trait)
            case owl.Key(owner, roles):
                return self._of_key(owner, roles)
            case owl.Assertion(term, claim):
                return [(term, claim)]
        raise AssertionError(part)

    def _of_key(self, owner: Class, roles: Sequence[Role]) -> list[Claim]:
        values = {role: Variable(f"k{number}") for number, role in enumerate(roles, 1)}
        wanted: list[Class] = [owner, NAMED, *(HasValue(*pair) for pair in values.items())]
        named = (value for role, value in values.items() if role.name not in self.data_properties)
        return [
            *((member, Not(claim)) for member in (X, _OTHER) for claim in wanted),
            *((value, Not(NAMED)) for value in named),
            (X, owl.OneOf((_OTHER,))),
        ]


def _both_ways(members: Sequence[owl.Member]) -> Iterator[tuple[owl.Member, owl.Member]]:
    """Between the first, which is a name if any is, and each other."""
    for other in members[1:]:
        yield from permutations((members[0], other), 2)


def _chained(chain: Sequence[Role], sup: Role) -> list[Claim]:
    if not chain:
        raise owl.Untranslatable("a chain of no properties is not in OWL 2")
    terms = [X, *(Variable(f"y{number or ''}") for number in range(len(chain)))]
    steps = zip(chain, pairwise(terms), strict=True)
    claims: list[Claim] = [(one, Not(HasValue(role, other))) for role, (one, other) in steps]
    return [*claims, (X, HasValue(sup, terms[-1]))]


def _of_trait(role: Role, trait: str) -> list[Claim]:
    match trait:
        case "Functional" | "InverseFunctional":
            return [(X, Restriction("max", role if trait == "Functional" else role.inverse, THING))]
        case "Reflexive":
            return [(X, owl.HasSelf(role))]
        case "Irreflexive":
            return [(X, Not(owl.HasSelf(role)))]
        case "Symmetric":
            return _chained([role], role.inverse)
        case "Asymmetric":
            return [(X, Not(HasValue(each, _OTHER))) for each in (role, role.inverse)]
    return _chained([role, role], role)
