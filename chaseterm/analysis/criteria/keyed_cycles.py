"""The linear rules' cycles once more, now that there is time to follow the EGDs on the rows."""

from __future__ import annotations

from chaseterm.analysis.criteria import kept_shapes, simple_linear
from chaseterm.analysis.linear.focus import Focus
from chaseterm.analysis.linear.kept import KeptShapes
from chaseterm.analysis.result import Result
from chaseterm.analysis.search.inquiry import Inquiry


def search(inquiry: Inquiry) -> Result | None:
    if not inquiry.egds or inquiry.program.chase == "restricted":
        return None
    focus, kept = inquiry.focus, KeptShapes()
    if inquiry.assumes == "any":  # whether known rows start a cycle too is asked afterwards
        focus = Focus(
            focus.index, focus.positions, focus.setting._replace(own_rows=None), focus.order
        )
    found = simple_linear.search(focus, kept) or kept_shapes.search(focus, kept)
    endless = [finding for finding in found.findings if finding.proof] if found else []
    return Result(findings=endless) if endless else None
