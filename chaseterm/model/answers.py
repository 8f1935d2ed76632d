"""The parts of every answer."""

from typing import Literal, get_args

Verdict = Literal["terminates", "does-not-terminate", "unknown"]
Holds = Literal["yes", "no", "unknown"]  # whether rules are in a class
Chase = Literal["semi-oblivious", "restricted", "oblivious"]
Order = Literal["datalog-first", "any"]  # in which the restricted chase applies its rules
EngineName = Literal["nemo", "rulewerk", "vlog", "graal"]
Assumption = Literal["any", "sources", "data"]
Severity = Literal["error", "warning", "information"]
Standing = Literal["known", "new"]  # of a cycle, to a baseline

CHASES: tuple[Chase, ...] = get_args(Chase)
CHASE_NAMES: dict[str, Chase] = {
    **{chase: chase for chase in CHASES},
    "skolem": "semi-oblivious",
    "standard": "restricted",
}
ORDERS: tuple[Order, ...] = get_args(Order)
# Each of them runs the restricted chase.
ENGINE_ORDERS: dict[EngineName, Order] = {
    "nemo": "any",
    "rulewerk": "datalog-first",
    "vlog": "datalog-first",
    "graal": "any",
}
ASSUMPTIONS: tuple[Assumption, ...] = get_args(Assumption)

# The diagnostics' codes. Each has a module and a page of its name in assist/diagnostics/.
CYCLE_CODES = ("non-terminating-cycle", "latent-cycle", "unproven-cycle")
CODES = (
    *CYCLE_CODES,
    "syntax-error",
    "unsupported-construct",
    "arity-mismatch",
    "data-unavailable",
    "likely-typo",
    "huge-chase",
    "unstratified-negation",
)
