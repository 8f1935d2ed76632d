"""An EGD that the rows cannot satisfy."""

from __future__ import annotations

from chaseterm.model.errors import InputError
from chaseterm.model.rules import Constant


class Clash(InputError):
    """Has no place yet: `rule` counts the rules that were given, and then the EGDs."""

    def __init__(self, one: Constant, other: Constant, rule: int) -> None:
        pair = f'"{one.text}" and "{other.text}"'
        super().__init__(f"the chase fails: an EGD equates the constants {pair}")
        self.pair, self.rule = (one, other), rule
        self.others: list[Clash] = []  # that were demanded at the same time
