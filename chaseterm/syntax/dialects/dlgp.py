"""DLGP 2.1, the syntax of Graal and Kiabora, with what DLGP+ and DLGPE add to it."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from chaseterm.model.operators import alike, foreign
from chaseterm.model.rules import Constant, Operation, Term, Variable
from chaseterm.syntax import turtle
from chaseterm.syntax.clausal import TERMINAL_NAMES, children, extent, word
from chaseterm.syntax.clauses import Clause, Value, expression, variables_in
from chaseterm.syntax.dialect import PlainSyntax, Scope
from chaseterm.syntax.sample import Fit, Sample
from chaseterm.syntax.statements import RawAtom, Refusal, Span, Statement, Word, declared
from chaseterm.syntax.turtle import COMMENT, IRI, PREFIX, PREFIXED, TurtleDialect

if TYPE_CHECKING:
    from lark import Token, Tree

_BARE = r"[a-z][A-Za-z0-9_]*"
_VARIABLE = r"[A-Z][A-Za-z0-9_]*"
_NAME = rf"{IRI}|{PREFIXED}|{_BARE}"
_CONSTANT = rf"{_NAME}|{turtle.SIMPLE_LITERAL}"
_LABEL = r"\[[^\]\r\n]*\]"
_ENDS_HEAD = rf"(?:\s|{COMMENT}[\r\n])*(?::-|{turtle.FULL_STOP})"
_SECTION = r"@(?:facts|rules|constraints|queries)\b"
_MARKER = rf"@una\b|{_SECTION}"
_KEYWORD = rf"@(?:base|prefix|computed|top)\b|{_MARKER}"
# A directive has no full stop, though one is forgiven.
_DIRECTIVE = (
    r"(?:@(?:base|prefix|computed)\b[^<%\r\n]*(?:<[^>\r\n]*>?)?"
    r"|@top\b[ \t]*(?:<[^>\r\n]*>?|[^\s%]*)|@\w*)(?:[ \t]*\.)?"
)
_HEADER = re.compile(
    rf"{_MARKER}|@(?:base|prefix[ \t]+({PREFIX}))[ \t]*({IRI})|@top[ \t]+({_NAME})"
)
_STANDARD = "stdfct"  # InteGraal's library of functions
_COMPARISONS = {
    "isSmallerThan": "<",
    "isSmallerOrEqualsTo": "<=",
    "isGreaterThan": ">",
    "isGreaterOrEqualsTo": ">=",
}
# By name and number of arguments.
_NEMO_NAMES = {
    ("sum", 2): "+",
    ("minus", 2): "-",
    ("product", 2): "*",
    ("min", 2): "MIN",
    ("max", 2): "MAX",
    **{(name, 2): operator for name, operator in _COMPARISONS.items()},
}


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
    tokens = turtle.TOKENS._replace(label=f"{_LABEL}(?!{_ENDS_HEAD})", section=_SECTION)
    terminal_names = {  # noqa: RUF012
        **TERMINAL_NAMES,
        **dict.fromkeys(("MARKER", "_BASE", "_PREFIX", "_COMPUTED", "_TOP"), "a directive"),
        "_NOT": "`not`",
    }
    bare_name = _BARE
    variable_name = _VARIABLE
    default_base = "http://www.lirmm.fr/dlgp/"
    allows_nulls = joins_facts = allows_no_body = keeps_labels = has_alternatives = True
    equals = "="
    falsity = "!"
    full_stop = "."

    def fit(self, sample: Sample) -> Fit:
        own = r"@(?:prefix|base|computed|top|una|queries|constraints)\b|(?m:^[ \t]*(?:\[|!\s*:-))"
        if sample.has(own) and not sample.has_marked_variables:
            return Fit.TYPICAL
        if sample.has(r"(?:,|:-)\s*(?:not\s+|-\s*)\w+\("):
            return Fit.NONE  # Vadalog has the one, and in clingo the other is no default negation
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

    def predicate_name(self, spelling: str, scope: Scope) -> str | None:
        return None if _library(spelling, scope) else super().predicate_name(spelling, scope)

    def read_name(self, name: Word, scope: Scope) -> str:
        if _library(name.text, scope):
            raise Refusal(name.span, f"`{name.text}` is a function, so it cannot be derived")
        return super().read_name(name, scope)

    def read_plain(
        self,
        body: Sequence[RawAtom] | None,
        head: Sequence[RawAtom],
        span: Span,
        label: str | None,
        scope: Scope,
    ) -> Statement | None:
        calls = any(_library(atom.name.text, scope) for atom in body or ())
        return None if calls else super().read_plain(body, head, span, label, scope)

    def value(
        self, node: Tree[Any] | Token, text: str, scope: Scope, in_fact: bool = False
    ) -> Value:
        if isinstance(node, str):
            return super().value(node, text, scope, in_fact)
        name, *arguments = children(node)
        if not _library(name, scope):
            message = f"`{name}` is no function: one has a prefix that `@computed` declares"
            raise Refusal(extent(name), message)
        return _call(node, [self.value(part, text, scope) for part in arguments], text, scope)

    def add_literal(self, clause: Clause, node: Tree[Any], text: str, scope: Scope) -> None:
        """As an atom, a function has its result for a last argument, unless it is a test."""
        atom = node.children[0] if node.data == "negated" else node
        name, *arguments = children(atom)
        if atom.data != "atom" or not (library := _library(name, scope)):
            return super().add_literal(clause, node, text, scope)
        *inputs, last = values = [self.value(part, text, scope) for part in arguments]
        compares = library == _STANDARD and name.partition(":")[2] in _COMPARISONS
        if atom is not node:
            test = _call(atom, values, text, scope)
            clause.tested.append(test._replace(tree=Operation(foreign("not"), (test.tree,))))
        elif compares and (len(values) == 2 or last.term == Constant("true")):
            clause.tested.append(_call(atom, values[:2], text, scope))
        else:
            clause.equalities.append((last, _call(atom, inputs, text, scope)))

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
        if node.data == "computed":
            prefix, iri = map(str, node.children)
            return self.declaration(span, f"computed:{prefix[:-1]}", iri[1:-1] or ".", scope)
        if node.data == "namespace":
            *named, iri = map(str, node.children)
            return self.namespace(span, named[0] if named else None, iri, scope)
        return Statement("directive", span)

    def _top(self, span: Span, name: Word, scope: Scope) -> Statement:
        resolved = self.read_name(name, scope)
        statement = self.declaration(span, "top", resolved, scope)
        return statement._replace(atoms=(declared(resolved, name.span),))

    def print_label(self, label: str) -> str:
        return f"[{label}] " if re.fullmatch(_LABEL, f"[{label}]") else ""


def _library(spelling: str, scope: Scope) -> str | None:
    """The one that the name is a function of."""
    prefix, colon, _ = spelling.partition(":")
    return scope.get(f"computed:{prefix}") if colon else None


def _call(node: Tree[Any], arguments: list[Value], text: str, scope: Scope) -> Value:
    name, span = str(node.children[0]), extent(node)
    is_standard = _library(name, scope) == _STANDARD
    known = _NEMO_NAMES.get((name.partition(":")[2], len(arguments))) if is_standard else None
    tree = Operation(alike(known) if known else foreign(name), tuple([a.tree for a in arguments]))
    reads_all = not is_standard or any(argument.reads_all for argument in arguments)
    return expression(text[slice(*span)], span, tree, tuple(variables_in(arguments)), reads_all)


DLGP = Dlgp()
