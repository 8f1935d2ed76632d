"""Reads together the files of a rule set whose meaning depends on each other, as in SQL or OWL."""

from __future__ import annotations

import os
from collections.abc import Sequence
from pathlib import Path

from chaseterm.model.jobs import Job
from chaseterm.syntax.blocks import Block
from chaseterm.syntax.dialect import Dialect, ScannedFile
from chaseterm.syntax.document import Document
from chaseterm.workspace.files import RuleFile


def joint_readings(files: Sequence[RuleFile], job: Job | None) -> dict[RuleFile, Block]:
    groups: dict[Dialect, dict[RuleFile, Document]] = {}
    for file in files:
        if (document := file.document).scanned is not None:
            groups.setdefault(document.dialect, {})[file] = document
    readings = {}
    for dialect, group in groups.items():
        if len(group) == 1:  # its document has read it alone
            continue
        scanned = [
            ScannedFile(file.name, file.path and Path(os.path.abspath(file.path)), document.scanned)
            for file, document in group.items()
        ]
        for file, reading in zip(group, dialect.read_together(scanned, job), strict=True):
            readings[file] = group[file].add_reading(reading)
    return readings
