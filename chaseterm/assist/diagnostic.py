"""A diagnostic as a plain value, which the command and the server each show in their own way."""

from __future__ import annotations

from typing import NamedTuple

from chaseterm.model.answers import CYCLE_CODES, Severity, Standing
from chaseterm.model.errors import InputError
from chaseterm.syntax.document import Document, Located
from chaseterm.syntax.statements import Span

MOST_IN_A_FILE = 500


class Place(NamedTuple):
    document: Document
    span: Span

    @staticmethod
    def within(located: Located, span: Span | None = None) -> Place:
        return Place(located.document, located.absolute(span or located.statement.span))

    @property
    def line(self) -> int:
        """From 1."""
        return self.document.text.position(self.span.start)[0] + 1

    def seen_from(self, document: Document | None) -> str:
        line = f"line {self.line}"
        return line if document is self.document else f"{line} of {self.document.name}"


class Related(NamedTuple):
    place: Place
    message: str


class Diagnostic(NamedTuple):
    code: str
    severity: Severity
    place: Place
    headline: str
    label: str = ""  # what happens at the place
    related: tuple[Related, ...] = ()
    notes: tuple[str, ...] = ()
    statement: int | None = None  # the id of the one that it is about
    minor: bool = False  # it only repeats, on another rule, a cycle that has its own diagnostic
    rank: int = 0  # a file lists the lower first; what is about a cycle counts from 1
    trace: str = ""  # the first atoms of the chase: a terminal has room for them, a hover has not
    names: tuple[tuple[str, str], ...] = ()  # the predicates that it may mention, and how
    cause: str = ""  # the last note, if its rule is one to change first
    baseline: Standing | None = None

    @property
    def is_about_cycle(self) -> bool:
        return self.code in CYCLE_CODES

    @property
    def is_bad_input(self) -> bool:
        return self.severity == "error" and not self.is_about_cycle

    def as_error(self) -> InputError:
        document, span = self.place
        line, column = document.text.position(span.start)
        return InputError(self.message, document.name, line + 1, column + 1)

    @property
    def message(self) -> str:
        # The conclusion comes first, because a list of problems shows only how each begins.
        is_told = not self.label or (self.place, self.label) in self.related[:1]
        noun = "axiom" if self.place.document.dialect.has_axioms else "rule"
        first = self.headline if is_told else f"{self.headline}: this {noun} {self.label}"
        return "\n".join(filter(None, (first, *self.notes, self.cause)))


class TextEdit(NamedTuple):
    place: Place
    text: str
