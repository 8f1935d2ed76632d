"""From a clause as it is written to the model: equalities, expressions and negation."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from chaseterm.model.operators import foreign
from chaseterm.model.rules import (
    UNKNOWN,
    Atom,
    Computed,
    Constant,
    Egd,
    Expression,
    Operation,
    Rule,
    Term,
    Variable,
    variables_of,
    with_terms,
)
from chaseterm.model.source import DataImport
from chaseterm.syntax.statements import (
    AtomSyntax,
    Kind,
    Problem,
    Refusal,
    Role,
    Span,
    StandIn,
    Statement,
    Wildcard,
    Word,
    choices_of,
    equality_as_alternative,
    unsupported,
)


class Value(NamedTuple):
    """An argument or an operand."""

    text: str
    span: Span
    term: Term  # for an expression, the variable that stands in for it
    tree: Expression
    inputs: tuple[Value, ...] | None = None  # an expression's variables; None for a simple term
    reads_all: bool = False  # an aggregate, or the like: any body variable can change it


class WrittenAtom(NamedTuple):
    name: str
    spelling: Word
    values: tuple[Value, ...]
    span: Span

    @property
    def atom(self) -> Atom:
        return Atom(self.name, tuple([value.term for value in self.values]))

    def syntax(self, role: Role) -> AtomSyntax:
        spans = tuple([value.span for value in self.values])
        return AtomSyntax(role, self.atom, self.span, self.spelling.span, spans)


@dataclass
class Clause:
    span: Span
    label: str | None = None
    head: list[WrittenAtom] = field(default_factory=list)
    bars: list[Span] = field(default_factory=list)  # between the alternatives of the head
    head_equalities: list[tuple[Value, Value]] = field(default_factory=list)
    body: list[WrittenAtom] = field(default_factory=list)
    negated: list[WrittenAtom] = field(default_factory=list)
    equalities: list[tuple[Value, Value]] = field(default_factory=list)  # tests or assignments
    tested: list[Value] = field(default_factory=list)  # every other condition
    mentioned: list[Value] = field(default_factory=list)  # in attributes and in a query's answer
    quantifier: Span | None = None
    problems: list[Problem] = field(default_factory=list)


def expression(
    text: str, span: Span, tree: Expression, inputs: tuple[Value, ...] = (), reads_all: bool = False
) -> Value:
    shown = " ".join(text.split())
    return Value(text, span, StandIn(f"({shown}){span.start}", shown), tree, inputs, reads_all)


def as_condition(atom: WrittenAtom, negated: bool, operator: str) -> Value:
    tree = Operation(operator, tuple([value.tree for value in atom.values]))
    inputs = tuple(variables_in(list(atom.values)))
    return expression(atom.name, atom.span, Operation("NOT", (tree,)) if negated else tree, inputs)


def is_stand_in(variable: Variable) -> bool:
    """Whether it stands for `_` or for an expression, and so has no name in the text."""
    return isinstance(variable, Wildcard | StandIn)


def _values(atoms: list[WrittenAtom]) -> list[Value]:
    return [value for atom in atoms for value in atom.values]


def _sides(pairs: list[tuple[Value, Value]]) -> list[Value]:
    return [value for pair in pairs for value in pair]


def variables_in(values: list[Value]) -> Iterator[Value]:
    for value in values:
        if value.inputs is not None:
            yield from value.inputs
        elif isinstance(value.term, Variable):
            yield value


def _loose(clause: Clause) -> tuple[tuple[Variable, Span], ...]:
    inside = [v for v in _values(clause.body + clause.negated + clause.head) if v.inputs]
    outside = _sides(clause.equalities + clause.head_equalities) + clause.tested + clause.mentioned
    found = variables_in(inside + outside)
    return tuple((v.term, v.span) for v in found if isinstance(v.term, Variable))


class _Unifier:
    """Equal terms. A class is named by its constant, or else by one of the `bound` variables."""

    def __init__(self, bound: set[Term]) -> None:
        self._bound = bound
        self._parent: dict[Term, Term] = {}

    def find(self, term: Term) -> Term:
        root = term
        while root in self._parent:
            root = self._parent[root]
        while term in self._parent:
            self._parent[term], term = root, self._parent[term]
        return root

    def unify(self, left: Term, right: Term) -> bool:
        """False if they are two different constants."""
        left, right = self.find(left), self.find(right)
        if isinstance(right, Constant) or (isinstance(left, Variable) and left not in self._bound):
            left, right = right, left
        if left != right and isinstance(right, Variable):
            self._parent[right] = left
            return True
        return left == right

    def atoms(self, atoms: list[WrittenAtom]) -> tuple[Atom, ...]:
        return tuple([Atom(a.name, tuple([self.find(v.term) for v in a.values])) for a in atoms])


def _equal(left: Expression, right: Expression) -> Operation:
    return Operation("=", (left, right))


class _Body:
    """A body with its simple equalities substituted away, and its assignments traced."""

    def __init__(self, clause: Clause) -> None:
        arguments = _values(clause.body)
        self.unifier = _Unifier({value.term for value in arguments})
        self.tests = [value.tree for value in clause.tested]
        self.tests += [_equal(v.term, v.tree) for v in arguments if v.inputs is not None]
        equations = []
        for left, right in clause.equalities:
            if left.inputs is None and right.inputs is None:
                if not self.unifier.unify(left.term, right.term):
                    self.tests.append(_equal(left.term, right.term))
            else:
                equations.append((left, right) if left.inputs is None else (right, left))
        self.atoms = self.unifier.atoms(clause.body)
        self.variables = variables_of(self.atoms)
        self.bound = frozenset(self.variables)
        # For each variable that has a value, the body variables that the value depends on.
        self.inputs: dict[Term, tuple[Variable, ...]] = {v: (v,) for v in self.variables}
        self.assigned: dict[Term, Value] = {}
        self._assign(equations)
        used = {value.span for value in self.assigned.values()}
        self.tests += [_equal(a.tree, b.tree) for a, b in equations if b.span not in used]
        operands = _sides(clause.equalities) + clause.tested
        self._compared = {self.unifier.find(v.term) for v in variables_in(operands + arguments)}
        negated = variables_in(_values(clause.negated))
        self.mentioned = self._compared | {self.unifier.find(v.term) for v in negated}

    def _assign(self, equations: list[tuple[Value, Value]]) -> None:
        pending = [pair for pair in reversed(equations) if pair[0].inputs is None]
        waiting: dict[Term, list[tuple[Value, Value]]] = {}
        while pending:
            target, value = pair = pending.pop()
            variable = self.unifier.find(target.term)
            if isinstance(variable, Constant) or variable in self.inputs:
                continue
            if missing := self.unbound_in(value):
                waiting.setdefault(self.unifier.find(missing.term), []).append(pair)
            else:
                self.inputs[variable], self.assigned[variable] = self.inputs_of(value), value
                pending += waiting.pop(variable, ())

    def unbound_in(self, value: Value) -> Value | None:
        for used in variables_in([value]):
            term = self.unifier.find(used.term)
            if isinstance(term, Variable) and term not in self.inputs:
                return used
        return None

    def inputs_of(self, value: Value) -> tuple[Variable, ...]:
        if value.reads_all or self.unbound_in(value):
            return self.variables
        terms = (self.unifier.find(used.term) for used in variables_in([value]))
        return tuple(dict.fromkeys(v for term in terms for v in self.inputs.get(term, ())))

    def can_negate(self, atom: WrittenAtom) -> bool:
        """The model reads a variable of a negated atom that has no value as "for no value"."""
        terms = {self.unifier.find(value.term) for value in atom.values}
        is_open = any(value.inputs and self.unbound_in(value) for value in atom.values)
        return not (is_open or (terms & self._compared) - self.inputs.keys())


def _check_marks(clause: Clause) -> None:
    """For dialects that write an existential variable as `!x`."""
    operands = _sides(clause.equalities) + clause.tested
    in_body = list(variables_in(_values(clause.body + clause.negated) + operands))
    in_expressions = variables_in([value for value in _values(clause.head) if value.inputs])
    for value in (*in_body, *in_expressions):
        if value.text[0] == "!":
            message = f"the existential variable `{value.text}` can only be an argument of a head"
            raise Refusal(value.span, message)
    names = {value.term for value in in_body}
    for value in variables_in(_values(clause.head)):
        name = value.text[1:]
        if value.text[0] == "!" and value.term in names:
            raise Refusal(value.span, f"`?{name}` is in the body, so `!{name}` cannot be used too")
        if value.text[0] != "!" and value.term not in names:
            advice = f": write `!{name}` for an existential variable" if name else ""
            raise Refusal(value.span, f"`{value.text}` is not in the body{advice}")


def _computed(clause: Clause, body: _Body) -> tuple[Computed, ...]:
    computed: dict[Variable, Computed] = {}
    for value in _values(clause.head):
        term = body.unifier.find(value.term)
        if isinstance(term, Constant) or term in body.bound or term in computed:
            continue
        if value.inputs is not None or term in body.mentioned:
            source = body.assigned.get(term, value)
            tree = UNKNOWN if source.inputs is None else with_terms(source.tree, body.unifier.find)
            computed[term] = Computed(term, body.inputs_of(value), tree)
            if unbound := body.unbound_in(value):
                what = f"no positive body atom gives `{unbound.text}` its values"
                clause.problems.append(unsupported(unbound.span, what))
    return tuple(computed.values())


def _equated(clause: Clause, body: _Body) -> tuple[tuple[Term, Term], ...]:
    """The head's equalities, but for those that only name an existential variable's value."""
    kept = []
    for pair in clause.head_equalities:
        left, right = (body.unifier.find(value.term) for value in pair)
        free = [
            (value, term)
            for value, term in zip(pair, (left, right), strict=True)
            if isinstance(term, Variable) and term not in body.bound
        ]
        if not free:
            kept.append((left, right))
        elif any(term in body.mentioned for _, term in free):
            what = "an equality of values that no positive body atom gives is not modelled"
            clause.problems.append(unsupported(free[0][0].span, what))
        elif clause.head:
            body.unifier.unify(left, right)
        else:
            raise Refusal(free[0][0].span, f"`{free[0][0].text}` must occur in the body")
    return tuple(kept)


def read_rule(clause: Clause, marks_existentials: bool) -> Statement:
    """A rule, an EGD, both at once, or with an empty head a constraint. Raises `Refusal`."""
    body = _Body(clause)
    if marks_existentials:
        _check_marks(clause)
    if clause.bars and clause.head_equalities:
        left, right = clause.head_equalities[0]
        clause.problems.append(equality_as_alternative(left.span, right.span))
    equalities = _equated(clause, body)
    computed = _computed(clause, body)
    negated = [atom for atom in clause.negated if body.can_negate(atom)]
    dropped = [atom for atom in clause.negated if not body.can_negate(atom)]
    tests = body.tests + [as_condition(atom, True, foreign(atom.name)).tree for atom in dropped]
    tests += [_equal(v.term, v.tree) for v in _values(negated) if v.inputs is not None]
    # An assignment can fail. What is not understood can keep the rule from firing, too.
    in_head = {c.variable for c in computed}
    tests += [_equal(v, value.tree) for v, value in body.assigned.items() if v not in in_head]
    tests += [UNKNOWN] if clause.problems else []
    conditions = tuple([with_terms(test, body.unifier.find) for test in tests])
    head, absent = body.unifier.atoms(clause.head), body.unifier.atoms(negated)
    choices = choices_of(clause.bars, [atom.span for atom in clause.head])
    rule = Rule(body.atoms, head, absent, computed, conditions, choices)
    kind: Kind = "rule" if clause.head else "egd" if clause.head_equalities else "constraint"
    return Statement(
        kind,
        clause.span,
        clause.label,
        rule=rule if clause.head else None,
        egd=Egd(rule.body, equalities) if equalities else None,
        premise=rule._replace(head=(), computed=(), choices=())
        if equalities or not clause.head
        else None,
        atoms=(
            *[atom.syntax("body") for atom in clause.body],
            *[atom.syntax("head") for atom in clause.head],
            *[atom.syntax("negated") for atom in negated + dropped],
        ),
        loose_variables=_loose(clause),
        quantifier=clause.quantifier,
        problems=tuple(clause.problems),
    )


def read_query(clause: Clause) -> Statement:
    atoms = tuple(atom.syntax("body") for atom in clause.body)
    atoms += tuple(atom.syntax("negated") for atom in clause.negated)
    return Statement(
        "query", clause.span, clause.label, atoms=atoms, loose_variables=_loose(clause)
    )


def read_facts(clause: Clause, allows_nulls: bool) -> Statement:
    """Raises `Refusal`."""
    for value in () if allows_nulls else variables_in(_values(clause.head)):
        message = f"a fact cannot hold the variable `{value.text}`: expected `:-` and a body"
        raise Refusal(value.span, message)
    unifier = _Unifier(set())
    pairs = [(left.term, right.term) for left, right in clause.head_equalities]
    clashes = [tuple(map(unifier.find, pair)) for pair in pairs if not unifier.unify(*pair)]
    equalities = tuple((left, right) for left, right in clashes)
    known, unknown = [], []
    for atom in clause.head:
        expressions = [value.text for value in atom.values if value.inputs is not None]
        if expressions:  # its value is not worked out here, so the row is unknown data
            unknown.append(DataImport(atom.name, len(atom.values), None, origin=expressions[0]))
        else:
            known.append(atom)
    return Statement(
        "fact",
        clause.span,
        clause.label,
        egd=Egd((), equalities) if equalities else None,
        premise=Rule((), ()) if equalities else None,
        facts=unifier.atoms(known),
        atoms=tuple([atom.syntax("fact") for atom in clause.head]),
        loose_variables=_loose(clause),
        problems=tuple(clause.problems),
        imports=tuple(unknown),
    )
