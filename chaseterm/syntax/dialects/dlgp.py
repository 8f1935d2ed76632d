"""DLGP 2.1, the syntax of Graal and Kiabora."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING, Any

from chaseterm.model.rules import Term, Variable
from chaseterm.syntax import turtle
from chaseterm.syntax.clausal import TERMINAL_NAMES, word
from chaseterm.syntax.dialect import PlainSyntax, Scope
from chaseterm.syntax.sample import Fit, Sample
from chaseterm.syntax.statements import Span, Statement, Word, declared
from chaseterm.syntax.turtle import COMMENT, IRI, PREFIX, PREFIXED, TurtleDialect

if TYPE_CHECKING:
    from lark import Tree

_BARE = r"[a-z][A-Za-z0-9_]*"
_VARIABLE = r"[A-Z][A-Za-z0-9_]*"
_NAME = rf"{IRI}|{PREFIXED}|{_BARE}"
_CONSTANT = rf"{_NAME}|{turtle.SIMPLE_LITERAL}"
_LABEL = r"\[[^\]\r\n]*\]"
_SECTION = r"@(?:facts|rules|constraints|queries)\b"
_MARKER = rf"@una\b|{_SECTION}"
_KEYWORD = rf"@(?:base|prefix|top)\b|{_MARKER}"
# A directive has no full stop, though one is forgiven.
_DIRECTIVE = (
    r"(?:@(?:base|prefix)\b[^<%\r\n]*(?:<[^>\r\n]*>?)?"
    r"|@top\b[ \t]*(?:<[^>\r\n]*>?|[^\s%]*)|@\w*)(?:[ \t]*\.)?"
)
_HEADER = re.compile(
    rf"{_MARKER}|@(?:base|prefix[ \t]+({PREFIX}))[ \t]*({IRI})|@top[ \t]+({_NAME})"
)


class Dlgp(TurtleDialect):
    name = "dlgp"
    engine = "graal"
    grammar = "dlgp.lark"
    chunk = (
        rf"(?:[\s\ufeff]+|{COMMENT})*(?:{_DIRECTIVE}"
        rf"""|(?:[^.<"'%:\[@]+|{turtle.OPAQUE}|{_LABEL}?|(?<=["'])@|(?!{_KEYWORD})[^.])*\.?)"""
    )
    long_delimiters = turtle.LONG_DELIMITERS
    plain = PlainSyntax(
        name=_NAME,
        term=rf"{_CONSTANT}|{_VARIABLE}",
        variable=_VARIABLE,
        constant=_CONSTANT,
        arrow=":-",
        head_first=True,
        end=turtle.FULL_STOP,
        label=_LABEL,
        simple=turtle.simple_values(_BARE, PREFIXED),
    )
    tokens = turtle.TOKENS._replace(label=_LABEL, section=_SECTION)
    terminal_names = {  # noqa: RUF012
        **TERMINAL_NAMES,
        **dict.fromkeys(("MARKER", "_BASE", "_PREFIX", "_TOP"), "a directive"),
    }
    bare_name = _BARE
    variable_name = _VARIABLE
    default_base = "http://www.lirmm.fr/dlgp/"
    allows_nulls = joins_facts = allows_no_body = keeps_labels = True
    equals = "="
    falsity = "!"
    full_stop = "."

    def fit(self, sample: Sample) -> Fit:
        own = r"@(?:prefix|base|top|una|queries|constraints)\b|(?m:^[ \t]*(?:\[|!\s*:-))"
        if sample.has(own) and not sample.has_marked_variables:
            return Fit.TYPICAL
        free_layout = r"(?m)(?:,|:-)[ \t]*\r?$|\)\s*\.[ \t]*\S|^[ \t]+:-"
        if sample.rules and sample.has(r"[(,]\s*[A-Z]") and sample.has(free_layout):
            return Fit.LIKELY
        return Fit.POSSIBLE if sample.mixes_terms and sample.has_full_stops else Fit.NONE

    def hint(self, text: str, offset: int) -> str:
        capitalised = re.search(rf"\b({_VARIABLE})\s*$", text[max(offset - 200, 0) : offset])
        if capitalised and text.startswith("(", offset):
            return f"a predicate that starts with a capital is written `<{capitalised[1]}>`"
        return super().hint(text, offset)

    def read_term(self, term: Word, scope: Scope, in_fact: bool) -> Term:
        if "A" <= term.text[0] <= "Z" and ":" not in term.text:
            return Variable(term.text)
        return self.read_constant(term, scope)

    def read_header(self, text: str, start: int, scope: Scope) -> Statement | None:
        match, span = _HEADER.fullmatch(text, start), Span(start, len(text))
        if match is None:
            return None
        if match[3]:
            return self._top(span, Word(match[3], Span(*match.span(3))), scope)
        if match[2]:
            return self.namespace(span, match[1], match[2], scope)
        return Statement("directive", span)

    def read_directive(self, node: Tree[Any], text: str, span: Span, scope: Scope) -> Statement:
        if node.data == "top":
            return self._top(span, word(node.children[0]), scope)
        if node.data == "namespace":
            *prefix, iri = map(str, node.children)
            return self.namespace(span, prefix[0] if prefix else None, iri, scope)
        return Statement("directive", span)

    def _top(self, span: Span, name: Word, scope: Scope) -> Statement:
        resolved = self.read_name(name, scope)
        statement = self.declaration(span, "top", resolved, scope)
        return statement._replace(atoms=(declared(resolved, name.span),))

    def print_label(self, label: str) -> str:
        return f"[{label}] " if re.fullmatch(_LABEL, f"[{label}]") else ""


DLGP = Dlgp()
