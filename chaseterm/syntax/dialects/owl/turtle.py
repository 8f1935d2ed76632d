"""Reads Turtle, and so N-Triples, into triples, and edits the text that writes them."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from itertools import count, pairwise

from chaseterm.syntax.dialects.owl import layout
from chaseterm.syntax.dialects.owl.axioms import Class
from chaseterm.syntax.dialects.owl.ontology import Ontology
from chaseterm.syntax.dialects.owl.tokens import IRI, LANGUAGE, NAME, Tokens
from chaseterm.syntax.dialects.owl.triples import Equivalence, Literal, Node, Resource, Triple
from chaseterm.syntax.dialects.owl.vocabulary import (
    FIRST,
    NIL,
    RDFS,
    REST,
    SUBCLASS,
    TYPE,
    XSD,
    resolved,
)
from chaseterm.syntax.statements import Patch, Span

_LONG = r'"""[^"\\]*(?:(?:\\[\s\S]|"(?!""))[^"\\]*)*"""'
_SHORT = r'(?!""")"[^"\\\r\n]*(?:\\.[^"\\\r\n]*)*"'
_STRING = "|".join(form.replace('"', quote) for form in (_LONG, _SHORT) for quote in "\"'")
_NUMBER = r"[-+]?(?:(?:[0-9]+\.[0-9]*|\.?[0-9]+)[eE][-+]?[0-9]+|[0-9]*\.[0-9]+|[0-9]+)"
_KINDS = (
    rf"(?P<iri>{IRI})|(?P<name>{NAME})|(?P<string>{_STRING})|(?P<language>{LANGUAGE})"
    rf"|(?P<number>{_NUMBER})|(?P<word>[A-Za-z]\w*)"
)
_MARKS = r"[.,;()\[\]]|\^\^"


class Piece:
    """A statement; a verb with its objects; or one of those."""

    __slots__ = ("end", "opening", "parent", "parts", "start", "triples")

    end: int
    opening: int  # where the subject of a statement ends, or the verb
    triples: range

    def __init__(self, start: int, parent: Piece | None) -> None:
        self.start, self.parent = start, parent
        self.parts: list[Piece] = []
        if parent:
            parent.parts.append(self)

    @property
    def statement(self) -> Piece | None:
        """Of an object, unless that is said of a node within another."""
        owner = self.parent and self.parent.parent
        return None if owner is None or owner.parent else owner


class Turtle:
    def __init__(self, ontology: Ontology) -> None:
        self._ontology, self._text, self._base = ontology, ontology.text, ontology.name
        self._triples = ontology.triples
        self._numbers = count()
        self._labelled: dict[str, int] = {}
        self._declarations: list[tuple[int, str, str]] = []  # of prefixes, each after its offset
        self._tokens = tokens = Tokens(ontology, self._text, _KINDS, _MARKS)
        while tokens.kind != "end":
            if tokens.text in ("@prefix", "@base") or tokens.text.upper() in ("PREFIX", "BASE"):
                self._directive()
            else:
                self._statement()

    def _directive(self) -> None:
        tokens = self._tokens
        word, prefix = tokens.advance(), None
        if word.lower().endswith("prefix"):
            if tokens.kind != "name" or tokens.text.index(":") < len(tokens.text) - 1:
                raise tokens.expected("a prefix that ends in `:`")
            prefix = tokens.advance()[:-1]
        if tokens.kind != "iri":
            raise tokens.expected("an IRI in angle brackets")
        reference = tokens.unescaped(tokens.text[1:-1])
        if prefix is None:
            self._base = self._ontology.namespace(resolved(reference, self._base), tokens.span)
        else:
            iri = self._ontology.iri(reference, self._base)
            self._ontology.prefixes[prefix] = self._ontology.namespace(iri, tokens.span)
            self._declarations.append((tokens.start, prefix, iri))
        tokens.advance()
        if word[0] == "@":
            tokens.take(".")

    def _close(self, piece: Piece, first: int) -> None:
        piece.end, piece.triples = self._tokens.last_end, range(first, len(self._triples))

    def _statement(self) -> None:
        tokens, first = self._tokens, len(self._triples)
        piece, opener = Piece(tokens.start, None), tokens.kind
        subject = self._resource(piece, 0, "a subject", defines=True)
        piece.opening = tokens.last_end
        if not (opener == "[" and piece.parts and tokens.kind == "."):
            self._properties(subject, piece, 0)
        tokens.take(".", "`.`, `;` or `,`")
        self._close(piece, first)

    def _properties(self, subject: Resource, owner: Piece, depth: int) -> None:
        tokens, triples = self._tokens, self._triples
        while True:
            group, first = Piece(tokens.start, owner), len(triples)
            is_type = tokens.text == "a" and tokens.skip("word")
            verb = TYPE if is_type else self._iri("a property")
            group.opening = tokens.last_end
            while True:
                piece, own = Piece(tokens.start, group), len(triples)
                triples.append((subject, verb, self._object(piece, depth), piece))
                self._close(piece, own)
                if not tokens.skip(","):
                    break
            self._close(group, first)
            if tokens.kind != ";":
                return
            while tokens.skip(";"):
                pass
            if tokens.kind in (".", "]"):
                return

    def _iri(self, what: str, defines: bool = False) -> str:
        tokens = self._tokens
        if tokens.kind == "iri":
            iri = self._ontology.iri(tokens.unescaped(tokens.text[1:-1]), self._base)
        elif tokens.kind == "name" and not tokens.text.startswith("_:"):
            iri = tokens.expanded(self._ontology.prefixes)
        else:
            raise tokens.expected(what)
        self._ontology.mentions.append((tokens.start, iri, defines))
        tokens.advance()
        return iri

    def _resource(self, piece: Piece, depth: int, what: str, defines: bool = False) -> Resource:
        tokens = self._tokens
        if tokens.kind == "name" and tokens.text.startswith("_:"):
            return self._labelled.setdefault(tokens.advance(), next(self._numbers))
        if tokens.kind not in ("[", "("):
            return self._iri(what, defines)
        self._ontology.check_nesting(depth + 1, opening := tokens.span)
        if tokens.advance() == "(":
            return self._list(piece, depth + 1, opening)
        blank = next(self._numbers)
        if tokens.kind != "]":
            self._properties(blank, piece, depth + 1)
        tokens.take("]", "`]`, `;` or `,`")
        return blank

    def _list(self, piece: Piece, depth: int, opening: Span) -> Resource:
        members: list[Node] = []
        while not self._tokens.skip(")"):
            members.append(self._object(piece, depth, "a member of the list, or `)`"))
            self._ontology.check_length(len(members), opening)
        cells: list[Resource] = [*(next(self._numbers) for _ in members), NIL]
        for member, (cell, rest) in zip(members, pairwise(cells), strict=True):
            self._triples += (cell, FIRST, member, piece), (cell, REST, rest, piece)
        return cells[0]

    def _object(self, piece: Piece, depth: int, what: str = "an object") -> Node:
        tokens = self._tokens
        kind, text = tokens.kind, tokens.text
        if kind == "number":
            datatype = "double" if "e" in text.lower() else "decimal" if "." in text else "integer"
            return Literal(tokens.advance(), XSD + datatype)
        if text in ("true", "false"):
            return Literal(tokens.advance(), XSD + "boolean")
        if kind != "string":
            return self._resource(piece, depth, what)
        quotes = 3 if text[:3] in ('"""', "'''") else 1
        text = tokens.unescaped(text[quotes:-quotes])
        tokens.advance()
        if tokens.kind == "language":
            return Literal(text, "", tokens.advance()[1:])
        return Literal(text, self._iri("a datatype") if tokens.skip("^^") else "")

    def span_of(self, piece: Piece) -> Span:
        """With the verb and the subject, where they serve nothing else."""
        while piece.parent and len(piece.parent.parts) == 1:
            piece = piece.parent
        return Span(piece.start, piece.end)

    def removable(self, triple: Triple) -> Piece | None:
        piece: Piece = triple[3]
        return piece if isinstance(triple[0], str) else piece.statement

    def without(self, stretches: Sequence[Piece | Equivalence]) -> list[Patch]:
        asked = {s.piece if isinstance(s, Equivalence) else s for s in stretches}
        gone = set(asked)
        for _ in ("verbs", "statements"):
            parents = {piece.parent for piece in gone if piece.parent}
            gone.update(parent for parent in parents if gone.issuperset(parent.parts))
        kept = {piece.parent for piece in gone if piece.parent} - gone
        patches = [(span, "") for parent in kept for span in self._separators(parent.parts, gone)]
        for piece in (piece for piece in gone if piece.parent not in gone):
            span, line_break = Span(piece.start, piece.end), layout.line_break_of(self._text)
            comments = "".join(own + line_break for own in self._comments(piece, asked))
            is_alone = piece.parent is None and not comments
            patches.append(layout.removal(self._text, span) if is_alone else (span, comments))
        return patches

    def _separators(self, parts: Sequence[Piece], gone: set[Piece]) -> Iterator[Span]:
        """Each part goes with the `,` or `;` after it; those after the last that stays, with the
        one before.
        """
        last = max(place for place, part in enumerate(parts) if part not in gone)
        for place in (place for place, part in enumerate(parts) if part in gone):
            before, after = parts[place - (place > last) :][:2]
            between = self._text[before.end : after.start]
            pattern = r"#[^\r\n]*|([,;])" if "#" in between else r"(?s)(.+)"
            marks = (found for found in re.finditer(pattern, between) if found[1])
            yield from (Span(*mark.span()).shifted(before.end) for mark in marks)

    def _comments(self, piece: Piece, axioms: set[Piece]) -> Iterator[str]:
        """Those that stand between the axioms in it."""
        if piece not in axioms:
            start = piece.opening
            for part in piece.parts:
                yield from re.findall(r"#[^\r\n]*", self._text[start : part.start])
                yield from self._comments(part, axioms)
                start = max(start, part.end)
            yield from re.findall(r"#[^\r\n]*", self._text[start : piece.end])

    def weakened(self, stretch: Piece | Equivalence, sub: Class) -> tuple[list[Patch], bool] | None:
        if not isinstance(stretch, Equivalence):
            return None
        piece, group, statement = stretch.piece, stretch.piece.parent, stretch.piece.statement
        prefixes = {prefix: iri for at, prefix, iri in self._declarations if at < piece.start}
        verb = next((f"{p}:subClassOf" for p, iri in prefixes.items() if iri == RDFS), None)
        verb = verb or f"<{SUBCLASS}>"
        if sub == stretch.subject and group and len(group.parts) == 1:
            return [(Span(group.start, group.opening), verb)], False
        if statement is None:
            return None
        sides = self._text[statement.start : statement.opening], self._text[piece.start : piece.end]
        one, other = sides if sub == stretch.subject else sides[::-1]
        whole = Span(statement.start, statement.end)
        return [layout.insertion_after(self._text, whole, f"{one} {verb} {other} .")], True
