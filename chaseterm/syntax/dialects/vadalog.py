"""Vadalog."""

from __future__ import annotations

import posixpath
import re
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from chaseterm.model import literals
from chaseterm.model.operators import alike, foreign
from chaseterm.model.rules import Atom, Constant, Egd, Term, Variable
from chaseterm.model.source import DataImport
from chaseterm.syntax.clausal import TERMINAL_NAMES, ClausalDialect, children, extent, tokens, word
from chaseterm.syntax.clauses import Clause
from chaseterm.syntax.dialect import SIMPLE_INTEGER, CannotPrint, PlainSyntax, Scope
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
from chaseterm.syntax.strings import unescape
from chaseterm.syntax.tokens import Tokens

if TYPE_CHECKING:
    from lark import Token, Tree

_NAME = r"[a-z][A-Za-z0-9_]*"
_VARIABLE = r"[A-Z][A-Za-z0-9_]*"
_CONSTANT = r'"[^"\r\n]*"|-?[0-9]+(?:\.[0-9]+)?'
_COMMENT = r"%[^\r\n]*"
_OPTION = re.compile(r"[\s,]*(\w+)\s*=\s*(?:'([^']*)'|([^\s,]+|,))")
# Functions whose result depends on their arguments alone. Any other may be an aggregate.
_PURE = re.compile(
    r"substring|contains|starts_with|ends_with|concat|string_length|index_of|math:+(?!rand)\w+"
)
_NEMO_NAMES = {
    **{operator: operator for operator in ("+", "-", "*", "<", "<=", ">", ">=")},
    **dict.fromkeys(("min", "mmin"), "#MIN"),
    **dict.fromkeys(("max", "mmax"), "#MAX"),
    "==": "=",
    **dict.fromkeys(("!=", "<>"), "!="),
    "&&": "AND",
    "||": "OR",
    "concat": "CONCAT",
    "string_length": "STRLEN",
}
_ABOUT_A_PREDICATE = {"input", "output", "bind", "qbind", "mapping", "post", "model"}
# They name, trace or tune a program. A library's function or a parameter counts as any value.
_HARMLESS = {"module", "library", "param", "explain", "chase", "hint", "label"}


class Vadalog(ClausalDialect):
    name = "vadalog"
    grammar = "vadalog.lark"
    comment = _COMMENT
    chunk = (
        # Any string may span lines, but only here is that likelier than a forgotten quote.
        r'(?:[^."%@]+|@(?:qbind|model|param)\((?:[^"().%]+|"[^"]*"?)*'
        rf'|"[^"\r\n]*"?|{_COMMENT}|(?<=[0-9])\.(?=[0-9])|[^.])*\.?'
    )
    plain = PlainSyntax(
        name=_NAME,
        term=rf"{_CONSTANT}|{_VARIABLE}|_",
        variable=_VARIABLE,
        constant=_CONSTANT,
        arrow=":-",
        head_first=True,
        simple=rf'{SIMPLE_INTEGER}|"[^"$\r\n\0]*"',
        reserved=frozenset({"not"}),
    )
    tokens = Tokens(
        _COMMENT,
        string=r'"(?:[^"]|"")*"',
        word=r"\w(?:\w|:(?!-))*",
        quotes='"',
        arrow=r":-|<-(?![>\d])",
        annotates=True,
    )
    terminal_names = {  # noqa: RUF012
        **TERMINAL_NAMES,
        **dict.fromkeys(("DATE", "TRUE", "FALSE", "PARAMETER", "LSQB", "LBRACE"), "a constant"),
        **dict.fromkeys(("_NOT", "DOMAIN", "TEMPORAL", "SKOLEM"), "a name"),
        **dict.fromkeys(("AT", "INTERVAL", "BETWEEN"), "an annotation"),
        "MEMBERSHIP": "an operator",
        "_CLOSE": "`>`",
    }
    cycle_note = (
        "Vadalog's engine may stop all the same: it prunes derivations that only repeat "
        "with other nulls"
    )
    typed_constants = allows_no_arguments = True
    variable_name = _VARIABLE
    wildcard = "_"
    negation = "not "
    equals = "="
    falsity = "#F"
    full_stop = "."

    def fit(self, sample: Sample) -> Fit:
        if sample.has(r"@(?:input|output|bind|qbind)\s*\(|#F\s*:-"):
            return Fit.MARKED
        conditions = r"\bnot\s+\w|[<>]|[(,]\s*_\s*[,)]|!=|=[^,:=\n]*[-+*/(]"
        is_likely = re.search(conditions, sample.rules) and re.search(r"(?m)\.\s*$", sample.rules)
        return Fit.LIKELY if is_likely else Fit.NONE

    def hint(self, text: str, offset: int) -> str:
        bare = re.compile(rf"({_NAME})\s*[,)]").match(text, offset)
        return f'a constant is written `"{bare[1]}"`' if bare else super().hint(text, offset)

    def read_term(self, term: Word, scope: Scope, in_fact: bool) -> Term | None:
        spelling = term.text
        if "${" in spelling:  # a parameter, which each run can set
            return None
        if spelling[0] == '"':
            return Constant(_unquote(spelling))
        if spelling[0] == "#":
            return Constant("true" if spelling == "#T" else "false", "boolean")
        if spelling[0].isalpha():
            return Variable(spelling)
        if "-" in spelling[1:]:
            return Constant(spelling.removesuffix(" 00:00:00"), "date")
        # A condition compares numbers by value, so 4.0 is joined with 4.
        whole = re.fullmatch(r"(-?[0-9]+)\.0+", spelling)
        if whole:
            return Constant(literals.number(whole[1]).text, "double")
        return literals.number(spelling)

    def operator(self, written: str) -> str:
        return alike(_NEMO_NAMES[written]) if written in _NEMO_NAMES else foreign(written)

    def reads_all(self, token: Token) -> bool:
        return token.type == "NAME" and not _PURE.fullmatch(token)

    def add_literal(self, clause: Clause, node: Tree[Any], text: str, scope: Scope) -> None:
        if isinstance(node, str):
            clause.problems.append(unsupported(extent(node), "`dom(*)` is not modelled"))
        elif node.data == "temporal":
            atoms = (child for child in node.children if not isinstance(child, str))
            clause.body += [self.atom(atom, text, scope) for atom in atoms]
            what = "temporal operators are not modelled"
            clause.problems.append(unsupported(extent(node), what))
        elif node.data != "annotation":
            super().add_literal(clause, node, text, scope)

    def read_tree(self, tree: Tree[Any], text: str, span: Span, scope: Scope) -> Statement:
        node = tree.children[-1]
        statement = Statement("directive", span)
        if node.data != "annotation":
            clause = Clause(span)
            for part in children(node):
                if getattr(part, "type", None) not in ("INTERVAL", "FALSE"):
                    self.add_part(clause, part, text, scope, in_fact=node.data == "facts")
                elif part.type == "INTERVAL":
                    what = "temporal facts are not modelled"
                    clause.problems.append(unsupported(extent(part), what))
            statement = self.read_clause(clause, str(node.data))
        for annotation in sorted(tree.find_data("annotation"), key=extent):
            statement = _annotated(statement, annotation, scope)
        return statement

    def print_name(self, name: str, scope: Scope) -> str:
        if not re.fullmatch(rf"{_NAME}(?::+[A-Za-z0-9_]+)*", name) or name == "not":
            raise CannotPrint(f"the name `{name}`")
        return name

    def print_constant(self, constant: Constant, scope: Scope) -> str:
        text, kind = constant.text, constant.kind
        if "${" in text or "\n" in text or "\r" in text:
            raise CannotPrint(f"the text `{text}`")
        if kind == "boolean":
            return "#T" if text == "true" else "#F"
        if kind in ("double", "date"):
            return f"{text}.0" if kind == "double" else text
        if literals.is_number(constant) and re.fullmatch(_CONSTANT, text) and text[-2:] != ".0":
            return text
        return _quote(text)

    def print_atom(self, atom: Atom, scope: Scope, existentials: Sequence[Term] = ()) -> str:
        return super().print_atom(atom, scope).removesuffix("()")

    def print_egd(self, egd: Egd, scope: Scope, label: str | None = None) -> str:
        if any(isinstance(term, Constant) for pair in egd.equalities for term in pair):
            raise CannotPrint("an equality with a constant")
        return super().print_egd(egd, scope, label)

    def print_import(self, source: DataImport, scope: Scope) -> str:
        name = _quote(self.print_name(source.name, scope))
        if not source.path or source.columns is not None or not source.quoted or source.limit:
            raise CannotPrint("this data import")
        kind = f"csv useHeaders={str(source.header).lower()}"
        if source.delimiter != ",":
            kind += f", delimiter='{source.delimiter}'".replace("\t", "\\t")
        folder, file = posixpath.split(source.path)
        arguments = ", ".join(map(_quote, (kind, folder or ".", file)))
        return f"@input({name}).\n@bind({name}, {arguments})."


def _unquote(string: str) -> str:
    return string[1:-1].replace('""', '"')


def _quote(text: str) -> str:
    return '"' + text.replace('"', '""') + '"'


def _annotated(statement: Statement, annotation: Tree[Any], scope: Scope) -> Statement:
    keyword, *arguments = map(word, tokens(annotation))
    kind, span = keyword.text, extent(annotation)
    strings = [_unquote(argument.text) for argument in arguments if argument.text[0] == '"']
    if kind in _HARMLESS:
        return statement
    if kind == "include" and strings and strings[0].endswith(".vada"):
        return statement._replace(includes=(*statement.includes, Include(strings[0], span)))
    inherits = kind == "model" and strings and "(" in strings[0]  # `sub(super)` stands for rules
    if kind not in _ABOUT_A_PREDICATE or inherits:
        problem = unsupported(span, f"`@{kind}` is not understood")
        return statement._replace(problems=(*statement.problems, problem))
    if not strings or not strings[0] or arguments[0].text[0] != '"':
        raise Refusal(span, f"expected a predicate's name in quotes after `@{kind}(`")
    name, (start, end) = strings[0], arguments[0].span
    declares, imports = list(statement.declares), list(statement.imports)
    is_input = f"input:{name}" in scope
    if kind in ("input", "output", "bind", "qbind"):
        declares.append((f"{kind.removeprefix('q')}:{name}", ""))
    if kind == "input" and f"bind:{name}" not in scope:
        imports.append(DataImport(name, None, None, origin=f'@input("{name}")'))
    if kind.endswith("bind") and (is_input or f"output:{name}" not in scope):
        source = _bound(name, strings[1:])
        # A file that is, or may be, the program's output says nothing about its input.
        sure = kind == "bind" and is_input and f"output:{name}" not in scope
        imports.append(source if sure else source._replace(path=None))
    atoms = (*statement.atoms, declared(name, Span(start + 1, end - 1)))
    return statement._replace(atoms=atoms, declares=tuple(declares), imports=tuple(imports))


def _bound(name: str, arguments: list[str]) -> DataImport:
    if len(arguments) != 3:
        return DataImport(name, None, None, origin=f'@bind("{name}")')
    kind, _, written = arguments[0].strip().partition(" ")
    path = posixpath.join(arguments[1], arguments[2])
    options = {key: unescape(a or b) for key, a, b in _OPTION.findall(written)}
    header, delimiter = options.pop("useHeaders", "false").lower(), options.pop("delimiter", ",")
    understood = not (options or _OPTION.sub("", written).strip(" ,")) and len(delimiter) == 1
    if kind != "csv":  # the options of a database can hold its password
        return DataImport(name, None, None, origin=f"{kind} source of {name}")
    if not understood or not is_local(path) or "${" in path:
        return DataImport(name, None, None, origin=path)
    return DataImport(name, None, path, delimiter, header == "true", typed=True, origin=path)


VADALOG = Vadalog()
