"""The syntax of the tool that goes with the paper by Calautti, Milani and Pieris."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING, Any

from chaseterm.model.rules import Constant, Term, Variable
from chaseterm.syntax.clausal import TERMINAL_NAMES, ClausalDialect, word
from chaseterm.syntax.clauses import Clause
from chaseterm.syntax.dialect import CannotPrint, PlainSyntax, Scope, line_chunk
from chaseterm.syntax.sample import Fit, Sample
from chaseterm.syntax.statements import Refusal, Span, Statement, Word, wildcard_at
from chaseterm.syntax.tokens import Tokens
from chaseterm.syntax.turtle import IRI, OPEN_IRI

if TYPE_CHECKING:
    from lark import Tree

_NAME = r"\w[\w-]*(?::\w[\w-]*)?"
_VARIABLE = r"(?!z_|\d|_\b)\w+"
_COMMENT = r"[%#][^\r\n]*"
_SECTION = r"@(?:facts|rules|queries|constraints)\b"
_MARKER = re.compile(rf"{_SECTION}|@parameters\b[^\r\n]*")
_STRING = r"'[^'\r\n]*'"


class Paper(ClausalDialect):
    name = "paper"
    grammar = "paper.lark"
    comment = _COMMENT
    chunk = line_chunk(_COMMENT)
    plain = PlainSyntax(
        name=rf"{IRI}|{_NAME}",
        term=rf"\w+|{_STRING}",
        variable=_VARIABLE,
        constant=rf"\w+|{_STRING}",
        arrow=":-",
        head_first=True,
        end=r"\.?[ \t]*(?![^\r\n])",
        blank=r"[ \t]",
        simple=r"(?!z_)[A-Za-z0-9]\w*",
    )
    tokens = Tokens(
        _COMMENT,
        string=rf'{_STRING}|"[^"\r\n]*"',
        word=rf"{OPEN_IRI}|\w(?:[\w'/+-]|:(?!-)|\.(?=\w))*",
        section=_SECTION,
    )
    terminal_names = {  # noqa: RUF012
        **TERMINAL_NAMES,
        **dict.fromkeys(("EXISTENTIAL", "MARKER"), "a name"),
        "TERM": "a term",
        "OR": "`,`",
        "_EQUALS": "`==`",
    }
    variable_name = _VARIABLE
    allows_no_arguments = True
    wildcard = "*"
    equals = "=="
    falsity = ""
    comma = ","
    full_stop = "."

    def fit(self, sample: Sample) -> Fit:
        if sample.has_marked_variables or not sample.has(r":-|@\w"):
            return Fit.NONE
        has_sections = sample.has(_SECTION) and not sample.has(r"[(,]\s*[A-Z]")
        if has_sections or sample.has(r"@parameters\b|(?m:^!\w+[ ,])"):
            return Fit.TYPICAL
        # Every term is a variable here, and in the other dialects only one with a capital.
        is_usual = sample.suffix == ".txt" and not sample.has(r'[(,]\s*(?:""|iri|_)\s*[,)]')
        return Fit.RIVAL if sample.mixes_terms and not is_usual else Fit.LIKELY

    def read_name(self, name: Word, scope: Scope) -> str:
        if name.text == "<>":
            raise Refusal(name.span, "a predicate's name cannot be empty")
        return name.text[1:-1] if name.text[0] == "<" else name.text

    def read_term(self, term: Word, scope: Scope, in_fact: bool) -> Term:
        spelling = term.text
        if spelling[0] == "'" or (in_fact and spelling[0] in '"<'):
            return Constant(spelling[1:-1])
        if spelling.startswith("z_"):  # one null wherever it stands, and so like a constant
            return Constant(spelling, "null")
        if in_fact or "'" in spelling:
            return Constant(spelling, "name")
        if spelling[0] in '"<':
            message = f"`{spelling}` would be a variable: write `'{spelling[1:-1]}'` for a constant"
            raise Refusal(term.span, message)
        return wildcard_at(term.span) if spelling == "_" else Variable(spelling)

    def read_directive(self, node: Tree[Any], text: str, span: Span, scope: Scope) -> Statement:
        return Statement("directive", span)  # a section's heading, or a generator's parameters

    def read_header(self, text: str, start: int, scope: Scope) -> Statement | None:
        if _MARKER.fullmatch(text, start):
            return Statement("directive", Span(start, len(text)))
        return None

    def add_part(
        self, clause: Clause, part: Tree[Any], text: str, scope: Scope, in_fact: bool
    ) -> None:
        if part.data != "existentials":
            return super().add_part(clause, part, text, scope, in_fact)
        for written, (start, end) in map(word, part.children):
            name = written.removeprefix("!")
            clause.mentioned.append(
                self.simple_value(Word(name, Span(end - len(name), end)), scope)
            )
            clause.quantifier = Span(clause.quantifier.start if clause.quantifier else start, end)

    def print_name(self, name: str, scope: Scope) -> str:
        for spelling, pattern in ((name, _NAME), (f"<{name}>", IRI)):
            if re.fullmatch(pattern, spelling) and spelling != "v":
                return spelling
        raise CannotPrint(f"the name `{name}`")

    def print_constant(self, constant: Constant, scope: Scope) -> str:
        text = constant.text
        if re.fullmatch(r"z_\w*" if constant.kind == "null" else r"\w+'[\w']*", text):
            return text
        if re.search(r"['\r\n]", text):
            raise CannotPrint(f"the text `{text}`")
        return f"'{text}'"


PAPER = Paper()
