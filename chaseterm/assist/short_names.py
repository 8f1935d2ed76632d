"""Names that are short, and yet tell apart the IRIs of one message."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping


def _spellings(name: str, short: str) -> Iterator[str]:
    """Ever longer than `Person`: `staff#Person`, `example.org/staff#Person`, and at last all."""
    starts = [cut.end() for cut in re.finditer("[/#]+", name)]
    yield from (name[start:] for start in reversed(starts) if len(name) - start > len(short))
    yield name


def told_apart(short: Mapping[str, str], taken: Iterable[str] = ()) -> dict[str, str]:
    """Lengthens the short forms that two names share, or that are taken."""
    names, taken = dict(short), list(taken)
    longer = {name: _spellings(name, short[name]) for name in names}
    while True:
        uses = Counter([*names.values(), *taken])
        clashing = [name for name, text in names.items() if uses[text] > 1 and text != name]
        if not clashing:
            return names
        names.update((name, next(longer[name])) for name in clashing)
