"""Tells ontologies, and their syntaxes, without loading a reader."""

from __future__ import annotations

import re
from typing import Literal

from chaseterm.syntax.foreign import language_of
from chaseterm.syntax.sample import TOP, suffix_of

DIALECT = "owl"
OWN_SUFFIXES = (".owl", ".ofn", ".owx", ".obo")
SUFFIXES = (*OWN_SUFFIXES, ".ttl", ".rdf", ".nt")  # the others may hold plain data

_COMMENTS = r"[\s\ufeff]*(?:[#!][^\r\n]*[\r\n]\s*)*"
_OPENINGS = (
    r"(?P<XML><\?xml|<!|<[A-Za-z_][\w.-]*(?::[\w.-]+)?\s|<(?:rdf:RDF|Ontology|html)>)"
    r"|(?P<functional>Prefix\s*\(\s*[^\s:()]*:\s*=|Ontology\s*\((?![^()]*\)\s*[-.,:→]))"
    r"|(?P<OBO>\[(?:Term|Typedef|Instance)\]|format-version:\s)"
)
_OWL = r"(?:\bowl:|/2002/07/owl#)"
_TYPES = rf"{_OWL}(?:Ontology|Class|Restriction|\w+Property)\b"
_AXIOMS = rf"{_TYPES}|[:#](?:sub(?:Class|Property)Of|equivalentClass|onProperty)\b|<Ontology\s"
_STANZA = r"[\r\n]\[T(?:erm|ypedef)\]"
_RULES = r"\)\s*(?::-|->|→)"


def syntax_of(text: str) -> Literal["XML", "functional", "OBO", "Turtle"]:
    found = re.match(f"{_COMMENTS}(?:{_OPENINGS})", text)
    if found is None:
        is_tagged = re.match(rf"{_COMMENTS}[\w-]+: ", text) and re.search(_STANZA, text)
        return "OBO" if is_tagged else "Turtle"
    return "XML" if found["XML"] else "OBO" if found["OBO"] else "functional"


def is_ontology(name: str, text: str) -> bool:
    """Or RDF without axioms, or a broken file that is named as one."""
    has_suffix, top = suffix_of(name) in SUFFIXES, text[:TOP]
    if not has_suffix and not any(
        sign in top for sign in ("/owl#", "/rdf-sch", "/22-rdf", "id: ", "Ontology")
    ):
        return False
    syntax = syntax_of(text)
    if syntax != "Turtle":
        return (
            has_suffix or syntax != "XML" or re.search(r"<(?:\w+:RDF|Ontology)\s", top) is not None
        )
    language = language_of(name, top)
    if language is None:
        is_turtle = re.search(
            rf"(?:\ba|:type|#type>)\s+<?[\w:/.]*{_TYPES}|\w:subClassOf\s+[\w\[<:]", top
        )
        return not top.strip() or bool(is_turtle and not re.search(_RULES, top))
    return language.name == DIALECT or (language.name == "SHACL" and has_axioms(name, text))


def has_axioms(name: str, text: str) -> bool:
    """Whether a file with one of the suffixes seems to be more than data."""
    return suffix_of(name) in OWN_SUFFIXES or re.search(_AXIOMS, text) is not None


def declares_ontology(text: str) -> bool:
    return re.search(rf"{_OWL}Ontology\b|<Ontology\b", text) is not None
