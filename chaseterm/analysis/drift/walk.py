"""A chase that goes depth first, and notices when a firing comes round with other values."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Iterable, Iterator, Sequence
from typing import NamedTuple

from chaseterm.analysis.chase.meter import Meter
from chaseterm.analysis.drift.firing import Binding, Fired, Runnable, matched
from chaseterm.analysis.drift.guesses import ATTEMPTS, Guesses
from chaseterm.analysis.drift.plan import Plan
from chaseterm.model.rules import Atom, Constant, Predicate, Variable

_LONGEST_TEXT = 100_000
_LONGEST_PERIOD = 8
_SHORT_LAP = 16  # a longer one is not tried from each of its firings


class Return(NamedTuple):
    earlier: Fired
    later: Fired


class Walk:
    """Firings of one rule with the same steady values are *alike*, and only so many are made."""

    def __init__(
        self, plan: Plan, most_alike: int, newest_first: bool, guesses: Guesses | None, meter: Meter
    ) -> None:
        self._plan, self._most_alike, self._guesses, self._meter = plan, most_alike, guesses, meter
        self._direction = -1 if newest_first else 1
        self.firings: list[Fired] = []
        self.made_by: dict[Atom, int | None] = {}  # None: it is given
        self.was_cut_short = False
        self._having: dict[tuple[object, ...], list[Atom]] = {}
        self._readers: dict[Predicate, list[tuple[Runnable, int]]] = {}
        self._alike: Counter[Hashable] = Counter()
        self._births: set[Hashable] = set()
        self._nulls = 0

    def give(self, atoms: Iterable[Atom]) -> None:
        for atom in atoms:
            self._add(atom, None)

    def _add(self, atom: Atom, maker: int | None) -> bool:
        if atom in self.made_by:
            return False
        self._meter.spend(8)
        self.made_by[atom], predicate = maker, atom.predicate
        for key in ((), *enumerate(atom.terms)):
            self._having.setdefault((predicate, *key), []).append(atom)
        return True

    def run(self, rules: Sequence[Runnable], roots: Sequence[Runnable]) -> Iterator[Return | None]:
        """Gives None now and then, for a pause."""
        self._readers = {}
        for rule in self._meter.each(rules[:: self._direction], 3):
            for place, atom in enumerate(rule.rule.body):
                self._readers.setdefault(atom.predicate, []).append((rule, place))
        starts = (found for rule in roots for found in self._firings(rule, rule.rule.body, {}))
        stack: list[tuple[Hashable, Iterator[Fired | None]]] = [(None, starts)]
        path: dict[Hashable, list[tuple[int, Fired]]] = {None: []}
        last_tried = 0
        while stack:
            yield None
            for fired in stack[-1][1]:
                if fired:
                    break
                yield None
            else:
                del path[stack.pop()[0]][-1:]
                continue
            alike = path.setdefault(key := self._key(fired.rule, fired.binding), [])
            alike.append((len(stack), fired))
            for depth, earlier in _worth_trying(alike) if fired.rule in self._plan.openers else ():
                if len(stack) - depth <= max(_SHORT_LAP, len(self.firings) - last_tried + 1):
                    last_tried = len(self.firings)
                    yield Return(earlier, fired)
            self._alike[key] += 1
            new = [atom for atom in fired.head if self._add(atom, len(self.firings))]
            self.firings.append(fired)
            stack.append((key, self._after(new)))

    def _key(self, rule: Runnable, binding: Binding) -> Hashable:
        return rule, *[binding[variable] for variable in self._plan.steady[rule]]

    def _after(self, new: Sequence[Atom]) -> Iterator[Fired | None]:
        for atom in new:
            readers = self._readers.get(atom.predicate, [])
            for rule, place in self._guesses.shuffled(readers) if self._guesses else readers:
                body = rule.rule.body
                if (binding := matched(body[place], atom, {})) is not None:
                    yield from self._firings(rule, body[:place] + body[place + 1 :], binding)

    def _firings(
        self, rule: Runnable, rest: Sequence[Atom], binding: Binding
    ) -> Iterator[Fired | None]:
        """If the atoms that are there give none, then one with atoms that are made up."""
        guesses, has_match = self._guesses, False
        for match in self._matches(rest, binding):
            passed = self._passed(rule, match)
            has_match |= passed is not None
            yield self._fire(rule, passed)
        if not (guesses and any(map(guesses.is_free, rest)) and guesses.allows(rule, has_match)):
            return
        for attempt in range(ATTEMPTS):
            for match in self._matches([a for a in rest if not guesses.is_free(a)], binding):
                made_up = None if match is None else guesses.completed(rule, match, attempt)
                if fired := self._fire(rule, self._passed(rule, made_up)):
                    self.give(fired.body)
                    guesses.made[rule] += 1
                    yield fired
                    return
                yield None

    def _matches(self, patterns: Sequence[Atom], binding: Binding) -> Iterator[Binding | None]:
        """None stands for a dead end."""
        if not patterns:
            yield binding
            return
        options = [self._like(pattern, binding) for pattern in patterns]
        best = min(range(len(options)), key=lambda place: len(options[place]))
        rest, atoms = [*patterns[:best], *patterns[best + 1 :]], options[best]
        for place in range(len(atoms))[:: self._direction]:
            self._meter.spend(4)
            extended = matched(patterns[best], atoms[place], binding)
            yield from [None] if extended is None else self._matches(rest, extended)

    def _like(self, pattern: Atom, binding: Binding) -> Sequence[Atom]:
        self._meter.spend(5)
        predicate, having = pattern.predicate, self._having
        values = (binding.get(t) if isinstance(t, Variable) else t for t in pattern.terms)
        lists = [having.get((predicate, *key), ()) for key in enumerate(values) if key[1]]
        return min(lists, key=len, default=having.get((predicate,), ()))

    def _passed(self, rule: Runnable, match: Binding | None) -> Binding | None:
        """With the computed values, if no condition or negation is in the way."""
        if match is None:
            return None
        self._meter.spend(10 + 15 * (len(rule.definitions) + len(rule.rule.conditions)))
        binding = rule.computed(match)
        if binding is None or any(self._holds(atom, binding) for atom in rule.rule.negated):
            return None
        return binding

    def _fire(self, rule: Runnable, binding: Binding | None) -> Fired | None:
        """None if it would add nothing."""
        if binding is None:
            return None
        birth = (rule, *[binding[variable] for variable in rule.birth])
        heads = (atom.substitute(binding) in self.made_by for atom in rule.rule.head)
        if birth in self._births if rule.existentials else all(heads):
            return None
        texts = (value.text for value in binding.values() if isinstance(value, Constant))
        if max(map(len, texts), default=0) > _LONGEST_TEXT:
            return None
        if self._alike[self._key(rule, binding)] >= self._most_alike:
            self.was_cut_short = True
            return None
        self._meter.spend(30)
        self._births.add(birth)
        for variable in rule.existentials:
            self._nulls += 1
            binding[variable] = Variable(f"n{self._nulls}")
        return Fired.of(rule, binding)

    def _holds(self, pattern: Atom, binding: Binding) -> bool:
        return any(match is not None for match in self._matches([pattern], binding))


def _worth_trying(alike: Sequence[tuple[int, Fired]]) -> Sequence[tuple[int, Fired]]:
    """The nearest first. A counter with a far bound must not be tried at each of its steps."""
    count = len(alike)
    if count.bit_count() == 1:
        return alike[-2 : -2 - _LONGEST_PERIOD : -1]
    return alike[-2:-1] if count < _LONGEST_PERIOD else ()
