"""Environment variables in a configured source."""

from __future__ import annotations

import re
from collections.abc import Mapping

from chaseterm.model.errors import ConfigError

_VARIABLE = r"\$\$\{|\$\{(?:(\w+)(?::-([^}]*))?\})?"
_BEFORE_PASSWORD = r"[^/]*://[^:/@]*:"


def expand_environment(spec: str, environ: Mapping[str, str]) -> str:
    """Replaces `${NAME}` and `${NAME:-default}`. `$${` stands for `${` itself."""

    def value(found: re.Match[str]) -> str:
        name, default = found.groups()
        if found[0] == "$${":
            return "${"
        if name is None:
            raise ConfigError(
                "`data` has a `${` that is not of the form ${NAME} or ${NAME:-default}"
            )
        text = environ.get(name) if default is None else environ.get(name) or default
        if text is None:
            raise ConfigError(f"`data` needs the environment variable {name}, which is not set")
        before = re.sub(_VARIABLE, "x", spec[: found.start()])
        if re.fullmatch(_BEFORE_PASSWORD, before) and spec.startswith("@", found.end()):
            from urllib.parse import quote

            return quote(text, safe="", errors="surrogateescape")  # a password may hold `@` or `/`
        return text

    return re.sub(_VARIABLE, value, spec)
