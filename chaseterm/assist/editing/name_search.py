"""Picks the predicates that fit a few typed letters, out of perhaps a million."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from itertools import chain, compress, repeat
from operator import contains, itemgetter

from chaseterm.model.rules import Predicate
from chaseterm.workspace.rule_set import RuleSet

# Among more names than this, only those that hold the typed letters side by side are found.
MOST_FOR_LOOSE_MATCHES = 5000


def predicates_in(rule_set: RuleSet) -> list[tuple[str, int]]:
    """As bare pairs, some more than once."""
    predicates = rule_set.view.predicates()
    predicates += rule_set.statements.contents.mentions
    return predicates


def matching(predicates: Sequence[tuple[str, int]], typed: str) -> Iterator[Predicate]:
    """Best first: names that start so, that hold it, and that hold its letters in order."""
    seen = set()
    for predicate in map(Predicate._make, _ranked(predicates, typed.lower())):
        if predicate not in seen:
            seen.add(predicate)
            yield predicate


def _ranked(predicates: Sequence[tuple[str, int]], typed: str) -> Iterator[tuple[str, int]]:
    def names(among: Sequence[tuple[str, int]]) -> Iterator[str]:
        return map(str.lower, map(itemgetter(0), among))

    if not typed:
        return iter(predicates)
    holding = list(compress(predicates, map(contains, names(predicates), repeat(typed))))
    whole = re.compile(rf"(?:.*[/#:])?{re.escape(typed)}")
    tests = [whole.fullmatch, whole.match] if len(holding) <= MOST_FOR_LOOSE_MATCHES else []
    ranks = [compress(holding, map(test, names(holding))) for test in tests]
    ranks.append(compress(holding, map(str.startswith, names(holding), repeat(typed))))
    if len(predicates) > MOST_FOR_LOOSE_MATCHES:
        return chain(*ranks, holding)
    loose = re.compile("".join(f"[^{letter}]*{letter}" for letter in map(re.escape, typed)))
    return chain(*ranks, holding, compress(predicates, map(loose.match, names(predicates))))
