"""What the nodes of an RDF graph stand for: classes, properties, lists and SWRL atoms."""

from __future__ import annotations

from collections import Counter, defaultdict

from chaseterm.model.rules import Term, Variable
from chaseterm.syntax.dialects.owl import axioms as owl
from chaseterm.syntax.dialects.owl.axioms import Bound, Class, Role, Untranslatable, as_set
from chaseterm.syntax.dialects.owl.ontology import WITH_LITERALS, Ontology
from chaseterm.syntax.dialects.owl.triples import Graph, Literal, Node, Resource
from chaseterm.syntax.dialects.owl.vocabulary import (
    ANNOTATION_PROPERTIES,
    DATATYPES,
    FIRST,
    NIL,
    OWL,
    RDF,
    RDFS,
    REST,
    SWRL,
    THING,
    TOP_DATA_PROPERTY,
    TOP_PROPERTY,
    TYPE,
    XSD,
)
from chaseterm.syntax.printing import local_name
from chaseterm.syntax.statements import Refusal, Span

_COMBINING = ("intersectionOf", "unionOf", "complementOf", "datatypeComplementOf", "oneOf")
_RESTRICTING = ("onProperty", "onProperties", "hasValue", "hasSelf")
_COUNTING: dict[str, Bound] = {
    OWL + "minCardinality": "min",
    OWL + "maxCardinality": "max",
    OWL + "cardinality": "exactly",
    OWL + "minQualifiedCardinality": "min",
    OWL + "maxQualifiedCardinality": "max",
    OWL + "qualifiedCardinality": "exactly",
}
_QUANTIFYING: dict[str, Bound] = {OWL + "someValuesFrom": "some", OWL + "allValuesFrom": "only"}
_OWL_PARTS = """
    onClass onDataRange onDatatype withRestrictions inverseOf
    members distinctMembers annotatedSource annotatedProperty annotatedTarget
    sourceIndividual assertionProperty targetIndividual targetValue
"""
_SWRL_PARTS = (
    "body head argument1 argument2 arguments builtin classPredicate propertyPredicate dataRange"
)
_FACETS = """
    minInclusive minExclusive maxInclusive maxExclusive length minLength maxLength pattern
    totalDigits fractionDigits
"""
COMBINING = frozenset(OWL + name for name in _COMBINING)
RESTRICTING = frozenset(OWL + name for name in _RESTRICTING).union(_COUNTING, _QUANTIFYING)
# The properties that say nothing by themselves.
PARTS = COMBINING.union(
    RESTRICTING,
    (FIRST, REST, RDF + "langRange"),
    (XSD + name for name in _FACETS.split()),
    (OWL + name for name in _OWL_PARTS.split()),
    (SWRL + name for name in _SWRL_PARTS.split()),
)
_PROPERTIES = ANNOTATION_PROPERTIES.union(
    (TOP_PROPERTY, TOP_DATA_PROPERTY, OWL + "bottomObjectProperty", OWL + "bottomDataProperty"),
    [RDFS + "member"],
)


class Nodes:
    """Notes which triples one axiom takes."""

    def __init__(self, ontology: Ontology, graph: Graph) -> None:
        self._ontology, self._graph, self._triples = ontology, graph, ontology.triples
        self._described: dict[Resource, dict[str, list[int]]] = defaultdict(dict)
        self._references: Counter[int] = Counter()
        self._variables: set[Resource] = set()
        self._room = ontology.limits.unfolding + len(ontology.text)
        for index, (subject, name, value, _) in enumerate(self._triples):
            if name in PARTS or name == TYPE:
                self._described[subject].setdefault(name, []).append(index)
            if type(value) is int:
                self._references[value] += 1
            elif value == SWRL + "Variable":
                self._variables.add(subject)
        self.begin(0)

    def begin(self, index: int) -> None:
        self._index, self.used, self.is_shared = index, {index}, False

    def _span(self) -> Span:
        return self._graph.span_of(self._triples[self._index][3])

    def _enter(self, node: Resource, depth: int = 0) -> dict[str, list[int]]:
        self._room -= 1
        if self._room < 0:
            limit = self._ontology.limits.describe("unfolding")
            raise Refusal(self._span(), f"shared nodes unfold to more than {limit}")
        if depth > self._ontology.limits.nesting:
            self._ontology.check_nesting(depth, self._span())
        described = self._described.get(node, {})
        if isinstance(node, int):
            self.is_shared |= self._references[node] > 1
            self.used.update(described.get(TYPE, ()))
        return described

    def is_restriction(self, node: Node) -> bool:
        return isinstance(node, int) and not RESTRICTING.isdisjoint(self._described.get(node, ()))

    def every(self, node: Resource, name: str) -> list[Node]:
        indexes = self._described.get(node, {}).get(name, ())
        self.used.update(indexes)
        return list(dict.fromkeys(self._triples[index][2] for index in indexes))

    def one(self, node: Node, *names: str) -> Node:
        """Its value for whichever of these it has."""
        found = [] if isinstance(node, Literal) else [v for n in names for v in self.every(node, n)]
        if len(found) != 1:
            name = local_name(names[0])
            raise Untranslatable(f"expected one `{name}` in this axiom, and found {len(found)}")
        return found[0]

    def members(self, node: Node) -> list[Node]:
        cells: dict[Node, Node] = {}
        while node != NIL:
            if node in cells:
                raise Refusal(self._span(), "a list of this axiom leads back into itself")
            cells[node] = self.one(node, FIRST)
            if len(cells) > self._ontology.limits.list_length:
                self._ontology.check_length(len(cells), self._span())
            assert not isinstance(node, Literal)
            self._enter(node)
            node = self.one(node, REST)
        return list(cells.values())

    def term(self, node: Node) -> Term:
        if isinstance(node, Literal):
            return owl.literal(*node)
        return owl.individual(node if isinstance(node, str) else self._ontology.anonymous(node))

    def role(self, node: Node) -> Role:
        if isinstance(node, int):
            self._enter(node)
            inverse = self.one(node, OWL + "inverseOf")
            if isinstance(inverse, str):
                return self.role(inverse).inverse
        if not isinstance(node, str):
            raise Untranslatable("expected the name of a property in this axiom")
        if (
            node.startswith((OWL, RDFS)) or node in (TYPE, FIRST, REST)
        ) and node not in _PROPERTIES:
            raise Untranslatable(f"an axiom about `{local_name(node)}` itself is beyond OWL 2 DL")
        return Role(node)

    def roles(self, node: Node) -> tuple[Role, ...]:
        return tuple(map(self.role, self.members(node)))

    def classes(self, node: Node, depth: int = 0) -> tuple[Class, ...]:
        return as_set([self.expression(member, depth) for member in self.members(node)])

    def filler(self, role: Role, node: Node, depth: int = 0) -> Class:
        filler = self.expression(node, depth)
        if isinstance(filler, owl.DataRange):
            self._ontology.declared[WITH_LITERALS].add(role.name)
        return filler

    def has_value(self, role: Role, node: Node) -> Class:
        if isinstance(node, Literal):
            self._ontology.declared[WITH_LITERALS].add(role.name)
        return owl.HasValue(role, self.term(node))

    def expression(self, node: Node, depth: int = 0) -> Class:
        if isinstance(node, Literal):
            raise Untranslatable(f'expected a class in this axiom, and found "{node.text[:40]}"')
        if isinstance(node, str):
            if node.startswith(XSD) or node in DATATYPES:
                return owl.DataRange(node)
            return THING if node == RDFS + "Resource" else node
        described = self._enter(node, depth)
        parts = [
            self.combination(name, value, depth)
            for name in sorted(COMBINING.intersection(described))
            for value in self.every(node, name)
        ]
        if OWL + "onDatatype" in described:
            parts.append(self._with_facets(node))
        if self.is_restriction(node) or not parts:
            parts.append(self.restriction(node, depth))
        return parts[0] if len(parts) == 1 else owl.And(as_set(parts))

    def _with_facets(self, node: int) -> Class:
        for facet in self.members(self.one(node, OWL + "withRestrictions")):
            if isinstance(facet, int):
                self.used.update(*self._enter(facet).values())
        return owl.DataRange(str(self.one(node, OWL + "onDatatype")), has_facets=True)

    def combination(self, name: str, value: Node, depth: int) -> Class:
        if name == OWL + "oneOf":
            return owl.OneOf(as_set(map(self.term, self.members(value))))
        if name.endswith("omplementOf"):
            return owl.Not(self.expression(value, depth + 1))
        return (owl.Or if name == OWL + "unionOf" else owl.And)(self.classes(value, depth + 1))

    def restriction(self, node: Resource, depth: int) -> Class:
        """Some files put several on one node."""
        role, parts = self.role(self.one(node, OWL + "onProperty")), list[Class]()
        for name in self._described[node]:
            for value in self.every(node, name) if name in PARTS else ():
                if name in _QUANTIFYING:
                    filler = self.filler(role, value, depth + 1)
                    parts.append(owl.Restriction(_QUANTIFYING[name], role, filler))
                elif name in _COUNTING:
                    filler = self._counted(node, name, role, depth)
                    parts.append(owl.Restriction(_COUNTING[name], role, filler, _count(value)))
                elif name == OWL + "hasValue":
                    parts.append(self.has_value(role, value))
                elif name == OWL + "hasSelf":
                    parts.append(owl.HasSelf(role))
        if not parts:
            raise Untranslatable(f"a restriction on `{local_name(role.name)}` says nothing of it")
        return parts[0] if len(parts) == 1 else owl.And(as_set(parts))

    def _counted(self, node: Resource, name: str, role: Role, depth: int) -> Class:
        fillers = OWL + "onClass", OWL + "onDataRange"
        if "ualified" not in name and self._described[node].keys().isdisjoint(fillers):
            return THING
        return self.filler(role, self.one(node, *fillers), depth + 1)

    def denial(self, node: Resource) -> owl.Assertion:
        role = self.role(self.one(node, OWL + "assertionProperty"))
        value = self.one(node, OWL + "targetIndividual", OWL + "targetValue")
        subject = self.term(self.one(node, OWL + "sourceIndividual"))
        return owl.Assertion(subject, owl.Not(self.has_value(role, value)))

    def swrl_rule(self, node: Resource) -> owl.SwrlRule:
        body, head = (self.members(self.one(node, SWRL + side)) for side in ("body", "head"))
        return owl.SwrlRule(as_set(map(self._swrl_atom, body)), as_set(map(self._swrl_atom, head)))

    def _argument(self, node: Node) -> Term:
        return Variable(str(node)) if node in self._variables else self.term(node)

    def _swrl_atom(self, node: Node) -> owl.Assertion | owl.Identity | owl.BuiltIn:
        def part(name: str) -> Node:
            return self.one(node, SWRL + name)

        kind = local_name(str(self.one(node, TYPE)))
        if kind == "BuiltinAtom":
            arguments = tuple(map(self._argument, self.members(part("arguments"))))
            return owl.BuiltIn(str(part("builtin")), arguments)
        first = self._argument(part("argument1"))
        if kind in ("ClassAtom", "DataRangeAtom"):
            claim = self.expression(part("classPredicate" if kind == "ClassAtom" else "dataRange"))
            return owl.Assertion(first, claim)
        second = self._argument(part("argument2"))
        if kind in ("SameIndividualAtom", "DifferentIndividualsAtom"):
            return owl.Identity(as_set([first, second]), kind == "SameIndividualAtom")
        role = self.role(part("propertyPredicate"))
        if kind == "DatavaluedPropertyAtom":
            self._ontology.declared[WITH_LITERALS].add(role.name)
        return owl.Assertion(first, owl.HasValue(role, second))


def _count(node: Node) -> int:
    text = node.text.strip().removeprefix("+") if isinstance(node, Literal) else ""
    if not owl.is_count(text):
        raise Untranslatable("expected a whole number as the cardinality in this axiom")
    return int(text)
