"""`unsupported-construct`: a file passed over, or a guessed dialect. Readers add the statements."""

from __future__ import annotations

from collections.abc import Iterator

from chaseterm.assist.diagnostic import Diagnostic
from chaseterm.assist.diagnostics.inputs import from_gap, top_of
from chaseterm.model.gaps import FAULTS, GapKind
from chaseterm.workspace.rule_set import RuleSet

_CODE = "unsupported-construct"


def diagnose(rule_set: RuleSet) -> Iterator[Diagnostic]:
    gaps = [gap for gap in rule_set.file_gaps() if gap.kind not in FAULTS]
    yield from (from_gap(rule_set, gap, _CODE, "warning") for gap in gaps)
    warned = {gap.file for gap in gaps if gap.kind is GapKind.GUESSED_DIALECT}
    for file in rule_set.files:
        if file.detected.is_guess and file.name not in warned:
            headline = (
                f"the dialect is a guess: this file was read as {file.document.dialect.name}; "
                "name it with `--dialect`, or with `dialect` in chaseterm.toml"
            )
            yield Diagnostic(_CODE, "information", top_of(file.document), headline)
