"""Quick fixes. None is offered until the edited rules have been analysed."""

from chaseterm.assist.fixes.offering import cycle_fixes, fixes_at, size_fixes
from chaseterm.assist.fixes.proposal import Fix

__all__ = ["Fix", "cycle_fixes", "fixes_at", "size_fixes"]
