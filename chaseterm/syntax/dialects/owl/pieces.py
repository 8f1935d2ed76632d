"""The axioms of a rule set's ontologies, translated together and laid out as statements."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import groupby

from chaseterm.model.jobs import Job
from chaseterm.model.rules import Atom, Constant, Rule
from chaseterm.syntax.dialect import Pieces, WholeReading
from chaseterm.syntax.dialects.owl import axioms as owl
from chaseterm.syntax.dialects.owl.clauses import Clause
from chaseterm.syntax.dialects.owl.ontology import Ontology, Written
from chaseterm.syntax.dialects.owl.originals import Context, OwlOriginal, scope_of
from chaseterm.syntax.dialects.owl.translation import SAMENESS, Translator
from chaseterm.syntax.dialects.owl.vocabulary import NAMED, THING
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
    "to take that for facts, check it together with its ontology"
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
        self._ontologies = ontologies
        self._items = [sorted(self._items_of(own), key=_place) for own in ontologies]
        self._scope = scope_of(ontologies, self._translator.helpers)

    def _items_of(self, ontology: Ontology) -> Iterator[_Item]:
        yield from ((problem.span, problem) for problem in ontology.problems)
        yield from ((span, Include(iri, span, by_name=True)) for iri, span in ontology.imports)
        for written in ontology.axioms:
            self._job.check()
            if not self._translator.is_annotation(written.axiom):
                try:
                    yield written.span, (written, self._clauses(written))
                except owl.Untranslatable as gap:
                    yield written.span, unsupported(written.span, str(gap))

    def _clauses(self, written: Written) -> list[tuple[owl.Axiom, Clause]]:
        axiom = written.axiom
        clauses = list(self._translator.clauses(axiom))
        if isinstance(axiom, owl.Identity) and axiom.are_same and not self._has_sameness:
            self._has_sameness = True
            clauses.append((axiom, SAMENESS))
        for _, clause in clauses:
            for atom in (clause.rule or clause.premise or Rule((), ())).body:
                if atom.name in (THING, NAMED):
                    self._readers.setdefault(atom.name, written)
        # A statement's own rule is the one that most is said about.
        return sorted(clauses, key=lambda own: (not own[1].rule, not _invents(own[1])))

    def readings(self) -> list[WholeReading]:
        if not any(map(_is_ontology, self._ontologies)):
            return [broken(own.text, None, _NO_AXIOMS) for own in self._ontologies]
        contexts = (Context(own, self._translator, self._scope) for own in self._ontologies)
        pairs = zip(contexts, self._items, strict=True)
        return [WholeReading(self._pieces(*pair), self._scope) for pair in pairs]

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
        said = {"problems": problems, "includes": includes, "declares": declares, "parts": others}
        return first._replace(**{field: tuple(own) for field, own in said.items()})  # type: ignore[arg-type]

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
