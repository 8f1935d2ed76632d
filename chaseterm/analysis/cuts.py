"""Few rules whose removal breaks the cycles of positions, in a tangle of any size.

All its work is counted, so the same rules are chosen on every machine.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Collection, Iterator, Mapping
from itertools import chain, pairwise

from chaseterm.analysis.breaking import smallest
from chaseterm.analysis.graph.components import Component
from chaseterm.analysis.graph.cycles import CycleFinder
from chaseterm.analysis.graph.positions import PositionGraph
from chaseterm.model.classes import Classes
from chaseterm.model.jobs import Job
from chaseterm.model.templates import CompactRule

_SAMPLE = 200  # cycles of one component that are looked at before some rules are taken out
_MOST_TO_IMPROVE = 8


def tangles(
    rules: Mapping[int, CompactRule], inventors: Collection[int], oblivious: bool, job: Job
) -> Iterator[TangleGraph]:
    """Of the cycles on which these inventors invent. No two share a rule."""
    special = PositionGraph(rules, oblivious).find_components(job.check).special
    parts = [part for part in special if any(id_ in inventors for id_ in part.inventors)]
    joined, groups = Classes[int](), dict[int, dict[int, CompactRule]]()
    for one, other in chain.from_iterable(pairwise(part.rules) for part in parts):
        joined.unite(one, other)
    for id_ in filter(set().union(*(part.rules for part in parts)).__contains__, rules):
        groups.setdefault(joined.find(id_), {})[id_] = rules[id_]
    for group in groups.values():
        yield TangleGraph(group, {id_ for id_ in group if id_ in inventors}, oblivious, job)


class TangleGraph:
    def __init__(
        self, rules: Mapping[int, CompactRule], inventors: set[int], oblivious: bool, job: Job
    ) -> None:
        self.rules, self._inventors, self._job = rules, inventors, job
        self._place = {id_: place for place, id_ in enumerate(rules)}
        self._present = dict(rules)
        self._graph = PositionGraph(self._present, oblivious)
        self.is_least = False  # no fewer rules than those that were cut would do

    def cut(self, may_go: Callable[[int], bool], harm: Callable[[int], int]) -> list[int]:
        """Takes out rules of which none is needless, and gives them in order.

        A cycle with no rule that may go is left. Of two rules that do as well, the one goes that
        does less harm.
        """
        chosen: list[int] = []
        while components := self._open():
            cycles = (self._cycles(*pair, may_go) for pair in components)
            for id_ in self._most_used(list(chain.from_iterable(cycles)), harm):
                self.take_out(id_)
                chosen.append(id_)
        chosen.sort(key=harm)
        best = {id_ for id_ in reversed(chosen) if not self.admits(id_, self.rules[id_])}

        def cycle_without(removed: set[int]) -> list[int]:
            self._keep_all_but(removed)
            found = (self._cycles(part, own[:1], may_go)[0] for part, own in self._open())
            shortest: list[int] = min(found, key=len, default=[])
            return sorted(shortest, key=harm)

        self.is_least = len(best) <= 1
        if 1 < len(best) <= _MOST_TO_IMPROVE:
            best, self.is_least = smallest(best, cycle_without)
            self._keep_all_but(best)
        return sorted(best, key=self._place.__getitem__)

    def admits(self, id_: int, version: CompactRule) -> bool:
        """Puts it in the place of a rule that is out, unless that closes a cycle."""
        self._put_in(id_, version)
        if is_cyclic := bool(self._open()):
            self.take_out(id_)
        return not is_cyclic

    def take_out(self, id_: int) -> None:
        self._graph.remove(id_)
        del self._present[id_]

    def _put_in(self, id_: int, version: CompactRule) -> None:
        self._present[id_] = version
        self._graph.add(id_)

    def _keep_all_but(self, removed: set[int]) -> None:
        for id_ in self.rules.keys() - self._present.keys() - removed:
            self._put_in(id_, self.rules[id_])
        for id_ in self._present.keys() & removed:
            self.take_out(id_)

    def _open(self) -> list[tuple[Component, list[int]]]:
        """The components that are still to be broken, each with its inventors."""
        self._job.check()
        special = self._graph.find_components(self._job.check).special
        found = ((part, self._inventors.intersection(part.inventors)) for part in special)
        return [(part, sorted(own, key=self._place.__getitem__)) for part, own in found if own]

    def _cycles(
        self, component: Component, inventors: list[int], may_go: Callable[[int], bool]
    ) -> list[list[int]]:
        """Of some short cycles, the rules that may go."""
        finder, cycles = CycleFinder(self._graph, self._place.__getitem__), []
        for id_ in inventors[:: 1 + len(inventors) // _SAMPLE]:
            self._job.check()
            cycles.append(list(filter(may_go, finder.through_inventor(id_, component).rules)))
            if not cycles[-1]:
                self._inventors.discard(id_)
        return cycles

    def _most_used(self, cycles: list[list[int]], harm: Callable[[int], int]) -> Iterator[int]:
        """Rules that break half of them. By then the rest are a poor sample of what is left."""
        cycles = list(filter(None, cycles))
        enough, uses = len(cycles) // 2, Counter(chain.from_iterable(cycles))
        while len(cycles) > enough:
            most = max(uses.values())
            tied = (id_ for id_, count in uses.items() if count == most)
            yield (best := min(tied, key=lambda id_: (harm(id_), -self._place[id_])))
            uses.subtract(chain.from_iterable(cycle for cycle in cycles if best in cycle))
            cycles = [cycle for cycle in cycles if best not in cycle]
