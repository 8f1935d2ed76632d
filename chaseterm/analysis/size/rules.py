"""The rules that can fire on some given rows, and those of them that every run fires."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Iterable, Mapping
from functools import cache, cached_property

from chaseterm.analysis.size.projections import Form, has_new
from chaseterm.model.classes import Classes
from chaseterm.model.jobs import Job
from chaseterm.model.proofs import Variant
from chaseterm.model.rules import LINEAR, Feature, Predicate
from chaseterm.model.templates import CompactRule, body_predicates, head_predicates

_PURE = LINEAR | {Feature.JOIN, Feature.EMPTY_BODY}


class LiveRules:
    def __init__(
        self,
        rules: Mapping[int, CompactRule],
        filled: Collection[Predicate],
        variant: Variant,
        job: Job,
    ) -> None:
        self.rules = {id_: rules[id_] for id_ in _reached(rules, filled, job)}
        self._filled, self._variant = filled, variant
        self._form_of = cache(lambda template: Form(template, variant is Variant.OBLIVIOUS))
        self.writers: dict[Predicate, list[tuple[int, int]]] = {}  # each with its head atom
        for id_, rule in self.rules.items():
            for place, predicate in enumerate(head_predicates(rule)):
                self.writers.setdefault(predicate, []).append((id_, place))

    def form(self, id_: int) -> Form:
        return self._form_of(self.rules[id_][0])

    @cached_property
    def unfailing(self) -> set[int]:
        """Those that fire once for each key that their body matches."""
        pure = (id_ for id_, rule in self.rules.items() if rule[0].features <= _PURE)
        return set(filter(self._is_never_satisfied, pure) if self._variant.is_restricted else pure)

    @cached_property
    def sure(self) -> set[int]:
        """Those that are linear besides."""
        return {id_ for id_ in self.unfailing if self.rules[id_][0].is_linear}

    @property
    def are_all_sure(self) -> bool:
        return len(self.sure) == len(self.rules)

    def _is_never_satisfied(self, id_: int) -> bool:
        """But by its own firing: atoms that only this rule writes spell out the whole key."""
        form, atoms = self.form(id_), dict[Predicate, list[tuple[int | str, ...]]]()
        if not self.rules[id_][0].invents:
            return True
        for predicate, atom in zip(head_predicates(self.rules[id_]), form.head, strict=True):
            atoms.setdefault(predicate, []).append(atom)
        firing: Classes[object] = Classes()  # atoms that share a null are of one firing
        fixed: dict[Predicate, set[int | str]] = {}
        for predicate, own in atoms.items():
            if predicate not in self._filled and len(self.writers[predicate]) == len(own):
                fixed[predicate] = {c[0] for c in zip(*own, strict=True) if len(set(c)) == 1}
                for null in (term for term in fixed[predicate] if has_new((term,))):
                    firing.unite(predicate, null)
        told: dict[object, set[int | str]] = {}
        for predicate, terms in fixed.items():
            told.setdefault(firing.find(predicate), set()).update(terms)
        return any(terms.issuperset(form.key) for terms in told.values())


def _reached(rules: Mapping[int, CompactRule], filled: Iterable[Predicate], job: Job) -> list[int]:
    readers: dict[Predicate, list[int]] = {}
    missing, pending = Counter[int](), list(filled)
    for id_, rule in rules.items():
        job.check()
        for predicate in body_predicates(rule):
            readers.setdefault(predicate, []).append(id_)
            missing[id_] += 1
        if not missing[id_]:
            pending += head_predicates(rule)
    while pending:
        job.check()
        for id_ in readers.pop(pending.pop(), ()):
            missing[id_] -= 1
            if not missing[id_]:
                pending += head_predicates(rules[id_])
    return [id_ for id_ in rules if not missing[id_]]
