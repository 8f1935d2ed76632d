"""Restricted prefix cyclicity: a pump whose triggers no run can avoid, on any lap.

A trigger that is unblockable on one lap is so on all later ones, provided the pump can be undone on
its skeleton: then the picture for a later lap maps into the picture that was checked.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import islice
from typing import NamedTuple

from chaseterm.analysis.chase.program import Program
from chaseterm.analysis.chase.store import Fact, Trigger
from chaseterm.analysis.chase.terms import Values
from chaseterm.analysis.search.inquiry import Inquiry
from chaseterm.analysis.search.loops import Entry, Loop, image_of, moved, values_of
from chaseterm.analysis.search.unblockable import Unblockable
from chaseterm.analysis.search.worst_case import exact_start

# On a later lap more of a trigger's past is known, so less has to be assumed.
_LAPS_TRIED = 4

Image = dict[int, int]


class Forced(NamedTuple):
    """A loop that no run can leave, once its first firings have happened."""

    loop: Loop
    prefix: int  # the number of those firings
    keys: list[Values]  # of the triggers that were found unblockable


def force(program: Program, loop: Loop, unblockable: Unblockable) -> Forced | None:
    forced = _force(program, loop, unblockable)
    if forced is None and (merged := _merged(program, loop)) is not loop:
        return _force(program, merged, unblockable)
    return forced


def _merged(program: Program, loop: Loop) -> Loop:
    """A lap that makes two values equal cannot be undone, so this starts with them equal."""
    while True:
        source_of = {constant: constant for constant in program.constants}
        merge = {v: source_of.setdefault(image, v) for v, image in loop.image.items()}
        if all(value == kept for value, kept in merge.items()):
            return loop
        start = list(dict.fromkeys(image_of(fact, merge) for fact in loop.start))
        images = program.terms.substitute(tuple(loop.image.values()), merge)
        triggers: dict[Trigger | Values, Trigger] = {}
        for trigger in (moved(program, trigger, merge) for trigger in loop.triggers):
            triggers.setdefault(trigger.nulls or trigger, trigger)
        image = {merge[value]: image for value, image in zip(loop.image, images, strict=True)}
        loop = Loop(start, list(triggers.values()), image)


def _force(program: Program, loop: Loop, unblockable: Unblockable) -> Forced | None:
    pump = dict(loop.image)
    prefix, keys = 0, []
    for place, trigger in enumerate(loop.triggers):
        rule = program.rules[trigger.rule]
        for lap in range(_LAPS_TRIED if rule.invents else 0):
            following = moved(program, trigger, pump)
            firing = lap * len(loop.triggers) + place
            if following.nulls == trigger.nulls:
                # It is the same trigger from here on, so once is enough.
                prefix = max(prefix, firing + 1)
                break
            key = trigger.values[: rule.key_width]
            can_be_undone = is_reversible(program, loop.image, key, [loop.image])
            if can_be_undone and unblockable.anywhere(rule, key):
                prefix = max(prefix, firing - len(loop.triggers) + 1)
                keys.append(key)
                break
            trigger = following
        else:
            if rule.invents:
                return None
    return Forced(loop, prefix, keys)


def after_prefix(program: Program, forced: Forced) -> Loop:
    """The same loop, starting from all that its first firings derive: that is the witness."""
    loop = forced.loop
    firings = _firings(program, loop)
    facts = dict.fromkeys(loop.start)
    start: list[Fact] = []
    triggers = []
    for place in range(forced.prefix + len(loop.triggers)):
        if place == forced.prefix:
            start = list(facts)
        trigger = next(firings)
        output = program.rules[trigger.rule].output(trigger.values, trigger.nulls)
        if place >= forced.prefix and not all(fact in facts for fact in output):
            triggers.append(trigger)
        facts.update(dict.fromkeys(output))
    values = tuple(values_of(start))
    images = program.terms.substitute(values, dict(loop.image))
    return Loop(start, triggers, dict(zip(values, images, strict=True)))


def first_firings(program: Program, forced: Forced, entry: Entry) -> list[Trigger]:
    """The existential triggers that must fire on the way from the database into the loop."""
    embedding = dict(entry.image)
    prefix = islice(_firings(program, forced.loop), forced.prefix)
    triggers = entry.triggers + [moved(program, t, embedding) for t in prefix if t.nulls]
    return list({trigger.nulls: trigger for trigger in triggers if trigger.nulls}.values())


def is_entered(inquiry: Inquiry, forced: Forced, entry: Entry, unblockable: Unblockable) -> bool:
    """Whether every run enters the loop, on the known rows together with the entry's database."""
    program, world = inquiry.program, inquiry.world
    if not all(
        is_reversible(program, entry.image, key, [forced.loop.image]) for key in forced.keys
    ):
        return False
    facts = world.known_facts + entry.database
    database = exact_start(inquiry, facts, world.unknown | world.unread)
    return database is not None and all(
        unblockable.on(database, program.rules[trigger.rule], trigger.values)
        for trigger in first_firings(program, forced, entry)
    )


def _firings(program: Program, loop: Loop) -> Iterator[Trigger]:
    pump, lap = dict(loop.image), loop.triggers
    while True:
        yield from lap
        lap = [moved(program, trigger, pump) for trigger in lap]


def is_reversible(program: Program, image: Image, key: Values, pumps: Sequence[Image]) -> bool:
    """Whether the substitution can be undone on the key's skeleton, on this and every later lap.

    It must keep constants apart, and turn no null into a part of what it turns a constant into.
    """
    terms = program.terms
    # A null that is deeper than every image cannot be a part of one.
    later = _later_values(program, key, pumps, max(terms.depths[v] for v in image.values()))
    constants = [v for v in later if not terms.depths[v] and v not in program.constants]
    images = {image.get(constant, constant) for constant in constants}
    if len(images) < len(constants) or not images.isdisjoint(program.constants):
        return False
    nulls = tuple(value for value in later if terms.depths[value])
    return set(terms.ancestry(images)).isdisjoint(terms.substitute(nulls, dict(image)))


def _later_values(
    program: Program, key: Values, pumps: Sequence[Image], max_depth: int
) -> list[int]:
    """The values, up to a depth, that are in the key's skeleton on some lap."""
    terms, pumps = program.terms, list(map(dict, pumps))
    found: set[int] = set()
    new = set(key)
    while new:
        ancestry = terms.ancestry(new)
        program.meter.spend(5 * len(ancestry))
        shallow = tuple(v for v in ancestry if terms.depths[v] <= max_depth and v not in found)
        found.update(shallow)
        new = {value for pump in pumps for value in terms.substitute(shallow, pump)} - found
    return sorted(found)
