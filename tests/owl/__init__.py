"""Small ontologies, and what chaseterm reads in them."""

from pathlib import Path

import chaseterm
from chaseterm.model.templates import compact
from chaseterm.syntax.dialects import dialect_named
from chaseterm.syntax.document import Document

EVERY_CONSTRUCT = Path(__file__).with_name("every_construct.ofn")
NAMESPACES = {
    "rdf": "http://www.w3.org/1999/02/22-rdf-syntax-ns#",
    "rdfs": "http://www.w3.org/2000/01/rdf-schema#",
    "owl": "http://www.w3.org/2002/07/owl#",
    "xsd": "http://www.w3.org/2001/XMLSchema#",
}
PARENTS = "SubClassOf(:Person ObjectSomeValuesFrom(:hasParent :Person))"


def functional(*axioms, iri="urn:o"):
    """Its axioms are on lines 2, 3 and so on."""
    prefixes = "Prefix(:=<urn:o#>) Prefix(swrlb:=<http://www.w3.org/2003/11/swrlb#>)"
    return "\n".join([f"{prefixes} Ontology(<{iri}>", *axioms, ")\n"])


def turtle(body, header="<urn:o> a owl:Ontology ."):
    """Its body starts on line 2."""
    prefixes = (f"@prefix {p}: <{iri}> ." for p, iri in {"": "urn:o#", **NAMESPACES}.items())
    return f"{' '.join(prefixes)} {header}\n{body}\n"


def rdf_xml(body, doctype=""):
    """Its body starts on line 2."""
    spaces = " ".join(f'xmlns:{prefix}="{iri}"' for prefix, iri in NAMESPACES.items())
    root = f'<rdf:RDF {spaces} xmlns="urn:o#" xml:base="urn:o"><owl:Ontology rdf:about=""/>'
    return f"{doctype}{root}\n{body}\n</rdf:RDF>\n"


def check(folder, text, name="o.owl", **options):
    (folder / name).write_text(text, encoding="utf-8", newline="")
    return chaseterm.check([folder / name], **options)


def document(text, name="o.owl"):
    return Document(name, text, dialect_named("owl"))


def parts_of(text):
    wholes = [located.statement for located in document(text).statements()]
    assert [problem for whole in wholes for problem in whole.problems] == []
    return [part for whole in wholes for part in (whole, *whole.parts)]


def meaning(text):
    """Its rules, EGDs, facts and constraints, apart from their order and their variables' names."""
    found = set()
    for part in parts_of(text):
        rules = [part.rule, part.premise, *(part.original.constraints() if part.original else ())]
        found.update((own[0].key(), *own[1:]) for own in map(compact, filter(None, rules)))
        found.update([*part.facts, part.egd and part.egd.equalities])
    return found
