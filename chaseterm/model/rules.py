"""Terms, atoms and rules."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from enum import Enum, auto
from functools import cache
from itertools import compress, islice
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


class Operation(NamedTuple):
    """An operator, a function or a comparison, named as `operators` says."""

    operator: str
    operands: tuple[Expression, ...] = ()


Expression = Term | Operation
UNKNOWN = Operation("")  # what was not understood: any value, or a test that may go either way


def with_terms(expression: Expression, new: Callable[[Term], Term]) -> Expression:
    if not isinstance(expression, Operation):
        return new(expression)
    operands = (with_terms(operand, new) for operand in expression.operands)
    return Operation(expression.operator, tuple(operands))


def operations_in(expression: Expression) -> Iterator[Operation]:
    """The innermost first."""
    if isinstance(expression, Operation):
        for operand in expression.operands:
            yield from operations_in(operand)
        yield expression


def variables_in(expression: Expression) -> Iterator[Variable]:
    if isinstance(expression, Operation):
        for operand in expression.operands:
            yield from variables_in(operand)
    elif isinstance(expression, Variable):
        yield expression


class Computed(NamedTuple):
    """A head variable whose value is worked out from body variables, such as `?x + 1`.

    Unlike a null, it may turn out equal to any other value.
    """

    variable: Variable
    inputs: tuple[Variable, ...]  # all that can change it, which for an aggregate is the whole body
    expression: Expression = UNKNOWN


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


LINEAR = frozenset({Feature.REPEATED_VARIABLE, Feature.CONSTANT})  # all that a linear rule may use


def features_of(
    body: Sequence[Sequence[object]],
    constants: Collection[object],
    negated: object,
    conditions: object,
    computed: object,
    choices: object,
) -> frozenset[Feature]:
    """For rules and templates alike. `body` has the arguments of each atom."""
    repeats = False
    for arguments in body:
        variables = [a for a in arguments if a not in constants] if constants else arguments
        repeats = repeats or len(set(variables)) < len(variables)
    used = repeats, constants, len(body) > 1, not body, negated, conditions, computed, choices
    return _features(*map(bool, used))


@cache
def _features(*used: bool) -> frozenset[Feature]:
    """Takes a flag for each feature, in their order."""
    return frozenset(compress(Feature, used))


class Rule(NamedTuple):
    """A TGD. A head variable that is neither in the body nor computed is existential."""

    body: tuple[Atom, ...]
    head: tuple[Atom, ...]  # the atoms of all its alternatives
    negated: tuple[Atom, ...] = ()
    computed: tuple[Computed, ...] = ()
    # They can only make the rule fire less often. An `=` may define a variable for the others.
    conditions: tuple[Expression, ...] = ()
    choices: tuple[int, ...] = ()  # how many atoms each alternative has, if there are several

    @property
    def alternatives(self) -> tuple[tuple[Atom, ...], ...]:
        atoms = iter(self.head)
        return tuple(tuple(islice(atoms, size)) for size in self.choices) or (self.head,)

    @property
    def features(self) -> frozenset[Feature]:
        terms = (term for atom in self.body + self.head for term in atom.terms)
        constants = {term for term in terms if isinstance(term, Constant)}
        body = [atom.terms for atom in self.body]
        return features_of(
            body, constants, self.negated, self.conditions, self.computed, self.choices
        )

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
        return not (self.negated or self.conditions or self.computed or self.choices)


def strengthened(rule: Rule) -> Rule:
    """Fires whenever its body atoms match, and makes every alternative true."""
    return Rule(rule.body, rule.head, computed=rule.computed)


def with_nulls_apart(rule: Rule) -> Rule:
    """The same rule, in which no two alternatives have an existential variable in common."""
    if not rule.choices:
        return rule
    head = (
        atom.substitute({v: Variable(f"{v.name} {n}") for v in rule.existentials})
        for n, atoms in enumerate(rule.alternatives)
        for atom in atoms
    )
    return rule._replace(head=tuple(head))


def weakened(rule: Rule) -> Rule | None:
    """A pure rule that this one implies: what it derives whichever alternative is chosen."""
    if rule.negated or rule.conditions or rule.computed:  # a computation can fail, like a test
        return None
    first, *others = rule.alternatives
    head = tuple(atom for atom in first if all(atom in other for other in others))
    return Rule(rule.body, head) if head else None


class Egd(NamedTuple):
    body: tuple[Atom, ...]
    equalities: tuple[tuple[Term, Term], ...]
    has_unique_names: bool = False  # in its dialect, two constants are two things
    statement: int | None = None  # its id in a rule set

    @property
    def merges_constants(self) -> bool:
        """Whether an engine may make two constants one. Under a key, they can only clash."""
        if not (self.has_unique_names and len(self.body) == 2):
            return True
        one, other = self.body
        columns = [{*pair} for pair in zip(one.terms, other.terms, strict=False)]
        return one.predicate != other.predicate or any({*e} not in columns for e in self.equalities)
