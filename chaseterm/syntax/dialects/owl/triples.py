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

    def removable(self, triple: Triple) -> Any:
        """The least piece around it that leaves sound text behind, or None.

        What is said of a blank node goes only together with that node.
        """


class Equivalence(NamedTuple):
    """The stretch of `subject owl:equivalentClass object`."""

    piece: Any
    subject: str
