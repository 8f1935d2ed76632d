"""Tells a file of facts among a folder's tables, in any dialect, without parsing it."""

from __future__ import annotations

import io
import re

from chaseterm.data.files.data_file import LONGEST_LINE, DataFile
from chaseterm.model.encoding import sniff_encoding
from chaseterm.model.jobs import Job

_TOP_BYTES = 1 << 16
_QUOTED_OR_COMMENT = r'"(?:[^"\\\n]|\\.)*"|(?<!\S)(?:%|#|//).*'
# Atoms that open a line and end in a full stop, unlike a call in a program.
_FACT = (
    r"(?m)^[ \t]*(?:\[[^]\n]*\][ \t]*)?[^\s(),=]+[ \t]*\([^()]*\)"
    r"(?:\s*,\s*[^\s(),=]+\([^()]*\))*\s*\.(?!\w)|^@facts\b"
)
_RULE = r"\)\s*(?::-|->|<-|[→⟶⇒←])"
_NAME = r'(?<![\w-])([\w-]+)[>"]?\s*\('


def names_of_facts(file: DataFile, job: Job) -> set[str]:
    """Without prefixes, and perhaps with other words. Empty if its top has rules, or no facts."""
    with file.open() as (stream, _):
        raw = stream.read(_TOP_BYTES)
    sniffed = sniff_encoding(raw)
    codec = sniffed.codec if sniffed else "utf-8"
    top = re.sub(_QUOTED_OR_COMMENT, '""', raw.decode(codec, "replace").lstrip("\ufeff"))
    if "\0" in top or re.search(_RULE, top) or not re.search(_FACT, top):
        return set()
    names: set[str] = set()
    with file.open() as (stream, _):
        text = io.TextIOWrapper(stream, codec, "replace")
        while piece := text.read(1 << 20) + text.readline(LONGEST_LINE):
            job.check()
            names.update(re.findall(_NAME, piece))
    return names
