"""`syntax-error`: a file or a configuration that cannot be read. Readers add the statements."""

from __future__ import annotations

from collections.abc import Iterator

from chaseterm.assist.diagnostic import Diagnostic
from chaseterm.assist.diagnostics.inputs import from_gap
from chaseterm.model.gaps import FAULTS
from chaseterm.workspace.rule_set import RuleSet


def diagnose(rule_set: RuleSet) -> Iterator[Diagnostic]:
    for gap in rule_set.file_gaps():
        if gap.kind in FAULTS:
            yield from_gap(rule_set, gap, "syntax-error", "error")
