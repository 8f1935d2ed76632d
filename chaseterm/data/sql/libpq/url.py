"""The settings in a URL. SQLAlchemy's reading knows neither several hosts nor a socket's folder."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from urllib.parse import unquote

from chaseterm.data.sql.failures import ConnectError, not_a_url
from chaseterm.data.sql.libpq.keywords import KEYWORDS

_URL = re.compile(
    r"""(?sx) [\w+]+ :// (?: (?P<user>[^:/?]*) (?: :(?P<password>[^@/?]*) )? @ )?
        (?P<hosts>[^/?@]*) (?: /(?P<dbname>[^?]*) )? (?: \?(?P<query>.*) )?"""
)
_HOST_AND_PORT = re.compile(r"(?:\[([^\]]+)\]|([^:\[\]]*))(?::(\d*))?")
_PG8000_NAMES = {"database": "dbname", "timeout": "connect_timeout"}


def settings_in(url: str, label: str) -> dict[str, str]:
    parts = _URL.fullmatch(url)
    if not parts or not all(map(_HOST_AND_PORT.fullmatch, parts["hosts"].split(","))):
        raise not_a_url(label)
    found = {key: _decoded(parts[key]) for key in ("user", "password", "dbname") if parts[key]}
    found |= {key: _decoded(text) for key, text in _places(parts["hosts"].split(",")).items()}
    parameters = [pair for text in (parts["query"] or "").split("&") for pair in _parameter(text)]
    found |= parameters
    # SQLAlchemy's way to name several: `?host=a:5432&host=b:5433`.
    hosts = [value for key, value in parameters if key == "host"]
    if any(re.fullmatch(r"[^:]+:\d+", host) for host in hosts) or len(hosts) > 1:
        found |= _places(hosts)
    return found


def _places(places: Sequence[str]) -> dict[str, str]:
    hosts, ports = [], []
    for place in places:
        parts = _HOST_AND_PORT.fullmatch(place)
        hosts.append(parts[1] or parts[2] if parts else place)
        ports.append(parts[3] or "" if parts else "")
    found = {"host": ",".join(hosts), "port": ",".join(ports) if any(ports) else ""}
    return {key: value for key, value in found.items() if value}


def _parameter(text: str) -> Iterator[tuple[str, str]]:
    if not text:
        return
    key, equals, raw = text.partition("=")
    key = _PG8000_NAMES.get(key, _decoded(key))
    # libpq keeps a `+`. But options need spaces, and many programs write those so.
    value = _decoded(raw.replace("+", " ") if key == "options" and " " not in unquote(raw) else raw)
    if not equals:
        raise ConnectError("a parameter of the URL has no `=`; write a `&` in a value as `%26`")
    if (key, value) in (("ssl", "true"), ("requiressl", "1")):
        yield "sslmode", "require"
    elif key == "unix_sock" and "/.s.PGSQL." in value:
        yield from zip(("host", "port"), value.rsplit("/.s.PGSQL.", 1), strict=True)
    elif key in KEYWORDS:
        yield key, value
    elif key in ("schema", "currentSchema", "search_path"):
        raise ConnectError(
            f"PostgreSQL's URLs have no parameter `{key}`; set `data.schema`, "
            "or write `options=-csearch_path%3DNAME`"
        )
    else:
        raise ConnectError(f"PostgreSQL's URLs have no parameter `{key}`")


def _decoded(text: str) -> str:
    return unquote(text, errors="surrogateescape")
