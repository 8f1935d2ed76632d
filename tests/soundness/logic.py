"""What a case means, apart from how it is written. A variable is a string, and a null a number."""

from itertools import islice
from typing import NamedTuple


class Value(NamedTuple):
    """Two are equal just if they are one value to the dialect's engine."""

    kind: str
    text: str


SQL_NULL = Value("null", "")


class Atom(NamedTuple):
    name: str
    terms: tuple


def terms_of(atoms, kind=object):
    return list(dict.fromkeys(t for atom in atoms for t in atom.terms if isinstance(t, kind)))


def substituted(atoms, images):
    return tuple(Atom(name, tuple(images.get(t, t) for t in terms)) for name, terms in atoms)


class Rule(NamedTuple):
    body: tuple
    head: tuple = ()
    negated: tuple = ()
    comparisons: tuple = ()  # atoms named `=`, `!=` or `<`
    equated: tuple = ()  # an EGD has two variables here, and no head
    choices: tuple = ()  # the sizes of the head's alternatives, if it has several

    @property
    def alternatives(self):
        atoms = iter(self.head)
        return [tuple(islice(atoms, size)) for size in self.choices] or [self.head]

    @property
    def existentials(self):
        return [v for v in terms_of(self.head, str) if v not in terms_of(self.body)]

    @property
    def atoms(self):
        return self.body + self.head + self.negated

    def substituted(self, images):
        parts = ("body", "head", "negated", "comparisons")
        return self._replace(**{part: substituted(getattr(self, part), images) for part in parts})


class Case(NamedTuple):
    seed: int
    dialect: str
    chase: str
    assume: str
    rules: tuple
    facts: tuple  # in the rule file
    source: str  # what holds the rows
    rows: tuple
    nulls: str | None  # the setting, if it is given

    @property
    def arities(self):
        return {atom.name: len(atom.terms) for rule in self.rules for atom in rule.atoms}

    @property
    def constants(self):
        return terms_of([a for rule in self.rules for a in rule.atoms + rule.comparisons], Value)


def strata(rules, least_with_negation=0):
    """Each rule's earliest stratum, or None if a negation is on a cycle."""
    levels = [least_with_negation * bool(rule.negated) for rule in rules]

    def after(atoms, step):
        names = {atom.name for atom in atoms}
        makers = (n for n, rule in enumerate(rules) if names & {atom.name for atom in rule.head})
        return max((levels[n] + step for n in makers), default=0)

    while max(levels, default=0) <= len(rules):
        before = list(levels)
        for n, rule in enumerate(rules):
            levels[n] = max(levels[n], after(rule.body, 0), after(rule.negated, 1))
        if levels == before:
            return levels
    return None
