"""Reads RDF/XML into triples, and edits the elements that write them."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from html import escape
from itertools import count, pairwise
from typing import cast

from chaseterm.syntax.dialects.owl import layout
from chaseterm.syntax.dialects.owl.axioms import Class
from chaseterm.syntax.dialects.owl.elements import XML, Element, Elements
from chaseterm.syntax.dialects.owl.ontology import Ontology
from chaseterm.syntax.dialects.owl.triples import Equivalence, Literal, Node, Resource, Triple
from chaseterm.syntax.dialects.owl.vocabulary import (
    FIRST,
    NIL,
    RDF,
    RDFS,
    REST,
    TYPE,
    is_absolute,
)
from chaseterm.syntax.statements import Patch, Refusal, Span

_NAMING = ("about", "ID", "nodeID", "resource", "parseType", "datatype")
# Old files leave out the prefix of these.
_SYNTAX = {prefix + name: name for name in _NAMING for prefix in (RDF, "")}
_BASE, _LANGUAGE = XML + "base", XML + "lang"
_NO_NAMES = frozenset(RDF + name for name in (*_NAMING, "RDF"))


class RdfXml:
    def __init__(self, ontology: Ontology, elements: Elements) -> None:
        self._ontology, self._text, self._root = ontology, ontology.text, elements.root
        self._triples = ontology.triples
        self._numbers = count()
        self._labelled: dict[str, int] = {}
        self._known_names: set[str] = set()
        root = elements.root
        if root.name == RDF + "RDF":
            *context, _, _ = self._opened(root, ontology.name, "")
            for child in elements.children():
                self._node(child, *context)
            self._refuse_text(root)
        else:
            root.children = list(elements.children())
            self._node(root, ontology.name, "")

    def _refusal(self, element: Element, message: str) -> Refusal:
        return Refusal(element.tag(self._text), message)

    def _refuse_text(self, element: Element) -> None:
        if "".join(element.texts).strip():
            raise self._refusal(element, "expected only elements in this one, and it has text")

    def _opened(
        self, element: Element, base: str, language: str
    ) -> tuple[str, str, dict[str, str], dict[str, str]]:
        """Its base and language, RDF's own attributes, and those that are properties."""
        syntax, properties = {}, {}
        for name, value in element.attributes.items():
            if name in _SYNTAX:
                syntax[_SYNTAX[name]] = value
            elif name == _BASE:
                base = element.base(self._ontology, base)
            elif name == _LANGUAGE:
                language = value
            elif not name.startswith(XML):
                if not is_absolute(name):
                    raise self._refusal(element, f"the attribute `{name}` has no namespace")
                properties[name] = value
        return base, language, syntax, properties

    def _check_name(self, element: Element) -> None:
        if element.name in _NO_NAMES or not re.search("[:#]", element.name):
            raise self._refusal(element, "expected the name of a class or a property, as an IRI")
        self._known_names.add(element.name)

    def _blank(self, label: str | None = None) -> int:
        number = next(self._numbers)
        return number if label is None else self._labelled.setdefault(label, number)

    def _node(self, element: Element, base: str, language: str) -> Resource:
        first, mentions = len(self._triples), self._ontology.mentions
        base, language, syntax, properties = self._opened(element, base, language)
        if element.name not in self._known_names:
            self._check_name(element)
        if len(syntax) > 1 or not syntax.keys() <= {"about", "ID", "nodeID"}:
            raise self._refusal(element, "expected one of `rdf:about`, `rdf:ID` and `rdf:nodeID`")
        subject: Resource
        if syntax and "nodeID" not in syntax:
            subject = self._ontology.iri(
                syntax["about"] if "about" in syntax else f"#{syntax['ID']}", base
            )
            mentions.append(
                (element.start, subject, "ID" in syntax or element.parent is self._root)
            )
        else:
            subject = self._blank(syntax.get("nodeID"))
        if element.name != RDF + "Description":
            mentions.append((element.start + 1, element.name, False))
            self._triples.append((subject, TYPE, element.name, element))
        self._describe(subject, element, properties, base, language)
        element.triples = range(first, len(self._triples))
        return subject

    def _describe(
        self,
        subject: Resource,
        element: Element,
        properties: dict[str, str],
        base: str,
        language: str,
    ) -> None:
        self._refuse_text(element)
        for name, text in properties.items():
            value = self._ontology.iri(text, base) if name == TYPE else Literal(text, "", language)
            self._triples.append((subject, name, value, element))
        places = count(1)
        for child in element.children:
            name = f"{RDF}_{next(places)}" if child.name == RDF + "li" else child.name
            self._property(subject, name, child, base, language)

    def _property(
        self, subject: Resource, name: str, element: Element, base: str, language: str
    ) -> None:
        triples, first = self._triples, len(self._triples)
        base, language, syntax, properties = self._opened(element, base, language)
        if name not in self._known_names:
            self._check_name(element)
        self._ontology.mentions.append((element.start + 1, name, False))
        value: Node
        if "about" in syntax or len(syntax) - ("ID" in syntax) > 1:
            raise self._refusal(element, "these attributes do not go together on a property")
        if "parseType" in syntax:
            value = self._parsed(syntax["parseType"], element, base, language)
        elif element.children:
            self._refuse_text(element)
            if len(element.children) > 1 or properties or syntax.keys() - {"ID"}:
                raise self._refusal(element, "a property has one value, and this one has more")
            value = self._node(element.children[0], base, language)
        elif "resource" in syntax or "nodeID" in syntax or properties:
            if "resource" in syntax:
                value = self._ontology.iri(syntax["resource"], base)
                self._ontology.mentions.append((element.start, value, False))
            else:
                value = self._blank(syntax.get("nodeID"))
            self._describe(value, element, properties, base, language)
        elif "datatype" in syntax:
            value = Literal("".join(element.texts), self._ontology.iri(syntax["datatype"], base))
        else:
            value = Literal("".join(element.texts), "", language)
        triples.append((subject, name, value, element))
        if "ID" in syntax:
            said = {"type": RDF + "Statement", "subject": subject, "predicate": name}
            own = self._ontology.iri(f"#{syntax['ID']}", base)
            triples += [(own, RDF + k, v, element) for k, v in (*said.items(), ("object", value))]
        element.triples = range(first, len(triples))

    def _parsed(self, kind: str, element: Element, base: str, language: str) -> Node:
        if kind == "Resource":
            self._describe(blank := self._blank(), element, {}, base, language)
            return blank
        if kind != "Collection":
            inside = self._text[element.tag(self._text).end : element.close]
            return Literal(inside, RDF + "XMLLiteral")
        self._refuse_text(element)
        self._ontology.check_length(len(element.children), element.tag(self._text))
        cells: list[Resource] = [*(self._blank() for _ in element.children), NIL]
        for child, (cell, rest) in zip(element.children, pairwise(cells), strict=True):
            member = self._node(child, base, language)
            self._triples += (cell, FIRST, member, element), (cell, REST, rest, element)
        return cells[0]

    def span_of(self, piece: Element) -> Span:
        return piece.span(self._text)

    def removable(self, triple: Triple) -> Element | None:
        subject, name, _, piece = triple
        if self._text[piece.start] != "<":  # it is in an entity, perhaps with others
            return None
        if isinstance(subject, str) and name == piece.name:
            return cast(Element, piece)
        near = (own for own in (piece, piece.parent) if own and own.parent is self._root)
        return next(near, None) if self._root.name == RDF + "RDF" else None

    def without(self, stretches: Sequence[Element | Equivalence]) -> list[Patch]:
        pieces = (s.piece if isinstance(s, Equivalence) else s for s in stretches)
        return layout.removals(self._text, map(self.span_of, pieces))

    def weakened(
        self, stretch: Element | Equivalence, sub: Class
    ) -> tuple[list[Patch], bool] | None:
        if not isinstance(stretch, Equivalence):
            return None
        text, element = self._text, stretch.piece
        if sub == stretch.subject:
            return self._renamed(element), False
        outer = list(self._outwards(element))
        tags = (text[slice(*each.tag(text))] for each in outer)
        # The other side becomes an element at the top, where it must mean the same.
        if not element.children or (
            self._root.name != RDF + "RDF"
            or any(re.search(r"xml(?:ns|:)|parseType", t) for t in tags)
        ):
            return None
        moved, said = element.children[0], self._opened(outer[1], "", "")[2]
        if text[moved.start] != "<":
            return None
        subject = said["about"] if "about" in said else f"#{said['ID']}"
        name, more = self._qualified(RDFS, "rdfs", "subClassOf")
        resource, also = self._qualified(RDF, "rdf", "resource")
        line = f'<{name}{more}{also} {resource}="{escape(subject)}"/>'
        inside = text[moved.start : moved.close].rstrip()
        indent = layout.indent_at(text, moved.close)
        if indent is not None and moved.children:
            deeper = layout.indent_at(text, moved.children[-1].start) or indent
            line = f"{(end := layout.line_break_of(text))}{deeper}{line}{end}{indent}"
        new = inside + line + text[moved.close : self.span_of(moved).end]
        surplus = (indent or "").removeprefix(layout.indent_at(text, outer[-1].start) or "")
        new = re.sub(rf"(?<=[\r\n]){surplus}(?=[ \t]*<)", "", new)
        return [layout.insertion_after(text, self.span_of(outer[-1]), new)], True

    def _outwards(self, element: Element | None) -> Iterable[Element]:
        while element and element is not self._root:
            yield element
            element = element.parent

    def _renamed(self, element: Element) -> list[Patch]:
        name, more = self._qualified(RDFS, "rdfs", "subClassOf")
        tag, whole = element.tag(self._text), self.span_of(element)
        length = len(re.split(r"[\s/>]", self._text[tag.start + 1 : tag.end])[0])
        patches = [(Span(tag.start + 1, tag.start + 1 + length), name + more)]
        if whole != tag:
            patches.append((Span(element.close + 2, element.close + 2 + length), name))
        return patches

    def _qualified(self, namespace: str, usual: str, local: str) -> tuple[str, str]:
        """The name, and the declaration that it needs if the root has none."""
        own = (p for p, iri in self._ontology.prefixes.items() if p and iri == namespace)
        if prefix := next(own, None):
            return f"{prefix}:{local}", ""
        return f"{usual}:{local}", f' xmlns:{usual}="{namespace}"'
