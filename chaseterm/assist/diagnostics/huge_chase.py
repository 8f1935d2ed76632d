"""`huge-chase`: the chase stops, but only after a blow-up."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from chaseterm.assist import phrases
from chaseterm.assist.diagnostic import Diagnostic, Place, Related
from chaseterm.workspace.rule_set import RuleSet
from chaseterm.workspace.sizing import blow_up_of, size_of

if TYPE_CHECKING:
    from chaseterm.analysis.size.blowing_up import BlowUp
    from chaseterm.analysis.size.sizes import Size

_MOST_MARKED = 3
_MOST_RELATED = 8


def diagnose(rule_set: RuleSet) -> Iterator[Diagnostic]:
    limit, chase = rule_set.options.max_size, f"the {rule_set.chase} chase"
    if found := blow_up_of(rule_set):
        yield from _marks(rule_set, found.size, f"{chase} stops, but {_growth(rule_set, found)}")
    elif limit is not None and (size := size_of(rule_set)):
        from chaseterm.assist.sizes import over_limit

        if excess := over_limit(size.total, limit):
            yield from _marks(rule_set, size, f"{chase} has {excess}")


def _growth(rule_set: RuleSet, found: BlowUp) -> str:
    from chaseterm.assist.sizes import amount

    total = found.size.total
    if not total.is_exact:
        total = total._replace(most=None) if found.is_certain else total._replace(least=0)
    if found.is_one_row:
        name = phrases.short_name(found.start.name, rule_set.files[0].document)
        return f"one row of {name} becomes {amount(total, 'atom')}"
    return f"your {amount(found.size.given, 'row')} become {amount(total, 'atom')}"


def _marks(rule_set: RuleSet, size: Size, headline: str) -> Iterator[Diagnostic]:
    from chaseterm.assist.sizes import links_of, strongest

    links = links_of(size, rule_set)
    shown = {*strongest(links, _MOST_RELATED - 1), *links[-1:]}
    places = {link: Place.within(rule_set.statements.locate(link.rule)) for link in shown}
    related = tuple(Related(places[link], link.text) for link in links if link in shown)
    notes = ["`chaseterm size` ranks the predicates and the rules"]
    if len(links) > len(shown):
        notes.insert(0, f"these multiply most, in a chain of {len(links):,} rules")
    for rank, link in enumerate(strongest(links, _MOST_MARKED)):
        yield Diagnostic(
            "huge-chase",
            "warning",
            places[link],
            headline,
            link.text,
            related,
            tuple(notes),
            link.rule,
            minor=rank > 0,
            rank=1 + rank,
        )
