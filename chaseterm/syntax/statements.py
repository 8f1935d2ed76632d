"""One statement, read in full. Its spans count code points from the start of its own text."""

from __future__ import annotations

from bisect import bisect
from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple, Protocol

from chaseterm.model.answers import Severity
from chaseterm.model.gaps import GapKind
from chaseterm.model.rules import Atom, Egd, Predicate, Rule, Variable
from chaseterm.model.source import DataImport, Table

Kind = Literal["rule", "fact", "egd", "constraint", "query", "directive", "blank", "broken"]
Role = Literal["body", "negated", "head", "fact", "declared"]


class Span(NamedTuple):
    start: int
    end: int

    def shifted(self, by: int) -> Span:
        return Span(self.start + by, self.end + by)

    def touches(self, offset: int) -> bool:
        return self.start <= offset <= self.end


Patch = tuple[Span, str]  # and what takes its place


class Wildcard(Variable):
    """One `_`."""

    __slots__ = ()


@dataclass(frozen=True, slots=True)
class StandIn(Variable):
    """The value of an expression."""

    text: str


def wildcard_at(span: Span) -> Wildcard:
    return Wildcard(f"*{span.start}")


class Problem(NamedTuple):
    code: str
    severity: Severity
    span: Span
    message: str
    gap: GapKind | None = None  # None: the statement's model says all that it means


def syntax_error(span: Span, message: str) -> Problem:
    return Problem("syntax-error", "error", span, message, GapKind.BAD_INPUT)


def unsupported(span: Span, what: str) -> Problem:
    return Problem("unsupported-construct", "warning", span, what, GapKind.UNSUPPORTED_CONSTRUCT)


def passed_over(span: Span, what: str) -> Problem:
    """For rules that are not read, and could only add to the chase."""
    return Problem("unsupported-construct", "warning", span, what, GapKind.PASSED_OVER_FILE)


def choices_of(bars: Sequence[Span], head: Sequence[Span]) -> tuple[int, ...]:
    """`Rule.choices`, from where the atoms are and what stands between alternatives."""
    sizes = Counter(bisect(bars, span) for span in head)
    return tuple(sizes[n] for n in range(len(bars) + 1)) if bars and head else ()


def equality_as_alternative(left: Span, right: Span) -> Problem:
    """No `Egd` says this, since one holds in every branch."""
    what = "an equality in one of several alternatives is not modelled"
    return unsupported(Span(left.start, right.end), what)


class Refusal(Exception):
    """Raised by a reader for text that parses and yet is not a statement."""

    def __init__(self, span: Span, message: str) -> None:
        super().__init__(message)
        self.span, self.message = span, message


class ParseFailure(Refusal):
    """Text that the grammar refuses."""


class AtomSyntax(NamedTuple):
    role: Role
    atom: Atom
    span: Span
    name_span: Span
    term_spans: tuple[Span, ...]


class Include(NamedTuple):
    path: str  # relative to the including file
    span: Span
    by_name: bool = False  # it is no path, but what the other file calls itself


class Amendment(NamedTuple):
    """A change to an axiom, which its dialect's `patches` can write."""

    kind: Literal["weaken-equivalence", "remove-axiom"]
    action: str  # as an order
    loss: str  # a clause
    rules: tuple[Rule, ...]  # those of the statement's that are left
    change: Any


class Original(Protocol):
    """What the author wrote, where that is an axiom and no rule."""

    @property
    def sentence(self) -> str:
        """What this one of its rules says."""

    @property
    def formula(self) -> str:
        """All of it, on one line."""

    def constraints(self) -> list[Rule] | None:
        """The bodies that it forbids, which no verdict needs. None: there are too many."""

    def amendments(self) -> Iterator[Amendment]:
        """The mildest first. There are none unless it is one stretch of text."""


class Statement(NamedTuple):
    kind: Kind
    span: Span  # from the label to the full stop, without the comments before it
    label: str | None = None
    rule: Rule | None = None
    egd: Egd | None = None
    facts: tuple[Atom, ...] = ()  # a variable is a null, shared within this statement
    # Every atom as written. Those of a role are in the order of `rule.body`, `rule.head` and so on.
    atoms: tuple[AtomSyntax, ...] = ()
    # Variables outside atoms: in quantifiers, equalities, comparisons and expressions.
    loose_variables: tuple[tuple[Variable, Span], ...] = ()
    quantifier: Span | None = None  # an explicit `exists ...`, up to the first head atom
    problems: tuple[Problem, ...] = ()
    # What changes the reading of other statements, such as `("prefix:s", "http://...")`.
    declares: tuple[tuple[str, str], ...] = ()
    includes: tuple[Include, ...] = ()
    imports: tuple[DataImport, ...] = ()
    outputs: tuple[str, ...] = ()  # predicates, if the engine runs only what such ones need
    tables: tuple[Table, ...] = ()  # column names
    settings: tuple[tuple[str, str], ...] = ()  # from a `chaseterm:` comment before it
    ignored: frozenset[str] = frozenset()
    note: str = ""  # what a message about a cycle through this rule should add
    premise: Rule | None = None  # the body of an EGD or a constraint, as a rule without a head
    parts: tuple[
        Statement, ...
    ] = ()  # its further rules, EGDs or facts, as statements of their own
    original: Original | None = None
    runs_on: bool = False  # broken in such a way that it may have swallowed the next statement

    def atoms_in(self, role: Role) -> list[AtomSyntax]:
        return [atom for atom in self.atoms if atom.role == role]

    def occurrences(self, variable: Variable) -> list[Span]:
        spans = {span for found, span in self.loose_variables if found == variable}
        for syntax in self.atoms:
            pairs = zip(syntax.atom.terms, syntax.term_spans, strict=True)
            spans.update(span for term, span in pairs if term == variable)
        return sorted(spans)

    @property
    def is_only_a_rule(self) -> bool:
        """Whether its compact form says all that a rule set needs to know."""
        return self.rule is not None and not (
            self.egd
            or self.facts
            or self.problems
            or self.declares
            or self.includes
            or self.imports
            or self.tables
            or self.settings
            or self.ignored
            or self.parts
        )


class Word(NamedTuple):
    text: str
    span: Span


def declared(name: str, span: Span) -> AtomSyntax:
    """A predicate that a directive names without arguments."""
    return AtomSyntax("declared", Atom(name, ()), span, span, ())


def top_rule(top: str, predicate: Predicate, declared: Collection[str]) -> Rule:
    """One of the rules that `@top` stands for. Its statement may declare that a predicate has
    literals in its second column, of which it is not true.
    """
    terms = tuple(Variable(f"X{n + 1}") for n in range(predicate.arity))
    members = terms[:1] if f"literals:{predicate.name}" in declared else terms
    return Rule((Atom(predicate.name, terms),), tuple(Atom(top, (term,)) for term in members))


def implied_by(span: Span, rule: Rule) -> Statement:
    """A rule that the text stands for, and does not spell out."""
    roles: list[tuple[Role, tuple[Atom, ...]]] = [("body", rule.body), ("head", rule.head)]
    atoms = tuple(
        AtomSyntax(role, atom, span, span, (span,) * len(atom.terms))
        for role, side in roles
        for atom in side
    )
    return Statement("rule", span, rule=rule, atoms=atoms)


class RawAtom(NamedTuple):
    """An atom whose name and terms are still spellings."""

    name: Word
    terms: tuple[Word, ...]
    span: Span
