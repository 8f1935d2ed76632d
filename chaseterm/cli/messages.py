"""The messages that a terminal gets: one for each tangle, however many rules invent in it."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from chaseterm.assist.cycle_choice import Shown, choose_cycles
from chaseterm.assist.diagnostic import Diagnostic, Place, Related
from chaseterm.assist.phrases import freeing, listing, plural
from chaseterm.assist.tangles import Ranking, Tangle, caveat
from chaseterm.syntax.document import Document, Located
from chaseterm.workspace.rule_set import RuleSet

_SEVERITIES = "error", "warning", "information"
_MOST_NAMED = 6
_SO_FAR = "it", "both", "all three"


class Message(NamedTuple):
    diagnostic: Diagnostic
    size: int = 0  # of its tangle
    extent: str = ""  # of the tangle, if there is more to it than the cycle
    causes: tuple[Related, ...] = ()
    left: int = 0  # the rules that may stay in the tangle without those


class Listing(NamedTuple):
    messages: list[Message]  # the gravest first; of tangles, the largest
    unexplained: list[int]  # the sizes of the tangles that the caps leave without one


def listing_of(rule_set: RuleSet, diagnostics: Iterable[Diagnostic]) -> Listing:
    choice = choose_cycles(rule_set)
    shown: dict[int | None, Shown] = {own.rule: own for own in choice.shown}
    messages: list[Message] = []
    grouped: dict[Tangle, list[Diagnostic]] = {}
    for diagnostic in diagnostics:
        if not diagnostic.is_about_cycle:
            messages.append(Message(diagnostic))
        elif diagnostic.baseline:  # what is new matters, and not the tangle around it
            if diagnostic.baseline == "new" and not diagnostic.minor:
                messages.append(Message(diagnostic))
        elif diagnostic.statement in shown and not diagnostic.minor:
            tangle = choice.tangles[shown[diagnostic.statement].finding]
            grouped.setdefault(tangle, []).append(diagnostic)
    for tangle, own in grouped.items():
        shortest = min(own, key=lambda d: (len(shown[d.statement].cycle.steps), d.rank))
        if tangle.is_just(shown[shortest.statement].cycle):
            messages.append(Message(shortest, tangle.size))
        else:
            ranking = choice.rankings.get(tangle, Ranking())
            messages.append(_of_tangle(rule_set, tangle, ranking, own, shortest))
    messages.sort(key=_gravity)
    findings = rule_set.assessment().findings if choice.more and rule_set.baseline is None else ()
    unexplained = {choice.tangles[finding] for finding in findings}
    unexplained.difference_update(choice.tangles[own.finding] for own in choice.shown)
    return Listing(messages, [tangle.size for tangle in unexplained])


def _gravity(message: Message) -> tuple[int, bool, bool, int]:
    diagnostic, size = message.diagnostic, message.size
    is_unproven = diagnostic.code == "unproven-cycle"
    return _SEVERITIES.index(diagnostic.severity), size > 0, is_unproven, -size


def _of_tangle(
    rule_set: RuleSet,
    tangle: Tangle,
    ranking: Ranking,
    explained: Sequence[Diagnostic],
    shortest: Diagnostic,
) -> Message:
    inventors = tangle.inventor_count
    has_all = len(explained) == inventors
    extent = (
        f"this is the shortest cycle {'in' if has_all else 'found in'} a tangle of "
        f"{plural(tangle.size, 'rule')}, of which {inventors:,} "
        f"{'invents' if inventors == 1 else 'invent'} values"
    )
    if has_all and 1 < inventors <= _MOST_NAMED:
        extent += f" ({_lines([own.place for own in explained], shortest.place.document)})"
    causes = tuple(
        _about(rule_set.statements.locate(cause.rule), freeing(so_far, cause, tangle.size))
        for so_far, cause in zip(_SO_FAR, ranking.causes, strict=False)
    )
    if causes:
        extent += f"; change first{caveat(rule_set, tangle)}:"
    else:
        why = "no rule stands out" if ranking.size else "they were not ranked"
        extent += f"; {why}, so start with this cycle"
    left = tangle.size - max((cause.freed for cause in ranking.causes), default=0)
    return Message(shortest, tangle.size, extent, causes, left)


def _about(located: Located, remark: str) -> Related:
    """The first line of an axiom may say next to nothing."""
    original = located.statement.original
    return Related(Place.within(located), f"{original.formula}: {remark}" if original else remark)


def _lines(places: list[Place], here: Document) -> str:
    places.sort(key=lambda place: (place.document.name, place.span))
    lines = list(dict.fromkeys(place.seen_from(here) for place in places))
    if len(lines) > 1 and all(place.document is here for place in places):
        return f"lines {listing([line.removeprefix('line ') for line in lines], _MOST_NAMED)}"
    return listing(lines, _MOST_NAMED)
