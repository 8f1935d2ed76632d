"""The three chases, with EGDs, stratified negation and comparisons, as a textbook has them."""

from collections import defaultdict, deque
from itertools import product

from tests.soundness.logic import Value, strata, substituted, terms_of

# Few finite chases of the generated cases come near either. One that does can be given more steps.
MAX_DEPTH, MAX_STEPS = 20, 30_000
# Firings in a fair order. Then the newest goes first, so that an endless chase soon gets deep.
_FAIR_FIRINGS = 30
_FREE_CHOICES, _RANDOM_BRANCHES = 3, 4


class _Unfinished(Exception):
    pass


def branches(rules, rng):
    """Ways to take alternatives. Each rule keeps to one, but for any of the first few choices."""
    if not any(rule.choices for rule in rules):
        yield None
        return

    def chooser(usual, shifts):
        return lambda number: (usual[number] + next(shifts, 0)) % len(rules[number].choices)

    for first in product(range(2), repeat=_FREE_CHOICES):
        for usual in product(*(range(len(rule.alternatives)) for rule in rules)):
            yield chooser(usual, iter(first))
    for _ in range(_RANDOM_BRANCHES):
        yield lambda number: rng.randrange(len(rules[number].choices))


def finishes(rules, facts, variant, rng, choose=None, steps=MAX_STEPS):
    """Whether one run reaches its fixpoint. The rules without existentials go first.

    Engines differ on whether a negation of a table needs a later stratum, and on whether an EGD
    waits its turn with the rules that invent, so `rng` chooses those, and the order.
    """
    levels = strata(rules, least_with_negation=rng.randrange(2))
    order = rng.sample(range(len(rules)), len(rules))
    run = _Run(rng.sample(list(facts), len(facts)), variant, choose, steps)
    run.merges_late = any(rule.equated for rule in rules) and rng.random() < 0.5
    try:
        for level in sorted(set(levels)):
            run.saturate({n: rules[n] for n in order if levels[n] <= level})
    except _Unfinished:
        return False
    return True


def _is_true(operator, left, right):
    if operator == "<":
        are_numbers = all(isinstance(v, Value) and v.kind == "number" for v in (left, right))
        return are_numbers and float(left.text) < float(right.text)
    return (left == right) == (operator == "=")


def _unified(atom, row, binding):
    binding = dict(binding)
    for term, value in zip(atom.terms, row, strict=True):
        if (binding.setdefault(term, value) if isinstance(term, str) else term) != value:
            return None
    return binding


class _Run:
    def __init__(self, facts, variant, choose, steps):
        self.facts, self.variant, self.choose = dict.fromkeys(facts), variant, choose
        self.fired, self.depths, self.steps_left = set(), [], steps
        self.merges_late = False

    def saturate(self, rules):
        self.rules, self.existentials = rules, {n: rule.existentials for n, rule in rules.items()}
        self._start_over(self.facts)
        while self.copying or self.inventing:
            if self.copying:
                self._fire(*self.copying.popleft())
            elif len(self.depths) < _FAIR_FIRINGS:
                self._fire(*self.inventing.popleft())
            else:
                self._fire(*self.inventing.pop())

    def _start_over(self, facts):
        self.facts, self.rows = {}, defaultdict(list)
        self.copying, self.inventing = deque(), deque()
        for fact in facts:
            self._add(fact)

    def _step(self):
        self.steps_left -= 1
        if self.steps_left < 0:
            raise _Unfinished

    def _matches(self, atoms, binding):
        if not atoms:
            yield binding
            return
        name, terms = atoms[0]
        known = [(name, n, binding.get(term, term)) for n, term in enumerate(terms)]
        tables = [self.rows[key] for key in known if not isinstance(key[2], str)]
        for row in min(tables, key=len, default=self.rows[name]):
            self._step()
            if (extended := _unified(atoms[0], row, binding)) is not None:
                yield from self._matches(atoms[1:], extended)

    def _holds(self, atoms, binding):
        return next(self._matches(atoms, binding), None) is not None

    def _add(self, fact):
        if fact in self.facts:
            return
        self._step()
        self.facts[fact] = None
        for key in (fact.name, *((fact.name, n, value) for n, value in enumerate(fact.terms))):
            self.rows[key].append(fact.terms)
        for number, rule in self.rules.items():
            waits = self.existentials[number] or (rule.equated and self.merges_late)
            queue = self.inventing if waits or rule.choices else self.copying
            for n, atom in enumerate(rule.body):
                start = _unified(atom, fact.terms, {}) if atom.name == fact.name else None
                if start is not None:
                    for binding in self._matches(rule.body[:n] + rule.body[n + 1 :], start):
                        queue.append((number, binding))

    def _fire(self, number, binding):
        rule = self.rules[number]
        if any(self._holds([atom], binding) for atom in rule.negated):
            return
        if not all(_is_true(name, *pair) for name, pair in substituted(rule.comparisons, binding)):
            return
        if rule.equated:
            self._merge(*(binding[variable] for variable in rule.equated))
        elif not (self.existentials[number] or rule.choices) or self._invent(number, binding):
            head = rule.alternatives[self.choose(number)] if rule.choices else rule.head
            for fact in substituted(head, binding):
                self._add(fact)

    def _invent(self, number, binding):
        """Binds the existentials to new nulls, unless this chase passes the trigger over."""
        rule = self.rules[number]
        variables = terms_of(rule.body if self.variant == "oblivious" else rule.head, str)
        key = tuple(binding[variable] for variable in variables if variable in binding)
        if self.variant == "restricted":
            if any(self._holds(atoms, binding) for atoms in rule.alternatives):
                return False
        elif (number, key) in self.fired:
            return False
        self.fired.add((number, key))
        depth = 1 + max((self.depths[value] for value in key if isinstance(value, int)), default=0)
        if depth > MAX_DEPTH:
            raise _Unfinished
        for variable in self.existentials[number]:
            binding[variable] = len(self.depths)
            self.depths.append(depth)
        return True

    def _merge(self, *pair):
        """The younger null goes. Two constants clash, which a verdict takes no account of."""
        kept, gone = sorted(pair, key=lambda value: value if isinstance(value, int) else -1)
        if isinstance(gone, int) and gone != kept:
            self.fired = {(n, tuple(kept if v == gone else v for v in k)) for n, k in self.fired}
            self._start_over(substituted(self.facts, {gone: kept}))
