"""Reads OWL/XML."""

from __future__ import annotations

from chaseterm.syntax.dialects.owl.axioms import is_count
from chaseterm.syntax.dialects.owl.elements import XML, Element, Elements
from chaseterm.syntax.dialects.owl.ontology import Ontology
from chaseterm.syntax.dialects.owl.structure import Structure, Tree
from chaseterm.syntax.dialects.owl.triples import Literal
from chaseterm.syntax.dialects.owl.vocabulary import OWL, STANDARD_PREFIXES
from chaseterm.syntax.statements import Refusal, Span


class _Reader:
    def __init__(self, ontology: Ontology) -> None:
        self._ontology, self._text = ontology, ontology.text
        self._prefixes = {**STANDARD_PREFIXES, **ontology.prefixes}

    def read(self, elements: Elements) -> None:
        ontology, attributes = self._ontology, elements.root.attributes
        ontology.editor = structure = Structure(ontology)
        ontology.has_header = True
        ontology.iris += filter(None, map(attributes.get, ("ontologyIRI", "versionIRI")))
        base = elements.root.base(ontology, ontology.name)
        ontology.prefixes.pop("", None)
        for element in elements.children():
            if element.name == OWL + "Prefix":
                prefix, iri = (self._attribute(element, name) for name in ("name", "IRI"))
                iri = ontology.namespace(ontology.iri(iri, base), element.tag(self._text))
                ontology.prefixes[prefix] = self._prefixes[prefix] = iri
            else:
                structure.add(self._tree(element, base, 1))

    def _attribute(self, element: Element, name: str) -> str:
        if name not in element.attributes:
            raise Refusal(element.tag(self._text), f"expected the attribute `{name}`")
        return element.attributes[name]

    def _expanded(self, name: str, span: Span) -> str:
        prefix, _, local = name.partition(":") if ":" in name else ("", "", name)
        if prefix not in self._prefixes:
            raise Refusal(span, f"the prefix `{prefix}:` is not declared")
        return self._prefixes[prefix] + local

    def _tree(self, element: Element, base: str, depth: int) -> Tree:
        ontology, attributes = self._ontology, element.attributes
        kind, span, text = element.name.removeprefix(OWL), element.span(self._text), element.texts
        base = element.base(ontology, base)
        ontology.check_nesting(depth, span)
        ontology.check_length(len(element.children), span)
        if kind == "Literal":
            datatype, language = attributes.get("datatypeIRI"), attributes.get(XML + "lang", "")
            value = Literal(
                "".join(text), self._ontology.iri(datatype, base) if datatype else "", language
            )
            return Tree(kind, span, value=value)
        if kind == "AnonymousIndividual":
            return Tree(kind, span, value=self._attribute(element, "nodeID").removeprefix("_:"))
        parts, written = [], "".join(text).strip()
        if kind in ("IRI", "Import") or "IRI" in attributes:
            parts.append(
                Tree("IRI", span, value=self._ontology.iri(attributes.get("IRI", written), base))
            )
        elif kind == "AbbreviatedIRI" or "abbreviatedIRI" in attributes:
            iri = self._expanded(attributes.get("abbreviatedIRI", written), span)
            parts.append(Tree("IRI", span, value=iri))
        elif written:
            raise Refusal(element.tag(self._text), "expected only elements in this one")
        if parts:
            declares = element.parent is not None and element.parent.name == OWL + "Declaration"
            ontology.mentions.append((element.start, parts[0].value, declares))
        if kind.endswith("Cardinality"):
            count = self._attribute(element, "cardinality").strip()
            if not is_count(count):
                raise Refusal(element.tag(self._text), "expected a whole number as `cardinality`")
            parts.append(Tree("Number", span, value=int(count)))
        parts += [self._tree(child, base, depth + 1) for child in element.children]
        return parts[0] if kind.endswith("IRI") and parts else Tree(kind, span, parts)


def read_owl_xml(ontology: Ontology, elements: Elements) -> None:
    _Reader(ontology).read(elements)
