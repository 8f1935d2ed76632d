"""Reads the OASIS catalogue in which Protégé and ROBOT note where imports are."""

from __future__ import annotations

from typing import NamedTuple

from chaseterm.model.errors import InputError
from chaseterm.model.limits import Limits
from chaseterm.syntax.dialects.owl.elements import XML, Element, Elements
from chaseterm.syntax.dialects.owl.ontology import Ontology
from chaseterm.syntax.dialects.owl.vocabulary import is_absolute
from chaseterm.syntax.statements import Refusal


class Catalog(NamedTuple):
    """Its targets are URIs, which may be relative to its own folder."""

    targets: dict[str, str]
    rewrites: dict[str, str]  # of how an IRI starts

    def target_of(self, iri: str) -> str | None:
        start = max(filter(iri.startswith, self.rewrites), key=len, default=None)
        rewritten = None if start is None else self.rewrites[start] + iri[len(start) :]
        return self.targets.get(iri, rewritten)


def read_catalog(name: str, text: str) -> Catalog:
    catalog = Catalog({}, {})
    try:
        elements = Elements(Ontology(name, text, Limits(), None))
        for child in elements.children():
            _note(catalog, child, _based(elements.root.attributes.get(XML + "base", ""), ""))
    except Refusal as refusal:
        raise InputError(
            refusal.message, name, text.count("\n", 0, refusal.span.start) + 1
        ) from None
    return catalog


def _based(reference: str, base: str) -> str:
    is_whole = is_absolute(reference) or reference.startswith("/")
    return reference if is_whole else base[: base.rfind("/") + 1] + reference


def _note(catalog: Catalog, element: Element, base: str) -> None:
    said = element.attributes
    base = _based(said.get(XML + "base", ""), base)
    if "name" in said and "uri" in said:
        catalog.targets.setdefault(said["name"], _based(said["uri"], base))
    elif "uriStartString" in said and "rewritePrefix" in said:
        catalog.rewrites.setdefault(said["uriStartString"], _based(said["rewritePrefix"], base))
    for child in element.children:
        _note(catalog, child, base)
