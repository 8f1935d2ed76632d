"""Each way round takes a step along some tables, and no loop in them can be reached."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from chaseterm.analysis.criteria.bounded_values import given_finite
from chaseterm.analysis.result import Result
from chaseterm.analysis.search.inquiry import Inquiry
from chaseterm.model.gaps import SURPLUS
from chaseterm.model.methods import LOOP_FREE_ROWS

if TYPE_CHECKING:  # most rules compute nothing
    from chaseterm.analysis.values.passages import Passage
    from chaseterm.analysis.values.recursions import Recursion


def search(inquiry: Inquiry) -> Result | None:
    if inquiry.assumes == "any" or not inquiry.computing:
        return None
    from chaseterm.analysis.search.walking import Walker
    from chaseterm.analysis.values.descents import Descents

    live = (inquiry.rules[index] for index in inquiry.live if index < len(inquiry.rules))
    descents, walker = Descents(live, inquiry.meter), Walker(inquiry.world)

    def is_finite(recursion: Recursion, loop: Sequence[Passage]) -> bool:
        for descent in descents.of(loop):
            rows = walker.rows_of_a_loop(descent)
            inquiry.loop_rows += rows or ()
            if rows is not None and not rows:
                rest = [passage for passage in loop if passage not in descent.stepping]
                return all(
                    is_finite(recursion, left) for left in recursion.ranking.open_loops(rest)
                )
        return False

    finite = [r for r in inquiry.recursions if all(is_finite(r, loop) for loop in r.open_loops)]
    return given_finite(inquiry, finite, inquiry.skolem_stops(LOOP_FREE_ROWS, SURPLUS))
