"""XML as elements that know their places. Nothing outside the text is ever read."""

from __future__ import annotations

import re
import sys
from collections import Counter
from collections.abc import Iterator
from itertools import chain
from xml.parsers import expat

from chaseterm.syntax.dialects.owl.ontology import Ontology
from chaseterm.syntax.dialects.owl.vocabulary import resolved
from chaseterm.syntax.pragmas import MARK
from chaseterm.syntax.statements import Refusal, Span

XML = "http://www.w3.org/XML/1998/namespace"
# At a tag, the value of the attribute that names something; inside it, the element's own name.
SPELLING = re.compile(
    r"""<(?:[^>"']|"[^"]*"|'[^']*')*?\b(?:about|resource|ID|\w*IRI)\s*=\s*["']([^"']*)"""
    r"|<[^>]*>\s*([^<\s]*)|([^\s/>]+)"
)
TAG = re.compile(r"""<[^>"']*(?:(?:"[^"]*"|'[^']*')[^>"']*)*>|&[^;]*;""")
_REFERENCE = re.compile(r"&([^#&;\s]+);")
_PREDEFINED = dict.fromkeys(("amp", "lt", "gt", "quot", "apos"), 1)
_PIECE = 1 << 16
_ELEMENTS_A_LEVEL = 4  # of a class expression
_USUAL_GROWTH = 10  # by entities, as a multiple of the text's length


class Element:
    """Names are full IRIs. Offsets count code points."""

    __slots__ = ("attributes", "children", "close", "name", "parent", "start", "texts", "triples")

    close: int  # where its end tag starts
    triples: range  # for RDF/XML: those that it writes

    def __init__(
        self, name: str, attributes: dict[str, str], start: int, parent: Element | None
    ) -> None:
        self.name, self.attributes, self.start, self.parent = name, attributes, start, parent
        self.children: list[Element] = []
        self.texts: list[str] = []

    def base(self, ontology: Ontology, outer: str) -> str:
        if (stated := self.attributes.get(XML + "base")) is None:
            return outer
        return ontology.namespace(resolved(stated, outer), self.tag(ontology.text))

    def tag(self, text: str) -> Span:
        """The start tag; or the reference, if the element is in an entity."""
        found = TAG.match(text, self.start)
        return Span(self.start, found.end() if found else self.start + 1)

    def span(self, text: str) -> Span:
        tag = self.tag(text)
        if text[tag.start] != "<" or text[tag.end - 2] == "/":
            return tag
        return Span(self.start, text.index(">", self.close) + 1)


class Elements:
    """Gives the root's children as they are read, and keeps none of them."""

    def __init__(self, ontology: Ontology) -> None:
        self._ontology, self._text = ontology, ontology.text
        self._bytes = self._text.encode("utf-8", "surrogatepass")
        self._tails = (run.span() for run in re.finditer(rb"[\x80-\xbf]+", self._bytes))
        self._tail, self._surplus = next(self._tails, (sys.maxsize, 0)), 0
        self._entities: dict[str, tuple[str | None, Span]] = {}
        self._rests_on_more = False  # on declarations that are not read
        self._done: list[Element] = []
        self._open = [Element("", {}, 0, None)]
        self._most_open = _ELEMENTS_A_LEVEL * ontology.limits.nesting

        self._parser = parser = expat.ParserCreate("utf-8", namespace_separator="")
        parser.buffer_text = True
        parser.StartElementHandler, parser.EndElementHandler = self._start, self._end
        parser.CharacterDataHandler = lambda text: self._open[-1].texts.append(text)
        parser.StartNamespaceDeclHandler = self._declare_prefix
        parser.CommentHandler = self._note_comment
        parser.EntityDeclHandler = self._declare_entity
        parser.AttlistDeclHandler = self._declare_attribute
        parser.NotStandaloneHandler = self._note_outside
        parser.EndDoctypeDeclHandler = self._check_entities
        self._steps = self._read()
        while not self._open[0].children:
            next(self._steps)
        self.root = self._open[0].children[0]

    def children(self) -> Iterator[Element]:
        # Those of the first piece come before an error, so a header alone names its ontology.
        for _ in chain([None], self._steps):
            yield from self._done
            self._done = []
        yield from self._done

    def _read(self) -> Iterator[None]:
        start, size, piece = 0, _PIECE, b" "
        while piece:
            progress, piece = self._parser.CurrentByteIndex, self._bytes[start : start + size]
            try:
                self._parser.Parse(piece, not piece)
            except expat.ExpatError as error:
                raise self._refusal(expat.ErrorString(error.code)) from None
            start += size
            # expat scans an unfinished token anew with each piece.
            size = size * 2 if self._parser.CurrentByteIndex == progress else _PIECE
            self._ontology.reach(min(start, len(self._text)))
            yield

    def _refusal(self, cause: str) -> Refusal:
        offset = len(self._bytes[: max(self._parser.ErrorByteIndex, 0)].decode("utf-8", "ignore"))
        if cause in ("mismatched tag", "no element found") and len(self._open) > 1:
            name = self._text[self._open[-1].start + 1 :][:200].replace(">", " ").split()[0]
            cause = f"expected `</{name}>`"
        start = max(min(offset, len(self._text.rstrip()) - 1), 0)
        return Refusal(Span(start, start + 1), f"this is not well-formed XML: {cause}")

    def _offset(self) -> int:
        index = self._parser.CurrentByteIndex
        while index > self._tail[0]:
            self._surplus += self._tail[1] - self._tail[0]
            self._tail = next(self._tails, (sys.maxsize, 0))
        return index - self._surplus

    def _here(self) -> Span:
        return Span(offset := self._offset(), offset + 1)

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        stack = self._open
        element = Element(name, attributes, self._offset(), stack[-1])
        if len(stack) != 2:
            stack[-1].children.append(element)
        if len(stack) > self._most_open:
            self._ontology.check_nesting(len(stack), element.tag(self._text))
        stack.append(element)

    def _end(self, _name: str) -> None:
        element = self._open.pop()
        element.close = self._offset()
        if len(self._open) == 2:
            self._done.append(element)

    def _declare_prefix(self, prefix: str | None, iri: str | None) -> None:
        self._ontology.namespace(iri or "", self._here())
        if iri and len(self._open) == 1:
            self._ontology.prefixes[prefix or ""] = iri

    def _note_comment(self, text: str) -> None:
        if MARK in text and self._text.startswith("<!--", start := self._offset()):
            self._ontology.pragmas.append(Span(start, self._text.index("-->", start)))

    def _declare_entity(self, name: str, is_parameter: int, value: str | None, *_: object) -> None:
        if not is_parameter:
            self._entities.setdefault(name, (value, self._here()))

    def _declare_attribute(self, *declaration: object) -> None:
        if declaration[3] is not None:
            raise Refusal(self._here(), "a DOCTYPE may declare entities, but no default values")

    def _note_outside(self) -> int:
        self._rests_on_more = True
        return 1

    def _check_entities(self) -> None:
        """Before any is expanded. expat would silently drop those that it does not read."""
        limits, start = self._ontology.limits, self._offset()
        room = limits.entity_text + _USUAL_GROWTH * len(self._text)
        sizes = dict(_PREDEFINED)

        def size_of(name: str, place: Span, depth: int) -> int:
            self._ontology.check_nesting(depth, place)
            if name not in sizes:
                if name not in self._entities and not self._rests_on_more:
                    return 0  # which expat reports, unless it is in a comment
                value = self._entities.get(name, (None,))[0]
                if value is None:
                    raise Refusal(
                        place, f"the entity `{name}` is outside this file, and is not read"
                    )
                inner = Counter(_REFERENCE.findall(value)).items()
                sizes[name] = len(value) + sum(n * size_of(e, place, depth + 1) for e, n in inner)
            return sizes[name]

        for reference in _REFERENCE.finditer(self._text, start):
            name = reference[1]
            room -= sizes[name] if name in sizes else size_of(name, Span(*reference.span()), 0)
            if room < 0:
                message = f"entities expand to more text than {limits.describe('entity_text')}"
                raise Refusal(Span(*reference.span()), message)
