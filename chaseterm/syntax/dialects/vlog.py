"""VLog's own syntax, and the `edb.conf` that declares its data."""

from __future__ import annotations

import posixpath
import re
from collections.abc import Sequence

from chaseterm.model import literals
from chaseterm.model.rules import Atom, Constant, Egd, Rule, Term, Variable
from chaseterm.model.source import DataImport
from chaseterm.syntax.clausal import ClausalDialect
from chaseterm.syntax.clauses import Clause
from chaseterm.syntax.dialect import CannotPrint, PlainSyntax, Scope, line_chunk
from chaseterm.syntax.resources import is_local
from chaseterm.syntax.sample import Fit, Sample
from chaseterm.syntax.statements import Refusal, Statement, Word, unsupported
from chaseterm.syntax.strings import DOUBLE_QUOTED, quote, unescape
from chaseterm.syntax.tokens import Tokens
from chaseterm.syntax.turtle import IRI, OPEN_IRI

_WORD = r"[A-Za-z0-9_]+(?::[A-Za-z0-9_]+)?"
_COMMENT = r"//[^\r\n]*"
_SETTING = re.compile(r"(?:^|[\r\n])[ \t\ufeff]*EDB(\d+)_(\w+)[ \t]*=([^\r\n]*)")
_PREFIXES = {
    "rdf": "http://www.w3.org/1999/02/22-rdf-syntax-ns#",
    "rdfs": "http://www.w3.org/2000/01/rdf-schema#",
    "owl": "http://www.w3.org/2002/07/owl#",
}
_SAME_AS = _PREFIXES["owl"] + "sameAs"


class Vlog(ClausalDialect):
    name = engine = "vlog"
    companion = "edb.conf"
    grammar = "vlog.lark"
    comment = _COMMENT
    comment_mark = "//"
    chunk = line_chunk(_COMMENT)
    plain = PlainSyntax(
        name=rf"{IRI}|{_WORD}",
        term=rf'{IRI}|{_WORD}|"[^"\\\r\n]*"',
        variable=r"[A-Z][A-Za-z0-9_]*",
        constant="(?!)",
        arrow=":-",
        head_first=True,
        end=r"(?![^\r\n])",
        blank=r"[ \t]",
    )
    tokens = Tokens(
        _COMMENT,
        string=DOUBLE_QUOTED,
        word=rf'{OPEN_IRI}|(?:[^\s,()<>"~:/\ufeff]|:(?!-)|/(?!/)|(?<=[:/])/)+',
        quotes='"',
    )
    typed_constants = True
    variable_name = r"[A-Z]\w*"
    negation = "~"
    comma = ","
    full_stop = ""

    def fit(self, sample: Sample) -> Fit:
        if "~" in sample.rules:
            return Fit.LIKELY
        return Fit.POSSIBLE if sample.mixes_terms and not sample.has_full_stops else Fit.NONE

    def hint(self, text: str, offset: int) -> str:
        if text[offset:].strip() == ".":
            return "VLog's rules have no full stop"
        return super().hint(text, offset)

    def is_reserved(self, spelling: str) -> bool:
        return _resolve(spelling) == _SAME_AS

    def read_name(self, name: Word, scope: Scope) -> str:
        if name.text == "<>":
            raise Refusal(name.span, "a predicate's name cannot be empty")
        if re.match(r"[-!\\]|[^<:]*[=;|]", name.text):
            raise Refusal(name.span, f"`{name.text}` is no name: VLog has only atoms and `~`")
        return _resolve(name.text)

    def read_term(self, term: Word, scope: Scope, in_fact: bool) -> Term:
        spelling = term.text
        if "A" <= spelling[0] <= "Z":
            return Variable(spelling)
        if spelling[0] in "?!":
            message = f"`{spelling}` would be a constant: VLog's variables start with a capital"
            raise Refusal(term.span, message)
        if spelling[0] != '"':
            return Constant(_resolve(spelling), "name")
        text, _, suffix = spelling[1:].rpartition('"')
        if suffix.startswith("^^"):
            return literals.typed(unescape(text), _resolve(suffix[2:]))
        return literals.tagged(unescape(text), suffix[1:]) if suffix else Constant(unescape(text))

    def read_clause(self, clause: Clause, kind: str) -> Statement:
        if kind == "facts":
            message = "expected `:-` and a body: VLog's facts come from `edb.conf`"
            raise Refusal(clause.span, message)
        only, *others = clause.head
        if only.name == _SAME_AS and len(only.values) == 2 and not others:
            clause.head, clause.head_equalities = [], [(only.values[0], only.values[1])]
        same_as = Constant(_SAME_AS, "name")  # as the predicate of a triple
        for atom in clause.body + clause.head:
            if atom.name == _SAME_AS or (atom in clause.head and same_as in atom.atom.terms):
                what = "`owl:sameAs` is modelled as equality only where it is a rule's whole head"
                clause.problems.append(unsupported(atom.span, what))
        return super().read_clause(clause, kind)

    def read_companion(self, text: str) -> list[DataImport]:
        return imports_of_edb_conf(text)

    def print_name(self, name: str, scope: Scope) -> str:
        prefixed = (f"{p}:{name[len(iri) :]}" for p, iri in _PREFIXES.items())
        for spelling in (*prefixed, name, f"<{name}>"):
            if re.fullmatch(rf"{IRI}|{_WORD}", spelling) and _resolve(spelling) == name:
                return spelling
        raise CannotPrint(f"the name `{name}`")

    def print_constant(self, constant: Constant, scope: Scope) -> str:
        text, kind = constant.text, constant.kind
        if kind == "name" and re.fullmatch(IRI, f"<{text}>"):
            spelling = self.print_name(text, scope)
            return f"<{text}>" if re.match("[A-Z_]", spelling) else spelling
        if kind == "tagged":
            text, _, language = text.rpartition("@")
            return f"{quote(text)}@{language}"
        if kind == "typed":
            text, _, datatype = text.rpartition("^^")
            return f"{quote(text)}^^<{datatype}>"
        if literals.is_number(constant):
            kind = "integer" if text.lstrip("-").isdigit() else "double"
        known = kind in ("integer", "double", "float", "boolean")
        if known and literals.typed(text, literals.XSD + kind).text == text:
            return f"{quote(text)}^^<{literals.XSD}{kind}>"
        return quote(text)

    def print_egd(self, egd: Egd, scope: Scope, label: str | None = None) -> str:
        rules = (Rule(egd.body, (Atom(_SAME_AS, pair),)) for pair in egd.equalities)
        return "\n".join(ClausalDialect.print_rule(self, rule, scope) for rule in rules)

    def print_rule(self, rule: Rule, scope: Scope, label: str | None = None) -> str:
        if any(atom.name == _SAME_AS for atom in rule.body + rule.head):
            raise CannotPrint("`owl:sameAs` as an ordinary predicate")
        return super().print_rule(rule, scope, label)

    def print_facts(self, facts: Sequence[Atom], scope: Scope) -> str:
        raise CannotPrint("facts")


def _resolve(spelling: str) -> str:
    if spelling[0] == "<":
        return spelling[1:-1]
    prefix, colon, local = spelling.partition(":")
    return _PREFIXES[prefix] + local.lstrip(":") if colon and prefix in _PREFIXES else spelling


def imports_of_edb_conf(text: str) -> list[DataImport]:
    """Paths are as they are written there. Only an in-memory table's CSV file can be read."""
    tables: dict[str, dict[str, str]] = {}
    doubtful = set()  # the numbers of tables with a key that is set twice
    settings = [(number, key, value.strip()) for number, key, value in _SETTING.findall(text)]
    for number, key, value in settings:
        if tables.setdefault(number, {}).setdefault(key, value) != value:
            doubtful.add(number)
    imports = []
    for number, _, written in dict.fromkeys(s for s in settings if s[1] == "predname" and s[2]):
        table = {} if number in doubtful else tables[number]
        name, kind, folder = _resolve(written), table.get("type"), table.get("param0", "")
        path = posixpath.join(folder, table.get("param1", "") + ".csv")
        if kind == "INMEMORY" and "param1" in table and "param2" not in table and is_local(path):
            found = DataImport(name, None, path, typed=True, origin=path, types=("any",))
            imports.append(found._replace(engine="vlog"))
        else:  # the parameters of a database hold its password
            imports.append(DataImport(name, None, None, origin=f"{kind or 'a'} table in edb.conf"))
    return imports


VLOG = Vlog()
