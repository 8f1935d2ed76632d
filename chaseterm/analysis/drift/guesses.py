"""Makes up the rows of a witness, from values near those that the rules compare them with."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Hashable, Iterable, Sequence
from itertools import pairwise
from random import Random
from typing import TypeVar

from chaseterm.analysis.drift.firing import Binding, Runnable, trees_of
from chaseterm.model.evaluation import evaluate, identity, number_of
from chaseterm.model.operators import plain
from chaseterm.model.rules import Atom, Constant, Expression, Operation, Predicate, Variable
from chaseterm.model.shapes import value_name

T = TypeVar("T")

_ON_NUMBERS = {"+", "-", "*", "/", "<", "<=", ">", ">=", "REM", "ABS", "MIN", "MAX", "SUM"}
_ON_NUMBERS |= {"NUMLESS", "NUMLESSEQ", "NUMGREATER", "NUMGREATEREQ", "ISINTEGER", "ISNUMERIC"}
_ON_TEXTS = {"CONCAT", "UCASE", "LCASE", "CONTAINS", "STRSTARTS", "STRENDS", "STRLEN", "ISSTRING"}
_NAMES = 3
_LONGEST_TEXT = 1000
_FACTS_HEEDED = 200
_WALKS_AS_BOLD = 12
ATTEMPTS = 16  # to make one rule fire


def _number(value: float) -> Constant:
    return Constant(repr(value), "number")


def _numbers(values: Iterable[Constant]) -> list[float]:
    return [number for number in map(number_of, values) if number is not None]


class _Sort:
    """Columns, variables and operations whose values meet."""

    def __init__(self) -> None:
        self.kinds: set[str] = set()  # that operations ask for
        self.constants: list[Constant] = []
        self.members: list[Hashable] = []


class Pools:
    """The values to try for each variable, the plainest first."""

    def __init__(self, rules: Sequence[Runnable], facts: Sequence[Atom]) -> None:
        self._sorts: dict[Hashable, _Sort] = {}
        self._pools: dict[_Sort, list[Constant]] = {}
        for rule in rules:
            self._read_atoms(rule, rule.rule.body + rule.rule.head + rule.rule.negated)
            for tree in trees_of(rule.rule):
                self._read(rule, tree)
            for variable, tree in rule.definitions.items():
                self._unite([(rule, variable), self._read(rule, tree)])
        self._read_atoms(None, facts[:_FACTS_HEEDED])
        self._written = [c for sort in dict.fromkeys(self._sorts.values()) for c in sort.constants]

    def _unite(self, members: Iterable[Hashable]) -> _Sort:
        sorts = [self.sort_of(member) for member in members]
        whole = max(sorts, key=lambda sort: len(sort.members))
        for sort in dict.fromkeys(sorts):
            if sort is not whole:
                whole.kinds |= sort.kinds
                whole.constants += sort.constants
                whole.members += sort.members
                self._sorts.update(dict.fromkeys(sort.members, whole))
        return whole

    def sort_of(self, member: Hashable) -> _Sort:
        if member not in self._sorts:
            self._sorts[member] = _Sort()
            self._sorts[member].members.append(member)
        return self._sorts[member]

    def _read_atoms(self, rule: Runnable | None, atoms: Iterable[Atom]) -> None:
        for atom in atoms:
            for position, term in enumerate(atom.terms):
                self._unite([(atom.predicate, position), self._read(rule, term)])

    def _read(self, rule: Runnable | None, tree: Expression) -> Hashable:
        if isinstance(tree, Constant):
            self.sort_of(member := object()).constants.append(tree)
            return member
        if isinstance(tree, Operation) and tree.operands:
            name, operands = plain(tree.operator), [self._read(rule, o) for o in tree.operands]
            kind = "number" if name in _ON_NUMBERS else "string" if name in _ON_TEXTS else ""
            if kind or name in ("=", "!="):
                self._unite(operands).kinds.update(filter(None, [kind]))
            if name == "STRLEN":
                self.sort_of(operands[0]).kinds.add("length")
            elif kind:
                return operands[0]
        return rule, tree

    def of(self, sort: _Sort) -> list[Constant]:
        if sort not in self._pools:
            values = [*self._made_up(sort), *sort.constants]
            self._pools[sort] = list({identity(value): value for value in values}.values())
        return self._pools[sort]

    def _made_up(self, sort: _Sort) -> list[Constant]:
        numbers = sorted(set(_numbers(sort.constants)))
        if "number" in sort.kinds:
            far = 10 + 2 * int(sum(map(abs, numbers)))
            near = [sign * n + step for sign in (1, -1) for n in numbers for step in (0, 1, -1)]
            between = [(a + b) / 2 for a, b in pairwise(numbers) if b - a <= 1]
            return list(map(_number, [1, 0, -1, 2, *near, *between, far, -far]))
        names = (value_name(number) for number in range(1, _NAMES + len(self._written) + 1))
        unused = [name for name in names if Constant(name) not in self._written][:_NAMES]
        if "string" not in sort.kinds:
            return [Constant(name, "name") for name in unused]
        lengths = _numbers(self._written) if "length" in sort.kinds else []
        lengths = [length for length in lengths if 0 < length < _LONGEST_TEXT]
        return list(map(Constant, [*unused, *(unused[0] * (int(n) + 1) for n in lengths)]))


class Guesses:
    """Those of one walk. The higher the seed, the more rows and the odder their values."""

    def __init__(self, pools: Pools, free: Collection[Predicate], seed: int) -> None:
        self._pools, self._free = pools, free
        self._random, self._is_plain = Random(seed), not seed
        self._boldness = seed // _WALKS_AS_BOLD
        self.made: Counter[Runnable] = Counter()
        self._taken: dict[_Sort, list[Constant]] = {}

    def is_free(self, atom: Atom) -> bool:
        return atom.predicate in self._free

    def allows(self, rule: Runnable, has_match: bool) -> bool:
        """Whether to make up rows for it, even if some that are there match it."""
        is_lavish = self._boldness > 2 and self._random.random() < 0.3
        return self.made[rule] <= self._boldness and (is_lavish or not has_match)

    def shuffled(self, items: list[T]) -> list[T]:
        return items if self._is_plain else self._random.sample(items, len(items))

    def completed(self, rule: Runnable, match: Binding, attempt: int) -> Binding | None:
        """None if a row would have to hold a null."""
        values = {v: value for v, value in match.items() if isinstance(value, Constant)}
        free = (term for atom in rule.rule.body if self.is_free(atom) for term in atom.terms)
        if any(term in match and term not in values for term in free):
            return None
        missing = [variable for variable in rule.variables if variable not in match]
        for variable in self.shuffled(missing):
            values[variable] = self._value(rule, variable, values, attempt)
        for condition in rule.rule.conditions:
            match condition:
                case Operation("=", (Variable() as variable, tree)) if variable in missing:
                    if isinstance(value := evaluate(tree, values), Constant):
                        values[variable] = value
        return {**values, **match}

    def _value(
        self, rule: Runnable, variable: Variable, beside: dict[Variable, Constant], attempt: int
    ) -> Constant:
        sort, random = self._pools.sort_of((rule, variable)), self._random
        pool, taken = self._pools.of(sort), self._taken.setdefault(sort, [])
        if self._is_plain and not attempt:
            return pool[0]
        boldness, chance = attempt + 2 * self._boldness, random.random()
        pool = pool[: 3 + 2 * boldness * len(pool) // ATTEMPTS]
        numbers = _numbers(beside.values())
        if chance < 0.3 and taken:  # so that rows join
            return random.choice(taken)
        if chance < 0.5 and boldness > 3 and numbers and "number" in sort.kinds:
            return _number(random.choice(numbers) + random.choice(_numbers(pool)))
        taken.append(random.choice(pool))
        return taken[-1]
