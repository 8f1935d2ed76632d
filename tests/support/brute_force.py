"""A naive chase that shares no code with the product, and random rules to hold it against."""

from collections import defaultdict
from itertools import product
from typing import NamedTuple

from chaseterm.model.rules import Atom, Constant, Rule, Variable

STAR = Constant("*")


class Null(NamedTuple):
    number: int
    depth: int


class Run(NamedTuple):
    finished: bool  # reached a fixpoint; otherwise it passed a bound
    facts: frozenset  # of Atoms, whose terms are Constants and Nulls
    depth: int  # of the deepest null


def predicates_of(rules):
    return sorted({atom.predicate for rule in rules for atom in rule.body + rule.head})


def critical_instance(rules, predicates=None):
    """Every atom over `*` and the rules' constants."""
    terms = [t for rule in rules for atom in rule.body + rule.head for t in atom.terms]
    values = list(dict.fromkeys([STAR, *(t for t in terms if isinstance(t, Constant))]))
    return [
        Atom(name, row)
        for name, arity in (predicates_of(rules) if predicates is None else sorted(predicates))
        for row in product(values, repeat=arity)
    ]


def matches(atoms, tables, binding):
    """Every extension of the binding that makes each atom a row of `tables[name]`."""
    if not atoms:
        yield binding
        return
    for row in tables.get(atoms[0].name, ()):
        extended = dict(binding)
        if len(row) == len(atoms[0].terms) and all(
            (extended.setdefault(term, value) if isinstance(term, Variable) else term) == value
            for term, value in zip(atoms[0].terms, row, strict=True)
        ):
            yield from matches(atoms[1:], tables, extended)


def tables_of(facts):
    tables = defaultdict(dict)
    for fact in facts:
        tables[fact.name][fact.terms] = None
    return tables


def holds(atoms, tables, binding=None):
    return next(matches(atoms, tables, binding or {}), None) is not None


def chase(rules, facts, variant="semi-oblivious", max_depth=12, max_atoms=400, rng=None):
    """Chases in rounds, ignoring guards. The restricted chase saturates the rules without
    existentials before each other firing, and `rng` shuffles the order of those firings.
    """
    tables = tables_of(facts)
    fired, depths = set(), [0]
    inventing = [rule for rule in rules if rule.existentials]
    copying = [rule for rule in rules if not rule.existentials]

    def size():
        return sum(map(len, tables.values()))

    def add(rule, binding):
        for atom in rule.head:
            tables[atom.name][tuple(binding.get(t, t) for t in atom.terms)] = None

    def saturate():
        before = None
        while before != size() <= max_atoms:
            before = size()
            for rule in copying:
                for binding in list(matches(rule.body, tables, {})):
                    add(rule, binding)

    def result(finished):
        atoms = frozenset(Atom(name, row) for name in tables for row in tables[name])
        return Run(finished, atoms, max(depths))

    while True:
        saturate()
        if size() > max_atoms:
            return result(False)
        nulls_before = len(depths)
        triggers = [
            (number, rule, binding)
            for number, rule in enumerate(inventing)
            for binding in matches(rule.body, tables, {})
        ]
        if rng:
            rng.shuffle(triggers)
        for number, rule, binding in triggers:
            key = tuple(binding[v] for v in (binding if variant == "oblivious" else rule.frontier))
            if (number, key) in fired:
                continue
            fired.add((number, key))
            if variant == "restricted" and holds(rule.head, tables, binding):
                continue
            depth = 1 + max((v.depth for v in key if isinstance(v, Null)), default=0)
            for variable in rule.existentials:
                binding[variable] = Null(len(depths), depth)
                depths.append(depth)
            add(rule, binding)
            if variant == "restricted":
                saturate()
            if depth > max_depth or size() > max_atoms:
                return result(False)
        if len(depths) == nulls_before:
            return result(True)


def stops_in_every_order(rules, facts, max_atoms=20):
    """Tries every restricted chase, one firing at a time. False if one passes the bound."""
    seen = {frozenset(facts)}
    waiting = list(seen)
    while waiting:
        atoms = waiting.pop()
        if len(atoms) > max_atoms:
            return False
        tables = tables_of(atoms)
        for rule in rules:
            for binding in matches(rule.body, tables, {}):
                if holds(rule.head, tables, binding):
                    continue
                values = binding | {v: (len(atoms), v) for v in rule.existentials}
                made = (Atom(a.name, tuple(values.get(t, t) for t in a.terms)) for a in rule.head)
                if (after := atoms.union(made)) not in seen:
                    seen.add(after)
                    waiting.append(after)
    return True


def random_rules(rng, max_rules=4, max_body=2, max_arity=3, constants=("k", "m")):
    """A few rules over a few predicates. With `max_body=1` they are linear."""
    arities = [rng.randint(1, max_arity) for _ in range(rng.randint(1, 3))]
    constant_share = rng.choice([0, 0, 0.1]) if constants else 0

    def atoms(count, names):
        def term():
            if rng.random() < constant_share:
                return Constant(rng.choice(constants))
            return Variable(rng.choice(names))

        chosen = [rng.randrange(len(arities)) for _ in range(count)]
        return tuple(Atom(f"P{p}", tuple(term() for _ in range(arities[p]))) for p in chosen)

    def rule():
        body = atoms(rng.randint(1, max_body), ["x1", "x2", "x3", "x4"])
        bound = [t.name for atom in body for t in atom.terms if isinstance(t, Variable)]
        invented = rng.choice([[], ["z1"], ["z1"], ["z1", "z2"]])
        return Rule(body, atoms(rng.randint(1, 2), bound + invented or ["z1"]))

    return [rule() for _ in range(rng.randint(1, max_rules))]


def random_facts(rng, rules, count=4, values=("a", "b", "c", "k")):
    chosen = [rng.choice(predicates_of(rules)) for _ in range(count)]
    return [
        Atom(name, tuple(Constant(rng.choice(values)) for _ in range(arity)))
        for name, arity in chosen
    ]
