"""The names of operations. One that Nemo has goes by its name there, in upper case: `+`, `<=`,
`CONCAT`, `#MIN`. A reader marks those of other engines, so that none is taken for more than it is.
"""

_ALIKE, _FOREIGN = "~", "?"


def alike(operator: str) -> str:
    """It does what Nemo's does wherever that gives a value. Elsewhere it may give one too."""
    return _ALIKE + operator


def foreign(operator: str) -> str:
    """Nothing is known of it."""
    return _FOREIGN + operator


def is_alike(operator: str) -> bool:
    return operator.startswith(_ALIKE)


def plain(operator: str) -> str:
    return operator.removeprefix(_ALIKE)
