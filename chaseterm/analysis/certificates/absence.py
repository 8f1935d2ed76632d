"""What no run of the rules can derive from some rows, in which a variable may be any value."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from graphlib import CycleError, TopologicalSorter
from itertools import chain

from chaseterm.model.evaluation import holds
from chaseterm.model.jobs import Job
from chaseterm.model.rules import Atom, Constant, Predicate, Rule, Term, Variable, variables_of

_ANY = Variable("")
_MOST_MATCHES = 200_000
Binding = Mapping[Variable, Constant]
Arrow = tuple[Predicate, int, int]  # from one column to another


def _writers(rules: Iterable[Rule]) -> dict[Predicate, list[tuple[Rule, Atom]]]:
    writers: dict[Predicate, list[tuple[Rule, Atom]]] = {}
    for rule in rules:
        for atom in rule.head:
            writers.setdefault(atom.predicate, []).append((rule, atom))
    return writers


class Possible:
    """At least all the atoms of some predicates. What is invented or computed may be anything."""

    def __init__(
        self, rules: Sequence[Rule], rows: Iterable[Atom], wanted: Iterable[Predicate], job: Job
    ) -> None:
        self._job, self._matches_left = job, _MOST_MATCHES
        self._atoms: set[Atom] = set()
        self._having: dict[tuple[object, ...], list[Atom]] = {}
        self._readers: dict[Predicate, list[tuple[Rule, int]]] = {}
        writers, pending, needed = _writers(rules), list(wanted), set[Predicate]()
        new: list[Atom] = []
        while pending:
            needed.add(predicate := pending.pop())
            for rule, head in writers.pop(predicate, ()):
                new += () if rule.body else [head]
                for place, atom in enumerate(rule.body):
                    reader = rule._replace(head=(head,)), place
                    self._readers.setdefault(atom.predicate, []).append(reader)
                    pending.append(atom.predicate)
        self._add(new + [row for row in rows if row.predicate in needed])

    def like(self, pattern: Atom) -> Iterator[Atom]:
        """Those that may be this, whose variables are any values; and perhaps others."""
        predicate, having = pattern.predicate, self._having
        options = [
            [having.get((predicate, place, value), []) for value in (term, _ANY)]
            for place, term in enumerate(pattern.terms)
            if isinstance(term, Constant)
        ]
        every = [having.get((predicate,), [])]
        return chain(*min(options, key=lambda lists: sum(map(len, lists)), default=every))

    def _add(self, new: list[Atom]) -> None:
        while new:
            self._job.check()
            name, terms = new.pop()
            atom = Atom(name, tuple(_ANY if isinstance(t, Variable) else t for t in terms))
            if atom in self._atoms:
                continue
            self._atoms.add(atom)
            for key in ((), *enumerate(atom.terms)):
                self._having.setdefault((atom.predicate, *key), []).append(atom)
            for rule, place in self._readers.get(atom.predicate, ()):
                new += self._consequences(rule, place, atom)

    def _consequences(self, rule: Rule, place: int, atom: Atom) -> Iterator[Atom]:
        rest = rule.body[:place] + rule.body[place + 1 :]
        stack = [(0, _extend({}, rule.body[place], atom))]
        while stack:
            self._job.check()
            self._matches_left -= 1
            matched, binding = stack.pop()
            if self._matches_left < 0:
                yield from rule.head
                return
            if binding is None:
                continue
            if matched < len(rest):
                found = self.like(pattern := rest[matched].substitute(binding))
                stack += [(matched + 1, _extend(binding, pattern, other)) for other in found]
            elif all(holds(condition, binding) is not False for condition in rule.conditions):
                yield rule.head[0].substitute(binding)


def _extend(binding: Binding, pattern: Atom, atom: Atom) -> Binding | None:
    extended = dict(binding)
    for term, value in zip(pattern.terms, atom.terms, strict=True):
        if isinstance(value, Constant):
            known = extended.setdefault(term, value) if isinstance(term, Variable) else term
            if known != value:
                return None
    return extended


class Ages:
    """Finds pairs of columns that lead from older values to younger ones in every restricted run.

    So it is where each writer invents the second value, or copies both from such a pair, and the
    given rows have no loop. Whatever satisfies a head with such a pair is as new as a null.
    """

    def __init__(self, rules: Sequence[Rule], rows: Iterable[Atom]) -> None:
        self._writers, self._rows = _writers(rules), list(rows)
        self._judged: dict[Arrow, bool] = {}
        self._accepted: set[Arrow] = set()

    def leads_to_younger(self, arrow: Arrow) -> bool:
        if arrow not in self._judged:
            arrows = self._sources(arrow)
            self._judged[arrow] = bool(arrows) and self._has_no_loop(arrows | self._accepted)
            self._accepted |= arrows if self._judged[arrow] else set()
        return self._judged[arrow]

    def _sources(self, arrow: Arrow) -> set[Arrow]:
        """It, and all that are copied into it. Empty if some writer keeps to no order."""
        found, pending = {arrow}, [arrow]
        while pending:
            predicate, tail, tip = pending.pop()
            for rule, atom in self._writers.get(predicate, ()):
                older, younger, invented = atom.terms[tail], atom.terms[tip], rule.existentials
                if younger in invented and older not in invented:
                    continue
                read = next((a for a in rule.body if {older, younger} <= {*a.terms}), None)
                if read is None or older == younger:
                    return set()
                source = read.predicate, read.terms.index(older), read.terms.index(younger)
                pending += {source} - found
                found.add(source)
        return found

    def _has_no_loop(self, arrows: set[Arrow]) -> bool:
        order = TopologicalSorter[Term]()
        for predicate, tail, tip in arrows:
            for row in self._rows:
                if row.predicate == predicate:
                    if variables_of([row]):
                        return False
                    order.add(row.terms[tip], row.terms[tail])
        try:
            order.prepare()
        except CycleError:
            return False
        return True
