"""The one list of dialects. Each is loaded when it is first used."""

from __future__ import annotations

from functools import cache
from importlib import import_module

from chaseterm.model.errors import InputError
from chaseterm.syntax.dialect import Dialect

# Each lives in the module that its first word names, as an instance named in capitals. The suffixes
# that it owns are here, so that a file that has one loads no other. Of equal fits, the first wins.
DIALECTS: dict[str, tuple[str, ...]] = {
    "tgd": (".tgd",),
    "chasebench": (),
    "chasebench-query": (),
    "dlgp": (".dlp", ".dlgp"),
    "nemo": (".rls",),
    "rulewerk": (".rls",),
    "vadalog": (".vada",),
    "vlog": (".dlog",),
    "paper": (),
    "sql": (".sql", ".ddl"),
    "owl": (),  # its suffixes also stand for data, and for what is not read: see `ontologies`
}
DIALECT_NAMES = tuple(DIALECTS)


def owners_of(suffix: str) -> list[str]:
    return [name for name, suffixes in DIALECTS.items() if suffix in suffixes]


@cache
def _loaded(name: str) -> Dialect:
    module = import_module(f"{__name__}.{name.partition('-')[0]}")
    dialect: Dialect = getattr(module, name.upper().replace("-", "_"))
    return dialect


def dialect_named(name: str) -> Dialect:
    """The name of a foreign language, as detection gives it, stands for a reader that refuses."""
    if name in DIALECTS:
        return _loaded(name)
    from chaseterm.syntax.foreign import LANGUAGES, Refuser

    if any(language.name == name for language in LANGUAGES):
        return Refuser(name)
    raise InputError(f"`{name}` is no dialect: expected one of {', '.join(DIALECTS)}")
