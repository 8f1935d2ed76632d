"""Checks a configuration's keys and values, and builds the `Config`."""

from __future__ import annotations

import json
import os
import re
from collections.abc import Callable, Collection, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from chaseterm.data.options import METHODS, TableMapping, is_delimiter
from chaseterm.model.choices import SETTINGS
from chaseterm.model.errors import ConfigError
from chaseterm.model.limits import Limits
from chaseterm.model.paths import is_network_path
from chaseterm.syntax.dialects import DIALECT_NAMES
from chaseterm.workspace.config import toml
from chaseterm.workspace.config.toml import Key
from chaseterm.workspace.config.values import DEFAULT_NAME, PYPROJECT_NAME, Config, RuleSetConfig

_LONGEST_SECONDS = 2_000_000


class _Kind(NamedTuple):
    description: str
    accepts: Callable[[Any], object]


def _one_of(*choices: str) -> _Kind:
    return _Kind(f"one of {', '.join(map(json.dumps, choices))}", lambda value: value in choices)


def _is_text(value: object) -> bool:
    return isinstance(value, str) and bool(value.strip()) and "\0" not in value


def _is_glob(value: Any) -> bool:
    return _is_text(value) and not is_network_path(value)


def _is_encoding(value: Any) -> bool:
    try:
        b"\n\0\0\0".decode(value, "replace")
    except (LookupError, TypeError, ValueError):
        return False
    return True


def _list_of(accepts: Callable[[Any], bool]) -> Callable[[Any], bool]:
    return lambda value: isinstance(value, list) and all(map(accepts, value))


_TEXT = _Kind("a string that is not empty", _is_text)
_TABLE = _Kind("a table", lambda value: isinstance(value, dict))
_COUNT = _Kind("a whole number above 0", lambda value: type(value) is int and value > 0)
_SECONDS = _Kind(
    f"a number of seconds above 0, and at most {_LONGEST_SECONDS:,}",
    lambda value: type(value) in (int, float) and 0 < value <= _LONGEST_SECONDS,
)
_GLOBS = _Kind(
    'a list of local paths or globs, such as ["rules/**/*.tgd"]',
    lambda value: _is_glob(value) or _list_of(_is_glob)(value),
)

RULE_SET_KEYS = {
    "files": _GLOBS,
    "exclude": _GLOBS,
    "dialect": _one_of(*DIALECT_NAMES),
    **{key: _one_of(*values) for key, values in SETTINGS.items()},
    "budget": _SECONDS,
    "max-size": _COUNT,
    "baseline": _Kind('a local path, such as "chaseterm-baseline.json"', _is_glob),
    "data": _Kind("a path, a URL or a table", lambda v: _is_text(v) or isinstance(v, dict)),
}
TOP_KEYS = RULE_SET_KEYS | {
    "rule-sets": _TABLE._replace(description="a table, with one [rule-sets.NAME] for each set"),
    "limits": _TABLE,
}
DATA_KEYS = {
    "source": _TEXT,
    "method": _one_of(*METHODS),
    "nulls": _one_of("equal", "distinct"),
    "header": _Kind(
        "true, false, or the number of rows above the data",
        lambda value: isinstance(value, int) and 0 <= value <= 100,
    ),
    "delimiter": _Kind(
        'one character, such as ";" or "\\t", with a space after it if the file has those',
        lambda value: isinstance(value, str) and is_delimiter(value),
    ),
    "encoding": _Kind('the name of an encoding, such as "utf-8" or "cp1250"', _is_encoding),
    "blank-rows": _one_of("skip", "keep"),
    "timeout": _SECONDS,
    "schema": _TEXT,
    "predicates": _TABLE,
}
MAPPING_KEYS = {
    "table": _TEXT,
    "columns": _Kind(
        "a list of column names, or of their numbers counted from 1",
        _list_of(lambda value: _is_text(value) or bool(_COUNT.accepts(value))),
    ),
    "query": _TEXT,
    "empty": _Kind("true or false", lambda value: isinstance(value, bool)),
}
LIMIT_KEYS = {field.replace("_", "-"): _COUNT for field in Limits._fields}


def read_config(path: Path, text: str | None) -> Config:
    text = toml.normalise(toml.read_text(path) if text is None else text)
    reader, table = _Reader(path, text), toml.parse(text, path)
    top: Key = ()
    if path.name == PYPROJECT_NAME:
        top, tool = ("tool", "chaseterm"), table.get("tool")
        table = tool.get("chaseterm", {}) if isinstance(tool, dict) else {}
    values = reader.checked(top, table, TOP_KEYS)
    limits = reader.checked((*top, "limits"), values.pop("limits", {}), LIMIT_KEYS)
    named = values.pop("rule_sets", {})
    defaults = reader.rule_set(top, values, RuleSetConfig())
    rule_sets = [defaults._replace(name=DEFAULT_NAME)] if defaults.files else []
    defaults = defaults._replace(files=())
    for name, own in named.items():
        key = (*top, "rule-sets", name)
        rule_set = reader.rule_set(key, reader.checked(key, own, RULE_SET_KEYS), defaults)
        if not rule_set.files:
            raise reader.error(key, "needs `files`, a list of its rule files or of globs")
        if any(name == other.name for other in rule_sets):
            raise reader.error(key, "has the name of the set that the top-level `files` form")
        rule_sets.append(rule_set._replace(name=name))
    root = Path(os.path.abspath(path)).parent
    return Config(path, root, tuple(rule_sets), defaults, Limits(**limits))


class _Reader(NamedTuple):
    path: Path
    text: str

    def error(self, key: Key, problem: str) -> ConfigError:
        """Never quotes a value, which may hold a password."""
        name = ".".join(k if re.fullmatch(r"[A-Za-z0-9_-]+", k) else json.dumps(k) for k in key)
        line, column = toml.locate(self.text, key)
        return ConfigError(f"`{name}` {problem}", str(self.path), line, column)

    def checked(self, key: Key, table: object, kinds: Mapping[str, _Kind]) -> dict[str, Any]:
        """The table's values, under the names of the fields that take them."""
        if not isinstance(table, dict):
            raise self.error(key, "must be a table")
        for name, value in table.items():
            if name not in kinds:
                raise self.error((*key, name), f"is not a setting; {_suggestion(name, kinds)}")
            if not kinds[name].accepts(value):
                raise self.error((*key, name), f"must be {kinds[name].description}")
        return {name.replace("-", "_"): value for name, value in table.items()}

    def rule_set(self, key: Key, values: dict[str, Any], inherited: RuleSetConfig) -> RuleSetConfig:
        for name in values.keys() & {"files", "exclude"}:
            values[name] = (values[name],) if isinstance(values[name], str) else tuple(values[name])
        if isinstance(values.get("data"), dict):
            options = self.checked((*key, "data"), values["data"], DATA_KEYS)
            values["data"] = options.pop("source", inherited.data)
            options["predicates"] = dict(inherited.data_options.predicates) | {
                name: self._mapping((*key, "data", "predicates", name), mapping)
                for name, mapping in options.get("predicates", {}).items()
            }
            values["data_options"] = inherited.data_options._replace(**options)
        return inherited._replace(**values)

    def _mapping(self, key: Key, value: object) -> TableMapping:
        if isinstance(value, str) and _is_text(value):
            return TableMapping(table=value)
        if not isinstance(value, dict):
            raise self.error(key, "must be a table's name, or have `table`, `columns` or `query`")
        values = self.checked(key, value, MAPPING_KEYS)
        if "table" in values and "query" in values:
            raise self.error((*key, "query"), "cannot be given together with `table`")
        if values.get("empty") and len(values) > 1:
            raise self.error((*key, "empty"), "cannot be given together with other keys")
        if "columns" in values:
            values["columns"] = tuple(values["columns"])
        return TableMapping(**values)


def _suggestion(name: str, known: Collection[str]) -> str:
    from difflib import get_close_matches

    if close := get_close_matches(name.lower().replace("_", "-"), known, n=1, cutoff=0.7):
        return f"did you mean `{close[0]}`?"
    if name == "tool":
        return "only pyproject.toml has [tool.chaseterm]; here the keys stand at the top"
    if name == "password":
        return "put `${NAME}` in the URL, and the password in that environment variable"
    homes = ((DATA_KEYS, "in [data]"), (LIMIT_KEYS, "in [limits]"), (TOP_KEYS, "above that table"))
    if home := next((where for keys, where in homes if name in keys), None):
        return f"it belongs {home}"
    return f"the settings here are {', '.join(known)}"
