"""Dialects that name things as Turtle does: with IRIs, prefixes, a base and RDF literals."""

from __future__ import annotations

import re

from chaseterm.model import literals
from chaseterm.model.rules import Constant, Term
from chaseterm.syntax.clausal import ClausalDialect
from chaseterm.syntax.dialect import SIMPLE_INTEGER, SIMPLE_STRING, CannotPrint, Scope
from chaseterm.syntax.statements import Refusal, Span, Statement, Word, syntax_error
from chaseterm.syntax.strings import DOUBLE_QUOTED, quote, unescape
from chaseterm.syntax.tokens import Tokens

# For the fast path: the commonest of the spellings that turtle.lark allows.
IRI = r'<[^\x00- <>"]*>'
PREFIX = r"(?:[A-Za-z][A-Za-z0-9_-]*)?:"
PREFIXED = rf"{PREFIX}[A-Za-z0-9_][A-Za-z0-9_-]*"
SIMPLE_LITERAL = r'"[^"\\\r\n]*"|-?[0-9]+(?:\.[0-9]+)?'
COMMENT = r"%[^\r\n]*"
LONG_DELIMITERS = ('"""', "'''")
_LOCAL = r"""(?:[\w:·-]|%[0-9A-Fa-f]{2}|\\[^\w\s"'])"""
# Looking ahead from quote to quote finds in an instant that one is never closed.
_LONG_STRING = "|".join(
    rf"{q}{q}{q}(?=(?:[^{q}]*{q})+?{q}{q})(?:[^{q}\\]|\\[\s\S]|{q}(?!{q}{q}))*{q}{q}{q}"
    for q in "\"'"
)
_SINGLE_QUOTED = r"'(?:[^'\\\r\n]|\\[^\r\n])*'"
OPEN_IRI = rf'{IRI}|<[^\s<>"(),]*'  # as it is while being typed
TOKENS = Tokens(
    COMMENT,
    string=rf"{_LONG_STRING}|{DOUBLE_QUOTED}|(?<![\w'′]){_SINGLE_QUOTED}",
    word=rf"{OPEN_IRI}|(?:\w(?:[\w·-]|\.(?=\w))*)?:(?!-)(?:(?!:-){_LOCAL}|\.(?=\w))*|[?!\w][\w-]*",
)
# For `Dialect.chunk`: the tokens in which a dot ends nothing, and a `%` starts no comment.
OPAQUE = "|".join(
    [
        IRI,
        rf"{_LONG_STRING}|{DOUBLE_QUOTED}?|{_SINGLE_QUOTED}?",
        COMMENT,
        rf":(?!-){_LOCAL}(?:\.*{_LOCAL})*",
        r"(?<=[\w-])\.(?=[\w.-]{0,200}:(?!-))|\.(?=[0-9])",
        r"(?<=[0-9])\.(?=[ \t]*[,)]|[eE][-+]?[0-9])",
    ]
)
FULL_STOP = r"\.(?![0-9])"

_SCHEME = r"[A-Za-z][A-Za-z0-9+.-]*:"
_has_scheme = re.compile(_SCHEME).match
_is_iri = re.compile(IRI).fullmatch


def simple_values(bare: str, prefixed: str) -> str:
    """For `PlainSyntax.simple`. A decimal is so short that a float keeps its digits."""
    decimal = r"-?(?:[1-9][0-9]{0,7}|0(?!\.0000))\.[0-9]{0,6}[1-9]"
    iri = r'<(?![?$=])[^\x00- <>",\\]*>'
    # A name is looked at whole, since trying it again without each last letter takes long.
    names = rf"(?!true\b|false\b){bare}(?![\w:-])"
    return "|".join([names, SIMPLE_STRING, iri, SIMPLE_INTEGER, decimal, prefixed])


class TurtleDialect(ClausalDialect):
    comment = COMMENT
    tokens = TOKENS
    typed_constants = True
    bare_name: str  # matches the names that need neither brackets nor a prefix
    prefixed_name = PREFIXED
    booleans: tuple[str, ...] = ("true", "false")
    default_base = ""  # left out of names, so that they stay short

    def resolve(self, name: Word, scope: Scope) -> str:
        """Raises `Refusal`."""
        spelling = name.text
        if spelling[0] == "<":
            iri = self.unescape(spelling[1:-1])
        elif ":" in spelling:
            prefix, _, local = spelling.partition(":")
            if f"prefix:{prefix}" not in scope:
                raise Refusal(name.span, f"the prefix `{prefix}:` is not declared")
            iri = scope[f"prefix:{prefix}"] + local.replace("\\", "")
        else:
            iri = spelling
        if "base" in scope and not _has_scheme(iri):
            iri = scope["base"] + iri
        return iri.removeprefix(self.default_base)

    def expand_names(self, values: str, scope: Scope) -> str | None:
        """As `resolve` does for one."""

        def is_simple(iri: str) -> bool:
            return not re.search(r'[\0\n<>"]', iri)

        start, prefixed = 0, re.compile(r"\0([\w%-]*):")
        while ":" in values and (found := prefixed.search(values, start)):
            iri = scope.get(f"prefix:{found[1]}")
            if iri is None or not is_simple(iri):
                return None
            start, values = found.start(), values.replace(found[0], f"\0<{iri}")
        if "base" in scope:
            if not is_simple(scope["base"]):
                return None
            relative = re.split(rf"\0(?:<(?!{_SCHEME})|(?=[A-Za-z]))", values)
            values = f"\0<{scope['base']}".join(relative)
        return values.replace(f"\0<{self.default_base}", "\0<") if self.default_base else values

    def read_name(self, name: Word, scope: Scope) -> str:
        resolved = self.resolve(name, scope)
        if not resolved:
            raise Refusal(name.span, "a predicate's name cannot be empty")
        return resolved

    def read_constant(self, term: Word, scope: Scope) -> Term:
        spelling = term.text
        if spelling[0] in "\"'":
            end = spelling.rindex(spelling[0]) + 1
            if spelling[-1] == ">":  # the datatype's IRI may hold an apostrophe
                end = spelling.rindex("^^<")
            text, suffix = self.unquote(spelling[:end]), spelling[end:]
            if suffix.startswith("^^"):
                return literals.typed(text, self.resolve(Word(suffix[2:], term.span), scope))
            return literals.tagged(text, suffix[1:]) if suffix else Constant(text)
        if spelling[0] in "+-.0123456789":
            return literals.number(spelling)
        if spelling in self.booleans:
            return Constant(spelling, "boolean")
        return Constant(self.resolve(term, scope), "name")

    def unquote(self, string: str) -> str:
        width = 3 if len(string) >= 6 and string[:3] in LONG_DELIMITERS else 1
        return self.unescape(string[width:-width])

    def unescape(self, inside: str) -> str:
        return unescape(inside)

    def quote(self, text: str) -> str:
        return quote(text)

    def declaration(self, span: Span, key: str, value: str, scope: Scope) -> Statement:
        """A declaration holds for its whole file, so a second one must agree with the first."""
        statement = Statement("directive", span, declares=((key, value),))
        if scope.get(key, value) == value:
            return statement
        kind, _, prefix = key.partition(":")
        what = f"the prefix `{prefix}:`" if kind == "prefix" else f"`@{kind}`"
        message = f"{what} is declared again below, as `{scope[key]}`: keep one of the two"
        return statement._replace(problems=(syntax_error(span, message),))

    def namespace(self, span: Span, prefix: str | None, iri: str, scope: Scope) -> Statement:
        """`@prefix`, or with no prefix `@base`."""
        key = "base" if prefix is None else f"prefix:{prefix[:-1]}"
        return self.declaration(span, key, self.unescape(iri[1:-1]), scope)

    def print_name(self, name: str, scope: Scope) -> str:
        full = name if _has_scheme(name) else self.default_base + name
        relative = name.removeprefix(scope.get("base", ""))
        bare = re.fullmatch(self.bare_name, relative) and relative not in self.booleans
        spellings = [relative] if bare and not self.is_reserved(relative) else []
        prefixed = (
            f"{key.removeprefix('prefix:')}:{full[len(iri) :]}"
            for key, iri in scope.items()
            if key.startswith("prefix:") and full.startswith(iri)
        )
        spellings += sorted((s for s in prefixed if re.fullmatch(self.prefixed_name, s)), key=len)
        spellings += filter(_is_iri, (f"<{relative}>", f"<{full}>"))
        for spelling in spellings:
            if self.predicate_name(spelling, scope) == name:
                return spelling
        raise CannotPrint(f"the name `{name}`")

    def print_constant(self, constant: Constant, scope: Scope) -> str:
        text, kind = constant.text, constant.kind
        if literals.is_number(constant) or (kind == "boolean" and text in self.booleans):
            return text
        if kind == "tagged":
            text, _, language = text.rpartition("@")
            return f"{self.quote(text)}@{language}"
        try:
            if kind == "name":
                return self.print_name(text, scope)
            if kind == "typed":
                text, _, datatype = text.rpartition("^^")
                return f"{self.quote(text)}^^{self.print_name(datatype, scope)}"
        except CannotPrint:
            return self.quote(constant.text)
        if kind in ("boolean", "float", "decimal"):
            return f"{self.quote(text)}^^<{literals.XSD}{kind}>"
        return self.quote(text)

    def print_prefix(self, prefix: str, iri: str) -> str:
        if not (re.fullmatch(self.prefixed_name, f"{prefix}:a") and _is_iri(f"<{iri}>")):
            raise CannotPrint(f"the prefix `{prefix}:`")
        return f"@prefix {prefix}: <{iri}>"
