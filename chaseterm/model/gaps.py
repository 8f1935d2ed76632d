"""What a step skipped, guessed, merged or could not read.

A gap blocks every proof that does not list its kind as one that it survives.
"""

from __future__ import annotations

from enum import Enum, auto
from typing import NamedTuple


class GapKind(Enum):
    BAD_INPUT = auto()  # a file, a statement or a configuration with an error
    FAILED_SOURCE = auto()  # the connected data cannot be read

    UNSUPPORTED_CONSTRUCT = auto()  # a statement means more than its rules say
    PASSED_OVER_FILE = auto()  # a file that may hold rules is not in the rule set
    STILL_LOADING = auto()  # an editor has yet to read or analyse the files
    GUESSED_DIALECT = auto()  # another reading of the text may have another verdict

    # Rows that may be there: not read yet, taken for a title, in a table of nearly the right name,
    # or with values that may equal what they were kept apart from.
    DOUBTFUL_ROWS = auto()
    GUESSED_ROWS = auto()  # rows that were counted and may be none, such as a header
    GUESSED_KINDS = auto()  # a cell was taken for a number or for a text, by its spelling
    MERGED_VALUES = auto()  # one value here, and perhaps two to the engine: `a` and `"a"`
    SPLIT_CONSTANTS = auto()  # two in the rules here, and perhaps one to the engine: 1.5 and 1.50
    EQUAL_NULLS = auto()  # SQL NULLs were taken for one value
    OVERLOOKED_ROWS = auto()  # the engine may not see that they satisfy a head

    # In the way of a proof that was made without the EGDs.
    EGD_ON_CYCLE = auto()  # one can merge the values that go round
    EGD_BEFORE_CYCLE = auto()  # one can merge values on their way to a cycle
    EGD_ON_ROWS = auto()  # one can merge values of the assumed rows


# The input is refused: the command exits with 2.
FAULTS = frozenset({GapKind.BAD_INPUT, GapKind.FAILED_SOURCE})
# The rules that were analysed may not be those that were meant.
ABOUT_TEXT = FAULTS | {
    GapKind.UNSUPPORTED_CONSTRUCT,
    GapKind.PASSED_OVER_FILE,
    GapKind.STILL_LOADING,
    GapKind.GUESSED_DIALECT,
}
# What was analysed has all the real rows and equalities, and perhaps more.
SURPLUS = frozenset(
    {GapKind.GUESSED_ROWS, GapKind.MERGED_VALUES, GapKind.EQUAL_NULLS, GapKind.OVERLOOKED_ROWS}
)
ABOUT_ROWS = SURPLUS | {GapKind.DOUBTFUL_ROWS}
ABOUT_EGDS = frozenset({GapKind.EGD_ON_CYCLE, GapKind.EGD_BEFORE_CYCLE, GapKind.EGD_ON_ROWS})


# In a reason, stands for where its statement is. The analysis knows no lines.
PLACE = "{place}"


class Gap(NamedTuple):
    kind: GapKind
    reason: str  # a clause that names the cause, and the setting that settles it if one does
    file: str | None = None  # as messages show it
    line: int = 1
    statement: int | None = None  # the id of the one that is in the way
