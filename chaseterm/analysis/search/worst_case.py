"""Databases that every database in question maps into, and when to give up chasing one."""

from __future__ import annotations

from collections import Counter
from collections.abc import Generator, Iterator
from itertools import chain

from chaseterm.analysis.chase.saturation import Full, Saturation
from chaseterm.analysis.chase.store import Fact
from chaseterm.analysis.search import slicing
from chaseterm.analysis.search.inquiry import Inquiry

# Past this size a critical instance is worth avoiding.
LARGE_INSTANCE = 50_000
_HOPELESS_NESTING = 5


def blurred_start(inquiry: Inquiry, rules: list[int]) -> Iterator[Fact]:
    """Reads no rows: a table stands for every table of its kind. Raises `Full`."""
    world, read = inquiry.world, slicing.read_by(inquiry.program, rules)
    critical = inquiry.columns.critical((world.free | world.unknown | world.tables) & read)
    if critical.size > inquiry.max_atoms:
        raise Full
    return chain(critical.facts(), inquiry.columns.blur(f for f in world.facts if f[0] in read))


def exact_start(inquiry: Inquiry, facts: list[Fact], anything: set[int]) -> list[Fact] | None:
    """Keeps the values of the facts apart. None: that would make it too large."""
    critical = inquiry.columns.critical(anything, facts)
    if critical.size > LARGE_INSTANCE:
        return None
    return [*facts, *inquiry.meter.each(critical.facts(), 1)]


def known_start(inquiry: Inquiry) -> list[Fact] | None:
    """The known rows, and the worst case for the rest. None: no better than the blurred start."""
    world = inquiry.world
    used = slicing.read_by(inquiry.program, inquiry.satisfying)
    used |= slicing.written_by(inquiry.program, inquiry.satisfying)
    if not world.known_facts:
        return None
    facts = [fact for fact in inquiry.meter.each(world.known_facts, 1) if fact[0] in used]
    return exact_start(inquiry, facts, (world.free | world.unknown | world.unread) & used)


def until_hopeless(
    inquiry: Inquiry, chase: Saturation, rows: int = 0, stamina: int = 24
) -> Generator[None, None, bool]:
    """Whether the chase stops. It is given up only while rules feed on their own nulls, and
    each known row may account for one more time round. While the nesting stays low, it is given
    `stamina` times the usual patience.
    """
    meter, patience = inquiry.meter, inquiry.patience + 100 * rows
    spent, next_look = 0, patience
    resumed = meter.steps
    for _ in chase.rounds():
        spent += meter.steps - resumed
        if spent > next_look:
            next_look = spent + patience // 2
            nesting = _nesting_of_newest(chase)
            if nesting > _HOPELESS_NESTING + rows or (nesting > 1 and spent > stamina * patience):
                return False
        yield
        resumed = meter.steps
    return True


def _nesting_of_newest(chase: Saturation) -> int:
    """How often one rule recurs on the deepest path down the newest null."""
    terms = chase.program.terms
    rules: Counter[int] = Counter()
    birth = next(reversed(chase.fired), None)
    while birth is not None:
        chase.program.meter.spend(2)
        rules[birth[0]] += 1
        birth = terms.births[max(birth[1], key=terms.depths.__getitem__)] if birth[1] else None
    return max(rules.values(), default=0)
