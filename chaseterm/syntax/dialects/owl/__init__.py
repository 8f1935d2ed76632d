"""OWL 2 ontologies, in five syntaxes. Each is read into axioms, and those become rules."""

from __future__ import annotations

import os
import re
from bisect import bisect_left
from collections import Counter
from collections.abc import Iterator, Sequence

from chaseterm.model.jobs import Job
from chaseterm.model.limits import Limits
from chaseterm.syntax.dialect import Dialect, Mention, ScannedFile, Scope, WholeReading
from chaseterm.syntax.dialects.owl.ontology import Ontology
from chaseterm.syntax.dialects.owl.originals import patches_for, shown_name
from chaseterm.syntax.dialects.owl.pieces import broken, readings_of
from chaseterm.syntax.dialects.owl.reading import read
from chaseterm.syntax.dialects.owl.vocabulary import is_absolute
from chaseterm.syntax.statements import Amendment, Patch, Refusal, Span


class Owl(Dialect):
    name = "owl"
    comment = "(?!)"  # each syntax has its own, which its reader finds
    typed_constants = True
    has_axioms = True

    def scan(self, name: str, text: str, limits: Limits, job: Job | None) -> Ontology:
        return _scanned(re.split(r"[/\\]", name)[-1], text, limits, job)

    def read_together(self, files: Sequence[ScannedFile], job: Job | None) -> list[WholeReading]:
        ontologies = list(_apart(files, job))
        sound = iter(readings_of([own for own in ontologies if not own.refusal], job or Job()))
        return [
            broken(own.text, own.refusal.span, own.refusal.message) if own.refusal else next(sound)
            for own in ontologies
        ]

    def own_names(self, scanned: Ontology) -> Sequence[str]:
        return list(filter(is_absolute, scanned.iris))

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


def _scanned(name: str, text: str, limits: Limits, job: Job | None) -> Ontology:
    ontology = Ontology(name.removesuffix(".gz"), text, limits, job)
    try:
        read(ontology)
    except Refusal as refusal:
        ontology.refusal = refusal
    except RecursionError:  # the limit was raised past what Python can do
        ontology.refusal = Refusal(Span(0, 1), "this file nests too deeply to be read")
    return ontology


def _apart(files: Sequence[ScannedFile], job: Job | None) -> Iterator[Ontology]:
    """Alone, a file goes by its bare name. Where its folder matters, it is read again."""
    namesakes = Counter(file.scanned.name for file in files)
    try:
        top = os.path.commonpath([file.path.parent for file in files if file.path])
    except ValueError:  # there are none, or they are on several drives
        top = ""
    for _, path, own in files:
        if path and (own.has_relative_names or namesakes[own.name] > 1) and str(path.parent) != top:
            name = (path.relative_to(top) if top else path).as_posix()
            own = _scanned(name, own.text, own.limits, job)
        yield own


def _spelt(ontology: Ontology, start: int, name: str, defines: bool) -> Mention:
    found = ontology.spelling.match(ontology.text, start)
    span = found.span(found.lastindex or 0) if found else (start, start + 1)
    return Mention(Span(*span), name, defines)


OWL = Owl()
