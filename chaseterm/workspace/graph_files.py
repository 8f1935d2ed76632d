"""What a folder's files of RDF or OWL are, for when it stands for them."""

from __future__ import annotations

import re
from contextlib import suppress
from pathlib import Path

from chaseterm.model.errors import InputError
from chaseterm.syntax import ontologies
from chaseterm.syntax.foreign import language_of
from chaseterm.syntax.sample import suffix_of
from chaseterm.workspace.files import read_top

PACKED_SUFFIXES = (".bz2", ".xz", ".lzma", ".zst", ".lz4", ".zip", ".7z")
_UNREAD_SUFFIXES = (".omn", ".jsonld", ".trig", ".nq")
_RARE_SUFFIXES = (".xml", ".rdfs", ".n3", ".turtle")


def may_be_graph(name: str) -> bool:
    if name.lower().endswith(PACKED_SUFFIXES):
        return suffix_of(name.rpartition(".")[0]) in (*ontologies.SUFFIXES, *_UNREAD_SUFFIXES)
    return suffix_of(name) in (*ontologies.SUFFIXES, *_UNREAD_SUFFIXES, *_RARE_SUFFIXES)


def seems_an_ontology(path: Path) -> bool:
    """And not mere data."""
    if path.name.lower().endswith(PACKED_SUFFIXES):
        return suffix_of(path.stem) in ontologies.OWN_SUFFIXES
    with suppress(InputError):
        return suffix_of(path.name) == ".omn" or ontologies.has_axioms(path.name, read_top(path))
    return suffix_of(path.name) in ontologies.SUFFIXES


def obstacle_to_reading(path: Path) -> str | None:
    """Empty if there is none. None: it holds neither axioms nor their data."""
    if path.name.lower().endswith(PACKED_SUFFIXES):
        return "only gzip is unpacked"
    try:
        top = read_top(path)
    except InputError as error:
        return "" if suffix_of(path.name) in ontologies.SUFFIXES else error.message
    is_unread = suffix_of(path.name) in _UNREAD_SUFFIXES
    if not is_unread and ontologies.is_ontology(path.name, top):
        return ""
    language = language_of(path.name, top)
    if language and language.name == "SHACL":  # mere shapes: its rules are doubted like any others
        return None
    if is_unread or language or re.search("w3.org/1999/02/22-rdf|w3.org/2002/07/owl", top):
        name = language.name if language else "another form of RDF"
        return f"it is {name}, which chaseterm does not read"
    return None
