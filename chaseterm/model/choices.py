"""Which chase is asked about, on which databases. Several places may each say a part of it."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

from chaseterm.model.answers import (
    ASSUMPTIONS,
    CHASE_NAMES,
    ENGINE_ORDERS,
    ORDERS,
    Assumption,
    Chase,
    EngineName,
    Order,
)

# As options, comments, the configuration and an editor's settings have them.
SETTINGS: dict[str, tuple[str, ...]] = {
    "assume": ASSUMPTIONS,
    "chase": tuple(CHASE_NAMES),
    "order": ORDERS,
    "engine": tuple(ENGINE_ORDERS),
}


class Choices(NamedTuple):
    """None leaves it to the next place."""

    chase: Chase | None = None
    order: Order | None = None
    assume: Assumption | None = None
    engine: EngineName | None = None  # which reads the imports

    @staticmethod
    def of(setting: Callable[[str], Any]) -> Choices:
        """Is given the value of each of `SETTINGS`. An engine stands for a chase and an order."""
        engine = setting("engine")
        return Choices(
            CHASE_NAMES.get(setting("chase"), engine and "restricted"),
            setting("order") or ENGINE_ORDERS.get(engine),
            setting("assume"),
            engine,
        )

    def over(self, other: Choices) -> Choices:
        return Choices._make(own or theirs for own, theirs in zip(self, other, strict=True))
