"""Model-summarising acyclicity: the chase with one value for all the nulls of a variable."""

from __future__ import annotations

from collections.abc import Collection, Generator, Iterable

from chaseterm.analysis.chase.graphs import on_cycles
from chaseterm.analysis.chase.program import Network
from chaseterm.analysis.chase.saturation import Saturation
from chaseterm.analysis.chase.store import Fact
from chaseterm.analysis.chase.terms import Birth, Values


def summary_cycles(
    network: Network, facts: Iterable[Fact], max_atoms: int
) -> Generator[None, None, Collection[int]]:
    """The rules on the first cycles that show. There are none if the summary is acyclic."""
    program = network.program
    summaries: dict[int, Values] = {}
    maker: dict[int, int] = {}
    feeds: dict[int, set[int]] = {}

    def invent(birth: Birth, count: int) -> Values:
        rule, key = birth
        if rule not in summaries:
            summaries[rule] = tuple(program.terms.fresh() for _ in range(count))
            maker.update(dict.fromkeys(summaries[rule], rule))
        for value in key:
            if value in maker:
                feeds.setdefault(maker[value], set()).add(rule)
        return summaries[rule]

    for generation_done in Saturation(network, facts, max_atoms, invent=invent).rounds():
        if generation_done and (cyclic := on_cycles(feeds, program.meter)):
            return cyclic
        yield
    return ()
