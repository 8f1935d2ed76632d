"""chaseterm: does the chase of these rules stop?

The names in `__all__` are the whole public interface. Every submodule is private.
"""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from chaseterm.api.checking import check
    from chaseterm.api.classifying import Classification, Membership, classify
    from chaseterm.api.report import (
        Baseline,
        Blame,
        Count,
        Diagnostic,
        Related,
        Report,
        Stats,
        Witness,
    )
    from chaseterm.api.sizing import Firings, Size, size

__all__ = [
    "Baseline",
    "Blame",
    "Classification",
    "Count",
    "Diagnostic",
    "Firings",
    "Membership",
    "Related",
    "Report",
    "Size",
    "Stats",
    "Witness",
    "check",
    "classify",
    "size",
]
__version__ = "0.1.0"

# Of `chaseterm.api`. The other names are in `report`.
_MODULES = {
    "check": "checking",
    **dict.fromkeys(["Classification", "Membership", "classify"], "classifying"),
    **dict.fromkeys(["Firings", "Size", "size"], "sizing"),
}


def __getattr__(name: str) -> Any:
    """Loads the library on first use, so that each command pays only for what it needs."""
    if name not in __all__:
        raise AttributeError(f"module 'chaseterm' has no attribute {name!r}")
    from importlib import import_module

    return getattr(import_module(f"chaseterm.api.{_MODULES.get(name, 'report')}"), name)
