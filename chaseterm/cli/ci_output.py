"""Reports in the formats that CI services read: SARIF 2.1.0 and GitHub's workflow commands."""

from __future__ import annotations

import json
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from functools import cache
from hashlib import sha256
from typing import Any

from chaseterm import __version__
from chaseterm.api.checking import Checked
from chaseterm.api.report import BAD_INPUT, Diagnostic, Related, Report
from chaseterm.assist.baseline.entries import entries_of
from chaseterm.assist.diagnostics.explanations import page_of, summary_of
from chaseterm.cli.ci_paths import repository_path, repository_uri
from chaseterm.model.answers import CODES

_SARIF_LEVELS = {"error": "error", "warning": "warning", "information": "note"}
_SARIF_STATES = {"known": "unchanged", "new": "new"}
_GITHUB_LEVELS = {"error": "error", "warning": "warning", "information": "notice"}
# A square bracket would start a link, and a brace a placeholder.
_SARIF_ESCAPES = str.maketrans({"\\": "\\\\", "[": "\\[", "]": "\\]", "{": "{{", "}": "}}"})
_MESSAGE_ESCAPES = {ord(character): f"%{ord(character):02X}" for character in "%\r\n"}
_PROPERTY_ESCAPES = {ord(character): f"%{ord(character):02X}" for character in "%\r\n:,"}


def github(report: Report) -> str:
    lines, path_of = [], cache(repository_path)
    # GitHub shows only ten annotations of a level, which known cycles must not use up.
    for found in (found for found in report.diagnostics if found.baseline != "known"):
        place = {"file": path_of(found.file), "line": found.line, "endLine": found.end_line}
        if found.line == found.end_line:  # GitHub refuses columns on a span of several lines
            place |= {"col": found.column, "endColumn": found.end_column}
        fields = {**(place if found.file else {}), "title": f"chaseterm {found.code}"}
        properties = ",".join(
            f"{k}={str(v).translate(_PROPERTY_ESCAPES)}" for k, v in fields.items()
        )
        steps = [f"{path_of(step.file)}:{step.line}: {step.message}" for step in found.related]
        message = "\n".join([found.message, *steps]).translate(_MESSAGE_ESCAPES)
        lines.append(f"::{_GITHUB_LEVELS[found.severity]} {properties}::{message}")
    lines += [f"::notice title=chaseterm::{n.translate(_MESSAGE_ESCAPES)}" for n in report.notes]
    return "\n".join([*lines, " ".join(f"{report.verdict}: {report.summary}".splitlines())])


def _message(text: str) -> dict[str, str]:
    return {"text": text.translate(_SARIF_ESCAPES)}


def _location(found: Diagnostic | Related, uri: str) -> dict[str, Any]:
    region = {"startLine": found.line, "startColumn": found.column}
    if isinstance(found, Diagnostic):
        region |= {"endLine": found.end_line, "endColumn": found.end_column}
    return {"physicalLocation": {"artifactLocation": {"uri": uri}, "region": region}}


def _fingerprints(checked: Checked) -> Iterator[str]:
    """One for each diagnostic. It outlasts moved lines and, for a cycle, all that an entry does."""
    report, rule_set, diagnostics = checked
    subjects = [f"{found.code} {found.message}" for found in report.diagnostics]
    if rule_set:
        ids = {d.statement for d in diagnostics if d.statement and d.is_about_cycle}
        entries = entries_of(rule_set, ids)
        for index, found in enumerate(diagnostics):
            line = found.place.document.text.line_text(found.place.line - 1)
            is_rule = found.is_about_cycle and found.statement
            subject = (
                entries[found.statement or 0] if is_rule else found.code + "".join(line.split())
            )
            subjects[index] = f"{rule_set.options.set_name} {subject}"
    seen = Counter[str]()
    for subject in subjects:
        seen[subject] += 1
        yield f"{sha256(subject.encode(errors='replace')).hexdigest()[:32]}:{seen[subject]}"


def _result(found: Diagnostic, fingerprint: str, uri_of: Callable[[str], str]) -> dict[str, Any]:
    return {
        "ruleId": found.code,
        "ruleIndex": CODES.index(found.code),
        "level": _SARIF_LEVELS[found.severity],
        "message": _message(found.message),
        "locations": [_location(found, uri_of(found.file))],  # GitHub refuses a result with none
        "relatedLocations": [
            {"id": number, "message": _message(step.message), **_location(step, uri_of(step.file))}
            for number, step in enumerate(found.related, 1)
        ],
        "partialFingerprints": {"chaseterm/v1": fingerprint},
        **({"baselineState": _SARIF_STATES[found.baseline]} if found.baseline else {}),
    }


def sarif(results: Sequence[Checked]) -> str:
    """One run for all the rule sets: GitHub refuses several runs of one tool in a file."""
    rules = [
        {
            "id": code,
            "shortDescription": {"text": summary_of(code)},
            "help": {"text": summary_of(code), "markdown": page_of(code)},
        }
        for code in CODES
    ]
    reports, uri_of = [checked.report for checked in results], cache(repository_uri)
    invocation = {
        "executionSuccessful": all(report.exit_code != BAD_INPUT for report in reports),
        "toolExecutionNotifications": [
            {"level": "note", "message": _message(note)} for r in reports for note in r.notes
        ],
    }
    answers = ("rule_set", "verdict", "chase", "assumes", "method")
    run = {
        "tool": {"driver": {"name": "chaseterm", "version": __version__, "rules": rules}},
        "invocations": [invocation],
        "columnKind": "unicodeCodePoints",
        "results": [
            _result(found, fingerprint, uri_of)
            for checked in results
            for found, fingerprint in zip(
                checked.report.diagnostics, _fingerprints(checked), strict=True
            )
        ],
        "properties": {"ruleSets": [{key: getattr(r, key) for key in answers} for r in reports]},
    }
    schema = "https://json.schemastore.org/sarif-2.1.0.json"
    return json.dumps({"$schema": schema, "version": "2.1.0", "runs": [run]})
