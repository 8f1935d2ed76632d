"""RDF, as its two readers give it."""

from __future__ import annotations

from typing import Any, NamedTuple, Protocol

from chaseterm.syntax.statements import Span


class Literal(NamedTuple):
    text: str
    datatype: str = ""
    language: str = ""


Resource = str | int  # an IRI, or a blank node
Node = Resource | Literal
# The last is the least piece of the text that writes it, which has a range `triples`.
Triple = tuple[Resource, str, Node, Any]


class Graph(Protocol):
    """What the reader knows of the pieces."""

    def span_of(self, piece: Any) -> Span: ...

    def around(self, piece: Any) -> Any:
        """The piece that also describes its subject, if that stands at the top. Otherwise None."""


class Equivalence(NamedTuple):
    """The stretch of `subject owl:equivalentClass object`."""

    piece: Any
    subject: Resource
    subject_class: object
