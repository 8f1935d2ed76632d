"""Each setting comes from the URL, else the service file, else the environment, else a default."""

from __future__ import annotations

import getpass
import os
import re
from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

from chaseterm.data.sql.failures import ConnectError
from chaseterm.data.sql.libpq import files
from chaseterm.data.sql.libpq.keywords import KEYWORDS, LOGIN_METHODS
from chaseterm.data.sql.tls import SYSTEM, Tls, located

# Where Linux distributions put the socket, and where PostgreSQL itself does.
SOCKET_FOLDERS = ("/var/run/postgresql", "/tmp")
_DEFAULT_FILES = {
    "sslrootcert": "root.crt",
    "sslcrl": "root.crl",
    "sslcrldir": "",
    "sslcert": "postgresql.crt",
    "sslkey": "postgresql.key",
}
_DEMANDING_MODES = ("require", "verify-ca", "verify-full")


class Target(NamedTuple):
    host: str
    address: str
    port: str

    @property
    def socket(self) -> str:
        is_local = not self.address and (os.path.isabs(self.host) or self.host.startswith("@"))
        return f"{self.host}/.s.PGSQL.{self.port}" if is_local else ""

    def __str__(self) -> str:
        host = self.host or self.address
        return self.socket or (f"[{host}]:{self.port}" if ":" in host else f"{host}:{self.port}")


class Settings:
    def __init__(self, in_url: Mapping[str, str], password: str | None, base: Path | None) -> None:
        self.given: dict[str, str] = {}
        self._origins: dict[str, str] = {}
        self._add({"password": password} if password else {}, "the editor")
        self._add(in_url, "the URL")
        for key in self.given.keys() & {"passfile", *_DEFAULT_FILES}:
            self.given[key] = located(self.given[key], base)
        if name := self.given.pop("service", None) or os.environ.get("PGSERVICE"):
            self._add(*files.service(name))
        for key, keyword in KEYWORDS.items():
            if key != "service" and keyword.variable in os.environ:
                self._add({key: os.environ[keyword.variable]}, keyword.variable)
        if os.environ.get("PGREQUIRESSL", "").startswith("1"):
            self._add({"sslmode": "require"}, "PGREQUIRESSL")
        if self["sslrootcert"] == SYSTEM:
            self._add({"sslmode": "verify-full"}, "`sslrootcert=system`")
        self._check()
        self.user = self["user"] or _own_name()
        self.database = self["dbname"] or self.user
        self.login_methods = self._login_methods()
        self.targets = self._targets()

    def _add(self, values: Mapping[str, str], origin: str) -> None:
        for key, value in values.items():
            if key not in self.given:
                self.given[key], self._origins[key] = value, origin

    def __getitem__(self, key: str) -> str:
        return self.given.get(key) or next(iter(KEYWORDS[key].choices), "")

    def refusal(self, key: str, problem: str) -> ConnectError:
        """It never quotes the value, which may be part of a password that was badly escaped."""
        origin = f" (from {self._origins[key]})" if key in self._origins else ""
        return ConnectError(f"`{key}`{origin} {problem}")

    def _check(self) -> None:
        for key, value in self.given.items():
            choices = KEYWORDS[key].choices
            if re.search("[\0\ud800-\udfff]", value):
                raise self.refusal(key, "must be UTF-8 text, with no NUL in it")
            if key.endswith("_protocol_version"):
                self.given[key] = value = re.sub("(?i)^tlsv", "TLSv", value)
            if value and choices and value not in choices:
                listed = ", ".join(sorted(set(choices) - {""}))
                raise self.refusal(key, f"must be one of {listed}")
        if not re.fullmatch(r"\s*([-+]?[0-9]+)?\s*", self["connect_timeout"]):
            raise self.refusal("connect_timeout", "must be a whole number of seconds")
        if self["sslrootcert"] == SYSTEM and self["sslmode"] != "verify-full":
            raise self.refusal("sslmode", "must be verify-full with `sslrootcert=system`")
        if self["sslnegotiation"] == "direct" and self["sslmode"] not in _DEMANDING_MODES:
            raise self.refusal("sslnegotiation", "needs `sslmode=require`, or a stricter one")
        if "" < self["ssl_max_protocol_version"] < self["ssl_min_protocol_version"]:
            raise self.refusal("ssl_max_protocol_version", "is below `ssl_min_protocol_version`")

    def _login_methods(self) -> frozenset[str]:
        if not self["require_auth"]:
            return LOGIN_METHODS
        listed = frozenset(self["require_auth"].split(","))
        if listed <= LOGIN_METHODS:
            return listed
        if listed <= {f"!{method}" for method in LOGIN_METHODS}:
            return LOGIN_METHODS - {method[1:] for method in listed}
        known = ", ".join(sorted(LOGIN_METHODS))
        raise self.refusal("require_auth", f"must list some of {known}, all or none with a `!`")

    def _targets(self) -> list[Target]:
        count = len((self["hostaddr"] or self["host"]).split(","))
        hosts, addresses = ((self[k] or "," * (count - 1)).split(",") for k in ("host", "hostaddr"))
        ports = [port.strip() or "5432" for port in self["port"].split(",")]
        ports *= count if len(ports) == 1 else 1
        if len(hosts) != count:
            raise self.refusal("hostaddr", "must have one address for each host")
        if len(ports) != count:
            raise self.refusal("port", "must have one number, or one for each host")
        if not all(re.fullmatch("[0-9]{1,5}", port) and 0 < int(port) < 65536 for port in ports):
            raise self.refusal("port", "must be a number from 1 to 65535")
        return [
            Target(host if host or address else _default_host(port), address, port)
            for host, address, port in zip(hosts, addresses, ports, strict=True)
        ]

    def password(self, target: Target) -> tuple[str, str]:
        """It, and where it is from; or else nothing, and what to do about it."""
        if self["password"]:
            return self["password"], self._origins["password"]
        file = self["passfile"] or files.own_file(".pgpass", "pgpass.conf")
        host = target.host or target.address
        for name in ("localhost", host) if host in SOCKET_FOLDERS else (host,):
            found, advice = files.password_in(file, (name, target.port, self.database, self.user))
            if re.search("[\0\ud800-\udfff]", found):
                raise ConnectError(f"the password in {file} is not UTF-8 text")
            if found:
                return found, file
        return "", advice

    def encryptions(self, target: Target) -> list[Tls | None]:
        """The ways to try, in order. None is no TLS."""
        mode = self["sslmode"]
        if mode == "disable" or target.socket:
            return [None]
        tls = self._tls(target)
        return (
            [tls] if mode in _DEMANDING_MODES else [None, tls] if mode == "allow" else [tls, None]
        )

    def _tls(self, target: Target) -> Tls:
        mode = self["sslmode"]
        # libpq would refuse. With the host's name checked, the system's authorities are as safe.
        root = self._file("sslrootcert") or (SYSTEM if mode == "verify-full" else "")
        if mode.startswith("verify") and not root:
            raise self.refusal(
                "sslmode",
                f"is {mode}, which needs a root certificate: name its file with `sslrootcert` or "
                "PGSSLROOTCERT, or use verify-full, which takes the system's authorities",
            )
        if mode == "verify-full" and not target.host:
            raise self.refusal("sslmode", "is verify-full, which needs a `host` beside `hostaddr`")
        lists = ["sslcrl", "sslcrldir"] if root else []
        lists = [key for key in lists if self[key]] or lists[:1]
        certificate = "" if self["sslcertmode"] == "disable" else self._file("sslcert")
        return Tls(
            roots=(root,) if root else (),
            revocations=tuple(filter(None, map(self._file, lists))),
            host=target.host if mode == "verify-full" else "",
            certificate=certificate,
            key=self._key() if certificate else "",
            key_password=self["sslpassword"],
            oldest=self["ssl_min_protocol_version"],
            newest=self["ssl_max_protocol_version"],
            names_host=self["sslsni"] == "1",
        )

    def _file(self, key: str) -> str:
        name = _DEFAULT_FILES[key]
        file = self[key] or files.own_file(f".postgresql/{name}", name)
        if os.path.exists(file) or (key, file) == ("sslrootcert", SYSTEM):
            return file
        # libpq would often go on without it, and so check less than was asked for.
        if self[key] and self["sslmode"] in _DEMANDING_MODES:
            raise self.refusal(key, f"names {file}, and there is no such file")
        return ""

    def _key(self) -> str:
        if not (file := self._file("sslkey")):
            raise self.refusal("sslkey", "must name the key of the client certificate")
        status = os.stat(file)
        if os.name != "nt" and status.st_mode & (0o037 if status.st_uid == 0 else 0o077):
            raise ConnectError(f"others have access to the key {file}; `chmod 600` it")
        return file


def _default_host(port: str) -> str:
    sockets = (folder for folder in SOCKET_FOLDERS if os.path.exists(f"{folder}/.s.PGSQL.{port}"))
    return next(sockets, "localhost")


def _own_name() -> str:
    try:
        if os.name == "nt":
            return getpass.getuser()
        import pwd

        return pwd.getpwuid(os.geteuid()).pw_name
    except (KeyError, OSError):
        raise ConnectError("no user is named; put one in the URL or in PGUSER") from None
