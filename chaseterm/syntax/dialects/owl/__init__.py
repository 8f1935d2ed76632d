"""OWL 2 ontologies, in five syntaxes. Each is read into axioms, and those become rules."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Iterator, Sequence

from chaseterm.model.jobs import Job
from chaseterm.model.limits import Limits
from chaseterm.syntax.dialect import Dialect, Mention, Pieces, ScannedFile, Scope, WholeReading
from chaseterm.syntax.dialects.owl.ontology import Ontology
from chaseterm.syntax.dialects.owl.originals import patches_for, shown_name
from chaseterm.syntax.dialects.owl.pieces import broken, readings_of
from chaseterm.syntax.dialects.owl.reading import read
from chaseterm.syntax.pragmas import MARK, with_pragmas
from chaseterm.syntax.statements import Amendment, Patch, Refusal, Span


class Owl(Dialect):
    name = "owl"
    comment = r"<!--[\s\S]*?-->|(?<!\S)[#!][^\r\n]*"
    typed_constants = True
    has_axioms = True

    def scan(self, name: str, text: str, limits: Limits, job: Job | None) -> Ontology:
        ontology = Ontology(name, text, limits, job)
        try:
            read(ontology)
        except Refusal as refusal:
            ontology.refusal = refusal
        except RecursionError:  # the limit was raised past what Python can do
            ontology.refusal = Refusal(Span(0, 1), "this file nests too deeply to be read")
        return ontology

    def read_together(self, files: Sequence[ScannedFile], job: Job | None) -> list[WholeReading]:
        ontologies: list[Ontology] = [file.scanned for file in files]
        sound = iter(readings_of([own for own in ontologies if not own.refusal], job or Job()))
        readings = (
            broken(own.text, own.refusal.span, own.refusal.message) if own.refusal else next(sound)
            for own in ontologies
        )
        return [
            reading._replace(pieces=self._with_pragmas(own.text, reading.pieces))
            for own, reading in zip(ontologies, readings, strict=True)
        ]

    def _with_pragmas(self, text: str, pieces: Pieces) -> Pieces:
        start = 0
        for place, (length, statement) in enumerate(pieces if MARK in text else ()):
            if MARK in (own := text[start : start + length]):
                statement = with_pragmas(self, own, statement.span.end, statement)
                parts = (part._replace(ignored=statement.ignored) for part in statement.parts)
                pieces[place] = length, statement._replace(parts=tuple(parts))
            start += length
        return pieces

    def own_names(self, scanned: Ontology) -> Sequence[str]:
        return scanned.iris

    def short_name(self, name: str, scope: Scope) -> str:
        return shown_name(name, scope)

    def mention_at(self, scanned: Ontology, offset: int) -> Mention | None:
        after = bisect_left(scanned.mentions, (offset + 1,))
        # In XML, one tag can mention two names.
        near = (_spelt(scanned, *own) for own in scanned.mentions[max(after - 2, 0) : after])
        return next((mention for mention in near if mention.span.touches(offset)), None)

    def mentions_of(self, scanned: Ontology, name: str) -> Iterator[Mention]:
        return (_spelt(scanned, *own) for own in scanned.mentions if own[1] == name)

    def patches(self, scanned: Ontology, amendments: Sequence[Amendment]) -> list[Patch]:
        return patches_for(scanned, amendments)


def _spelt(ontology: Ontology, start: int, name: str, defines: bool) -> Mention:
    found = ontology.spelling.match(ontology.text, start)
    span = found.span(found.lastindex or 0) if found else (start, start + 1)
    return Mention(Span(*span), name, defines)


OWL = Owl()
