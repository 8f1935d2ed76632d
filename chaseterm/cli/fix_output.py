"""What `fix` says of its edits, and of what they lose."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence

from chaseterm.assist.phrases import listing, plural
from chaseterm.assist.repair import Edit, Repair

_SCREENFUL = 20
_MOST_LOSERS = 8


def edit_lines(repair: Repair, is_preview: bool) -> Iterator[str]:
    """One line for each edit. After many comes a summary, which is what stays on the screen."""
    verb, edits = "would fix" if is_preview else "fixed", repair.edits
    for edit in edits:
        meaning = f"changes the meaning: {edit.loss}" if edit.loss else "keeps the meaning"
        yield f"{verb} {edit.file}: {edit.action[:1].lower()}{edit.action[1:]} ({meaning})"
    if len(edits) > _SCREENFUL:
        yield from _summary(edits, "would change" if is_preview else "changed")
    if repair.doubt and any(edit.loss for edit in edits):
        yield f"some of these edits may be needless: {repair.doubt}"
    elif any(edit.kind == "fewest" for edit in edits):
        least = "no fewer rules" if repair.is_least else "it is not proven that no fewer rules"
        yield f"{least} would break every cycle"


def _summary(edits: Sequence[Edit], verb: str) -> Iterator[str]:
    kinds = Counter(edit.kind for edit in edits for _ in range(edit.rules))
    counts = [f"{count:,} by {kind}" for kind, count in kinds.most_common()]
    yield f"{verb} {plural(kinds.total(), 'rule')}: {listing(counts, len(counts))}"
    losers = Counter(name for edit in edits for name in edit.losers)
    if losers:
        yield f"the rules no longer derive all that they did of {plural(len(losers), 'predicate')}:"
    for name, count in losers.most_common(_MOST_LOSERS):
        yield f"  {plural(count, 'edit'):>11}  {name}"
    if len(losers) > _MOST_LOSERS:
        yield f"  and {len(losers) - _MOST_LOSERS:,} more, which the lines above name"
