"""The baseline's file: for each rule set, the rules on the cycles that a team has accepted."""

from __future__ import annotations

import json
from collections import Counter
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

from chaseterm.model.answers import CHASES, Chase
from chaseterm.model.encoding import decode
from chaseterm.model.errors import InputError

VERSION = 1
_ROLES = ("inventing", "carrying")


class Recorded(NamedTuple):
    """One rule set's entries. A rule that is written twice counts twice."""

    chase: Chase
    inventing: Counter[str]
    carrying: Counter[str]


Records = Mapping[str, Recorded]  # by the name of the rule set


def text_of(records: Records) -> str:
    sets = {
        name: {"chase": chase, "inventing": _listed(inventing), "carrying": _listed(carrying)}
        for name, (chase, inventing, carrying) in sorted(records.items())
    }
    text = json.dumps({"version": VERSION, "rule_sets": sets}, indent=2, ensure_ascii=False)
    return text.encode(errors="backslashreplace").decode() + "\n"  # as JSON has a lone surrogate


def _listed(entries: Counter[str]) -> list[str]:
    return sorted(entries.elements())


def read_baseline(path: Path) -> Records:
    name = str(path)
    if not path.is_file():
        raise InputError("there is no such baseline; `check --write-baseline` writes one", name)
    try:
        document = json.loads(decode(path.read_bytes(), name)[0])
    except OSError as error:
        raise InputError(f"cannot read the baseline: {error.strerror}", name) from None
    except json.JSONDecodeError as error:
        message = f"the baseline is not valid JSON: {error.msg}"
        raise InputError(message, name, error.lineno, error.colno) from None
    except (RecursionError, ValueError):
        raise _invalid("it is nested too deeply, or a number is too long", name) from None
    version = document.get("version") if isinstance(document, dict) else None
    if type(version) is int and version > VERSION:
        message = (
            f"the baseline has version {version}, and this chaseterm reads only version {VERSION}: "
            "upgrade chaseterm"
        )
        raise InputError(message, name)
    is_whole = _has_keys(document, "version", "rule_sets") and type(version) is int
    if not (is_whole and version == VERSION and isinstance(document["rule_sets"], dict)):
        raise _invalid('it must be an object such as {"version": 1, "rule_sets": {...}}', name)
    return {key: _recorded(key, own, name) for key, own in document["rule_sets"].items()}


def _recorded(key: str, own: Any, file: str) -> Recorded:
    where = f"the rule set {json.dumps(key)}"
    if not _has_keys(own, "chase", *_ROLES):
        raise _invalid(f"{where} must have just `chase`, `inventing` and `carrying`", file)
    if own["chase"] not in CHASES:
        raise _invalid(f"`chase` of {where} must be one of {', '.join(CHASES)}", file)
    for role in _ROLES:
        if not isinstance(own[role], list) or not all(isinstance(e, str) for e in own[role]):
            raise _invalid(f"`{role}` of {where} must be a list of strings", file)
    return Recorded(own["chase"], Counter(own["inventing"]), Counter(own["carrying"]))


def _has_keys(value: object, *keys: str) -> bool:
    return isinstance(value, dict) and value.keys() == set(keys)


def _invalid(problem: str, file: str) -> InputError:
    return InputError(f"this is not a baseline: {problem}", file)
