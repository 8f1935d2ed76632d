"""Weak acyclicity of the rules that can fire: a join needs rows in every one of its atoms."""

from __future__ import annotations

from chaseterm.analysis.criteria.support import SURVIVES
from chaseterm.analysis.result import Result
from chaseterm.analysis.search.inquiry import Inquiry
from chaseterm.model.methods import SUPPORT


def search(inquiry: Inquiry) -> Result | None:
    return None if inquiry.cycles.inventing else inquiry.skolem_stops(SUPPORT, SURVIVES)
