"""Rules with computed values and conditions. These are worked out on each match of the body, on
its way to the chase's loop, which takes them for values of the body like any other.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from operator import itemgetter
from typing import NamedTuple

from chaseterm.analysis.chase.aggregates import Aggregate, aggregate_of, total
from chaseterm.analysis.chase.joins import Matcher
from chaseterm.analysis.chase.kinds import KindedTerms
from chaseterm.analysis.chase.meter import Meter
from chaseterm.analysis.chase.program import CompiledRule, Network, Program
from chaseterm.analysis.chase.store import Fact, Store, picker
from chaseterm.analysis.chase.stuck import Stuck, listed, why_not_known
from chaseterm.analysis.chase.terms import Values
from chaseterm.model.answers import Chase
from chaseterm.model.evaluation import (
    NO_VALUE,
    NOT_KNOWN,
    Value,
    function_of,
    read,
    written,
)
from chaseterm.model.rules import (
    Atom,
    Constant,
    Expression,
    Helper,
    Operation,
    Rule,
    Variable,
    operations_in,
    variables_in,
    variables_of,
)

_MOST_CHARACTERS = 100_000_000  # of all the computed texts, as no bound on atoms limits those
_CHARACTERS_A_STEP = 30

_Function = Callable[[list[Value]], Value]  # of the values that a match has so far


def has_operations(rules: Iterable[Rule]) -> bool:
    return any(rule.computed or rule.conditions for rule in rules)


class _Step(NamedTuple):
    defines: Variable | None  # None: it is a test
    expression: Expression
    condition: Expression | None  # that it comes from


def _steps(rule: Rule) -> list[_Step]:
    """Each after those that it needs. An `=` defines a variable that nothing else does."""
    pending = [_Step(None, condition, condition) for condition in rule.conditions]
    pending += [_Step(computed.variable, computed.expression, None) for computed in rule.computed]
    bound, steps = set(variables_of(rule.body)), []
    taken = bound | {computed.variable for computed in rule.computed}

    def readings(step: _Step) -> Iterator[_Step]:
        yield step
        match step:
            case (None, Operation("=", (left, right)), condition):
                for one, other in ((left, right), (right, left)):
                    if isinstance(one, Variable) and one not in taken:
                        yield _Step(one, other, condition)

    while pending:
        choices = ((n, reading) for n, step in enumerate(pending) for reading in readings(step))
        ready = (pair for pair in choices if bound.issuperset(variables_in(pair[1].expression)))
        place, step = next(ready, (0, pending[0]))
        del pending[place]
        steps.append(step)
        if step.defines:
            bound.add(step.defines)
            taken.add(step.defines)
    return steps


def _compiled(expression: Expression, places: Sequence[Variable]) -> _Function:
    if isinstance(expression, Operation):
        function = function_of(expression.operator, len(expression.operands))
        parts = [_compiled(operand, places) for operand in expression.operands]
        if len(parts) == 2:
            left, right = parts
            return lambda values: function(left(values), right(values))
        return lambda values: function(*[part(values) for part in parts])
    if isinstance(expression, Variable) and expression in places:
        return itemgetter(places.index(expression))
    value = read(expression) if isinstance(expression, Constant) else NOT_KNOWN
    return lambda _: value


class Computing:
    def __init__(self, rules: Sequence[Rule], chase: Chase, meter: Meter) -> None:
        """The rules keep their places, and helpers come after them. Raises `Stuck`."""
        self.rules, self.origins = list(rules), list(range(len(rules)))
        self._aggregates: dict[int, Aggregate] = {}
        for index, rule in enumerate(meter.each(rules)):
            if has_operations([rule]) and not rule.body:
                raise Stuck("the rule computes or compares, and has no body atom", index)
            if aggregate := aggregate_of(rule, index):
                self._aggregates[index], self.rules[index] = aggregate, aggregate.reader
                self.rules.append(aggregate.collector)
                self.origins.append(index)
        self.steps = [_steps(rule) for rule in meter.each(self.rules, 10)]
        self.terms, self._characters = KindedTerms(), 0
        widened = list(map(_with_defined, self.rules, self.steps))
        self.program = Program(widened, chase, meter, self.terms)

    def network(self, rules: Sequence[int]) -> Network:
        return _Network(self, rules)

    def number(self, value: Value, rule: int) -> int:
        constant = written(value)
        assert isinstance(constant, Constant)
        known = len(self.terms.depths)
        number = self.terms.of(constant)
        if (length := len(constant.text)) > _CHARACTERS_A_STEP:
            self.program.meter.spend(length // _CHARACTERS_A_STEP)
            self._characters += length if number == known else 0
            if self._characters > _MOST_CHARACTERS:
                why = f"the computed texts pass {_MOST_CHARACTERS:,} characters in all"
                raise Stuck(why, self.origins[rule])
        return number

    def aggregated(self, rules: Iterable[int], complete: Store) -> Iterator[Fact]:
        """The totals that these rules read, from the rows that they negate."""
        for index in filter(self._aggregates.__contains__, rules):
            operator, rule = self._aggregates[index].operator, self.program.rules[index]
            totals, width = rule.body[0][0], len(rule.body[0]) - 1
            groups: dict[Values, list[int]] = {}
            for row in self.program.meter.each(complete.rows(rule.negated[0][0])):
                groups.setdefault(row[1:width], []).append(row[width])
            for group, members in groups.items():
                value = total(operator, list(map(self.terms.value, members)))
                if value is NOT_KNOWN:
                    samples = {
                        (c.kind, "." in c.text): c for c in map(self.terms.constant, members)
                    }
                    among = listed([*samples.values()][:2])
                    why = f"it is not known what `{operator.lower()}` makes of a group with {among}"
                    raise Stuck(why, index)
                yield totals, *group, self.number(value, index)


def _with_defined(rule: Rule, steps: Sequence[_Step]) -> Rule:
    """In one more body atom, which no join is asked for."""
    defined = tuple(step.defines for step in steps if step.defines)
    return rule._replace(body=(*rule.body, Atom(Helper("defined"), defined))) if steps else rule


class _Network(Network):
    def __init__(self, computing: Computing, rules: Sequence[int]) -> None:
        super().__init__(computing.program, rules)
        self._computing = computing

    def _join(self, rule: CompiledRule, place: int) -> Matcher:
        if self._computing.steps[rule.index]:
            return _Evaluating(self._computing, rule, place)
        return super()._join(rule, place)


class _Evaluating:
    """The matches of a body that pass its tests, with the values that they give."""

    def __init__(self, computing: Computing, rule: CompiledRule, place: int) -> None:
        self._computing, self._index = computing, rule.index
        program, steps = computing.program, computing.steps[rule.index]
        numbers: dict[Variable, int] = {}
        patterns = [program.pattern(atom, numbers) for atom in computing.rules[rule.index].body]
        used = {variable for step in steps for variable in variables_in(step.expression)}
        used.update(rule.variables[: rule.width if rule.negated else rule.key_width])
        wanted = [number for variable, number in numbers.items() if variable in used]
        given = patterns.pop(place)
        self._join = program.join(patterns, given, len(numbers), wanted)
        self.predicates = self._join.predicates
        self._variables = variables = list(numbers)
        self._steps: list[tuple[_Function, bool, _Step]] = []
        for step in steps:
            self._steps.append((_compiled(step.expression, variables), not step.defines, step))
            variables += [step.defines] if step.defines else []
        self._ordered = picker([variables.index(v) for v in rule.variables[: rule.width]])
        self._cost = 2 + sum(2 for step in steps for _ in operations_in(step.expression))

    def matches(self, store: Store, given: Values) -> Iterator[Values]:
        value_of, number = self._computing.terms.value, self._computing.number
        for match in self._join.matches(store, given):
            store.meter.spend(self._cost)
            values, doubt = list(map(value_of, match)), None
            for function, is_test, step in self._steps:
                value = function(values)
                if value is NO_VALUE or (is_test and value is False):
                    break
                if value is not True if is_test else value is NOT_KNOWN:
                    doubt = doubt or step  # which a later test may yet make harmless
                if not is_test:
                    values.append(value)
            else:
                if doubt:
                    raise self._stuck(doubt, match, values)
                new = [number(value, self._index) for value in values[len(match) :]]
                yield self._ordered((*match, *new))

    def _stuck(self, step: _Step, match: Values, values: list[Value]) -> Stuck:
        known = [*map(self._computing.terms.constant, match), *map(written, values[len(match) :])]
        pairs = zip(self._variables, known, strict=True)
        binding = {variable: value for variable, value in pairs if isinstance(value, Constant)}
        why = why_not_known(step.expression, binding)
        return Stuck(why, self._computing.origins[self._index], step.condition)
