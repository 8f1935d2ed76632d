"""Tries each host, with and without TLS, in libpq's order. A driver makes one attempt at a time."""

from __future__ import annotations

import math
import os
import random
import re
import ssl
from collections.abc import Callable
from contextlib import closing
from typing import Any, NamedTuple

from chaseterm.data.sql.failures import NO_ANSWER, ConnectError, Fault, causes, login_failure
from chaseterm.data.sql.libpq.settings import Settings, Target
from chaseterm.data.sql.tls import SYSTEM, Tls

_ROLE_TESTS = {
    "read-write": "current_setting('transaction_read_only') = 'off'",
    "read-only": "current_setting('transaction_read_only') = 'on'",
    "primary": "NOT pg_is_in_recovery()",
    "standby": "pg_is_in_recovery()",
}
# After these, it is not tried again with TLS turned on or off.
_FINAL = (
    *NO_ANSWER,
    *(Fault.NO_PASSWORD, Fault.WRONG_PASSWORD, Fault.NO_DATABASE, Fault.NO_RIGHTS),
    *(Fault.WRONG_METHOD, Fault.NO_BINDING, Fault.OTHER_PROTOCOL),
)
_LONGEST_WAIT_SECONDS = 15
# Given an empty name, libpq would take its default file.
_NO_FILE = os.path.join(os.devnull, "none")


class Attempt(NamedTuple):
    settings: Settings
    target: Target
    tls: Tls | None
    password: str
    seconds: int

    @property
    def encoding(self) -> str:
        named = self.settings["client_encoding"]
        return "UTF8" if named.lower() in ("", "auto", "sql_ascii") else named

    @property
    def application(self) -> str:
        settings = self.settings
        return settings["application_name"] or settings["fallback_application_name"] or "chaseterm"


class Connector:
    def __init__(
        self, settings: Settings, driver: Callable[[Attempt], Any], timeout: float
    ) -> None:
        self._settings, self._driver = settings, driver
        seconds = int(settings["connect_timeout"].strip() or min(timeout, _LONGEST_WAIT_SECONDS))
        self._seconds = max(2, seconds if seconds > 0 else math.ceil(timeout))
        targets, role = list(settings.targets), settings["target_session_attrs"]
        if settings["load_balance_hosts"] == "random":
            random.shuffle(targets)
        roles = ("standby", "any") if role == "prefer-standby" else (role,)
        self._candidates = [(target, role) for role in roles for target in targets]

    def connect(self) -> Any:
        failures: list[ConnectError] = []
        for target, role in self._candidates:
            try:
                connection = self._log_in(target)
            except ConnectError as failure:
                if failure.fault not in NO_ANSWER:
                    raise
                failures.append(failure)
                continue
            if _has_role(connection, role):
                # Later connections go there too: they must see its data, and cancel its statements.
                others = [other for other in self._candidates if other != (target, role)]
                self._candidates = [(target, role), *others]
                return connection
            connection.close()
            failures.append(ConnectError(f"{target} is not {role}, as `target_session_attrs` asks"))
        raise _together(failures)

    def _log_in(self, target: Target) -> Any:
        settings, failures = self._settings, []
        password, note = settings.password(target)
        for tls in settings.encryptions(target):
            try:
                return self._driver(Attempt(settings, target, tls, password, self._seconds))
            except Exception as error:  # drivers raise all sorts
                failure = login_failure(
                    error,
                    _gist(error),
                    server=str(target),
                    user=settings.user,
                    database=settings.database,
                    mode=f"sslmode={settings['sslmode']}",
                    password_advice=note,
                    password_origin=note,
                    root_setting="sslrootcert",
                    certificate_setting="sslcert",
                )
            if failure.fault in _FINAL:
                raise failure
            failures.append(failure)
        raise _together([f for f in failures if f.fault is not Fault.NO_TLS] or failures)


def _together(failures: list[ConnectError]) -> ConnectError:
    words = "; and ".join(dict.fromkeys(failure.words for failure in failures))
    return ConnectError(words, next((failure.said for failure in failures if failure.said), ""))


def _has_role(connection: Any, role: str) -> bool:
    if role == "any":
        return True
    with closing(connection.cursor()) as cursor:
        cursor.execute(f"SELECT {_ROLE_TESTS[role]}")
        (fits,) = cursor.fetchone()
    connection.rollback()
    return bool(fits)


def _gist(error: BaseException) -> str:
    """The server's own message, if it sent one."""
    chain = list(causes(error))
    for cause in chain:
        if cause.args and isinstance(cause.args[0], dict):  # pg8000's fields
            return str(cause.args[0].get("M", ""))
    sent = re.search(r"failed: \w+:  (.*)", str(error))
    return sent[1] if sent else str(chain[-1])


def through_libpq(connect: Callable[..., Any], attempt: Attempt) -> Any:
    """Whatever was settled here is spelt out, so that libpq does not settle it again."""
    settings, target, tls = attempt.settings, attempt.target, attempt.tls
    keywords = {key: settings[key] for key in settings.given}
    for key in keywords.keys() & {"target_session_attrs", "load_balance_hosts"}:
        keywords[key] = "any" if key == "target_session_attrs" else "disable"
    keywords |= {
        "host": target.host,
        "hostaddr": target.address,
        "port": target.port,
        "user": settings.user,
        "dbname": settings.database,
        "password": attempt.password,
        "passfile": _NO_FILE,
        "connect_timeout": str(attempt.seconds),
        "client_encoding": attempt.encoding,
        "application_name": attempt.application,
    }
    if tls:
        root = tls.roots[0] if tls.roots else _NO_FILE
        if root == SYSTEM:  # a libpq that comes in a wheel does not know where they are
            root = ssl.get_default_verify_paths().cafile or SYSTEM
        keywords |= {
            "sslmode": "verify-full" if tls.host else "require",
            "sslrootcert": root,
            "sslcert": tls.certificate or _NO_FILE,
            "sslkey": tls.key,
            "sslpassword": tls.key_password or " ",  # or it would ask on the terminal
        }
    elif not target.socket:
        keywords["sslmode"] = "disable"
    return connect(**keywords)
