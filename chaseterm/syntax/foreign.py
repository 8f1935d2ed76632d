"""Languages that are not read, told from name and content so that they can be named."""

from __future__ import annotations

import re
from functools import lru_cache
from typing import NamedTuple

from chaseterm.syntax.dialect import Dialect, match_end
from chaseterm.syntax.sample import BLOCK_COMMENT, TOP, code_in, suffix_of
from chaseterm.syntax.statements import Span, Statement, syntax_error


class Language(NamedTuple):
    """Its patterns are looked for in the text without comments, strings and IRIs."""

    name: str
    mark: str  # what no dialect allows
    rule: str = ":-"  # what its files hold only if they hold rules
    suffixes: tuple[str, ...] = ()
    hint: str = "(?!)"  # as good as the mark, in a file with one of the suffixes


# `#` starts a comment, but for clingo's keywords.
_CLINGO = r"#(?:show|const|minimi[sz]e|maximi[sz]e|program|external|include|defined|script)\b"
_COMMENT = rf"{BLOCK_COMMENT}|(?:%|(?!{_CLINGO})#|//)[^\r\n]*"
_PREFIX = r"^[ \t]*(?i:prefix)[ \t]+[\w.-]*:[ \t]*iri"
_JENA_TERM = r"""(?:\?\w+|[\w-]*:[\w-]+|iri|""\S*|'[^'\n]*'|\d+)"""
_JENA_TRIPLE = rf"\([ \t]*{_JENA_TERM}(?:[ \t,]+{_JENA_TERM}){{2}}[ \t]*\)"

LANGUAGES = (
    Language(
        "SHACL",
        r"(?:\bsh:rule|:(?:TripleRule|SPARQLRule|NodeShape|PropertyShape))\b(?![ \t]*[(,)])"
        r"|^[ \t]*RULE\s*\{",
        rule=r":(?:rule|TripleRule|SPARQLRule)\b|\bRULE\s*\{",
    ),
    Language(
        "Jena",
        rf"(?:^|\[(?:[\w-]+:)?)[ \t]*{_JENA_TRIPLE}\s*(?:,?\s*\w*\(|->|<-)"
        rf"|(?:->|<-)\s*{_JENA_TRIPLE}",
        rule="->|<-",
    ),
    Language(
        "N3",
        r"\}\s*(?:=>|<=|log:implies)\s*(?:\{|false\b)",
        rule=r"=>|<=|log:implies",
        suffixes=(".n3",),
        hint=r"\S",
    ),
    Language("OWL's Manchester syntax", r"^(?:Ontology|Prefix):\s", "(?!)", (".omn",), r"\S"),
    Language("JSON-LD", "(?!)", "(?!)", (".jsonld", ".owl", ".rdf"), r'\A\s*(?:\[\s*)?\{\s*"'),
    # This one is read. It stands here so that the marks above go before its own.
    Language(
        "owl",
        r"<rdf:RDF\b|<Ontology\s|^(?:Ontology|Prefix)\(\s*(?:iri|\w*:=)",
        rule="(?!)",
        suffixes=(".ttl", ".nt", ".owl", ".rdf", ".ofn", ".owx", ".obo"),
        hint=r"\A(?![\s\S]*\)\s*(?::-|->))\s*\S",
    ),
    Language(
        "RDFox",
        r"\[\s*\?\w+\s*(?:,[^\[\]\n]*)?\]\s*(?::-|[,.])|:-\s*(?:[\w-]*:[\w-]+|iri)?\[\s*\?"
        rf"|\A(?=[^{{]*?:-)[^{{]*?{_PREFIX}|\bNOT\s+EXISTS?\s+\?\w+.{{0,200}}\bIN\b"
        r"|(?:,|:-)\s*(?:BIND\s*\(.{0,200}\bAS\s+\?|FILTER\s*\(\s*\?\w+\s*[<>=!])",
        suffixes=(".dlog", ".datalog"),
        hint=r"\A\s*@(?:prefix|base)\b[^{]*?\b(?:SKOLEM|BIND|FILTER|AGGREGATE|NOT)\b",
    ),
    Language(
        "SPARQL",
        r"(?:^|iri)[ \t]*(?i:(?:construct|insert|delete|ask)\s*(?:where\s*|data\s*)?"
        r"\{\s*(?:[?$:\[]|iri|graph)"
        r"|select\s+(?:distinct\s+|reduced\s+)?[?*(][^{;']{0,500}\{)",
        rule=r"(?i:\b(?:construct|insert)\s*(?:where\s*)?\{)",
        suffixes=(".rq", ".ru", ".sparql"),
        hint=r"\S",
    ),
    Language(
        "Soufflé",
        r"^[ \t]*\.(?:decl|type|input|output|comp|functor|pragma|printsize)[ \t]+[\w\"]",
        suffixes=(".dl",),
        hint=r"(?:,|:-)\s*![a-z]\w*\(|^#include\s+\"",
    ),
    Language(
        "clingo",
        r"^[ \t]*#(?:show(?:\s+-?\w+/\d+)?|const\s+\w+\s*=\s*\S+|program\s+\w+\S*)\s*\.\s*$"
        r"|^[ \t]*#m(?:in|ax)imi[sz]e\s*\{|^[ \t]*:~|\w\((?:\w+,)*\d+\.\.\w+\)\."
        r"|^[ \t]*(?:\d+\s*)?\{\s*\w+\([^{}]{0,500}\}\s*(?:=?\s*\d+\s*)?(?::-|\.)",
        rule=r":-|[{;]",
        suffixes=(".lp", ".asp"),
        hint=rf"^[ \t]*(?:\{{|{_CLINGO}[^\n]*\.\s*$)|\)\s*;\s*\w+\(",
    ),
    Language(
        "Prolog",
        r"^:-\s*(?:(?:use_)?module\(|(?:dynamic|table|discontiguous)\s+\w+/\d)|\\\+\s*\w+\("
        r"|(?:,|:-)\s*[A-Z]\w*\s+is\s+[\w(-]",
        suffixes=(".pl", ".pro", ".prolog"),
        hint=r"\A(?![\s\S]*^(?:succ|plus)\()[\s\S]*(?:,|:-)\s*(?:succ|plus|atom_concat)\(|\[\w+\|",
    ),
    # Nemo would take its bare variables for constants.
    Language(
        "Datalog with `!y` and no `?x`",
        r"\A(?![\s\S]*[(,]\s*\?\w)[\s\S]*[(,]\s*!\w+\s*[,)][^.]{0,500}:-",
    ),
)


class Refuser(Dialect):
    """Takes a whole text for one broken statement."""

    comment = _COMMENT

    def __init__(self, language: str) -> None:
        self.name = language

    def read_whole(self, text: str) -> list[tuple[int, Statement]]:
        start = min(match_end(self.trivia_pattern, text), len(text.rstrip()))
        span = Span(start, match_end(re.compile(r"[^\r\n]*"), text, start))
        message = (
            f"this file looks like {self.name}, which chaseterm does not read: "
            "if it is not, name its syntax with `--dialect`"
        )
        statement = Statement("broken", span, problems=(syntax_error(span, message),))
        return [(len(text), statement)] if text else []


@lru_cache
def shares_suffix(suffix: str) -> bool:
    return any(suffix in language.suffixes for language in LANGUAGES)


def language_of(name: str, top: str) -> Language | None:
    code, suffix = _code(top[:TOP]), suffix_of(name)
    marked = (language for language in LANGUAGES if _has(language.mark, code))
    hinted = (own for own in LANGUAGES if suffix in own.suffixes and _has(own.hint, code))
    return next(marked, None) or next(hinted, None)


def foreign_format(name: str, text: str, opening: Language | None = None) -> str | None:
    """The language's name, if this part of a file holds rules in one that no dialect reads.

    `opening` is the language of the file's top, whose marks a later part may lack.
    """
    languages = filter(None, (language_of(name, text), opening))
    return next((found.name for found in languages if _has(found.rule, _code(text))), None)


def _code(text: str) -> str:
    shortened = re.sub(r"<http://www\.w3\.org/ns/shacl#(\w+)>", r"sh:\1", text.lstrip("\ufeff"))
    return code_in(shortened, _COMMENT)


def _has(pattern: str, code: str) -> bool:
    return re.search(pattern, code, re.MULTILINE) is not None
