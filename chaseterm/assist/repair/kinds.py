"""The kinds of fix, by the names that `--use` takes."""

from __future__ import annotations

from collections.abc import Sequence

SAFE_KINDS = ("add-consequences", "split-head", "drop-implied")
MERGING_KINDS = ("typo", "reuse-variable", "use-constant")
# These only weaken the rules, so the graph can tell for many at once that they do no harm.
AXIOM_KINDS = ("weaken-equivalence", "remove-axiom")
BY_HAND = "by-hand"  # no kind to ask for: it follows `remove-axiom`, for those that it cannot write
CUTTING_KINDS = ("fresh-predicate", "comment-out", *AXIOM_KINDS, "fewest")
KINDS = (
    *SAFE_KINDS,
    "typo",
    "bound",
    "fresh-predicate",
    "depth-counter",
    "unroll",
    "reuse-variable",
    "use-constant",
    "comment-out",
    *AXIOM_KINDS,
    "fewest",
)
_LAST_RESORTS = ("comment-out", "remove-axiom", "fewest")


def kinds_for(asked: Sequence[str], unsafe: bool) -> list[str]:
    """In order of preference."""
    if not asked:
        return list(KINDS if unsafe else SAFE_KINDS)
    return list(dict.fromkeys([*asked, *(_LAST_RESORTS if unsafe else ())]))
