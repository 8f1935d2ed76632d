"""libpq's password file and service file."""

from __future__ import annotations

import os
import re
import stat
from collections.abc import Sequence
from pathlib import Path

from chaseterm.data.sql.failures import ConnectError
from chaseterm.data.sql.libpq.keywords import KEYWORDS

_FIELD = r"((?:\\.|[^:\\])*)"
_PASSWORD_LINE = re.compile(":".join([_FIELD] * 4) + r":((?:\\.|[^:])*)")
_SYSTEM_FOLDER = "/etc/postgresql-common"


def own_file(posix: str, windows: str) -> str:
    if os.name == "nt":
        return os.path.join(os.environ.get("APPDATA", ""), "postgresql", windows)
    return os.path.expanduser(f"~/{posix}")


def password_in(file: str, wanted: Sequence[str]) -> tuple[str, str]:
    """That of a host, port, database and user; or else nothing, and what to do about it."""
    try:
        mode = os.stat(file).st_mode
        if not stat.S_ISREG(mode):
            return "", f"{file} is ignored, since it is not a plain file"
        if os.name != "nt" and mode & 0o077:
            return "", f"{file} is ignored, since others have access to it (`chmod 600` it)"
        lines = _lines(file)
    except FileNotFoundError:
        return "", f"put it in the URL, in PGPASSWORD or in {file}"
    except OSError as error:
        return "", f"{file} cannot be read ({error.strerror})"
    for line in lines:
        if not line.startswith("#") and (entry := _PASSWORD_LINE.match(line)):
            *fields, password = entry.groups()
            if all(f == "*" or _unescaped(f) == w for f, w in zip(fields, wanted, strict=True)):
                return _unescaped(password), f"its line in {file} has none"
    return "", f"{file} has no line for {':'.join(wanted)}"


def _unescaped(field: str) -> str:
    return re.sub(r"\\(.)", r"\1", field)


def service(name: str) -> tuple[dict[str, str], str]:
    """Its settings, and the file that has them."""
    named = os.environ.get("PGSERVICEFILE")
    files = [
        named or own_file(".pg_service.conf", ".pg_service.conf"),
        os.path.join(os.environ.get("PGSYSCONFDIR") or _SYSTEM_FOLDER, "pg_service.conf"),
    ]
    for file in files:
        try:
            found = _section(file, name) if file == named or os.path.exists(file) else None
        except OSError as error:
            raise ConnectError(f"{file} cannot be read ({error.strerror})") from None
        if found is not None:
            return found, file
    raise ConnectError(f"the service `{name}` is defined neither in {' nor in '.join(files)}")


def _section(file: str, name: str) -> dict[str, str] | None:
    found: dict[str, str] | None = None
    for number, line in enumerate(map(str.strip, _lines(file)), 1):
        if line.startswith("["):
            if found is not None:
                break
            found = {} if line.startswith(f"[{name}]") else None
        elif found is not None and line and not line.startswith("#"):
            key, equals, value = line.partition("=")
            if line.startswith("ldap"):
                raise ConnectError(f"{file}:{number} looks a service up in LDAP; chaseterm cannot")
            if not equals or key not in KEYWORDS or key == "service":
                raise ConnectError(
                    f"{file}:{number} is not KEYWORD=VALUE, with a keyword of libpq other than "
                    "`service` and no space before the `=`"
                )
            found.setdefault(key, value)
    return found


def _lines(file: str) -> list[str]:
    return Path(file).read_text("utf-8", "surrogateescape").split("\n")
