"""Logs in through PyMySQL with the passwords and TLS settings that the `mysql` client takes."""

from __future__ import annotations

import configparser
import getpass
import inspect
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from sqlalchemy.engine import URL

from chaseterm.data.sql.failures import ConnectError, Fault, FaultError, login_failure
from chaseterm.data.sql.tls import SYSTEM, VERSIONS, Tls, located

_MODES = ("DISABLED", "PREFERRED", "REQUIRED", "VERIFY_CA", "VERIFY_IDENTITY")
_FILES = ("ssl-ca", "ssl-capath", "ssl-crl", "ssl-crlpath", "ssl-cert", "ssl-key")
# MariaDB's, PyMySQL's and Java's switches, with the mode that each asks for when it is on.
_SWITCHES = {
    "ssl-verify-server-cert": "VERIFY_IDENTITY",
    "ssl-verify-identity": "VERIFY_IDENTITY",
    "ssl-check-hostname": "VERIFY_IDENTITY",
    "ssl-verify-cert": "VERIFY_CA",
    "ssl": "REQUIRED",
    "ssl-disabled": "DISABLED",
}
_SETTINGS = (*_FILES, *_SWITCHES, "ssl-mode", "ssl-cipher", "ssl-key-password", "tls-version")
_BY_LETTERS = {name.replace("-", ""): name for name in _SETTINGS} | {"usessl": "ssl"}
_ON, _OFF = ("1", "true", "yes", "on", "required"), ("0", "false", "no", "off", "none")
_OFFERS_TLS = 1 << 11


class Login:
    def __init__(self, url: URL, base: Path | None) -> None:
        query = {key: values[-1] for key, values in url.normalized_query.items()}
        self._file = query.get("read_default_file", "")
        self._in_file = _option_file(self._file, query.get("read_default_group", "client"))
        self._given = {
            name: located(value, base) if name in _FILES else value
            for key, value in (self._in_file | query).items()
            if (name := _setting(key))
        }
        # As SQLAlchemy spells it, it has always had the host's name checked too.
        self._mode = self._settled_mode("VERIFY_IDENTITY" if "ssl_ca" in query else "VERIFY_CA")
        self.url = url.difference_update_query(filter(_setting, query))

    def _settled_mode(self, with_root: str) -> str:
        given = self._given
        for key in given.keys() & _SWITCHES:
            if given[key].lower() not in (*_ON, *_OFF):
                raise ConnectError(f"`{key}` must be true or false")
        asked = [mode for key, mode in _SWITCHES.items() if given.get(key, "").lower() in _ON]
        if "ssl-mode" in given:
            asked.append(given["ssl-mode"].upper().replace("-", "_"))
            if asked[-1] not in _MODES:
                raise ConnectError(f"`ssl-mode` must be one of {', '.join(_MODES)}")
        elif given.get("ssl", "").lower() in _OFF or "DISABLED" in asked:
            asked.append("DISABLED")
        elif given.keys() & {"ssl-ca", "ssl-capath"}:
            asked.append("VERIFY_CA" if "ssl-check-hostname" in given else with_root)
        return max(asked or ["PREFERRED"], key=_MODES.index)

    def _tls(self, host: str) -> Tls:
        given, verifies = self._given, self._mode.startswith("VERIFY")
        for key in _FILES:
            if key in given and not os.path.exists(given[key]):
                raise ConnectError(f"`{key}` names {given[key]}, and there is no such file")
        roots = tuple(given[key] for key in ("ssl-ca", "ssl-capath") if key in given)
        if self._mode == "VERIFY_CA" and not roots and "ssl-mode" in given:
            raise ConnectError("`ssl-mode=VERIFY_CA` needs a root certificate in `ssl-ca`")
        versions = sorted(filter(None, map(str.strip, given.get("tls-version", "").split(","))))
        if not set(versions) <= VERSIONS.keys():
            raise ConnectError(f"`tls-version` must list some of {', '.join(VERSIONS)}")
        return Tls(
            roots=(roots or (SYSTEM,)) if verifies else (),
            revocations=tuple(given[key] for key in ("ssl-crl", "ssl-crlpath") if key in given),
            host=host if self._mode == "VERIFY_IDENTITY" else "",
            certificate=given.get("ssl-cert", ""),
            key=given.get("ssl-key", ""),
            key_password=given.get("ssl-key-password", ""),
            oldest=min(versions, default=""),
            newest=max(versions, default=""),
        )

    def connect(self, arguments: Mapping[str, Any]) -> Any:
        """`arguments` are those that SQLAlchemy has made of the rest of the URL."""
        import pymysql  # type: ignore[import-untyped]

        for key in arguments.keys() - inspect.signature(pymysql.connect).parameters.keys():
            raise ConnectError(f"MySQL's URLs have no parameter `{key}`")
        known = self._in_file | {key: value for key, value in arguments.items() if value}
        host, socket = known.get("host", "localhost"), known.get("unix_socket", known.get("socket"))
        passwords = {
            "the URL or the editor": arguments.get("password") or arguments.get("passwd"),
            self._file: self._in_file.get("password"),
            "MYSQL_PWD": os.environ.get("MYSQL_PWD"),
        }
        origin, password = next(((o, p) for o, p in passwords.items() if p), ("", ""))
        failures = []
        for spelling in _spellings(password):
            try:
                return self._attempt(pymysql.connect, {**arguments, "password": spelling}, host)
            except Exception as error:  # it raises all sorts
                failure = login_failure(
                    error,
                    str(error.args[-1] if error.args else error),
                    server=socket or f"{host}:{known.get('port', 3306)}",
                    user=known.get("user") or getpass.getuser(),
                    database=known.get("database", known.get("db", "")),
                    mode=f"ssl-mode={self._mode}",
                    password_advice="put it in the URL or in MYSQL_PWD",
                    password_origin=f"{origin}; or else the account needs TLS or a certificate",
                    root_setting="ssl-ca",
                    certificate_setting="ssl-cert",
                )
            failures.append(failure)
            if failure.fault is not Fault.WRONG_PASSWORD:
                break
        raise failures[-1]

    def _attempt(self, connect: Any, arguments: dict[str, Any], host: str) -> Any:
        if self._mode == "DISABLED":
            return connect(**arguments, ssl_disabled=True)
        if self._mode == "PREFERRED" and self._given.keys() <= {"ssl-mode", *_SWITCHES}:
            return connect(**arguments)
        context = self._tls(host).context()
        if "ssl-cipher" in self._given:
            context.set_ciphers(self._given["ssl-cipher"])
        connection = connect(**arguments, ssl=context)
        if not connection.server_capabilities & _OFFERS_TLS:  # PyMySQL 1.1 goes on without
            connection.close()
            raise FaultError(Fault.NO_TLS)
        return connection


def _setting(key: str) -> str | None:
    """Clients spell one setting `ssl-mode`, `ssl_mode` or `sslMode`."""
    return _BY_LETTERS.get(key.lower().replace("-", "").replace("_", ""))


def _spellings(password: str) -> list[bytes]:
    """A server knows only the bytes that it was set with, and old clients sent Latin-1."""
    found = [password.encode("utf-8", "surrogateescape")]
    if not password.isascii() and max(password) <= "\xff":
        found.append(password.encode("latin-1"))
    return found


def _option_file(file: str, group: str) -> dict[str, str]:
    if not file:
        return {}
    from pymysql.optionfile import Parser  # type: ignore[import-untyped]

    parser = Parser()
    try:
        parser.read_string(Path(file).expanduser().read_text("utf-8", "surrogateescape"))
    except (OSError, configparser.Error):  # whose message would quote a line
        raise ConnectError(f"`read_default_file` names {file}, which cannot be read") from None
    options = parser.items(group) if parser.has_section(group) else ()
    return {key: "true" if value is None else parser.get(group, key) for key, value in options}
