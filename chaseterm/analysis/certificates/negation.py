"""Whether anything in a witness's chase can derive an atom that its firings negate.

Every rule is taken to fire whenever its body atoms match, and to make all its alternatives true.
So what is absent here is absent in every run, whatever the strata.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator, Sequence

from chaseterm.analysis.certificates.instance import Binding, Instance
from chaseterm.model.jobs import Job
from chaseterm.model.outcome import Certificate
from chaseterm.model.rules import Atom, Predicate, Rule, Term, Variable, variables_of

_SHADES = 3  # with fewer, a chain of nulls would look like a loop or a pair
_MOST_OUTPUTS, _OUTPUTS_A_FACT = 20_000, 10


class _TooLarge(Exception):
    pass


def negated_rows(
    rules: Sequence[Rule], certificate: Certificate, job: Job, beside: Iterable[Predicate] = ()
) -> set[Predicate]:
    """The negated predicates that may have rows, if those `beside` the database do too."""
    negated = {a.predicate for index, _ in certificate.firings for a in rules[index].negated}
    filled = {*beside, *(atom.predicate for atom in certificate.database)}
    size = -1
    while negated and size != len(filled):
        size = len(filled)
        for rule in rules:
            job.check()
            if all(atom.predicate in filled for atom in rule.body):
                filled.update(atom.predicate for atom in rule.head)
    return negated & filled


def feeding(rules: Sequence[Rule], predicates: Iterable[Predicate], job: Job) -> set[Predicate]:
    """The predicates, and those from which rules lead to one."""
    found, size = set(predicates), -1
    while size != len(found):
        size = len(found)
        for rule in rules:
            job.check()
            if any(atom.predicate in found for atom in rule.head):
                found.update(atom.predicate for atom in rule.body)
    return found


def stay_absent(
    rules: Sequence[Rule],
    certificate: Certificate,
    sources: Collection[Predicate],
    job: Job,
    beside: Iterable[Atom] = (),
) -> bool:
    """True only if shown, for every lap. `sources` are those `feeding` the `negated_rows`."""
    facts = [atom for atom in (*certificate.database, *beside) if atom.predicate in sources]
    try:
        summary = _Summary(rules, sources, facts, job)
    except _TooLarge:
        return False
    return not any(summary.holds([atom], values) for atom, values in summary.tested(certificate))


class _Summary(Instance):
    """A finite image of the chase. Constants stay apart, and a null is known by its rule, its
    variable, and a shade that follows from the images of its frontier.
    """

    def __init__(
        self, rules: Sequence[Rule], sources: Collection[Predicate], facts: list[Atom], job: Job
    ) -> None:
        writers = [rule for rule in rules if any(a.predicate in sources for a in rule.head)]
        super().__init__(writers, job)
        self._rules, self._sources = rules, sources
        self._nulls: dict[tuple[Rule, Variable, int], Term] = {}
        self._shades: dict[Term, int] = {}
        self._room = _MOST_OUTPUTS + _OUTPUTS_A_FACT * len(facts)
        self.add(facts + [a for rule in writers if not rule.body for a in self.output(rule, {})])

    def output(self, rule: Rule, match: Binding) -> list[Atom]:
        self._room -= 1
        if rule.computed or self._room < 0:  # a computed value may be any
            raise _TooLarge
        binding = {**match, **self._invented(rule, match)}
        return [atom.substitute(binding) for atom in rule.head if atom.predicate in self._sources]

    def _invented(self, rule: Rule, match: Binding) -> dict[Variable, Term]:
        taken = {self._shades.get(match[variable], -1) for variable in rule.frontier}
        following = [(max(taken, default=-1) + step) % _SHADES for step in range(1, _SHADES + 1)]
        shade = min(following, key=taken.__contains__)
        invented = {}
        for variable in rule.existentials:
            new = Variable(f"null {len(self._nulls)}")
            invented[variable] = null = self._nulls.setdefault((rule, variable, shade), new)
            self._shades[null] = shade
        return invented

    def tested(self, certificate: Certificate) -> Iterator[tuple[Atom, Binding]]:
        """The negated atoms of each firing, until no lap has a new image for its start."""
        values = list({term for atom in certificate.loop_start for term in atom.terms})
        ways_in, laps = certificate.branches
        pending = [(way, dict[Term, Term]()) for way in ways_in]
        starts = set()
        while pending:
            branch, now = pending.pop()
            for index, written in branch.firings:
                self._job.check()
                rule = self._rules[index]
                match = {v: now.get(written[v], written[v]) for v in variables_of(rule.body)}
                yield from ((atom, match) for atom in rule.negated)
                invented = self._invented(rule, match)
                now.update((written[v], invented[v]) for v in invented.keys() & written.keys())
            images = (branch.image.get(value, value) for value in values)
            if (start := tuple(now.get(image, image) for image in images)) not in starts:
                starts.add(start)
                pending += ((lap, dict(zip(values, start, strict=True))) for lap in laps)
