"""`unstratified-negation`: a rule negates a predicate that it helps to derive."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import islice

from chaseterm.assist.diagnostic import Diagnostic, Place, Related
from chaseterm.assist.phrases import short_name
from chaseterm.workspace.rule_set import RuleSet

_MOST_MESSAGES, _MOST_STEPS = 20, 10


def diagnose(rule_set: RuleSet) -> Iterator[Diagnostic]:
    for id_, predicate, through in islice(rule_set.view.unstratified(), _MOST_MESSAGES):
        located = rule_set.statements.locate(id_)
        negated = located.statement.atoms_in("negated")
        span = next(syntax.span for syntax in negated if syntax.atom.predicate == predicate)
        name = short_name(predicate.name, located.document)
        places = [Place.within(rule_set.statements.locate(n)) for n in through[-_MOST_STEPS:]]
        related = [Related(place, "passes on what that rule derives") for place in places[:-1]]
        related += [Related(place, f"derives `{name}` from it") for place in places[-1:]]
        how = "leads to" if through else "derives"
        yield Diagnostic(
            "unstratified-negation",
            "warning",
            Place.within(located, span),
            f"the negation of `{name}` cannot be stratified: its own rule {how} `{name}`",
            related=tuple(related),
            statement=id_,
        )
