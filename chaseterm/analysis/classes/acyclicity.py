"""The criteria that `check` uses, each on its own and to its end, on every database."""

from __future__ import annotations

from collections.abc import Callable, Collection, Generator
from functools import cached_property

from chaseterm.analysis.chase.meter import Meter
from chaseterm.analysis.chase.saturation import Saturation
from chaseterm.analysis.chase.store import Fact
from chaseterm.analysis.chase.terms import Birth, Values
from chaseterm.analysis.classes.breach import Breach, Rules, first_of
from chaseterm.analysis.criteria.joint_acyclicity import cyclic_rules
from chaseterm.analysis.graph.positions import PositionGraph
from chaseterm.analysis.questions import Wish
from chaseterm.analysis.search.inquiry import Compiled, Inquiry
from chaseterm.analysis.search.msa import summary_cycles
from chaseterm.analysis.search.nesting import Nesting
from chaseterm.analysis.search.race import race
from chaseterm.analysis.search.worst_case import blurred_start
from chaseterm.analysis.setting import Setting
from chaseterm.model.limits import Limits
from chaseterm.model.outcome import Start
from chaseterm.model.rules import Feature


def weakly_acyclic(rules: Rules, graph: PositionGraph) -> Breach | None:
    """`graph` is that of the rules."""
    reason = "a value that it invents can return to a position that it was made from"
    return first_of(rules, (part.inventors for part in graph.components.special), reason)


class Acyclicity:
    """Its methods raise `Full` or `BudgetSpent` if they cannot finish."""

    def __init__(self, rules: Rules, limits: Limits, meter: Meter) -> None:
        features = frozenset[Feature]().union(*(rule[0].features for rule in rules.values()))
        wish = Wish("semi-oblivious", Setting(limits=limits), (), features)
        self._inquiry = Inquiry(Compiled(rules, wish, meter), Start(), "datalog-first")

    @cached_property
    def _suspects(self) -> list[int]:
        """Only these can be on a cycle of the other two criteria."""
        self._inquiry.suspects = cyclic_rules(self._inquiry, float("inf"))
        return self._inquiry.suspects

    def joint(self) -> Breach | None:
        reason = "a value that it invents can lead to a match of its body, going by positions"
        return self._breach(reason, lambda: self._suspects)

    def summarising(self) -> Breach | None:
        reason = "in a summary of the worst database's chase, it feeds on its own values"
        return self._breach(reason, lambda: self._run(self._summarise()))

    def faithful(self) -> Breach | None:
        reason = (
            "on the worst database, it invents a value from an earlier one of the same variable"
        )
        return self._breach(reason, lambda: self._run(self._chase()))

    def _breach(self, reason: str, find: Callable[[], Collection[int]]) -> Breach | None:
        inquiry = self._inquiry
        if inquiry.computing:  # the stand-ins for such rules prove nothing
            computing = (i for i, rule in enumerate(inquiry.rules) if rule.computed)
            return Breach(inquiry.ids[next(computing)], reason)
        cyclic = self._suspects and find()
        return Breach(inquiry.ids[min(cyclic)], reason) if cyclic else None

    def _run(self, search: Generator[None, None, Collection[int]]) -> Collection[int]:
        (cyclic,) = race([search], self._inquiry.meter)
        return cyclic

    @cached_property
    def _worst_database(self) -> list[Fact]:
        inquiry = self._inquiry
        return list(inquiry.meter.each(blurred_start(inquiry, inquiry.slice), 1))

    def _summarise(self) -> Generator[None, None, Collection[int]]:
        return summary_cycles(self._inquiry.network, self._worst_database, self._inquiry.max_atoms)

    def _chase(self) -> Generator[None, None, Collection[int]]:
        inquiry = self._inquiry
        nesting = Nesting()

        def invent(birth: Birth, count: int) -> Values:
            nulls = inquiry.program.terms.invent(birth, count)
            nesting.add(birth, nulls)
            return nulls

        chase = Saturation(inquiry.network, self._worst_database, inquiry.max_atoms, invent=invent)
        for _ in chase.rounds():
            if nesting.cyclic:
                break
            yield
        return nesting.cyclic
