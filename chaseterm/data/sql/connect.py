"""From the text that names a database to a store over it."""

from __future__ import annotations

import os
import re
from pathlib import Path
from typing import TYPE_CHECKING
from urllib.parse import quote, unquote

from chaseterm.data.options import DataOptions
from chaseterm.data.specs import Kind, normalised, path_of, redact, secrets_of
from chaseterm.data.sql.failures import ConnectError, not_a_url
from chaseterm.data.sql.session import Session
from chaseterm.data.sql.tables import SqlStore
from chaseterm.model.errors import DataError

if TYPE_CHECKING:
    from sqlalchemy.engine import URL

    from chaseterm.data.sql.alchemy import AlchemySession

_FILE_URL = re.compile(r"(?is)(sqlite|duckdb)(?:\+\w+)?:///([^?]+)(?:\?.*)?")
# Not a port with a database and parameters after it, one of which holds an `@`.
_RAW_PASSWORD = re.compile(
    r"(?s)^([^:/]+://[^:/?]*:)(?!\d+(?:,[^/?@]*)?/[^?@]*\?\w+=)([^@]*(?:@[^@?]*)*)(?=@)"
)


def database_store(
    spec: str, kind: Kind, options: DataOptions, base: Path | None, password: str | None
) -> SqlStore:
    spec = normalised(spec)
    label, path = redact(spec), path_of(spec, base)
    session: Session
    if named := _FILE_URL.fullmatch(spec):
        kind = "sqlite" if named[1].lower() == "sqlite" else "duckdb"
        path = path_of(unquote(named[2]), base)
    if kind in ("sqlite", "duckdb"):
        if not os.path.isfile(path):
            raise DataError(f"cannot read {label}: there is no such file")
        session = _file_session(kind, path, label, options.timeout)
        # Recent changes are in the log beside the file.
        log = Path(f"{path.resolve()}{'-wal' if kind == 'sqlite' else '.wal'}")
        return SqlStore(session, options, path, log)
    if kind == "spark":
        from chaseterm.data.sql.spark import SparkSession

        session = SparkSession(spec, base, label, options.timeout)
        session.secrets = [*secrets_of(spec), password or ""]
        return SqlStore(session, options)
    try:
        return SqlStore(server_session(spec, options.timeout, base, password), options)
    except ConnectError as error:
        raise DataError(f"cannot read {label}: {error.words}") from None


def server_session(
    spec: str, timeout: float, base: Path | None = None, password: str | None = None
) -> AlchemySession:
    """It has not connected yet. Settings that cannot be honoured are a `ConnectError`."""
    # An `@` left bare in a password would make the rest of it a host name, and so public.
    url = _RAW_PASSWORD.sub(lambda found: found[1] + _escaped(found[2]), spec)
    session = _server_session(url, redact(spec), timeout, base, password)
    session.secrets = [*secrets_of(spec), password or ""]
    return session


def _escaped(password: str) -> str:
    return quote(password, safe="%", errors="surrogateescape")


def _file_session(kind: Kind, path: Path, label: str, timeout: float) -> Session:
    if kind == "duckdb":
        from chaseterm.data.sql.duck import DuckSession

        return DuckSession(path, label, timeout)
    from chaseterm.data.sql.sqlite import SqliteSession

    return SqliteSession(path, label, timeout)


def _parse(text: str, label: str, password: str | None) -> URL:
    from sqlalchemy.engine import make_url
    from sqlalchemy.exc import ArgumentError

    try:
        url = make_url(text)
    except (ArgumentError, ValueError):
        raise not_a_url(label) from None
    return url if password is None else url.set(password=password)


def _server_session(
    text: str, label: str, timeout: float, base: Path | None, password: str | None
) -> AlchemySession:
    backend, _, driver = text.partition("://")[0].lower().partition("+")
    if backend in ("postgresql", "postgres"):
        from chaseterm.data.sql.libpq.settings import Settings
        from chaseterm.data.sql.libpq.url import settings_in
        from chaseterm.data.sql.postgresql import PostgresqlSession

        settings = Settings(settings_in(text, label), password, base)
        return PostgresqlSession(driver, settings, label, timeout)
    url = _parse(text, label, password)
    if backend in ("mysql", "mariadb"):
        from chaseterm.data.sql.mysql import MysqlSession

        return MysqlSession(url, base, label, timeout)
    if backend in ("sqlite", "duckdb"):
        raise DataError(f"{label} names no file; write {backend}:///PATH, or only the path")
    if backend in ("http", "https", "ftp", "file", "s3", "gs"):
        raise DataError(f"{label} is not a database, and files are not fetched; give a local path")
    from chaseterm.data.sql.alchemy import AlchemySession

    return AlchemySession(url, label, timeout)
