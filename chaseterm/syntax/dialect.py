"""What a dialect supplies. Splitting, recovery and the fast path are shared."""

from __future__ import annotations

import re
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

from chaseterm.model.answers import Chase
from chaseterm.model.rules import Atom, Egd, Rule, Term
from chaseterm.model.source import DataImport
from chaseterm.syntax.statements import AtomSyntax, RawAtom, Role, Span, Statement, Word

if TYPE_CHECKING:
    from lark import Tree

# A file's declarations (`Statement.declares`). They hold for the whole file, wherever they stand.
Scope = Mapping[str, str]
TwoArities = Literal["error", "warning", "allowed"]


class CannotPrint(Exception):
    """The dialect has no way to say this. The text names what."""


class PlainSyntax(NamedTuple):
    """Regular expressions, without groups, for the statements that need no grammar:
    atoms over single tokens, joined by commas, with at most one arrow.

    They must accept nothing that the grammar refuses or reads otherwise.
    """

    name: str
    term: str
    variable: str  # spellings that are variables in any rule, one variable a spelling
    constant: str  # spellings that are constants in any fact
    arrow: str
    head_first: bool
    end: str = r"\."
    blank: str = r"\s"  # between the tokens of a statement
    label: str = "(?!)"
    # Whether a `variable` that only the head has is existential, and not an error.
    implicit_existentials: bool = True
    literal_names: bool = False  # whether a `name` that is not `reserved` stands for itself
    reserved: frozenset[str] = frozenset()  # names that the grammar may take for keywords


class Dialect(ABC):
    name: str
    grammar: str  # a file of chaseterm_grammars, whose start rule is one statement or none
    # Matches, always and without groups, from the end of one statement to the end of the next or of
    # the text. It may look ahead as far as the end of a line, and past it for `long_delimiters`.
    chunk: str
    comment: str  # matches one comment, without groups
    comment_mark = "%"
    long_delimiters: tuple[str, ...] = ()  # of strings and comments that span lines
    plain: PlainSyntax | None = None
    terminal_names: Mapping[str, str] = {}  # what messages call the grammar's named terminals
    default_chase: Chase = "semi-oblivious"
    two_arities: TwoArities = "allowed"
    cycle_note = ""  # what every message about a cycle should add
    editable = True  # whether its statements can be rewritten as rules, and laid out anew
    keeps_labels = False  # whether the printer writes a rule's label
    # Whether the engine tells `a` from `"a"` and `7` from `"7"`, which the model does not.
    typed_constants = False

    companion: str | None = None  # a file beside the rules that declares their data

    def read_companion(self, text: str) -> list[DataImport]:
        return []

    def grammar_for(self, text: str) -> str:
        return self.grammar

    def is_reserved(self, spelling: str) -> bool:
        """Whether an atom of this name must be left to the grammar."""
        return self.plain is not None and spelling in self.plain.reserved

    def read_header(self, text: str, start: int, scope: Scope) -> Statement | None:
        """Reads, as the grammar would, a directive so common that lark is not loaded for it."""
        return None

    @abstractmethod
    def read_tree(self, tree: Tree[Any], text: str, span: Span, scope: Scope) -> Statement:
        """The meaning of a parse tree. May raise `Refusal`."""

    @abstractmethod
    def read_plain(
        self,
        body: Sequence[RawAtom] | None,
        head: Sequence[RawAtom],
        span: Span,
        label: str | None,
        scope: Scope,
    ) -> Statement:
        """The meaning of a plain rule, or of facts if `body` is None. May raise `Refusal`."""

    def read_whole(self, text: str) -> list[tuple[int, Statement]] | None:
        """For a dialect whose statements depend on each other, and so are read anew on each edit:
        consecutive pieces that cover the text, each as its length and its statement.
        """
        return None

    def predicate_name(self, spelling: str, scope: Scope) -> str | None:
        """The name that a spelling stands for, or None if it stands for none."""
        return spelling

    @abstractmethod
    def fact_term(self, spelling: str, scope: Scope) -> Term | None:
        """The value of a `PlainSyntax.constant`, or None to leave it to the full reader."""

    def hint(self, text: str, offset: int) -> str:
        """Advice to add to a syntax error at this offset."""
        return ""

    @abstractmethod
    def print_name(self, name: str, scope: Scope) -> str: ...

    def short_name(self, name: str, scope: Scope) -> str:
        """For messages. It never fails, and need not read back as the same name."""
        try:
            spelling = self.print_name(name, scope)
        except CannotPrint:
            spelling = name
        return local_name(name) if "/" in spelling or "#" in spelling else spelling

    @abstractmethod
    def print_term(self, term: Term, scope: Scope, existential: bool = False) -> str: ...

    @abstractmethod
    def print_rule(self, rule: Rule, scope: Scope, label: str | None = None) -> str: ...

    @abstractmethod
    def print_facts(self, facts: Sequence[Atom], scope: Scope) -> str: ...

    def print_egd(self, egd: Egd, scope: Scope, label: str | None = None) -> str:
        raise CannotPrint("an equality-generating dependency")

    def print_constraint(self, body: Sequence[Atom], scope: Scope, label: str | None = None) -> str:
        raise CannotPrint("a negative constraint")

    def print_import(self, source: DataImport, scope: Scope) -> str:
        raise CannotPrint("a data import")

    def print_prefix(self, prefix: str, iri: str) -> str:
        raise CannotPrint("a prefix")

    def print_atom(self, atom: Atom, scope: Scope, existentials: Sequence[Term] = ()) -> str:
        terms = (self.print_term(term, scope, term in existentials) for term in atom.terms)
        return f"{self.print_name(atom.name, scope)}({', '.join(terms)})"

    def print_atoms(
        self, atoms: Sequence[Atom], scope: Scope, existentials: Sequence[Term] = ()
    ) -> str:
        return ", ".join(self.print_atom(atom, scope, existentials) for atom in atoms)

    @cached_property
    def chunk_pattern(self) -> re.Pattern[str]:
        return re.compile(self.chunk)

    @cached_property
    def trivia_pattern(self) -> re.Pattern[str]:
        """Matches, always, the blanks and comments before a statement."""
        return re.compile(rf"(?:{self.comment}|[\s\ufeff])*")


def atom_syntax(raw: RawAtom, role: Role, name: str, term: Callable[[Word], Term]) -> AtomSyntax:
    atom = Atom(name, tuple(map(term, raw.terms)))
    return AtomSyntax(role, atom, raw.span, raw.name.span, tuple([w.span for w in raw.terms]))


def line_chunk(comment: str) -> str:
    """`Dialect.chunk` for a dialect with one statement a line."""
    return rf"(?:[\s\ufeff]+|{comment})*[^\r\n]*"


def local_name(iri: str) -> str:
    return re.split(r"[/#]", iri.rstrip("/#"))[-1] or iri


def match_end(pattern: re.Pattern[str], text: str, start: int = 0) -> int:
    """For patterns that always match."""
    match = pattern.match(text, start)
    assert match is not None
    return match.end()
