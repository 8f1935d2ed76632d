"""What the text that names a source says: its kind, and which parts of it are secret."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable
from pathlib import Path
from typing import Literal

from chaseterm.data.open_files import first_bytes
from chaseterm.model.paths import is_network_path

Kind = Literal[
    "url", "spark", "folder", "table", "archive", "sqlite", "duckdb", "snapshot", "facts"
]

_SPARK = re.compile(r"(spark:|sc://|local(-cluster)?\[[^\]]*\](\?|$))")
_SECRET_SETTING = re.compile(
    r"""(?ix) ( (?:^|[?&;\s/]) [\w.-]*? (?:pass|pwd|token|secret|key|credential|odbc_connect)
        [\w.-]* \s*=\s* ) ( '[^']*' | [^&]* )"""
)
# With or without a scheme, but not after a drive's letter.
_URL_PASSWORD = re.compile(r"(?s)(://[^:/]*:|^(?!.*://)(?![A-Za-z]:[\\/])[^:/\\]*:)(.*)(?=@)")
# As a URL stands in a shell script, a .env file or a Java program's settings.
_PASTED = re.compile(
    r"""(?sx) \s* (?: (?:export\s+|set\s+|\$env:)? [\w.]+ \s* (?:=|:\s) \s* )? (["'`]?)
        (?:jdbc:)? ( [A-Za-z][\w+.-]+ :// .*? ) \1 [;,]? \s*"""
)
_KINDS_BY_SUFFIX: dict[Kind, tuple[str, ...]] = {
    "archive": (".tar", ".tar.gz", ".tgz"),
    "table": (".csv", ".tsv", ".parquet", ".csv.gz", ".tsv.gz", ".parquet.gz"),
    "sqlite": (".sqlite", ".sqlite3", ".db", ".db3"),
    "duckdb": (".duckdb", ".ddb"),
    "snapshot": (".json",),
}


def is_address(spec: str) -> bool:
    """Whether it names a server, well or badly, and not a path."""
    if "://" in spec or _SPARK.match(spec) or re.search(r"(?i)(password|pwd)\s*=", spec):
        return True
    return bool(_URL_PASSWORD.search(spec)) and not os.path.lexists(spec)


def normalised(spec: str) -> str:
    """A URL without what may have been pasted along with it. Anything else stays as it is."""
    pasted = _PASTED.fullmatch(spec)
    return pasted[2] if pasted else spec


def path_of(spec: str, base: Path | None) -> Path:
    return (base or Path()) / os.path.expanduser(spec)


def kind_of(spec: str, base: Path | None = None) -> Kind:
    """A file's first bytes count for more than its name."""
    if is_address(spec):
        return "spark" if _SPARK.match(spec) else "url"
    path = path_of(spec, base)
    if os.path.isdir(path):
        return "folder"
    top = first_bytes(path)
    if top.startswith(b"SQLite format 3\0"):
        return "sqlite"
    if top[8:12] == b"DUCK" and b"\0" in top:
        return "duckdb"
    for kind, suffixes in _KINDS_BY_SUFFIX.items():
        if path.name.lower().endswith(suffixes):
            return kind
    return "snapshot" if re.match(rb'\s*\{\s*"', top) else "facts"


def needs_trust(spec: str) -> bool:
    """Whether using it connects somewhere or reads the environment."""
    return is_address(spec) or "${" in spec or is_network_path(spec)


def redact(spec: str) -> str:
    """The text with anything that may be a password replaced by `***`."""
    if not is_address(spec):
        return spec
    # The two kinds of secret may overlap, so both are looked for in the original.
    spans = [m.span(2) for p in (_URL_PASSWORD, _SECRET_SETTING) for m in p.finditer(spec)]
    pieces, done = [], 0
    for start, end in sorted(spans):
        if start > done:
            pieces += [spec[done:start], "***"]
        done = max(done, end)
    return "".join(pieces) + spec[done:]


def secrets_of(spec: str) -> list[str]:
    from urllib.parse import unquote

    found = [m[2] for p in (_URL_PASSWORD, _SECRET_SETTING) for m in p.finditer(spec)]
    found += [piece for secret in found for piece in re.split("[@;]", secret)]
    return found + [unquote(secret) for secret in found]


def scrub(message: str, secrets: Iterable[str]) -> str:
    """For what a driver says, which may repeat what it was given."""
    for secret in sorted(filter(None, secrets), key=len, reverse=True):
        # A very short one is hidden only as a word, or no word of the message would survive.
        pattern = re.escape(secret) if len(secret) > 3 else rf"(?<!\w){re.escape(secret)}(?!\w)"
        message = re.sub(pattern, "***", message)
    return message
