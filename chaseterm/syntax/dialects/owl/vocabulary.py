"""The IRIs that OWL reserves, and how a relative IRI is resolved."""

from __future__ import annotations

import re

from chaseterm.model.literals import XSD as XSD
from chaseterm.model.rules import Helper

RDF = "http://www.w3.org/1999/02/22-rdf-syntax-ns#"
RDFS = "http://www.w3.org/2000/01/rdf-schema#"
OWL = "http://www.w3.org/2002/07/owl#"
SWRL = "http://www.w3.org/2003/11/swrl#"
SWRL_BUILT_INS = "http://www.w3.org/2003/11/swrlb#"
STANDARD_PREFIXES = {"rdf": RDF, "rdfs": RDFS, "owl": OWL, "xsd": XSD}

THING, NOTHING = OWL + "Thing", OWL + "Nothing"
NAMED, SAME = OWL + "NamedIndividual", OWL + "sameAs"
DIFFERENT = Helper(OWL + "differentFrom")  # only ever in heads, which it keeps from being satisfied
TOP_PROPERTY, TOP_DATA_PROPERTY = OWL + "topObjectProperty", OWL + "topDataProperty"
TYPE, FIRST, REST, NIL = RDF + "type", RDF + "first", RDF + "rest", RDF + "nil"
LABEL, LITERAL, SUBCLASS = RDFS + "label", RDFS + "Literal", RDFS + "subClassOf"

DATATYPES = frozenset(
    {
        LITERAL,
        OWL + "real",
        OWL + "rational",
        *(RDF + name for name in ("PlainLiteral", "XMLLiteral", "langString", "HTML", "JSON")),
    }
)
ANNOTATION_PROPERTIES = frozenset(
    {
        *(RDFS + name for name in ("label", "comment", "seeAlso", "isDefinedBy")),
        *(OWL + name for name in ("deprecated", "versionInfo", "priorVersion")),
        *(OWL + name for name in ("backwardCompatibleWith", "incompatibleWith")),
    }
)

_SCHEME = re.compile(r"[A-Za-z][A-Za-z0-9+.-]*:")
_PARTS = re.compile(r"(?s)([A-Za-z][A-Za-z0-9+.-]*:)?(//[^/?#]*)?([^?#]*)(\?[^#]*)?(#.*)?")


def is_absolute(iri: str) -> bool:
    return _SCHEME.match(iri) is not None


def resolved(reference: str, base: str) -> str:
    """As RFC 3986 has it. `urljoin` drops a final `#`, and knows only some schemes."""
    if _SCHEME.match(reference):
        return reference
    if reference[:1] in ("#", ""):
        return base.partition("#")[0] + reference
    scheme, host, path, _, _ = _parts(base)
    _, own_host, own_path, query, fragment = _parts(reference)
    if own_host or own_path.startswith("/"):
        host, path = own_host or host, own_path
    elif own_path:
        path = (path[: path.rfind("/") + 1] or "/" * bool(host)) + own_path
    return scheme + host + _without_dots(path) + query + fragment


def _parts(iri: str) -> tuple[str, ...]:
    match = _PARTS.fullmatch(iri)
    assert match is not None
    return match.groups("")


def _without_dots(path: str) -> str:
    kept: list[str] = []
    for segment in (segments := path.split("/")):
        if segment not in (".", "..") or (segment == ".." and kept[-1:] in ([], [".."])):
            kept.append(segment)
        elif segment == ".." and kept != [""]:
            kept.pop()
    return "/".join(kept + [""] * (segments[-1] in (".", "..")))
