"""The names of operations. One that Nemo has goes by its name there, in upper case: `+`, `<=`,
`CONCAT`, `#MIN`. A reader marks those of other engines, so that none is taken for more than it is.
"""

_ALIKE, _FOREIGN = "~", "?"
_VOLATILE = frozenset({"RAND", "UUID", "STRUUID", "NOW", "BNODE", "FORMAT"})
PARAMETER = "$"  # one value, which each run can set. Its operand is its name


def alike(operator: str) -> str:
    """It does what Nemo's does wherever that gives a value. Elsewhere it may give one too."""
    return _ALIKE + operator


def foreign(operator: str) -> str:
    """Nothing is known of it."""
    return _FOREIGN + operator


def is_alike(operator: str) -> bool:
    return operator.startswith(_ALIKE)


def is_pure(operator: str) -> bool:
    """Whether its operands are known to settle its value. Those of an aggregate do not."""
    name = plain(operator)
    return bool(name) and name[0] not in (_FOREIGN, "#") and name not in _VOLATILE


def is_aggregate(operator: str) -> bool:
    return plain(operator).startswith("#")


def as_written(operator: str) -> str:
    """For messages, and so only roughly."""
    name = plain(operator)
    return name.lower() if is_aggregate(name) else name.removeprefix(_FOREIGN)


def plain(operator: str) -> str:
    return operator.removeprefix(_ALIKE)
