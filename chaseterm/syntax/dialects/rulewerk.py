"""Rulewerk's `.rls` syntax."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING, Any

from chaseterm.model.rules import Constant, Term, Variable
from chaseterm.model.source import DataImport
from chaseterm.syntax import turtle
from chaseterm.syntax.clausal import TERMINAL_NAMES, children, extent, word
from chaseterm.syntax.clauses import Clause
from chaseterm.syntax.dialect import CannotPrint, PlainSyntax, Scope
from chaseterm.syntax.dialects.nemo import has_nemo_syntax
from chaseterm.syntax.resources import is_local
from chaseterm.syntax.sample import Fit, Sample
from chaseterm.syntax.statements import (
    Include,
    Refusal,
    Span,
    Statement,
    Word,
    declared,
    unsupported,
)
from chaseterm.syntax.turtle import IRI, PREFIXED, TurtleDialect

if TYPE_CHECKING:
    from lark import Tree

_BARE = r"[A-Za-z][A-Za-z0-9_-]*"
_NAME = rf"{IRI}|{PREFIXED}|{_BARE}"
_CONSTANT = rf"{_NAME}|{turtle.SIMPLE_LITERAL}"
_OWN = r"""@import-relative\b|@import\s*["']|[(,]\s*'[^'\r\n]*'"""
# Hyphens and dots in names, and named nulls.
_TYPICAL = (
    r"(?<![\w-])[A-Za-z]\w*-[\w-]*\s*\(|:\w+\.\w|@prefix\s+\w+[-.]|_:"
    r"|\?\w+-[A-Za-z_]|!\w+-|[(,:]\s*[A-Za-z]\w*-\w"
)
# What Nemo can read too, though not alike: `-` or `%` in a name, and its built-in tests.
_READ_APART = (
    r"\b[A-Za-z]\w*(?:-\w|%)|(?i:\b(?:is(?:integer|float|double|iri|numeric|null|string)"
    r"|str(?:starts|ends)|contains|regex|langmatches|and|or|not)\s*\()"
)


class Rulewerk(TurtleDialect):
    name = "rulewerk"
    grammar = "rulewerk.lark"
    chunk = rf"""(?:[^.<"'%:]+|{turtle.OPAQUE}|[^.])*\.?"""
    long_delimiters = turtle.LONG_DELIMITERS
    plain = PlainSyntax(
        name=_NAME,
        term=rf"[?!]{_BARE}|{_CONSTANT}",
        variable=r"\?[A-Za-z][A-Za-z0-9_]*",
        constant=_CONSTANT,
        arrow=":-",
        head_first=True,
        end=turtle.FULL_STOP,
        simple=turtle.simple_values(_BARE, PREFIXED),
        implicit_existentials=False,
    )
    terminal_names = {  # noqa: RUF012
        **TERMINAL_NAMES,
        **dict.fromkeys(("_BASE", "_PREFIX", "_SOURCE", "IMPORT"), "a directive"),
        "ARITY": "a number",
    }
    default_chase = "restricted"
    engine = "rulewerk"
    bare_name = variable_name = _BARE
    booleans = ()
    marks_existentials = True
    negation = "~"

    def fit(self, sample: Sample) -> Fit:
        code = sample.whole_code if sample.is_owned or sample.has_marked_variables else ""
        # Older versions of Nemo have `@source` too.
        has_sources = "@source" in code and not has_nemo_syntax(code)
        if (has_sources or re.search(_OWN, code)) and "/*" not in code:
            return Fit.MARKED
        may_be_typical = re.search(r"-(?<=\w-)|\.\w|_:|@prefix", code)  # a far quicker search
        if (code and '\\"' in sample.text) or (may_be_typical and re.search(_TYPICAL, code)):
            return Fit.TYPICAL
        return Fit.POSSIBLE if re.search(_READ_APART, code) else Fit.NONE

    def read_term(self, term: Word, scope: Scope, in_fact: bool) -> Term:
        if term.text[0] in "?!":
            return Variable(term.text[1:])
        if term.text.startswith("_:"):  # one value wherever it stands, and so like a constant
            return Constant(term.text, "null")
        return self.read_constant(term, scope)

    def read_clause(self, clause: Clause, kind: str) -> Statement:
        for value in (value for atom in clause.body + clause.negated for value in atom.values):
            if value.text.startswith("_:"):
                raise Refusal(value.span, f"a body cannot hold the named null `{value.text}`")
        return super().read_clause(clause, kind)

    def read_directive(self, node: Tree[Any], text: str, span: Span, scope: Scope) -> Statement:
        if node.data == "source":
            return self._source(node, text, span, scope)
        if node.data == "include":
            keyword, file = node.children
            statement = Statement("directive", span)
            if keyword == "@import-relative" and "base" in scope:
                what = "the included file is read without this file's `@base`"
                statement = statement._replace(problems=(unsupported(span, what),))
            return statement._replace(includes=(Include(self.unquote(str(file)), extent(file)),))
        *prefix, iri = children(node)
        written = str(iri) if iri[0] == "<" else f"<{self.resolve(word(iri), scope)}>"
        return self.namespace(span, str(prefix[0]) if prefix else None, written, scope)

    def _source(self, node: Tree[Any], text: str, span: Span, scope: Scope) -> Statement:
        name, arity, reader = children(node)
        kind, first = map(str, reader.children[:2])
        origin, path = " ".join(text[slice(*extent(reader))].split()), None
        if first[0] == first[-1] and first[0] in "\"'":
            origin = self.unquote(first)
            path = origin if kind == "load-csv" and is_local(origin) else None
        elif first[0] == "<":
            origin = first[1:-1]
        resolved = self.read_name(word(name), scope)
        source = DataImport(
            resolved,
            int(arity),
            path,
            typed=True,
            origin=origin,
            types=("any",),
            engine=self.engine,
        )
        atoms = (declared(resolved, extent(name)),)
        return Statement("directive", span, atoms=atoms, imports=(source,))

    def print_constant(self, constant: Constant, scope: Scope) -> str:
        if constant.kind == "null" and constant.text.startswith("_:"):
            return constant.text
        return super().print_constant(constant, scope)

    def print_prefix(self, prefix: str, iri: str) -> str:
        return f"{super().print_prefix(prefix, iri)} ."

    def print_import(self, source: DataImport, scope: Scope) -> str:
        simple = source.delimiter == "," and source.quoted and not source.header
        if not (source.path and source.arity and simple and source.columns is None) or source.limit:
            raise CannotPrint("this data import")
        name = self.print_name(source.name, scope)
        return f"@source {name}[{source.arity}] : load-csv({self.quote(source.path)}) ."


RULEWERK = Rulewerk()
