"""What a dialect supplies. Splitting, recovery and the fast path are shared."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from functools import cached_property
from pathlib import PurePath
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

from chaseterm.model.answers import Chase, EngineName, Order
from chaseterm.model.jobs import Job
from chaseterm.model.limits import Limits
from chaseterm.model.rules import Atom, Term
from chaseterm.model.source import DataImport
from chaseterm.syntax.printing import CannotPrint as CannotPrint
from chaseterm.syntax.printing import Printer
from chaseterm.syntax.printing import Scope as Scope
from chaseterm.syntax.printing import local_name as local_name
from chaseterm.syntax.sample import Fit, Sample
from chaseterm.syntax.statements import (
    Amendment,
    AtomSyntax,
    Patch,
    RawAtom,
    Role,
    Span,
    Statement,
    Word,
)
from chaseterm.syntax.tokens import Tokens

if TYPE_CHECKING:
    from lark import Tree

TwoArities = Literal["error", "warning", "allowed"]
# Consecutive pieces that cover a text, each as its length and its statement.
Pieces = list[tuple[int, Statement]]
SIMPLE_STRING = r'"[^"\\\r\n\0]*"'
SIMPLE_INTEGER = r"-?[1-9][0-9]*|0"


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
    # Those constants whose text is their spelling, less its quotes or angle brackets, once
    # `expand_names` has seen it. Their kind shows in how they open: `"`, `<`, a number or a letter.
    # None holds a quote, a line break or U+0000, and only a string holds a comma or a space.
    simple: str = "(?!)"
    # Whether a `variable` that only the head has is existential, and not an error.
    implicit_existentials: bool = True
    literal_names: bool = False  # whether a `name` that is not `reserved` stands for itself
    reserved: frozenset[str] = frozenset()  # names that the grammar may take for keywords


class ScannedFile(NamedTuple):
    name: str  # as messages show it
    path: PurePath | None  # absolute
    scanned: Any  # what `Dialect.scan` made of its text


class WholeReading(NamedTuple):
    pieces: Pieces
    scope: Scope = MappingProxyType({})


class Mention(NamedTuple):
    """A name in the text of a dialect with axioms."""

    span: Span  # from the start of the file
    name: str
    defines: bool


class Dialect(Printer):
    """A reader. It gives `grammar`, `chunk` and `read_tree`; or `read_whole`; or `scan` and
    `read_together`.

    All else is optional: `plain` makes it fast, `tokens` editable, and the printing writable.
    """

    name: str
    comment: str  # matches one comment, without groups
    comment_mark = "%"
    default_chase: Chase = "semi-oblivious"
    default_order: Order = "datalog-first"
    engine: EngineName | None = None  # the one that its files are written for
    two_arities: TwoArities = "allowed"
    cycle_note = ""  # what every message about a cycle should add
    # Whether the engine tells `a` from `"a"` and `7` from `"7"`, which the model does not.
    typed_constants = False
    holds_rules = True  # False for a dialect of queries
    has_axioms = False  # its statements have an `original`, and messages speak of that
    companion: str | None = None  # a file beside the rules that declares their data
    schema_folder: str | None = None  # a folder, beside that of the rules, that names columns

    grammar: str  # a file of chaseterm_grammars, whose start rule is one statement or none
    # Matches, always and without groups, from the end of one statement to the end of the next or of
    # the text. It may look ahead as far as the end of a line, and past it for `long_delimiters`.
    chunk: str
    long_delimiters: tuple[str, ...] = ()  # of strings and comments that span lines
    terminal_names: Mapping[str, str] = {}  # what messages call the grammar's named terminals
    plain: PlainSyntax | None = None

    tokens: Tokens | None = None
    marks_existentials = False  # whether it writes `?x` and `!y`

    def fit(self, sample: Sample) -> Fit:
        """Asked of a file whose suffix is owned by no dialect, or by this one and another."""
        return Fit.NONE

    def read_whole(self, text: str) -> Pieces | None:
        """For a dialect whose statements depend on each other, so each edit reads them anew."""
        return None

    def scan(self, name: str, text: str, limits: Limits, job: Job | None) -> object:
        """For one whose files depend on each other too: the work that needs only this text."""
        return None

    def read_together(self, files: Sequence[ScannedFile], job: Job | None) -> list[WholeReading]:
        """The statements of each of a rule set's files in this dialect."""
        raise NotImplementedError

    def own_names(self, scanned: Any) -> Sequence[str]:
        """Those by which another file can include it."""
        return ()

    def mention_at(self, scanned: Any, offset: int) -> Mention | None:
        return None

    def mentions_of(self, scanned: Any, name: str) -> Iterator[Mention]:
        return iter(())

    def patches(self, scanned: Any, amendments: Sequence[Amendment]) -> list[Patch]:
        """Makes them all at once, since neighbours can share a comma. In order, and apart."""
        raise NotImplementedError

    def read_companion(self, text: str) -> list[DataImport]:
        return []

    def predicate_name(self, spelling: str, scope: Scope) -> str | None:
        """The name that a spelling stands for, or None if it stands for none."""
        return spelling

    def grammar_for(self, text: str) -> str:
        return self.grammar

    def read_tree(self, tree: Tree[Any], text: str, span: Span, scope: Scope) -> Statement:
        """The meaning of a parse tree. May raise `Refusal`."""
        raise NotImplementedError

    def hint(self, text: str, offset: int) -> str:
        """Advice to add to a syntax error at this offset."""
        return ""

    def is_reserved(self, spelling: str) -> bool:
        """Whether an atom of this name must be left to the grammar."""
        return self.plain is not None and spelling in self.plain.reserved

    def read_header(self, text: str, start: int, scope: Scope) -> Statement | None:
        """Reads, as the grammar would, a directive so common that lark is not loaded for it."""
        return None

    def read_plain(
        self,
        body: Sequence[RawAtom] | None,
        head: Sequence[RawAtom],
        span: Span,
        label: str | None,
        scope: Scope,
    ) -> Statement | None:
        """Likewise a plain rule, or facts if `body` is None. May raise `Refusal`."""
        return None

    def fact_term(self, spelling: str, scope: Scope) -> Term | None:
        """The value of a `PlainSyntax.constant`, or None to leave it to the full reader."""
        return None

    def expand_names(self, values: str, scope: Scope) -> str | None:
        """Spells out as `<IRI>` those simple values that the scope bears on, or else gives None.

        Each value follows U+0000, and one quote stands for a string.
        """
        return values

    @property
    def editable(self) -> bool:
        """Whether its text can be changed token by token: laid out, completed, renamed, patched."""
        return self.tokens is not None

    def is_variable(self, word: Word, in_atom: bool, marked: bool, scope: Scope) -> bool:
        """In a half-typed rule. `marked`: the rule has a `?variable`."""
        return word.text[0] == "?" if marked else in_atom

    @cached_property
    def chunk_pattern(self) -> re.Pattern[str]:
        return re.compile(self.chunk)

    @cached_property
    def trivia_pattern(self) -> re.Pattern[str]:
        """Matches, always, the blanks and comments before a statement."""
        return re.compile(rf"(?:{self.comment}|[\s\ufeff])*")


def default_chase(dialects: Collection[Dialect]) -> Chase:
    chases = {dialect.default_chase for dialect in dialects}
    return chases.pop() if len(chases) == 1 else "semi-oblivious"


def default_order(dialects: Collection[Dialect]) -> Order:
    return "any" if any(d.default_order == "any" for d in dialects) else "datalog-first"


def atom_syntax(raw: RawAtom, role: Role, name: str, term: Callable[[Word], Term]) -> AtomSyntax:
    atom = Atom(name, tuple(map(term, raw.terms)))
    return AtomSyntax(role, atom, raw.span, raw.name.span, tuple([w.span for w in raw.terms]))


def line_chunk(comment: str) -> str:
    """`Dialect.chunk` for a dialect with one statement a line."""
    return rf"(?:[\s\ufeff]+|{comment})*[^\r\n]*"


def match_end(pattern: re.Pattern[str], text: str, start: int = 0) -> int:
    """For patterns that always match."""
    match = pattern.match(text, start)
    assert match is not None
    return match.end()
