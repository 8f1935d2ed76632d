"""Nemo's `.rls` syntax."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING, Any

from chaseterm.model import literals
from chaseterm.model.rules import Constant, Expression, Operation, Term, Variable
from chaseterm.model.source import DataImport
from chaseterm.syntax.clausal import TERMINAL_NAMES, children, extent, tokens, word
from chaseterm.syntax.clauses import Clause, Value, WrittenAtom, as_condition
from chaseterm.syntax.dialect import CannotPrint, PlainSyntax, Scope
from chaseterm.syntax.resources import is_local
from chaseterm.syntax.sample import Fit, Sample
from chaseterm.syntax.statements import Refusal, Span, Statement, Word, declared, unsupported
from chaseterm.syntax.strings import unescape
from chaseterm.syntax.tokens import Tokens
from chaseterm.syntax.turtle import IRI, SIMPLE_LITERAL, TurtleDialect, simple_values

if TYPE_CHECKING:
    from lark import Token, Tree

_BARE = r"[A-Za-z][A-Za-z0-9_%]*"
_PREFIXED = rf"(?:{_BARE})?:[A-Za-z0-9_][A-Za-z0-9_%]*"
_NAME = rf"(?!<[?$=]){IRI}|{_PREFIXED}|{_BARE}"
_IRI = r"<(?![?$=])[^\x00- <>]*>"
_CONSTANT = rf"{_NAME}|{SIMPLE_LITERAL}"
_COMMENT = r"%[^\r\n]*|/\*[\s\S]*?\*/"
_LONG_STRING = r'f?"""[\s\S]*?"""'
# An expression in a format string, which may hold another such string. `{{` is a plain brace.
_PLACEHOLDER = r"\{(?!\{)(?:[^{}]|\{[^{}]*\})*\}"
_FORMAT_STRING = rf'f"(?:[^"{{]|\{{\{{|{_PLACEHOLDER})*"'
_NOT_RULEWERK = (
    r"@(?:export|output|parameter|declare)\b|@import\s+[\w<:]|[$#=<>*/|{]|[(,]\s*_\s*[,)]"
    r"|[\w)]\s*\+|[\w)]\s+-\s|\(\s*\)|[(,]\s*0[xob]\w|\[\s*[A-Za-z]|\]\s*:\s*load-tsv"
)
_DELIMITERS = {"csv": ",", "tsv": "\t", "dsv": None}
_KNOWN_OPTIONS = {
    "resource", "format", "delimiter", "quoting", "ignore_headers", "compression", "limit",
}  # fmt: skip
_FORMATS = {"any", "string", "int", "double", "skip"}
# What the types of an older `@source` are called now.
_OLDER_TYPES = {"any": "any", "string": "string", "integer": "int", "float64": "double"}
_VOLATILE = re.compile(r"\b(?:rand|uuid|struuid|now|bnode)\b", re.IGNORECASE)
# Built-in tests, which a body can use as if they were predicates.
_BUILT_IN_TEST = re.compile(
    r"is(?:integer|float|double|iri|uri|numeric|null|string|blank|literal)|str(?:starts|ends)"
    r"|contains|regex|langmatches|and|or|not|equality|unequals|num(?:greater|less)(?:eq)?",
    re.IGNORECASE,
)


def has_nemo_syntax(code: str) -> bool:
    """Whether it holds something that Nemo reads and Rulewerk does not."""
    # To Rulewerk a `%` straight after a name starts a comment, which may hold anything.
    code = re.sub(r"%[^\r\n]*", "", code)
    has_function = re.search(r"[(,]\s*\w+\s*\(", re.sub(r"\)\s*,", ")", code))  # in an argument
    return bool(has_function or re.search(_NOT_RULEWERK, code))


def _on_one_line(pattern: str) -> str:
    return pattern.replace("[^", r"[^\r\n")


def _placeholders(format_string: str) -> list[re.Match[str]]:
    return [
        found for found in re.finditer(rf"\{{\{{|{_PLACEHOLDER}", format_string) if found[0] != "{{"
    ]


def _worked_out(value: Value) -> Value:
    """An expression in a fact, if its value is known."""
    if value.inputs != ():
        return value
    from chaseterm.model.evaluation import evaluate

    result = evaluate(value.tree, {})
    return Value(value.text, value.span, result, result) if isinstance(result, Constant) else value


class Nemo(TurtleDialect):
    name = "nemo"
    grammar = "nemo.lark"
    comment = _COMMENT
    chunk = (
        rf'(?:[^A-Za-z.<"%/$:]+|{_LONG_STRING}|{_on_one_line(_FORMAT_STRING)}'
        # Any string may span lines, but only here is that likelier than a forgotten quote.
        rf'|(?:query|\${_BARE})\s*=\s*"(?!"")[^"]*"?'
        rf'|{_BARE}|:[0-9_][A-Za-z0-9_%]*|"[^"\r\n]*"?|{_IRI}|{_COMMENT}'
        r"|(?<=[0-9])\.(?=[0-9])|[^.])*\.?"
    )
    long_delimiters = ('"""', "/*", "*/")
    plain = PlainSyntax(
        name=_NAME,
        term=rf"[?!]{_BARE}|{_CONSTANT}|_",
        variable=r"\?[A-Za-z][A-Za-z0-9_]*",
        constant=_CONSTANT,
        arrow=":-",
        head_first=True,
        simple=simple_values(_BARE, _PREFIXED),
        implicit_existentials=False,
    )
    tokens = Tokens(
        _COMMENT,
        string=rf'{_LONG_STRING}|{_FORMAT_STRING}|"[^"]*"',
        word=rf"{_IRI}|<[A-Za-z][^\s<>(),]*|load-(?:csv|tsv|rdf)\b|(?:[?!$\w]|:(?!-))(?:[\w%]|:(?!-))*",
        quotes='"',
    )
    terminal_names = {  # noqa: RUF012
        **TERMINAL_NAMES,
        **dict.fromkeys(("_BASE", "_PREFIX", "_IMPORT", "_EXPORT", "_OUTPUT"), "a directive"),
        **dict.fromkeys(("_PARAMETER", "_DECLARE", "_SOURCE", "_ATTRIBUTE"), "a directive"),
        **dict.fromkeys(("AGGREGATE", "FORMAT_STRING", "LBRACE", "MINUS"), "an expression"),
        "PARAMETER": "a variable",
        "OR": "`,`",
        "COLUMNS": "a number or types",
        "LOADER": "`load-csv`",
    }
    default_chase = "restricted"
    default_order = "any"
    engine = "nemo"
    bare_name = variable_name = _BARE
    prefixed_name = rf"(?:{_BARE})?:{_BARE}"
    marks_existentials = allows_no_arguments = keeps_labels = True
    wildcard = "_"
    negation = "~"

    def fit(self, sample: Sample) -> Fit:
        if not (sample.is_owned or sample.has_marked_variables):
            return Fit.NONE
        return Fit.TYPICAL if has_nemo_syntax(sample.whole_code) else Fit.LIKELY

    def is_reserved(self, spelling: str) -> bool:
        return _BUILT_IN_TEST.fullmatch(spelling) is not None

    def unescape(self, inside: str) -> str:
        return inside

    def quote(self, text: str) -> str:
        if not re.search(r'["\r\n]', text):
            return f'"{text}"'
        if '"""' in text or text.endswith('"'):
            raise CannotPrint(f"the text `{text}`")
        return f'"""{text}"""'

    def read_term(self, term: Word, scope: Scope, in_fact: bool) -> Term | None:
        spelling = term.text
        if spelling[0] in "?!":
            return Variable(spelling[1:])
        if spelling[0] == "$":  # the command line can give it any value
            return None
        if spelling.startswith("_:"):
            return Constant(spelling, "null")
        if spelling.startswith(("0x", "0o", "0b")):
            return literals.number(str(int(spelling, 0))) if len(spelling) < 200 else None
        if spelling[0] in "+-0123456789" and spelling[-1] in "fd":
            # Nemo ignores the marker on a whole number.
            whole = spelling[:-1].lstrip("+-").isdigit()
            kind = "integer" if whole else "float" if spelling[-1] == "f" else "double"
            return literals.typed(spelling[:-1], literals.XSD + kind)
        constant = self.read_constant(term, scope)
        if spelling.endswith(("decimal", "decimal>")) and getattr(constant, "kind", "") == "number":
            return literals.decimal(self.unquote(spelling.rpartition("^^")[0]))
        return constant

    def variables_in(self, token: Token) -> list[Word]:
        if token.type != "FORMAT_STRING":
            return super().variables_in(token)
        pattern, start = re.compile(rf'(?<!f)"[^"{{}}]*"|([?!]{_BARE})'), extent(token).start
        return [
            Word(found[1], Span(*found.span()).shifted(start))
            for braces in _placeholders(token)
            for found in pattern.finditer(token, *braces.span())
            if found[1]
        ]

    def operator(self, written: str) -> str:
        return written.upper()

    def operand(self, token: Token, scope: Scope) -> Expression:
        if token.type != "FORMAT_STRING":
            return super().operand(token, scope)
        pieces = re.split(rf"\{{\?({_BARE})\}}", self.unquote(token[1:]))
        if len(pieces) > 1 and not re.search("[{}]", "".join(pieces)):
            parts = (
                Operation("STR", (Variable(p),)) if n % 2 else Constant(p)
                for n, p in enumerate(pieces)
            )
            return Operation("CONCAT", tuple(parts))
        variables = (Variable(found.text[1:]) for found in self.variables_in(token))
        return Operation("FORMAT", (Constant(self.unquote(token[1:])), *variables))

    def reads_all(self, token: Token) -> bool:
        inside = _placeholders(token) if token.type == "FORMAT_STRING" else ()
        if any(re.search(r".[#{]", found[0], re.DOTALL) for found in inside):
            return True
        volatile = token.type in ("NAME", "FORMAT_STRING") and _VOLATILE.search(token)
        return token.type == "AGGREGATE" or bool(volatile)

    def read_tree(self, tree: Tree[Any], text: str, span: Span, scope: Scope) -> Statement:
        statement = super().read_tree(tree, text, span, scope)
        for attribute in tree.children[:-1]:
            parts = list(tokens(attribute))
            if len(parts) == 2 and parts[0] == "name" and parts[1][0] == parts[1][-1] == '"':
                statement = statement._replace(label=self.unquote(str(parts[1])))
        return statement

    def read_clause(self, clause: Clause, kind: str) -> Statement:
        if kind == "facts":
            clause.head = [
                a._replace(values=tuple(map(_worked_out, a.values))) for a in clause.head
            ]
        tests = {a.span for a in clause.body + clause.negated if self._is_test(a, clause)}
        for atom in clause.body + clause.negated:
            if atom.span in tests:
                clause.tested.append(
                    as_condition(atom, atom in clause.negated, self.operator(atom.name))
                )
        clause.body = [atom for atom in clause.body if atom.span not in tests]
        clause.negated = [atom for atom in clause.negated if atom.span not in tests]
        for atom in clause.head + clause.body + clause.negated if kind == "rule" else ():
            for span in (value.span for value in atom.values if value.text.startswith("_:")):
                clause.problems.append(unsupported(span, "a blank node in a rule is not modelled"))
        return super().read_clause(clause, kind)

    def _is_test(self, atom: WrittenAtom, clause: Clause) -> bool:
        """A test binds nothing, so an atom that has to is taken for a predicate of that name."""
        if not self.is_reserved(atom.spelling.text):
            return False
        others = (other for other in clause.body if other.name != atom.name)
        bound = {value.term for other in others for value in other.values}
        bound.update(value.term for pair in clause.equalities for value in pair)
        simple = (value for value in atom.values if value.inputs is None)
        return all(isinstance(value.term, Constant) or value.term in bound for value in simple)

    def read_directive(self, node: Tree[Any], text: str, span: Span, scope: Scope) -> Statement:
        if node.data == "namespace":
            *prefix, iri = map(str, node.children)
            return self.namespace(span, prefix[0] if prefix else None, iri, scope)
        if node.data == "parameter":
            return Statement("directive", span)
        names = node.children if node.data == "output" else node.children[:1]
        atoms = tuple(declared(self.read_name(word(name), scope), extent(name)) for name in names)
        read = {"load": self._import, "source": self._older_source}.get(node.data)
        imports = (read(atoms[0].atom.name, node, text),) if read else ()
        outputs = tuple(a.atom.name for a in atoms) if node.data in ("output", "export") else ()
        return Statement("directive", span, atoms=atoms, imports=imports, outputs=outputs)

    def _import(self, name: str, node: Tree[Any], text: str) -> DataImport:
        _, kind, options, *conditions = children(node)
        given = {self._simple(o.children[0]) or "": o.children[1] for o in options.children}
        simple = {key: self._simple(value) for key, value in given.items()}
        place = given.get("resource", given.get("endpoint"))
        written = str(kind) if place is None else text[slice(*extent(place))]
        unknown = DataImport(name, None, None, origin=simple.get("resource") or written)
        if kind not in _DELIMITERS or conditions or given.keys() - _KNOWN_OPTIONS:
            return unknown
        formats = given.get("format")
        listed = [] if formats is None else getattr(formats, "children", [formats])
        types = [self._simple(entry) for entry in listed]
        path, packing = simple.get("resource") or "", simple.get("compression")
        delimiter = _DELIMITERS[kind] or unescape(simple.get("delimiter") or "")
        limit = simple.get("limit", "0") or ""
        if (
            not is_local(path)
            or len(delimiter) != 1
            or delimiter in '"\r\n\0'
            or not _FORMATS.issuperset(types)
            or None in (value for key, value in simple.items() if key != "format")
            or packing not in (None, "gzip")
            or not re.fullmatch("[0-9]{1,18}", limit)
        ):
            return unknown
        kept = tuple(index for index, entry in enumerate(types) if entry != "skip")
        return unknown._replace(
            arity=len(kept) if types else None,
            path=path,
            delimiter=delimiter,
            header=simple.get("ignore_headers") == "true",
            quoted=simple.get("quoting") != "false",
            columns=kept if "skip" in types else None,
            typed=not types or bool(set(types) - {"string", "skip"}),
            types=tuple(str(types[index]) for index in kept) or ("any",),
            engine=self.engine,
            width=len(types) if "skip" in types else None,
            limit=int(limit) or None,
            gzipped=packing == "gzip",
        )

    def _older_source(self, name: str, node: Tree[Any], text: str) -> DataImport:
        """Versions differ in what they make of a cell, so no engine's way is claimed for it."""
        _, columns, loader, first, *_ = children(node)
        listed = [entry.strip() for entry in str(columns).split(",")]
        is_count = re.fullmatch("[0-9]{1,9}", str(columns).strip())
        if not (is_count or _OLDER_TYPES.keys() >= set(listed)):
            expected = f"a number of columns, or types out of {', '.join(_OLDER_TYPES)}"
            raise Refusal(extent(columns), f"expected {expected}")
        origin = self._simple(first) or text[slice(*extent(first))]
        delimiter = _DELIMITERS.get(str(loader).removeprefix("load-"))
        return DataImport(
            name,
            int(listed[0]) if is_count else len(listed),
            origin if delimiter and is_local(origin) else None,
            delimiter or ",",
            typed=True,
            origin=origin,
            types=("any",) if is_count else tuple(_OLDER_TYPES[entry] for entry in listed),
        )

    def _simple(self, node: Tree[Any] | Token) -> str | None:
        """The text of a name, a number or a string. None for whatever has to be worked out."""
        if not isinstance(node, str):
            return None
        if node.type == "LITERAL" and node[-1] == '"':
            return self.unquote(str(node))
        return node.strip("<>") if node.type in ("NAME", "IRI", "NUMBER") else None

    def print_label(self, label: str) -> str:
        return "" if re.search(r'["\r\n]', label) else f'#[name("{label}")] '

    def print_prefix(self, prefix: str, iri: str) -> str:
        return f"{super().print_prefix(prefix, iri)} ."

    def print_import(self, source: DataImport, scope: Scope) -> str:
        if not source.path or source.columns is not None:
            raise CannotPrint("this data import")
        kind = {",": "csv", "\t": "tsv"}.get(source.delimiter, "dsv")
        options = [f"resource = {self.quote(source.path)}"]
        if kind == "dsv":
            options.append(f"delimiter = {self.quote(source.delimiter)}")
        if set(source.types) - {"any"}:
            options.append(f"format = ({', '.join(source.types)})")
        elif source.arity and not source.typed:
            options.append(f"format = ({', '.join(['string'] * source.arity)})")
        options += ["ignore_headers = true"] if source.header else []
        options += [] if source.quoted else ["quoting = false"]
        options += [f"limit = {source.limit}"] if source.limit else []
        options += ['compression = "gzip"'] if source.gzipped else []
        name = self.print_name(source.name, scope)
        return f"@import {name} :- {kind} {{ {', '.join(options)} }} ."


NEMO = Nemo()
