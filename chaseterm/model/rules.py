"""Terms, atoms and rules."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import NamedTuple


@dataclass(frozen=True, slots=True)
class Variable:
    """Named without its sigil: `?x`, `!x` and `x` are all `Variable("x")`."""

    name: str


@dataclass(frozen=True, slots=True)
class Constant:
    """Constants are compared as exact text, as the values of a table are."""

    text: str
    # How it was written ("string", "number", "name", "iri", ...): a hint for printers only.
    kind: str = field(default="string", compare=False)


Term = Variable | Constant


class Helper(str):
    """The name of a predicate that the analysis makes up. It equals no name from a file."""

    __slots__ = ()

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Helper) and str.__eq__(self, other)

    def __ne__(self, other: object) -> bool:
        return not self == other

    __hash__ = str.__hash__


class Predicate(NamedTuple):
    name: str
    arity: int


class Atom(NamedTuple):
    name: str
    terms: tuple[Term, ...]

    @property
    def predicate(self) -> Predicate:
        return Predicate(self.name, len(self.terms))

    def substitute(self, binding: Mapping[Variable, Term]) -> Atom:
        terms = (binding.get(t, t) if isinstance(t, Variable) else t for t in self.terms)
        return Atom(self.name, tuple(terms))


def variables_of(atoms: Iterable[Atom]) -> tuple[Variable, ...]:
    """The distinct variables, in order of first occurrence."""
    return tuple(dict.fromkeys(t for a in atoms for t in a.terms if isinstance(t, Variable)))


class Computed(NamedTuple):
    """A head variable whose value is worked out from body variables, such as `?x + 1`.

    Unlike a null, it may turn out equal to any other value.
    """

    variable: Variable
    inputs: tuple[Variable, ...]


class Feature(Enum):
    """What a rule uses beyond one body atom over distinct variables, and a head of atoms."""

    REPEATED_VARIABLE = auto()  # within one body atom
    CONSTANT = auto()
    JOIN = auto()
    EMPTY_BODY = auto()
    NEGATION = auto()
    CONDITION = auto()
    COMPUTATION = auto()
    DISJUNCTION = auto()


class Rule(NamedTuple):
    """A TGD. A head variable that is neither in the body nor computed is existential."""

    body: tuple[Atom, ...]
    head: tuple[Atom, ...]
    negated: tuple[Atom, ...] = ()
    # The body also has comparisons or other tests, which can only make the rule fire less often.
    filtered: bool = False
    computed: tuple[Computed, ...] = ()

    @property
    def frontier(self) -> tuple[Variable, ...]:
        """The body variables that the head depends on."""
        used = {*variables_of(self.head), *(v for c in self.computed for v in c.inputs)}
        return tuple(v for v in variables_of(self.body) if v in used)

    @property
    def existentials(self) -> tuple[Variable, ...]:
        bound = {*variables_of(self.body), *(c.variable for c in self.computed)}
        return tuple(v for v in variables_of(self.head) if v not in bound)

    @property
    def is_pure(self) -> bool:
        """Whether body and head say all that there is to say about the rule."""
        return not (self.negated or self.filtered or self.computed)


class Egd(NamedTuple):
    body: tuple[Atom, ...]
    equalities: tuple[tuple[Term, Term], ...]
