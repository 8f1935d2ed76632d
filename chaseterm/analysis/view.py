"""What people's tools may ask about the rules. It changes nothing, and shows no graph's insides."""

from __future__ import annotations

from chaseterm.analysis.graph.positions import PositionGraph
from chaseterm.analysis.graph.rule_index import RuleIndex
from chaseterm.model.rules import Rule
from chaseterm.model.templates import expand


class RuleView:
    def __init__(self, index: RuleIndex, positions: PositionGraph) -> None:
        self._index, self._positions = index, positions

    def rule(self, id_: int) -> Rule:
        return expand(self._index.rules[id_])
