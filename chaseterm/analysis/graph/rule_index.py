"""The rules by id, by kind and by predicate."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from itertools import compress
from operator import itemgetter
from typing import Literal

from chaseterm.model.rules import Feature
from chaseterm.model.templates import CompactRule, Template

RuleClass = Literal["simple-linear", "linear", "non-linear"]

# Up to this arity a predicate has at most 203 shapes, so they can be followed forwards.
_NARROW = 6


class RuleIndex:
    def __init__(self, rules: dict[int, CompactRule]) -> None:
        self.rules = rules
        self.not_simple: set[int] = set()
        self.not_linear: set[int] = set()
        self.with_constants: set[int] = set()  # of the linear rules, as is the next
        self.wide: set[int] = set()
        self._mentions: dict[tuple[str, int], list[int]] | None = None
        templates = list(map(itemgetter(0), rules.values()))
        distinct = Counter(templates)
        self._by_features = Counter[frozenset[Feature]]()
        for template, count in distinct.items():
            self._by_features[template.features] += count
        for place, kind in enumerate(self._kinds()):
            of_kind = {template for template in distinct if _traits(template)[place]}
            if of_kind:
                kind.update(compress(rules, map(of_kind.__contains__, templates)))

    def _kinds(self) -> tuple[set[int], ...]:
        return self.not_simple, self.not_linear, self.with_constants, self.wide

    def add(self, id_: int, rule: CompactRule) -> None:
        self.rules[id_] = rule
        self._by_features[rule[0].features] += 1
        for kind in compress(self._kinds(), _traits(rule[0])):
            kind.add(id_)
        for predicate in zip(rule[1:], rule[0].arities, strict=True):
            if self._mentions is not None:
                self._mentions.setdefault(predicate, []).append(id_)

    def remove(self, id_: int) -> list[tuple[str, int]]:
        """Gives the predicates that no rule mentions any more."""
        mentions, rule = self.mentions, self.rules.pop(id_)
        self._by_features[rule[0].features] -= 1
        for kind in self._kinds():
            kind.discard(id_)
        unused = []
        for predicate in zip(rule[1:], rule[0].arities, strict=True):
            mentions[predicate].remove(id_)
            if not mentions[predicate]:
                del mentions[predicate]
                unused.append(predicate)
        return unused

    @property
    def mentions(self) -> dict[tuple[str, int], list[int]]:
        """For each predicate, its rules, once an atom. Built on first use."""
        if self._mentions is None:
            self._mentions = {}
            for id_, rule in self.rules.items():
                for predicate in zip(rule[1:], rule[0].arities, strict=True):
                    self._mentions.setdefault(predicate, []).append(id_)
        return self._mentions

    @property
    def features(self) -> frozenset[Feature]:
        """All that some rule uses."""
        in_use = (features for features, count in self._by_features.items() if count)
        return frozenset[Feature]().union(*in_use)

    @property
    def rule_class(self) -> RuleClass:
        return "non-linear" if self.not_linear else "linear" if self.not_simple else "simple-linear"


def _traits(template: Template) -> Sequence[bool]:
    linear = template.is_linear
    return (
        not template.is_simple,
        not linear,
        linear and template.has_constants,
        linear and template.arities[0] > _NARROW,
    )
