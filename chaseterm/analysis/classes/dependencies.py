"""The graph of rule dependencies (Baget and others): which rule can give which a new match."""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Sequence

from chaseterm.analysis.chase.graphs import on_cycles
from chaseterm.analysis.chase.meter import Meter
from chaseterm.analysis.classes.breach import Breach, Rules
from chaseterm.analysis.classes.by_rule import variables_in
from chaseterm.model.classes import Classes
from chaseterm.model.templates import CompactRule, body_predicates, head_predicates

# A string is a constant. The variables of the rule that fires first are negative.
Term = int | str
Atom = tuple[str, tuple[Term, ...]]


def acyclic_dependencies(rules: Rules, meter: Meter) -> Breach | None:
    """A computed value may equal any other."""
    readers = _readers_on_cycles(rules, meter)
    pending = sorted({id_ for ids in readers.values() for id_ in ids}, reverse=True)
    triggered: dict[int, list[int]] = {}
    answers: dict[Hashable, bool] = {}

    def triggers(first: CompactRule, second: CompactRule) -> bool:
        """Most pairs differ from an earlier one only in their predicates' names."""
        names = first[1:] + second[1:]
        pair = first[0], second[0], *map(names.index, names)
        if pair not in answers:
            answers[pair] = _triggers(first, second, meter)
        return answers[pair]

    next_look = 1
    # Depth first, with a look now and then: in a dense set, the whole graph would take too long.
    while pending:
        if (id_ := pending.pop()) not in triggered:
            heads = head_predicates(rules[id_])
            others = dict.fromkeys(other for p in heads for other in readers.get(p, ()))
            triggered[id_] = [o for o in meter.each(others, 2) if triggers(rules[id_], rules[o])]
            pending += triggered[id_]
        if len(triggered) >= next_look or not pending:
            next_look = 2 * len(triggered)
            if cyclic := on_cycles(triggered, meter):
                first = min(cyclic)
                how = "" if first in triggered[first] else ", by way of other rules"
                return Breach(first, f"it can trigger itself{how}")
    return None


def _readers_on_cycles(rules: Rules, meter: Meter) -> dict[Hashable, list[int]]:
    """For each predicate, those of its readers that are recursive, going by predicates alone."""
    readers: dict[Hashable, list[int]] = {}
    successors: dict[Hashable, Sequence[Hashable]] = {}
    for id_, rule in meter.each(rules.items(), 10):
        successors[id_] = head_predicates(rule)
        for predicate in body_predicates(rule):
            readers.setdefault(predicate, []).append(id_)
    recursive = on_cycles({**successors, **readers}, meter)
    return {p: [id_ for id_ in readers[p] if id_ in recursive] for p in readers if p in recursive}


def _sides(rule: CompactRule, sign: int) -> tuple[list[Atom], list[Atom]]:
    template = rule[0]
    atoms = [
        (name, tuple([a if isinstance(a, str) else sign * a for a in arguments]))
        for name, arguments in zip(rule[1:], template.body + template.head, strict=False)
    ]
    return atoms[: len(template.body)], atoms[len(template.body) :]


def _triggers(first: CompactRule, second: CompactRule, meter: Meter) -> bool:
    """Whether firing the first can give the second a match that is new, and adds something."""
    meter.spend(30)
    (before, made), (read, derived) = _sides(first, -1), _sides(second, 1)
    template = first[0]
    known = variables_in(*template.body).union(dict(template.computed))
    nulls = {-variable for variable in variables_in(*template.head) - known}

    def image(atoms: list[Atom], equal: Classes[Term]) -> set[Atom]:
        return {(name, tuple(map(equal.find, terms))) for name, terms in atoms}

    def unifiers(atom: Atom, rest: list[Atom], so_far: Classes[Term]) -> Iterator[Classes[Term]]:
        """An atom that shares a null with a matched one must be matched with the head too."""
        for target in meter.each(made):
            if (equal := _unified(atom, target, so_far, nulls)) is not None:
                glued = next((a for a in rest if nulls & set(map(equal.find, a[1]))), None)
                if glued:
                    yield from unifiers(glued, [a for a in rest if a != glued], equal)
                else:
                    yield equal

    for atom in read:
        for equal in unifiers(atom, [other for other in read if other != atom], Classes()):
            old, new, matched = (image(atoms, equal) for atoms in (before, made, read))
            if (matched & new) - old and not image(derived, equal) <= old | new | matched:
                return True
    return False


def _unified(
    atom: Atom, target: Atom, so_far: Classes[Term], nulls: set[int]
) -> Classes[Term] | None:
    """A class is named by its constant or null, or else by a variable of the first rule."""
    if (atom[0], len(atom[1])) != (target[0], len(target[1])):
        return None
    equal = Classes(so_far)

    def rank(term: Term) -> int:
        return 2 if isinstance(term, str) or term in nulls else int(term < 0)

    for pair in zip(atom[1], target[1], strict=True):
        lost, kept = sorted(map(equal.find, pair), key=rank)
        if lost != kept and (rank(lost) == 2 or (rank(lost) == 1 and kept in nulls)):
            return None
        equal.unite(lost, kept)
    return equal
