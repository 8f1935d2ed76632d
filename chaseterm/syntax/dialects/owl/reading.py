"""Picks the reader by the text. Each is loaded when it is first needed."""

from __future__ import annotations

from contextlib import suppress

from chaseterm.model.limits import Limits
from chaseterm.syntax.dialects.owl.ontology import Ontology
from chaseterm.syntax.dialects.owl.triples import Graph
from chaseterm.syntax.dialects.owl.vocabulary import OWL, RDF, TYPE, is_absolute
from chaseterm.syntax.ontologies import syntax_of
from chaseterm.syntax.statements import Refusal


def read(ontology: Ontology) -> None:
    if graph := read_syntax(ontology):
        from chaseterm.syntax.dialects.owl.from_triples import read_graph

        read_graph(ontology, graph)
    ontology.mentions.sort()


def names_in(file: str, top: str) -> list[str]:
    """The IRIs that an ontology gives itself, in a text that may be cut short."""
    ontology = Ontology(file, top, Limits(), None)
    with suppress(Refusal):
        read_syntax(ontology)
    own = (s for s, name, value, _ in ontology.triples if (name, value) == (TYPE, OWL + "Ontology"))
    versions = (value for _, name, value, _ in ontology.triples if name == OWL + "versionIRI")
    return [
        iri
        for iri in (*ontology.iris, *own, *versions)
        if isinstance(iri, str) and is_absolute(iri)
    ]


def read_syntax(ontology: Ontology) -> Graph | None:
    """Gives the triples of RDF. The other syntaxes put their axioms into the ontology at once."""
    match syntax_of(ontology.text):
        case "XML":
            return _read_xml(ontology)
        case "functional":
            from chaseterm.syntax.dialects.owl import functional

            ontology.spelling = functional.SPELLING
            functional.read_functional(ontology)
        case "OBO":
            from chaseterm.syntax.dialects.owl import obo

            ontology.spelling, ontology.editor = obo.SPELLING, obo.Obo(ontology)
        case _:
            from chaseterm.syntax.dialects.owl import tokens, turtle

            ontology.spelling = tokens.SPELLING
            ontology.editor = graph = turtle.Turtle(ontology)
            return graph
    return None


def _read_xml(ontology: Ontology) -> Graph | None:
    from chaseterm.syntax.dialects.owl.elements import SPELLING, Elements

    ontology.spelling, elements = SPELLING, Elements(ontology)
    root = elements.root
    is_node = any(name.startswith(RDF) for name in root.attributes)
    if root.name == OWL + "Ontology" and not is_node:
        from chaseterm.syntax.dialects.owl.owl_xml import read_owl_xml

        read_owl_xml(ontology, elements)
        return None
    if not (is_node or root.name.startswith(RDF) or RDF in ontology.prefixes.values()):
        expected = "expected `rdf:RDF` or OWL's `Ontology` as the root of this XML"
        raise Refusal(root.tag(ontology.text), expected)
    from chaseterm.syntax.dialects.owl.rdf_xml import RdfXml

    ontology.editor = graph = RdfXml(ontology, elements)
    return graph
