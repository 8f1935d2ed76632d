"""A real chase, with indexed joins. The costly criteria run on the same engine."""

from chaseterm.analysis.chase.consequences import consequences
from chaseterm.analysis.chase.entailment import entails
from chaseterm.analysis.chase.run import ChaseResult, TraceStep, run_chase

__all__ = ["ChaseResult", "TraceStep", "consequences", "entails", "run_chase"]
