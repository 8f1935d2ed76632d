"""The axioms of an RDF graph, by the W3C's mapping. What fits none of its forms is a gap."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable
from typing import Any

from chaseterm.syntax.dialects.owl import axioms as owl
from chaseterm.syntax.dialects.owl.axioms import Axiom, Untranslatable, as_set
from chaseterm.syntax.dialects.owl.nodes import DEFINING, PARTS, Nodes
from chaseterm.syntax.dialects.owl.ontology import Ontology, Written
from chaseterm.syntax.dialects.owl.triples import Equivalence, Graph, Literal, Node, Resource
from chaseterm.syntax.dialects.owl.vocabulary import (
    ANNOTATION_PROPERTIES,
    LABEL,
    OWL,
    RDF,
    RDFS,
    SUBCLASS,
    SWRL,
    THING,
    TYPE,
)
from chaseterm.syntax.printing import local_name
from chaseterm.syntax.statements import unsupported

_RESERVED = (OWL, RDF, RDFS, SWRL)
_ENTITIES = ("Class", "ObjectProperty", "AnnotationProperty", "NamedIndividual")
_DECLARES = {
    **{OWL + kind: kind for kind in _ENTITIES},
    OWL + "DatatypeProperty": "DataProperty",
    OWL + "OntologyProperty": "AnnotationProperty",
    RDF + "Property": "Property",
    RDFS + "Class": "Class",
    RDFS + "Datatype": "Datatype",
}
_TRAITS = {f"{OWL}{trait}Property": trait for trait in owl.TRAITS}
_WRAPPERS = ("Restriction", "DataRange", "Annotation", "DeprecatedClass", "DeprecatedProperty")
_SILENT_TYPES = {*(OWL + name for name in _WRAPPERS), RDF + "List"}
_CLASSES = {THING, OWL + "Nothing"}
_SHACL, _SPIN = "http://www.w3.org/ns/shacl#", "http://spinrdf.org/spin#"
_FOREIGN_RULES = {
    **{_SHACL + name: "SHACL" for name in ("rule", "values")},
    **{_SPIN + name: "SPIN" for name in ("rule", "constructor")},
}
_TRIPLES_A_REPORT = 5000


class _Reader:
    def __init__(self, ontology: Ontology, graph: Graph) -> None:
        self._ontology, self._graph, self._triples = ontology, graph, ontology.triples
        self._nodes = nodes = Nodes(ontology, graph)
        self._typings: Counter[tuple[Resource, Node]] = Counter()
        self._about: set[Resource] = set()  # the subjects whose properties are annotations
        self._reified: list[tuple[Resource, int]] = []
        self._restrictions: set[Resource] = set()  # the named ones that have been read
        for subject, name, value, _ in self._triples:
            if name == TYPE:
                self._typings[subject, value] += 1
                if value in _DECLARES and isinstance(subject, str):
                    ontology.declared[_DECLARES[value]].add(subject)
                elif value in (OWL + "Ontology", OWL + "Axiom", OWL + "Annotation"):
                    self._about.add(subject)
        declared = ontology.declared
        logical = declared["ObjectProperty"] | declared["DataProperty"]
        self._annotations = ANNOTATION_PROPERTIES | (declared["AnnotationProperty"] - logical)
        cls, role, roles, term = nodes.expression, nodes.role, nodes.roles, nodes.term
        self._forms: dict[str, Callable[[Resource, Node], Axiom]] = {
            SUBCLASS: lambda s, o: owl.SubClass(cls(s), cls(o)),
            OWL + "equivalentClass": lambda s, o: owl.EquivalentClasses(as_set([cls(s), cls(o)])),
            OWL + "disjointWith": lambda s, o: owl.DisjointClasses(as_set([cls(s), cls(o)])),
            OWL + "disjointUnionOf": lambda s, o: owl.DisjointUnion(cls(s), nodes.classes(o)),
            RDFS + "subPropertyOf": lambda s, o: owl.SubProperty((role(s),), role(o)),
            OWL + "propertyChainAxiom": lambda s, o: owl.SubProperty(roles(o), role(s)),
            OWL + "equivalentProperty": lambda s, o: owl.EquivalentProperties(self._pair(s, o)),
            OWL + "propertyDisjointWith": lambda s, o: owl.DisjointProperties(self._pair(s, o)),
            OWL + "inverseOf": lambda s, o: owl.InverseProperties(self._pair(s, o)),
            RDFS + "domain": lambda s, o: owl.Domain(role(s), cls(o)),
            RDFS + "range": lambda s, o: owl.Range(role(s), nodes.filler(role(s), o)),
            OWL + "hasKey": lambda s, o: owl.Key(cls(s), as_set(roles(o))),
            OWL + "sameAs": lambda s, o: owl.Identity(as_set([term(s), term(o)]), True),
            OWL + "differentFrom": lambda s, o: owl.Identity(as_set([term(s), term(o)]), False),
        }

    def _pair(self, *nodes: Node) -> tuple[owl.Role, ...]:
        return tuple(sorted(map(self._nodes.role, nodes)))

    def read(self) -> None:
        ontology, annotations = self._ontology, self._annotations
        for index, (subject, name, value, piece) in enumerate(self._triples):
            if not index % _TRIPLES_A_REPORT:
                ontology.reach(piece.start)
            if name not in annotations:
                self._add(index, subject, name, value)
            elif name == LABEL and isinstance(subject, str) and isinstance(value, Literal):
                ontology.add_label(subject, value.text, value.language)
        if self._reified:
            self._add_reified()

    def _add(self, index: int, subject: Resource, name: str, value: Node) -> None:
        piece = self._triples[index][3]
        self._nodes.begin(index)
        try:
            axiom = self._axiom(index, subject, name, value)
        except Untranslatable as gap:
            self._ontology.problems.append(unsupported(self._graph.span_of(piece), str(gap)))
            return
        if axiom is None:
            return
        whole = self._graph.removable(self._triples[index])
        stretch: Any = whole if self._holds_just_that(whole) else None
        if stretch and name == OWL + "equivalentClass" and isinstance(subject, str):
            stretch = Equivalence(piece, subject)
        span = self._graph.span_of(whole if stretch else piece)
        self._ontology.axioms.append(Written(axiom, span, stretch))

    def _holds_just_that(self, piece: Any) -> bool:
        """Old files declare a name again wherever they use it."""
        used = self._nodes.used
        if piece is None or self._nodes.is_shared or not all(i in piece.triples for i in used):
            return False
        others = (self._triples[index] for index in piece.triples if index not in used)
        return all(
            name == TYPE and value in _DECLARES and self._typings[subject, value] > 1
            for subject, name, value, _ in others
        )

    def _axiom(self, index: int, subject: Resource, name: str, value: Node) -> Axiom | None:
        nodes, ontology = self._nodes, self._ontology
        if name == TYPE:
            return self._typing(index, subject, value)
        if name in self._forms:
            is_expression = name == OWL + "inverseOf" and isinstance(subject, int)
            is_datatype = subject in ontology.declared["Datatype"]
            if is_expression or is_datatype or subject in self._annotations:
                return None
            return self._forms[name](subject, value)
        if name in DEFINING and isinstance(subject, str):  # as OWL 1 defined classes
            return self._definition(subject, name, value)
        if name == OWL + "imports" and isinstance(value, str):
            ontology.imports.append((value, self._graph.span_of(self._triples[index][3])))
        elif name == OWL + "versionIRI" and isinstance(value, str):
            ontology.iris.append(value)
        elif name in _FOREIGN_RULES:
            raise Untranslatable(f"a {_FOREIGN_RULES[name]} rule is not read")
        elif name.startswith((OWL, RDFS, SWRL)):
            if name not in PARTS and name != RDFS + "member":
                raise Untranslatable(f"`{local_name(name)}` is not in OWL 2, or not in this form")
        elif name not in PARTS and subject not in self._about:
            return owl.Assertion(nodes.term(subject), nodes.has_value(owl.Role(name), value))
        return None

    def _definition(self, subject: str, name: str, value: Node) -> Axiom | None:
        if name == OWL + "onProperty":
            if subject in self._restrictions:
                return None
            self._restrictions.add(subject)
            meaning = self._nodes.restriction(subject, 0)
        else:
            meaning = self._nodes.combination(name, value, 0)
        return owl.EquivalentClasses((subject, meaning))

    def _typing(self, index: int, subject: Resource, value: Node) -> Axiom | None:
        nodes = self._nodes
        if not (isinstance(value, str) and value.startswith(_RESERVED)) or value in _CLASSES:
            if subject in self._about:
                return None
            return owl.Assertion(nodes.term(subject), nodes.expression(value))
        if value in _TRAITS:
            return owl.Trait(nodes.role(subject), _TRAITS[value])
        match value.removeprefix(OWL):
            case "Ontology":
                self._ontology.has_header = True
                self._ontology.iris += [subject] if isinstance(subject, str) else []
            case "Axiom":
                self._reified.append((subject, index))
            case "AllDisjointClasses":
                return owl.DisjointClasses(nodes.classes(nodes.one(subject, OWL + "members")))
            case "AllDisjointProperties":
                roles = nodes.roles(nodes.one(subject, OWL + "members"))
                return owl.DisjointProperties(as_set(roles))
            case "AllDifferent":
                members = nodes.one(subject, OWL + "members", OWL + "distinctMembers")
                return owl.Identity(as_set(map(nodes.term, nodes.members(members))), False)
            case "NegativePropertyAssertion":
                return nodes.denial(subject)
            case _ if value == SWRL + "Imp":
                return nodes.swrl_rule(subject)
            case name if value.startswith(OWL) and not (
                value in _DECLARES or value in _SILENT_TYPES
            ):
                raise Untranslatable(f"`{name}` is not in OWL 2, or not in this form")
        return None

    def _add_reified(self) -> None:
        """An annotated axiom is written twice. Editors take the copy for it even if it is alone."""
        axioms, places = self._ontology.axioms, defaultdict(list)
        for place, written in enumerate(axioms):
            places[written.axiom].append(place)
        for node, index in self._reified[:]:
            parts = (OWL + f"annotated{part}" for part in ("Source", "Property", "Target"))
            subject, name, value = (next(iter(self._nodes.every(node, p)), None) for p in parts)
            is_logical = name in self._forms or name == TYPE or name not in self._annotations
            if not (is_logical and isinstance(subject, Resource) and isinstance(name, str)):
                continue
            known = len(axioms)
            if value is not None:
                self._add(index, subject, name, value)
            if len(axioms) > known:
                copy = axioms.pop()
                for place in places.get(copy.axiom, ()):
                    axioms[place] = axioms[place]._replace(stretch=None)
                axioms += [] if copy.axiom in places else [copy._replace(stretch=None)]


def read_graph(ontology: Ontology, graph: Graph) -> None:
    _Reader(ontology, graph).read()
    ontology.triples.clear()
