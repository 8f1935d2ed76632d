"""The axioms of a rule set's ontologies, translated together and laid out as statements."""

from __future__ import annotations

from bisect import bisect
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import accumulate, groupby

from chaseterm.model.jobs import Job
from chaseterm.model.rules import Atom, Constant
from chaseterm.syntax.dialect import Pieces, WholeReading
from chaseterm.syntax.dialects.owl import axioms as owl
from chaseterm.syntax.dialects.owl.clauses import Clause
from chaseterm.syntax.dialects.owl.ontology import Ontology, Written
from chaseterm.syntax.dialects.owl.originals import Context, OwlOriginal, scope_of
from chaseterm.syntax.dialects.owl.translation import SAMENESS, Translator
from chaseterm.syntax.dialects.owl.vocabulary import NAMED, THING
from chaseterm.syntax.pragmas import obeying
from chaseterm.syntax.statements import (
    AtomSyntax,
    Include,
    Kind,
    Problem,
    Role,
    Span,
    Statement,
    syntax_error,
    unsupported,
)

# What stands at one place. An axiom comes with its clauses.
_Translated = tuple[Written, list[tuple[owl.Axiom, Clause]]]
_Item = tuple[Span, _Translated | Problem | Include]
_NO_AXIOMS = (
    "this file holds no axioms of OWL, but at most plain RDF data: "
    "to take that for facts, list it beside its ontology among the files to check"
)


class _Group:
    def __init__(self, ontologies: Sequence[Ontology], job: Job) -> None:
        self._job = job
        self._declared: dict[str, set[str]] = defaultdict(set)
        for kind, names in (pair for own in ontologies for pair in own.declared.items()):
            self._declared[kind] |= names
        size = sum(len(own.text) for own in ontologies)
        self._translator = Translator(self._declared, ontologies[0].limits, size)
        self._has_sameness = False
        self._readers: dict[str, Written] = {}  # for each of OWL's own classes, the first
        self._used: set[str] = set()  # by rules and EGDs
        self._ontologies = ontologies
        self._items = self._translated()
        self._scope = scope_of(ontologies, self._translator.helpers)

    def _translated(self) -> list[list[_Item]]:
        """What is said of an annotation property counts only if other axioms use that property."""
        items: list[list[_Item]] = [
            [(problem.span, problem) for problem in own.problems]
            + [(span, Include(iri, span, by_name=True)) for iri, span in own.imports]
            for own in self._ontologies
        ]
        ready: list[tuple[int, Written]] = []
        waiting: dict[str, list[tuple[int, Written]]] = defaultdict(list)
        for place, ontology in enumerate(self._ontologies):
            for written in ontology.axioms:
                names = self._translator.annotation_properties(written.axiom)
                (waiting[names[0]] if names else ready).append((place, written))
        while ready:
            for place, written in ready:
                self._job.check()
                try:
                    items[place].append((written.span, (written, self._clauses(written))))
                except owl.Untranslatable as gap:
                    items[place].append((written.span, unsupported(written.span, str(gap))))
            ready = [
                own for name in sorted(self._used & waiting.keys()) for own in waiting.pop(name)
            ]
        return [sorted(own, key=_place) for own in items]

    def _clauses(self, written: Written) -> list[tuple[owl.Axiom, Clause]]:
        axiom = written.axiom
        clauses = list(self._translator.clauses(axiom))
        if isinstance(axiom, owl.Identity) and axiom.are_same and not self._has_sameness:
            self._has_sameness = True
            clauses.append((axiom, SAMENESS))
        for rule in filter(None, (clause.rule or clause.premise for _, clause in clauses)):
            self._used.update(atom.name for atom in rule.body + rule.head)
            for atom in rule.body:
                if atom.name in (THING, NAMED):
                    self._readers.setdefault(atom.name, written)
        # A statement's own rule is the one that most is said about.
        return sorted(clauses, key=lambda own: (not own[1].rule, not _invents(own[1])))

    def readings(self) -> list[WholeReading]:
        if not any(map(_is_ontology, self._ontologies)):
            return [broken(own.text, None, _NO_AXIOMS) for own in self._ontologies]
        contexts = (Context(own, self._translator, self._scope) for own in self._ontologies)
        pairs = zip(contexts, self._items, strict=True)
        every = [_with_pragmas(own.ontology, self._pieces(own, items)) for own, items in pairs]
        if pieces := next(filter(None, every), None):
            length, first = pieces[0]
            pieces[0] = length, first._replace(declares=(*first.declares, *self._doubts()))
        return [WholeReading(own, self._scope) for own in every]

    def _doubts(self) -> Iterator[tuple[str, str]]:
        """About the properties whose facts are not all that their assertions say."""
        for name in sorted(set[str]().union(*(own.annotating for own in self._ontologies))):
            yield f"unlisted:{name}", "some of its assertions were taken for annotations"
        axioms = [written.axiom for own in self._ontologies for written in own.axioms]
        if any(
            isinstance(axiom, owl.Key | owl.SwrlRule) for axiom in axioms
        ):  # which join literals
            claims = (axiom.claim for axiom in axioms if isinstance(axiom, owl.Assertion))
            links = (claim for claim in claims if isinstance(claim, owl.HasValue))
            for name in sorted(
                {own.role.name for own in links if owl.has_other_spellings(own.value)}
            ):
                yield f"unlisted:{name}", "its literals are of a type with several spellings"

    def _pieces(self, context: Context, items: list[_Item]) -> Pieces:
        """A statement ends before the next begins, even if that is written inside it."""
        text, pieces, done = context.ontology.text, Pieces(), 0
        groups = [list(group) for _, group in groupby(items, lambda item: item[0].start)]
        limits = [group[0][0].start for group in groups[1:]]
        for group, limit in zip(groups, [*limits, len(text)], strict=False):
            self._job.check()
            start, end = group[0][0]
            end = end if end <= limit else start + len(text[start:limit].rstrip())
            pieces.append(
                (end - done, self._statement(context, group, Span(start - done, end - done)))
            )
            done = end
        rest = len(text) - done
        return pieces + [(rest, Statement("blank", Span(rest, rest)))] * bool(rest)

    def _statement(self, context: Context, group: list[_Item], span: Span) -> Statement:
        parts: list[Statement] = []
        problems, includes, declares = [], [], list[tuple[str, str]]()
        for _, item in group:
            if isinstance(item, Problem):
                problems.append(item._replace(span=span))
            elif isinstance(item, Include):
                includes.append(item._replace(span=span))
            else:
                written, clauses = item
                for name in (name for name, first in self._readers.items() if first is written):
                    declares += self._declarations(name)
                    clauses = [*clauses, (written.axiom, self._members(name))]
                written = written if len(group) == 1 else written._replace(stretch=None)
                for part, clause in clauses or [(written.axiom, Clause())]:
                    parts.append(_of_clause(clause, span, OwlOriginal(context, written, part)))
        first, *others = parts or [Statement("directive", span)]
        if not (others or problems or includes or declares):
            return first
        said = first._replace(problems=tuple(problems), includes=tuple(includes))
        return said._replace(declares=tuple(declares), parts=tuple(others))

    def _declarations(self, name: str) -> Iterator[tuple[str, str]]:
        if name == NAMED:
            yield "named", NAMED
        else:
            yield "top", THING
            yield from ((f"literals:{own}", "") for own in self._translator.data_properties)

    def _members(self, name: str) -> Clause:
        known = {
            t.text for t in self._translator.values if isinstance(t, Constant) and t.kind == "name"
        }
        names = sorted(known | self._declared["NamedIndividual"])
        members = (own for own in names if name == THING or not Ontology.is_anonymous(own))
        return Clause(facts=tuple(Atom(name, (owl.individual(own),)) for own in members))


def _with_pragmas(ontology: Ontology, pieces: Pieces) -> Pieces:
    starts = list(accumulate((length for length, _ in pieces), initial=0))
    for place, spans in groupby(ontology.pragmas, lambda span: bisect(starts, span.start) - 1):
        (length, statement), start = pieces[place], starts[place]
        comments = [span.shifted(-start) for span in spans]
        statement = obeying(comments, ontology.text[start : start + length], statement)
        parts = tuple(part._replace(ignored=statement.ignored) for part in statement.parts)
        pieces[place] = length, statement._replace(parts=parts)
    return pieces


def _place(item: _Item) -> tuple[int, int]:
    return item[0].start, -item[0].end


def _invents(clause: Clause) -> bool:
    return bool(clause.rule and clause.rule.existentials)


def _is_ontology(own: Ontology) -> bool:
    kinds = ("Class", "ObjectProperty", "Property")
    is_general = (not isinstance(w.axiom, owl.Assertion | owl.Identity) for w in own.axioms)
    return bool(
        own.has_header
        or own.imports
        or own.problems
        or any(map(own.declared.get, kinds))
        or any(is_general)
    )


def _of_clause(clause: Clause, span: Span, original: OwlOriginal) -> Statement:
    rule, egd, premise, facts = clause
    kind: Kind = "rule" if rule else "egd" if egd else "fact" if facts else "constraint"
    sides: list[tuple[Role, Sequence[Atom]]] = [("fact", facts)]
    if own := rule or premise:
        sides = [("body", own.body), ("head", own.head)]
    atoms = tuple(
        [
            AtomSyntax(role, a, span, span, (span,) * len(a.terms))
            for role, side in sides
            for a in side
        ]
    )
    return Statement(kind, span, None, rule, egd, facts, atoms, premise=premise, original=original)


def broken(text: str, span: Span | None, message: str) -> WholeReading:
    """The whole text as one statement. With no span, the error is on its first line."""
    if span is None:
        start = len(text) - len(text.lstrip()) if text.strip() else 0
        span = Span(start, start + len(text[start : start + 200].splitlines()[0]) if text else 0)
    return WholeReading(
        [(len(text), Statement("broken", span, problems=(syntax_error(span, message),)))]
    )


def readings_of(ontologies: Sequence[Ontology], job: Job) -> list[WholeReading]:
    return _Group(ontologies, job).readings() if ontologies else []
