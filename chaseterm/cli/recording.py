"""`chaseterm check --write-baseline`."""

from __future__ import annotations

import sys
from collections.abc import Sequence
from pathlib import Path

from chaseterm.api.checking import Checked
from chaseterm.assist.phrases import plural
from chaseterm.generate.files import write_files
from chaseterm.model.errors import InputError
from chaseterm.workspace.baselines import Records, read_baseline, text_of


def earlier_records(path: Path) -> Records:
    """Refuses a file of another kind, such as a rule file that was meant as a PATH."""
    if not path.is_file() or not path.stat().st_size:
        return {}
    try:
        return read_baseline(path)
    except InputError as error:
        message = f"left unchanged, since only a baseline is replaced: {error.message}"
        raise InputError(message, error.file, error.line, error.column) from None


def write_baseline(
    path: Path, results: Sequence[Checked], earlier: Records, is_every_set: bool
) -> None:
    """All the results, or none. The earlier entries of what was not checked are kept."""
    records = {name: own for name, own in earlier.items() if not (is_every_set and name)}
    for report, rule_set, _ in results:
        if rule_set is None or report.baseline is None or report.baseline.obstacle:
            print(f"error: {path} was not written, since the check is incomplete", file=sys.stderr)
            return
        if rule_set.options.is_part:
            raise InputError(
                f"{path} was not written: the PATHs are only a part of the rule set "
                f"`{rule_set.options.set_name}`; name all its files, or none"
            )
        records.update(rule_set.baseline or {})
    write_files({path: [text_of(records)]}, force=True)
    count = sum(own.inventing.total() + own.carrying.total() for own in records.values())
    print(f"wrote {path}: {plural(count, 'rule')} on cycles", file=sys.stderr)


def note_strays(results: Sequence[Checked]) -> None:
    """After a check of every rule set: a baseline's entries for sets that are not there."""
    rule_sets = [checked.rule_set for checked in results if checked.rule_set]
    names = {rule_set.options.set_name for rule_set in rule_sets}
    strays = {name for s in rule_sets for name in s.baseline or () if name and name not in names}
    for name in sorted(strays) if len(rule_sets) == len(results) else ():
        note = f"the baseline's entries for {name!r} no longer apply: there is no such rule set"
        print(f"note: {note}", file=sys.stderr)
