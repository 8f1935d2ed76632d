"""Turns "one of these claims holds" into rules, EGDs, constraints and facts.

What a claim denies goes into the body. What is left is the head, with one alternative for each.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from copy import copy
from itertools import pairwise
from typing import NamedTuple

from chaseterm.model.operators import foreign
from chaseterm.model.rules import (
    Atom,
    Computed,
    Constant,
    Egd,
    Expression,
    Helper,
    Operation,
    Rule,
    Term,
    Variable,
    variables_of,
)
from chaseterm.syntax.dialects.owl.axioms import (
    And,
    Class,
    DataRange,
    HasSelf,
    HasValue,
    Not,
    OneOf,
    Or,
    Restriction,
    Role,
    Untranslatable,
)
from chaseterm.syntax.dialects.owl.normal_form import Normaliser, invents, only_denies
from chaseterm.syntax.dialects.owl.vocabulary import (
    DIFFERENT,
    NAMED,
    NOTHING,
    THING,
    TOP_DATA_PROPERTY,
    TOP_PROPERTY,
)

Claim = tuple[Term, Class]  # in normal form
X = Variable("x")
# A condition that is not known keeps a rule out of every proof that the chase never stops, and is
# left out of every proof that it does.
DATA_TEST = Operation(foreign("a test of a literal"))
MAY_BE_EQUAL = Operation(foreign("a choice of individuals to be equal"))
_ONE_SPELLING = ("name", "string", "tagged", "boolean")
_MOST_BODIES = 32


class Clause(NamedTuple):
    """It has one of these, but that an EGD has its premise too."""

    rule: Rule | None = None
    egd: Egd | None = None
    premise: Rule | None = None
    facts: tuple[Atom, ...] = ()


class Draft:
    def __init__(
        self,
        claims: Iterable[Claim],
        conditions: Iterable[Expression] = (),
        computed: Sequence[Computed] = (),
    ) -> None:
        self.claims = list(claims)[::-1]
        self.body: list[Atom] = []
        self.options: list[Claim] = []
        self.equalities: list[tuple[Term, Term]] = []
        self.conditions, self.computed = dict.fromkeys(conditions), computed
        self.pinned: dict[Variable, Term] = {}
        self.bodies = 1  # how many its forks have made of the first
        self._variables = 0

    def fresh(self) -> Variable:
        self._variables += 1
        return Variable("yz"[self._variables - 1] if self._variables < 3 else f"z{self._variables}")

    def fork(self, ways: int) -> Draft:
        other = copy(self)
        for name in ("claims", "body", "options", "equalities", "conditions", "pinned"):
            setattr(other, name, getattr(self, name).copy())
        other.bodies *= ways
        return other


def link(role: Role, subject: Term, value: Term) -> Atom:
    return Atom(role.name, (value, subject) if role.is_inverse else (subject, value))


def _is_matched_by_text(value: Term) -> bool:
    """Other literals, such as dates, have many spellings."""
    return isinstance(value, Variable) or value.kind in _ONE_SPELLING or value.text.isdigit()


class Clauses:
    """Of one axiom."""

    def __init__(
        self,
        normaliser: Normaliser,
        spend: Callable[[int], None],
        name_helper: Callable[[Class, bool], Helper],
    ) -> None:
        self._normal, self._spend, self._name_helper = normaliser.normal, spend, name_helper
        self._defined: set[Helper] = set()
        self._waiting: list[Draft] = []

    def of(self, first: Draft) -> Iterator[Clause]:
        self._waiting.append(first)
        while self._waiting:
            draft = self._waiting.pop()
            self._spend(1 + len(draft.claims) + len(draft.body) + len(draft.options))
            while draft.claims or self._reopens(draft):
                if not self._take(draft, *draft.claims.pop()):
                    break
            else:
                yield from self._finished(draft)

    def _take(self, draft: Draft, term: Term, claim: Class) -> bool:
        """Tells whether the draft goes on. It may be always true, or have given way to forks."""
        match claim:
            case str() if claim in (THING, NOTHING):
                return claim == NOTHING
            case DataRange():
                draft.conditions[DATA_TEST] = None
            case Not(OneOf(values)):
                return self._pin(draft, term, values)
            case Not(part):
                self._read(draft, term, part)
            case Or(parts):
                draft.claims += [(term, part) for part in reversed(parts)]
            case OneOf(values):
                draft.equalities += [(term, value) for value in values]
            case Restriction("max", role, filler, count):
                one, other = pair = draft.fresh(), draft.fresh()
                draft.equalities.append(pair)
                draft.conditions.update({MAY_BE_EQUAL: None} if count > 1 else {})
                for value in (other, one):
                    draft.claims += (
                        (value, self._normal(filler, False)),
                        (term, _lacks(role, value)),
                    )
            case Restriction("only", role, filler) if only_denies(filler):
                value = draft.fresh()
                draft.claims += (value, filler), (term, _lacks(role, value))
            case And(parts) if only_denies(claim):
                if draft.bodies == 1 or draft.bodies * len(parts) <= _MOST_BODIES:
                    return self._fork(draft, term, parts)
                draft.body.append(self._helper(term, claim, False))
            case _:
                draft.options.append((term, claim))
        return True

    def _fork(self, draft: Draft, term: Term, parts: Sequence[Class]) -> bool:
        for part in reversed(parts):
            self._spend(1 + len(draft.claims) + len(draft.body))
            self._waiting.append(draft.fork(len(parts)))
            self._waiting[-1].claims.append((term, part))
        return False

    def _pin(self, draft: Draft, term: Term, values: Sequence[Term]) -> bool:
        if len(values) > 1:
            return self._take(draft, term, And(tuple(Not(OneOf((value,))) for value in values)))
        (value,) = values
        is_free = isinstance(term, Variable) and term not in draft.pinned
        is_plain = isinstance(value, Constant) and _is_matched_by_text(value)
        if is_free and is_plain and not (draft.computed or draft.conditions):
            assert isinstance(term, Variable)
            draft.pinned[term] = value
        elif term != value:
            draft.conditions[MAY_BE_EQUAL] = None
        return True

    def _read(self, draft: Draft, term: Term, part: Class) -> None:
        if isinstance(part, str):
            draft.body.append(Atom(part, (term,)))
            return
        assert isinstance(part, HasValue | HasSelf)
        value = part.value if isinstance(part, HasValue) else term
        if not _is_matched_by_text(value):
            value, draft.conditions[DATA_TEST] = draft.fresh(), None
        if part.role.name == TOP_DATA_PROPERTY:
            raise Untranslatable(
                "`owl:topDataProperty` relates to every literal, which no rule can"
            )
        if part.role.name != TOP_PROPERTY:
            draft.body.append(link(part.role, term, value))

    def _reopens(self, draft: Draft) -> bool:
        """Goes into an option that needs no helper after all."""
        options = draft.options
        if len(options) == 1 and isinstance(whole := options[0][1], And):
            term, _ = options.pop()
            self._fork(draft, term, whole.parts[1:])
            draft.claims.append((term, whole.parts[0]))
            return True
        # Beside an invention, it would bring a second variable into the frontier.
        if len(options) > 1 and any(invents(claim) for _, claim in options):
            return False
        for place, (term, claim) in enumerate(options):
            if isinstance(claim, Restriction) and claim.bound == "only":
                del options[place]
                value = draft.fresh()
                draft.claims += (value, claim.filler), (term, _lacks(claim.role, value))
                return True
        return False

    def _helper(self, term: Term, claim: Class, holds: bool) -> Atom:
        """It is true only where the claim is, or wherever the claim is not."""
        name = self._name_helper(claim, holds)
        if name not in self._defined:
            self._defined.add(name)
            self._waiting.append(Draft([(X, claim), (X, Not(name) if holds else name)]))
        return Atom(name, (term,))

    def _head(self, draft: Draft, term: Term, claim: Class) -> Iterator[Atom]:
        self._spend(1)
        match claim:
            case str():
                yield from [] if claim == THING else [Atom(claim, (term,))]
            case And(parts):
                yield from (atom for part in parts for atom in self._head(draft, term, part))
            case HasValue(role, value):
                yield link(role, term, value)
            case HasSelf(role):
                yield link(role, term, term)
            case Restriction("min", role, filler, count):
                self._spend(count)
                values = [draft.fresh() for _ in range(count)]
                for new in values:
                    yield link(role, term, new)
                    yield from self._head(draft, new, filler)
                # Or else one value would satisfy the head in the restricted chase.
                yield from (Atom(DIFFERENT, pair) for pair in pairwise(values))
            case DataRange():
                pass
            case _:
                yield self._helper(term, claim, True)

    def _finished(self, draft: Draft) -> Iterator[Clause]:
        def pinned(atoms: Iterable[Atom]) -> tuple[Atom, ...]:
            return tuple(
                dict.fromkeys(a.substitute(draft.pinned) if draft.pinned else a for a in atoms)
            )

        equalities = [atom.terms for atom in pinned(Atom("", pair) for pair in draft.equalities)]
        if any(one == other for one, other in equalities):
            return
        body, conditions = pinned(draft.body), draft.conditions
        # The members that the axiom speaks of, if nothing else ranges over them.
        known = {*variables_of(body), *draft.pinned, *(c.variable for c in draft.computed)}
        terms = [t for term, claim in draft.options for t in (term, getattr(claim, "value", None))]
        terms += (term for pair in equalities for term in pair)
        loose = (t for t in dict.fromkeys(terms) if isinstance(t, Variable) and t not in known)
        body += tuple(Atom(THING, (term,)) for term in loose)
        if len(equalities) + len(draft.options) > 1 and equalities:
            conditions[MAY_BE_EQUAL] = None
        if equalities:
            yield from _equating(body, equalities, tuple(conditions), draft.computed)
        if draft.options:
            heads = list(dict.fromkeys(pinned(self._head(draft, *own)) for own in draft.options))
            yield _deriving(body, heads, tuple(conditions), draft.computed)
        elif not equalities:
            yield Clause(
                premise=Rule(body or (Atom(THING, (X,)),), (), conditions=tuple(conditions))
            )


def _lacks(role: Role, value: Term) -> Class:
    return Not(HasValue(role, value))


def _equating(
    body: tuple[Atom, ...],
    equalities: Sequence[tuple[Term, ...]],
    conditions: tuple[Expression, ...],
    computed: Sequence[Computed],
) -> Iterator[Clause]:
    """With a condition, it is taken to merge wherever that is the worse case."""
    if any(c.variable in pair for c in computed for pair in equalities):
        raise Untranslatable("an equality with a computed value is not modelled")
    body = body or (Atom(NAMED, equalities[0][:1]),)
    egd = Egd(body, tuple((one, other) for one, other in equalities))
    yield Clause(egd=egd, premise=Rule(body, (), conditions=conditions))


def _deriving(
    body: tuple[Atom, ...],
    heads: Sequence[tuple[Atom, ...]],
    conditions: tuple[Expression, ...],
    computed: Sequence[Computed],
) -> Clause:
    head = tuple(atom for atoms in heads for atom in atoms)
    used = tuple(own for own in computed if own.variable in variables_of(head))
    choices = tuple(map(len, heads)) if len(heads) > 1 else ()
    if body or choices or conditions or variables_of(head):
        return Clause(Rule(body, head, (), used, conditions, choices))
    return Clause(facts=head)
