"""The axioms of an RDF graph, by the W3C's mapping. What fits none of its forms is a gap."""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from collections.abc import Callable
from typing import Any

from chaseterm.syntax.dialects.owl import axioms as owl
from chaseterm.syntax.dialects.owl.axioms import Axiom, Untranslatable, as_set
from chaseterm.syntax.dialects.owl.nodes import COMBINING, PARTS, RESTRICTING, Nodes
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
from chaseterm.syntax.statements import unsupported

_LOOKS_RESERVED = re.compile(
    r"https?://www\.w3\.org/(?:2002/0?7/owl|2000/0?1/rdf-schema|1999/0?2/22-rdf-syntax|2003/11/swrl#)"
)
_PLAIN_RDF = re.compile(rf"{RDF}(?:value|subject|predicate|object|_\d+)|{RDFS}member")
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
_SILENT_TYPES = {*(OWL + name for name in _WRAPPERS)}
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
        self._datatypes = declared["Datatype"] - declared["Class"]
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
                continue
            ontology.annotating.add(name)
            if name == LABEL and isinstance(subject, str) and isinstance(value, Literal):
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
        """None: the triple is no axiom. If it is not understood, that is raised."""
        nodes, ontology = self._nodes, self._ontology
        if name == TYPE:
            return self._typing(index, subject, value)
        if name == OWL + "inverseOf" and isinstance(subject, int):
            # One makes the node an expression. What it is also the inverse of is the same property.
            first, *others = nodes.every(subject, name)
            return owl.EquivalentProperties(self._pair(first, value)) if value in others else None
        if name in self._forms:
            is_datatype = name == OWL + "equivalentClass" and subject in self._datatypes
            return None if is_datatype else self._forms[name](subject, value)
        if name in PARTS:  # OWL 1 defined a named class by writing its parts on it
            is_defining = isinstance(subject, str) and (name in COMBINING or name in RESTRICTING)
            return self._definition(str(subject), name, value) if is_defining else None
        if name == OWL + "imports" and isinstance(value, str):
            ontology.imports.append((value, self._graph.span_of(self._triples[index][3])))
        elif name == OWL + "versionIRI" and isinstance(value, str):
            ontology.iris.append(value)
        elif name in _FOREIGN_RULES:
            raise Untranslatable(f"a {_FOREIGN_RULES[name]} rule is not read")
        elif _LOOKS_RESERVED.match(name) and not _PLAIN_RDF.fullmatch(name):
            raise Untranslatable(f"`{name}` is not in OWL 2, or not in this form")
        elif nodes.is_restriction(value):
            raise Untranslatable(
                f"`{name}` is not in OWL 2, and yet has a restriction as its value"
            )
        elif subject in self._about:
            ontology.annotating.add(name)
        else:
            return owl.Assertion(nodes.term(subject), nodes.has_value(owl.Role(name), value))
        return None

    def _definition(self, subject: str, name: str, value: Node) -> Axiom | None:
        if name in COMBINING:
            meaning = self._nodes.combination(name, value, 0)
        elif subject in self._restrictions:
            return None
        else:
            self._restrictions.add(subject)
            meaning = self._nodes.restriction(subject, 0)
        return owl.EquivalentClasses((subject, meaning))

    def _typing(self, index: int, subject: Resource, value: Node) -> Axiom | None:
        nodes = self._nodes
        if not (isinstance(value, str) and _LOOKS_RESERVED.match(value)) or value in _CLASSES:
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
            case _ if not (
                value in _DECLARES or value in _SILENT_TYPES or value.startswith((RDF, RDFS, SWRL))
            ):
                raise Untranslatable(f"`{value}` is not in OWL 2, or not in this form")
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
