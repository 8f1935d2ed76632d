"""The three parts of every answer."""

from typing import Literal, get_args

Verdict = Literal["terminates", "does-not-terminate", "unknown"]
Chase = Literal["semi-oblivious", "restricted", "oblivious"]
Assumption = Literal["any", "sources", "data"]
Severity = Literal["error", "warning", "information"]

CHASES: tuple[Chase, ...] = get_args(Chase)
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
)
