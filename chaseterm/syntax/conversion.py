"""Writes the files of a rule set as one text in another dialect."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from itertools import pairwise
from typing import NamedTuple

from chaseterm.model.choices import Choices
from chaseterm.model.errors import InputError
from chaseterm.model.operators import as_written, is_pure
from chaseterm.model.rules import (
    Atom,
    Constant,
    Egd,
    Helper,
    Operation,
    Predicate,
    Rule,
    Term,
    Variable,
)
from chaseterm.model.source import DataImport
from chaseterm.syntax.dialect import CannotPrint, Dialect, default_chase, default_order, match_end
from chaseterm.syntax.document import Document, Located
from chaseterm.syntax.reading import raise_first_error
from chaseterm.syntax.renaming import predicate_names, variable_names
from chaseterm.syntax.statements import Span, Statement, implied_by, top_rule

_COMMENT_MARKS = re.compile(r"^(?:%+!?|#+|//+|--+|/\*+) ?|\s*\*/$")
_BLANK_LINE = re.compile(r"\n[ \t\r]*\n|\r[ \t]*\r")


class Converted(NamedTuple):
    text: str
    notes: list[str]  # what became a comment, each with its place


def convert(documents: Sequence[Document], target: Dialect) -> Converted:
    """Raises `InputError`, with the place, for what is broken or what the target cannot say."""
    if not target.prints:
        raise InputError(f"{target.name} can be read but not written")
    for document in documents:
        raise_first_error(document)
    if len(documents) == 1 and documents[0].dialect is target:
        return Converted(documents[0].full_text(), [])
    return _Converter(documents, target).run()


def _error(located: Located, span: Span, message: str) -> InputError:
    line, column = located.document.text.position(located.start + span.start)
    return InputError(message, located.document.name, line + 1, column + 1)


def _narrowed(document: Document) -> Iterator[Located]:
    for located in document.statements():
        yield located
        parts, span, original = (
            located.statement.parts,
            located.statement.span,
            located.statement.original,
        )
        for body in (original and original.constraints()) or ():
            atoms = implied_by(span, body).atoms
            parts += (Statement("constraint", span, atoms=atoms, premise=body, original=original),)
        yield from (located._replace(statement=part, text="") for part in parts)


class _Converter:
    def __init__(self, documents: Sequence[Document], target: Dialect) -> None:
        self.documents, self.target = documents, target
        self.statements = [located for document in documents for located in _narrowed(document)]
        self.header: list[str] = []  # Rulewerk wants prefixes first, and sources next
        self.lines: list[str] = []
        self.notes: list[str] = []
        self.left_out: dict[str, dict[int, Located]] = {}  # axioms, by what is in the way
        self.scope: dict[str, str] = {}
        self.constants: dict[str, Constant] = {}
        written = [syntax for located in self.statements for syntax in located.statement.atoms]
        self.used = list(dict.fromkeys(s.atom.predicate for s in written if s.role != "declared"))
        self.read = {s.atom.predicate for s in written if s.role in ("body", "negated")}
        self._keep_chase()
        self._keep_prefixes()
        known = {predicate.name for predicate in self.used}
        imported = (
            Predicate(source.name, source.arity or 0)
            for located in self.statements
            for source in located.statement.imports
            if source.name not in known
        )
        self.names = predicate_names(dict.fromkeys([*self.used, *imported]), target, self.scope)

    def _keep_chase(self) -> None:
        dialects = {document.dialect for document in self.documents}
        stated = dict(pair for located in self.statements for pair in located.statement.settings)
        chosen, target = Choices.of(stated.get), self.target
        chase, order = default_chase(dialects), default_order(dialects)
        kept = [f"chase={chase}"] if not chosen.chase and chase != target.default_chase else []
        invents = any(s.statement.rule and s.statement.rule.existentials for s in self.statements)
        if (chosen.chase or chase) == "restricted" and invents and not chosen.order:
            kept += [f"order={order}"] if order != target.default_order else []
        if kept:
            self.header += self._comment(f"chaseterm: {' '.join(kept)}")

    def _keep_prefixes(self) -> None:
        declared = [pair for document in self.documents for pair in document.scope.items()]
        bases = [("prefix:", iri) for key, iri in declared if key == "base"]
        for key, iri in declared + bases:
            if key.startswith("prefix:") and key not in self.scope:
                with suppress(CannotPrint):
                    self.header.append(self.target.print_prefix(key.removeprefix("prefix:"), iri))
                    self.scope[key] = iri

    def run(self) -> Converted:
        for located in self.statements:
            statement = located.statement
            if located.document.dialect.has_axioms:
                self.lines += self._axiom(located)
                continue
            for problem in statement.problems:
                if problem.gap:
                    raise _error(located, problem.span, f"cannot convert this: {problem.message}")
            self.lines += self._comments(located)
            try:
                self.lines += self._statement(located)
            except CannotPrint as error:
                message = f"cannot write {error} as {self.target.name}"
                raise _error(located, statement.span, message) from None
        for why, places in self.left_out.items():
            first, count = next(iter(places.values())), len(places)
            which = "this axiom is" if count == 1 else f"this axiom and {count - 1:,} more are"
            message = f"{why}, so {which} left out, in whole or in part"
            self.notes.append(str(_error(first, first.statement.span, message)))
        return Converted("\n".join([*self.header, *self.lines]).strip("\n") + "\n", self.notes)

    def _axiom(self, located: Located) -> Iterator[str]:
        """Nearly every ontology says something that the target cannot, so that is no error."""
        statement, lacks = located.statement, []
        if settings := " ".join(map("=".join, statement.settings)):
            self.header += self._comment(f"chaseterm: {settings}")
        if located.text and (original := statement.original):
            yield from ("", *self._comment(f"axiom: {original.formula}"))
            lacks += ["there are too many constraints"] if original.constraints() is None else []
        lacks += [problem.message for problem in statement.problems]
        for include in statement.includes:
            yield from self._comment(f"imports {include.path}")
        try:
            guarded = statement.rule or statement.premise or Rule((), ())
            for test in guarded.conditions:
                if isinstance(test, Operation) and not is_pure(test.operator):
                    raise CannotPrint(as_written(test.operator))
            yield from list(self._clause(located))
        except CannotPrint as error:
            lacks.append(f"cannot write {error} as {self.target.name}")
        for why in lacks:
            self.left_out.setdefault(why, {}).setdefault(located.id, located)
            yield from self._comment(f"left out: {why}")
        yield from self._top(dict(statement.declares))

    def _comment(self, text: str) -> list[str]:
        return [f"{self.target.comment_mark} {line}".rstrip() for line in text.splitlines() or [""]]

    def _comments(self, located: Located) -> Iterator[str]:
        """Those before the statement and between its atoms, each on a line of its own."""
        text, dialect = located.text, located.document.dialect
        pattern, end = re.compile(dialect.comment), 0
        for comment in pattern.finditer(text, 0, match_end(dialect.trivia_pattern, text)):
            if _BLANK_LINE.search(text, end, comment.start()):
                yield ""
            yield from self._comment(_COMMENT_MARKS.sub("", comment[0]))
            end = comment.end()
        if dialect.editable and _BLANK_LINE.search(text, end, located.statement.span.start):
            yield ""
        for before, after in pairwise(sorted(syntax.span for syntax in located.statement.atoms)):
            for comment in pattern.finditer(text, before.end, after.start):
                if not re.search("[\"'<]", pattern.sub("", text[before.end : comment.start()])):
                    yield from self._comment(_COMMENT_MARKS.sub("", comment[0]))

    def _as_comment(self, located: Located, why: str = "") -> list[str]:
        span = located.statement.span
        if why:
            self.notes.append(str(_error(located, span, f"{why}, so it is kept as a comment")))
        return self._comment(located.spelling(span))

    def _statement(self, located: Located) -> Iterator[str]:
        statement = located.statement
        if statement.kind == "query":
            yield from self._as_comment(located, "a query is no rule")
        elif statement.kind == "fact" and statement.imports:
            raise CannotPrint("a computed value")
        elif statement.kind != "directive":
            yield from self._clause(located)
        elif "top" in (declared := dict(statement.declares)):
            yield from self._top(declared)
        elif statement.atoms and not (statement.imports or statement.tables):
            yield from self._as_comment(located)
        try:
            self.header += [self._import(located, source) for source in statement.imports]
        except CannotPrint as error:
            yield from self._as_comment(located, f"cannot write {error} as {self.target.name}")

    def _top(self, declared: Mapping[str, str]) -> Iterator[str]:
        """As the rules that it stands for, which any dialect can say."""
        top = Predicate(declared.get("top", ""), 1)
        for predicate in self.used if top in self.read else ():
            if predicate.arity and predicate != top and not isinstance(predicate.name, Helper):
                sides = top_rule(top.name, predicate, declared)[:2]
                body, head = (
                    tuple(a._replace(name=self.names[a.predicate]) for a in s) for s in sides
                )
                yield self.target.print_rule(Rule(body, head), self.scope)

    def _import(self, located: Located, source: DataImport) -> str:
        fitting = [
            p for p in self.names if p.name == source.name and source.arity in (None, p.arity)
        ]
        if len(fitting) != 1:
            raise CannotPrint("an import that fits no one predicate")
        path = source.path
        if path and not os.path.isabs(path) and located.document is not self.documents[0]:
            # The output stands in for the first file, so paths are made relative to that one.
            here, first = (os.path.dirname(d.name) for d in (located.document, self.documents[0]))
            path = os.path.relpath(os.path.join(here, path), first or ".").replace(os.sep, "/")
        renamed = source._replace(name=self.names[fitting[0]], arity=fitting[0].arity, path=path)
        return self.target.print_import(renamed, self.scope)

    def _clause(self, located: Located) -> Iterator[str]:
        statement, target, scope = located.statement, self.target, self.scope
        label, head = statement.label, statement.rule.head if statement.rule else ()
        if label and not (target.keeps_labels and statement.kind != "fact"):
            yield from self._comment(f"[{label}]")
        variables = variable_names(_atoms_of(statement), head, target)

        def term(old: Term) -> Term:
            if isinstance(old, Variable):
                return variables.get(old, old)
            return self._constant(old, located.document.dialect)

        def atoms(old: Sequence[Atom]) -> tuple[Atom, ...]:
            return tuple(Atom(self.names[a.predicate], tuple(map(term, a.terms))) for a in old)

        if statement.facts:
            yield target.print_facts(atoms(statement.facts), scope)
        if rule := statement.rule:
            rule = rule._replace(
                body=atoms(rule.body), head=atoms(head), negated=atoms(rule.negated)
            )
            yield target.print_rule(rule, scope, label)
        if statement.premise and not statement.premise.is_pure:
            raise CannotPrint("negation or comparisons in an EGD or a constraint")
        if statement.egd:
            pairs = tuple((term(left), term(right)) for left, right in statement.egd.equalities)
            yield target.print_egd(Egd(atoms(statement.egd.body), pairs), scope, label)
        elif statement.premise:
            yield target.print_constraint(atoms(statement.premise.body), scope, label)
        if statement.note:
            yield from self._comment(statement.note)

    def _constant(self, constant: Constant, source: Dialect) -> Constant:
        """Keeps equal values equal, and different ones different."""
        target = self.target
        if constant.kind == "null" and target.print_term(constant, {}) != constant.text:
            raise CannotPrint(f"the named null `{constant.text}`")
        if constant.kind == "double" and source is not target:
            constant = Constant(constant.text, "number")
        first = self.constants.setdefault(constant.text, constant)
        if first.kind == constant.kind or not source.typed_constants:
            return first
        spellings = {target.print_term(c, self.scope) for c in (first, constant)}
        if len(spellings) == 1 or not target.typed_constants:
            one, other = (source.print_term(c, {}) for c in (first, constant))
            raise CannotPrint(f"the difference between `{one}` and `{other}`")
        return constant


def _atoms_of(statement: Statement) -> tuple[Atom, ...]:
    rule = statement.rule or statement.premise or Rule((), ())
    return (*statement.facts, *rule.body, *rule.head, *rule.negated)
