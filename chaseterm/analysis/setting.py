"""What the engine is asked, besides the rules."""

from __future__ import annotations

from typing import NamedTuple

from chaseterm.model.answers import Assumption, Chase, Order
from chaseterm.model.gaps import Gap
from chaseterm.model.limits import Limits
from chaseterm.model.proofs import Variant
from chaseterm.model.rules import Predicate
from chaseterm.model.source import Rows


class Setting(NamedTuple):
    chase: Chase = "semi-oblivious"
    assumes: Assumption = "any"
    own_rows: Rows | None = None  # the rule files' facts and imports
    data_rows: Rows | None = None  # the connected data
    rows_version: object = 0  # changes when either may answer otherwise
    limits: Limits = Limits()
    materialise: bool = False  # leave the whole question to a chase
    gaps: tuple[Gap, ...] = ()  # in what was read
    order: Order = "datalog-first"
    imported: frozenset[Predicate] = frozenset()  # a witness is best told in these
    outputs: frozenset[Predicate] | None = None  # if the engine keeps only what these need

    @property
    def variant(self) -> Variant:
        return Variant.of(self.chase, self.order)

    @property
    def needs_feeders(self) -> bool:
        """Under `any` a row can be put right on a cycle, so what leads there is of no interest."""
        return bool(self.assumes != "any" or self.own_rows or self.data_rows)
