"""Reads OWL's functional syntax."""

from __future__ import annotations

import re

from chaseterm.syntax.dialects.owl.ontology import Ontology
from chaseterm.syntax.dialects.owl.structure import Structure, Tree
from chaseterm.syntax.dialects.owl.tokens import IRI, LANGUAGE, Tokens
from chaseterm.syntax.dialects.owl.triples import Literal
from chaseterm.syntax.dialects.owl.vocabulary import STANDARD_PREFIXES
from chaseterm.syntax.statements import Span

# Editors write names that the standard does not allow, such as `obo:ro/subsets#core`.
_NAME = r"""[^\s()<>"=@^#:]*:[^\s()<>"=@^]*"""
SPELLING = re.compile(f"({IRI}|{_NAME})")
_KINDS = (
    rf'(?P<iri>{IRI})|(?P<name>{_NAME})|(?P<string>"[^"\\]*(?:\\[\s\S][^"\\]*)*")'
    rf"|(?P<language>{LANGUAGE})|(?P<number>[0-9]{{1,18}}\b)|(?P<word>[A-Za-z]\w*)"
)


class _Reader:
    def __init__(self, ontology: Ontology) -> None:
        self._ontology, self._prefixes = ontology, dict(STANDARD_PREFIXES)
        self._tokens = Tokens(ontology, ontology.text, _KINDS, r"[()=]|\^\^")

    def read(self) -> None:
        tokens, ontology = self._tokens, self._ontology
        ontology.editor = structure = Structure(ontology)
        while tokens.text == "Prefix":
            self._prefix()
        if tokens.text != "Ontology":
            raise tokens.expected("`Prefix` or `Ontology`")
        tokens.advance()
        tokens.take("(")
        ontology.has_header = True
        while tokens.kind in ("iri", "name") and len(ontology.iris) < 2:
            ontology.iris.append(self._iri())
        while not tokens.skip(")"):
            if tokens.kind != "word":
                raise tokens.expected("an axiom or `)`")
            structure.add(self._tree(1, tokens.text == "Declaration"))
        tokens.take("end", "nothing after the ontology's `)`")

    def _prefix(self) -> None:
        tokens = self._tokens
        tokens.advance()
        tokens.take("(")
        prefix = tokens.take("name", "a prefix that ends in `:`").partition(":")[0]
        tokens.take("=")
        span = tokens.span
        iri = self._ontology.namespace(self._full_iri(), span)
        self._ontology.prefixes[prefix] = self._prefixes[prefix] = iri
        tokens.take(")")

    def _iri(self) -> str:
        tokens = self._tokens
        if tokens.kind == "name":
            iri = tokens.expanded(self._prefixes)
            tokens.advance()
            return iri
        return self._full_iri()

    def _full_iri(self) -> str:
        reference = self._tokens.take("iri", "an IRI in angle brackets")[1:-1]
        return self._ontology.iri(reference, self._ontology.name)

    def _tree(self, depth: int, declares: bool) -> Tree:
        tokens = self._tokens
        kind, span = tokens.kind, tokens.span
        if kind == "name" and tokens.text.startswith("_:"):
            return Tree("AnonymousIndividual", span, value=tokens.advance()[2:])
        if kind in ("iri", "name"):
            self._ontology.mentions.append((span.start, iri := self._iri(), declares))
            return Tree("IRI", span, value=iri)
        if kind == "number":
            return Tree("Number", span, value=int(tokens.advance()))
        if kind == "string":
            text = re.sub(r'\\(["\\])', r"\1", tokens.advance()[1:-1])
            language = tokens.advance()[1:] if tokens.kind == "language" else ""
            value = Literal(text, self._iri() if tokens.skip("^^") else "", language)
            return Tree("Literal", Span(span.start, tokens.last_end), value=value)
        if kind not in ("word", "("):
            raise tokens.expected("an operand or `)`")
        name, parts = tokens.advance() if kind == "word" else "", []
        tokens.take("(")
        self._ontology.check_nesting(depth, span)
        while not tokens.skip(")"):
            parts.append(self._tree(depth + 1, declares and name != "Annotation"))
            self._ontology.check_length(len(parts), span)
        return Tree(name, Span(span.start, tokens.last_end), parts)


def read_functional(ontology: Ontology) -> None:
    _Reader(ontology).read()
