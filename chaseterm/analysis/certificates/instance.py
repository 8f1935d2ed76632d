"""The checker's own set of atoms, kept closed under rules without existentials."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence

from chaseterm.model.jobs import Job
from chaseterm.model.rules import Atom, Predicate, Rule, Term, Variable, variables_of

Binding = Mapping[Variable, Term]


class Instance:
    def __init__(self, rules: Iterable[Rule], job: Job) -> None:
        self._job = job
        self._atoms: set[Atom] = set()
        self._having: dict[tuple[Predicate, Term | None], list[Atom]] = {}
        self._readers: dict[Predicate, list[tuple[Rule, Atom]]] = {}
        for rule in rules:
            job.check()
            for atom in rule.body:
                self._readers.setdefault(atom.predicate, []).append((rule, atom))

    def add(self, atoms: Iterable[Atom]) -> None:
        new = list(atoms)
        while new:
            atom = new.pop()
            if atom in self._atoms:
                continue
            self._atoms.add(atom)
            for term in {None, *atom.terms}:
                self._having.setdefault((atom.predicate, term), []).append(atom)
            for rule, pattern in self._readers.get(atom.predicate, ()):
                binding = _extend({}, pattern, atom)
                if binding is not None:
                    for match in self._matches([a for a in rule.body if a != pattern], binding):
                        new += self.output(rule, match)

    def output(self, rule: Rule, match: Binding) -> list[Atom]:
        return [head.substitute(match) for head in rule.head]

    def holds(self, patterns: Sequence[Atom], binding: Binding) -> bool:
        return next(self._matches(patterns, binding), None) is not None

    def _matches(self, patterns: Sequence[Atom], binding: Binding) -> Iterator[Binding]:
        stack = [(0, binding)]
        while stack:
            self._job.check()
            matched, binding = stack.pop()
            if matched == len(patterns):
                yield binding
                continue
            pattern = patterns[matched]
            known = next((binding[v] for v in variables_of([pattern]) if v in binding), None)
            for atom in self._having.get((pattern.predicate, known), ()):
                extended = _extend(binding, pattern, atom)
                if extended is not None:
                    stack.append((matched + 1, extended))


def _extend(binding: Binding, pattern: Atom, atom: Atom) -> Binding | None:
    extended = dict(binding)
    for term, value in zip(pattern.terms, atom.terms, strict=True):
        if (extended.setdefault(term, value) if isinstance(term, Variable) else term) != value:
            return None
    return extended
