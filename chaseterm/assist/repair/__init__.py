"""Repairs all the cycles of a rule set, in memory."""

from chaseterm.assist.repair.kinds import KINDS, SAFE_KINDS, kinds_for
from chaseterm.assist.repair.repairing import Edit, Repair, repair, take_up

__all__ = ["KINDS", "SAFE_KINDS", "Edit", "Repair", "kinds_for", "repair", "take_up"]
