"""Every `method` that a report can name, and what it means."""

from typing import NamedTuple


class Method(NamedTuple):
    name: str  # as reports give it
    meaning: str  # one sentence


WEAK_ACYCLICITY = Method(
    "weak-acyclicity",
    "The answer follows from the columns that values are copied between: the chase can only "
    "go on for ever if an invented value can return to a column that it was made from.",
)
SUPPORT = Method("support", "The rules have a cycle, but no row that is assumed can lead into it.")
SHAPES = Method(
    "shapes",
    "Each rule reads one atom, so following which columns of a row are equal settles the "
    "question exactly.",
)
LINEAR_SUBSET = Method(
    "linear-subset",
    "The rules with one body atom never stop on their own, and the others cannot stop them.",
)
JOINT_ACYCLICITY = Method(
    "joint-acyclicity",
    "No invented value can reach all the columns that a join needs to invent another like it.",
)
BOUNDED_VALUES = Method(
    "bounded-values",
    "The values that go round stay in a finite range, or one of them moves toward a bound on "
    "every way round.",
)
LOOP_FREE_ROWS = Method(
    "loop-free-rows",
    "Each way round takes a step along the known rows, and no loop in them can be reached.",
)
MSA = Method(
    "msa",
    "In a summary of the chase on the worst database, no kind of invented value leads to "
    "another of its own kind.",
)
MFA = Method(
    "mfa",
    "The chase stops on the worst database, and no invented value is made from one of its "
    "own kind.",
)
CRITICAL_INSTANCE = Method(
    "critical-instance",
    "The chase stops on the worst database, although some rule feeds on its own values a few "
    "times.",
)
DATA_CHASE = Method("data-chase", "The chase was run on the known rows, and it stopped.")
EVALUATION = Method(
    "evaluation",
    "The rules were run on the known rows, with their arithmetic, negation and equalities, and "
    "they stopped.",
)
SINGULARISATION = Method(
    "singularisation",
    "The chase stops even if every join also matches all the values that an EGD may make one.",
)
PUMP = Method(
    "pump", "Some facts derive a copy of themselves with newer values, and so on for ever."
)
ALL_BRANCHES = Method(
    "all-branches",
    "Whichever alternatives are taken, some facts derive a copy of themselves with a newer value.",
)
RMFA = Method(
    "rmfa",
    "The chase stops on the worst case once the firings whose head is sure to be satisfied "
    "already are left out.",
)
RPC = Method(
    "rpc",
    "Some facts derive a copy of themselves with newer values, and no order of firing can "
    "satisfy the heads on the way otherwise.",
)
DRIFT = Method(
    "drift",
    "Some facts derive a copy of themselves with numbers shifted by a fixed amount, longer texts "
    "or newer values, and every condition on the way holds on every lap.",
)
MATERIALISE = Method(
    "materialise",
    "The chase was run until it stopped, or grew deeper than any finite chase of these rules.",
)
BUDGET = Method(
    "budget", "The time or the memory allowed ran out before any criterion settled the question."
)
UNDECIDED = Method(
    "undecided", "Every criterion was tried, and none proved the chase finite or infinite."
)
NONE = Method("none", "The input has an error, so no criterion was tried.")

METHODS = {value.name: value for value in list(globals().values()) if isinstance(value, Method)}
