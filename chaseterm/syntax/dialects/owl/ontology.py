"""One file of an ontology, as its syntax's reader leaves it."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Sequence
from typing import Any, NamedTuple, Protocol

from chaseterm.model.jobs import Job
from chaseterm.model.limits import Limits
from chaseterm.syntax.dialects.owl.axioms import Axiom, Class
from chaseterm.syntax.dialects.owl.triples import Triple
from chaseterm.syntax.dialects.owl.vocabulary import is_absolute, resolved
from chaseterm.syntax.statements import Patch, Problem, Refusal, Span

WITH_LITERALS = "with literals"  # a kind of property that RDF shows by use, and not by declaration
_LONGEST_NAMESPACE = 500


class Written(NamedTuple):
    axiom: Axiom
    span: Span
    # What the syntax knows of that text. None: it is not all of the axiom, or not only that.
    stretch: Any = None


class Editor(Protocol):
    """Changes the axioms of one syntax, and no other text."""

    def without(self, stretches: Sequence[Any]) -> list[Patch]: ...

    def weakened(self, stretch: Any, sub: Class) -> tuple[list[Patch], bool] | None:
        """Of an equivalence, keeps that one side implies the other. Tells whether the stretch must
        go as well. None: the syntax cannot say it here.
        """


class Ontology:
    editor: Editor
    # Matches where a mention starts. Its last group is the name as it is spelt.
    spelling: re.Pattern[str]

    def __init__(self, name: str, text: str, limits: Limits, job: Job | None) -> None:
        self.text, self.limits, self._job = text, limits, job
        self.name = name  # its path from the other files, which is the base if it states none
        self.has_relative_names = False
        self.iris: list[str] = []  # its own, and its version's
        self.has_header = False
        self.refusal: Refusal | None = None  # if the text is broken
        self.triples: list[Triple] = []  # of RDF, until they have become axioms
        self.axioms: list[Written] = []
        self.imports: list[tuple[str, Span]] = []
        self.problems: list[Problem] = []
        self.prefixes: dict[str, str] = {}
        self.declared: dict[str, set[str]] = defaultdict(set)  # by the entity's kind in OWL/XML
        self.labels: dict[str, tuple[int, str]] = {}  # each after its rank
        self.annotating: set[str] = set()  # properties of which RDF assertions were passed over
        self.pragmas: list[Span] = []  # the comments that may speak to chaseterm
        self.mentions: list[tuple[int, str, bool]] = []  # an offset, a name, and if it is defined

    def iri(self, reference: str, base: str) -> str:
        iri = resolved(reference, base)
        self.has_relative_names = self.has_relative_names or not is_absolute(iri)
        return iri

    def namespace(self, iri: str, span: Span) -> str:
        """A prefix's or a base, which is written once and may be copied into every name."""
        if len(iri) > _LONGEST_NAMESPACE:
            raise Refusal(
                span, f"a prefix or a base may have up to {_LONGEST_NAMESPACE:,} characters"
            )
        return iri

    def add_label(self, iri: str, text: str, language: str = "") -> None:
        """English goes first, and then a label in no language."""
        rank = 0 if language.lower().partition("-")[0] == "en" else 2 if language else 1
        if text.strip():
            self.labels[iri] = min(self.labels.get(iri, (rank, text)), (rank, text))

    def anonymous(self, label: object) -> str:
        return f"{self.name}#_:{label}"

    @staticmethod
    def is_anonymous(name: str) -> bool:
        return "#_:" in name

    def reach(self, offset: int) -> None:
        """To be called now and then, so that a long reading shows and can be cancelled."""
        if self._job:
            self._job.check()
            self._job.progress(f"Reading {self.name}", offset / max(len(self.text), 1))

    def check_nesting(self, depth: int, span: Span) -> None:
        if depth > self.limits.nesting:
            raise Refusal(span, f"this nests deeper than {self.limits.describe('nesting')}")

    def check_length(self, length: int, span: Span) -> None:
        if length > self.limits.list_length:
            limit = self.limits.describe("list_length")
            raise Refusal(span, f"this list has more members than {limit}")
