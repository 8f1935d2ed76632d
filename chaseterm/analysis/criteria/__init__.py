"""The criteria, in the order in which they are tried. Each has a module with a function `search`.

A criterion gives a `Result` with its proofs, or None. The verdict is not its business.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Set
from enum import Enum, auto
from importlib import import_module
from typing import Any, NamedTuple

from chaseterm.model.proofs import Variant
from chaseterm.model.rules import Feature


class Pace(Enum):
    KEPT = auto()  # `search(focus, kept_shapes)` reads the maintained graphs, after every edit
    IN_TURN = auto()  # `search(inquiry)` runs under the budget, and has a bound of its own
    RACED = auto()  # `search(inquiry)` is a generator, and takes turns with the others
    ON_REQUEST = auto()  # as in turn, but only for `--method materialise`, and then alone


class Criterion(NamedTuple):
    module: str
    pace: Pace
    accepts: frozenset[Feature]
    # The chases that a costly one is worth asking about. Its proofs say what they cover.
    may_stop: frozenset[Variant] = frozenset()
    may_diverge: frozenset[Variant] = frozenset()
    follows_values: bool = False  # so that its proofs do not rest on stand-ins for computed ones
    follows_egds: bool = False  # so that it may succeed where an EGD blocks the others' proofs

    @property
    def search(self) -> Callable[..., Any]:
        """Loaded when it is needed, which for most is never."""
        search: Callable[..., Any] = import_module(f"{__name__}.{self.module}").search
        return search


# Each criterion either follows these exactly, or leaves the rule out where it proves divergence
# and lets it fire more often where it proves termination.
_USUAL = frozenset(
    {
        Feature.REPEATED_VARIABLE,
        Feature.CONSTANT,
        Feature.JOIN,
        Feature.EMPTY_BODY,
        Feature.NEGATION,
        Feature.CONDITION,
        Feature.COMPUTATION,
    }
)
# These take all alternatives at once where they prove termination, and count on none otherwise.
_CHOICES = _USUAL | {Feature.DISJUNCTION}
_ALL = frozenset(Variant)
_SKOLEM = Variant.SEMI_OBLIVIOUS.and_keener
_RESTRICTED = _ALL - _SKOLEM

CRITERIA = (
    Criterion("weak_acyclicity", Pace.KEPT, _CHOICES),
    Criterion("simple_linear", Pace.KEPT, _CHOICES),
    Criterion("dense_shapes", Pace.KEPT, _CHOICES),
    Criterion("kept_shapes", Pace.KEPT, _CHOICES),
    Criterion("support", Pace.KEPT, _CHOICES),
    Criterion("bounded_values", Pace.IN_TURN, _CHOICES, _ALL, follows_values=True),
    Criterion("loop_free_rows", Pace.IN_TURN, _CHOICES, _ALL, follows_values=True),
    Criterion("keyed_cycles", Pace.IN_TURN, _CHOICES, may_diverge=_SKOLEM),
    Criterion("shapes_forwards", Pace.IN_TURN, _CHOICES, _ALL, _SKOLEM),
    Criterion("shapes_from_rows", Pace.IN_TURN, _CHOICES, _ALL, _SKOLEM),
    Criterion("live_rules", Pace.IN_TURN, _CHOICES, _ALL),
    Criterion("joint_acyclicity", Pace.IN_TURN, _CHOICES, _ALL),
    Criterion("shapes_backwards", Pace.RACED, _CHOICES, _ALL, _SKOLEM),
    Criterion("critical_instance", Pace.RACED, _CHOICES, _ALL),
    Criterion("data_chase", Pace.RACED, _CHOICES, _ALL),
    Criterion("evaluation", Pace.RACED, _CHOICES, _ALL, follows_values=True, follows_egds=True),
    Criterion("rmfa", Pace.RACED, _CHOICES, _RESTRICTED),
    Criterion("rmfa_on_rows", Pace.RACED, _CHOICES, _RESTRICTED),
    Criterion("singularisation", Pace.RACED, _CHOICES, _ALL, follows_egds=True),
    Criterion("singularised_rmfa", Pace.RACED, _CHOICES, _RESTRICTED, follows_egds=True),
    Criterion("pump", Pace.RACED, _CHOICES, may_diverge=_SKOLEM),
    Criterion("all_branches", Pace.RACED, _CHOICES, may_diverge=_SKOLEM),
    Criterion("rpc", Pace.RACED, _CHOICES, may_diverge=_RESTRICTED),
    Criterion("ranked_pump", Pace.RACED, _CHOICES, may_diverge=_RESTRICTED),
    Criterion("forced_branches", Pace.RACED, _CHOICES, may_diverge=_RESTRICTED),
    Criterion("drift", Pace.RACED, _CHOICES, may_diverge=_ALL),
    Criterion("materialise", Pace.ON_REQUEST, _CHOICES, _ALL, _ALL),
)


def criteria_for(pace: Pace, features: Set[Feature]) -> Iterator[Criterion]:
    return (c for c in CRITERIA if c.pace is pace and features <= c.accepts)
