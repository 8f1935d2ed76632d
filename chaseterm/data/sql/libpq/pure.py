"""One attempt through pg8000, with the checks that libpq would make."""

from __future__ import annotations

import os
import re
import socket
import struct
import sys
from contextlib import ExitStack
from typing import Any

import pg8000  # type: ignore[import-untyped]

from chaseterm.data.sql.failures import ConnectError, Fault, FaultError, causes
from chaseterm.data.sql.libpq.attempts import Attempt
from chaseterm.data.sql.libpq.keywords import SESSION_VARIABLES

_NEEDS_LIBPQ = (
    f'needs the driver psycopg; install it with `{sys.executable} -m pip install "psycopg[binary]"`'
)
_POSSIBLE_VALUES = {
    "gssencmode": ("prefer", "disable"),
    "sslnegotiation": ("postgres",),
    "sslcertmode": ("allow", "disable"),
    "min_protocol_version": ("3.0",),
    "requirepeer": ("",),
    "sslkeylogfile": ("",),
    "scram_client_key": ("",),
    "scram_server_key": ("",),
}
# The codes of a server's requests while it logs a client in.
_ACCEPTED, _SASL, _SASL_CONTINUES, _SASL_ENDS = 0, 10, 11, 12
_METHODS = {3: "password", 5: "md5", 7: "gss", 9: "sspi", _SASL: "scram-sha-256"}
_SLIPS = (AttributeError, LookupError, struct.error)


class _Connection(pg8000.Connection):  # type: ignore[misc]
    """Refuses a way of logging in before the password is sent by it."""

    def __init__(self, attempt: Attempt, **arguments: Any) -> None:
        self._attempt, self._method = attempt, "none"
        self._server_is_proven = self._is_accepted = False
        try:
            super().__init__(**arguments)
        except Exception as error:
            # It takes whatever the other side sends for messages of PostgreSQL, and trips.
            has_tripped = any(isinstance(cause, _SLIPS) for cause in causes(error))
            if has_tripped and self._method == "none" and not self._is_accepted:
                raise FaultError(Fault.OTHER_PROTOCOL) from None
            raise

    def handle_AUTHENTICATION_REQUEST(self, data: bytes, context: object) -> None:
        code = int.from_bytes(data[:4], "big")
        if code not in (_SASL_CONTINUES, _SASL_ENDS):
            self._check(code, data)
        try:
            super().handle_AUTHENTICATION_REQUEST(data, context)
        except Exception as error:
            if re.search("forbidden|bidi", str(error)):  # libpq takes any text
                raise ConnectError(f"a password with such characters {_NEEDS_LIBPQ}") from None
            raise
        self._server_is_proven |= code == _SASL_ENDS
        self._is_accepted = code == _ACCEPTED

    def _check(self, code: int, data: bytes) -> None:
        settings = self._attempt.settings
        if code != _ACCEPTED:
            self._method = "oauth" if b"OAUTHBEARER\0" in data else _METHODS.get(code, str(code))
        if self._method not in settings.login_methods:
            raise FaultError(Fault.WRONG_METHOD)
        if settings["channel_binding"] == "disable":
            self.channel_binding = None
        elif settings["channel_binding"] == "require":
            offered = code == _SASL and b"-PLUS\0" in data and self._attempt.tls
            if not (offered or (code == _ACCEPTED and self._server_is_proven)):
                raise FaultError(Fault.NO_BINDING)
        if code == _ACCEPTED:
            if self._method == "scram-sha-256" and not self._server_is_proven:
                raise ConnectError("the server did not prove that it knows the password")
        elif self._method not in ("password", "md5", "scram-sha-256"):
            raise ConnectError(f"the server logs in by `{self._method}`, which {_NEEDS_LIBPQ}")
        elif not self._attempt.password:
            raise FaultError(Fault.NO_PASSWORD)

    def handle_READY_FOR_QUERY(self, data: bytes, context: object) -> None:
        if not self._is_accepted:
            raise ConnectError("the server did not finish logging in")
        super().handle_READY_FOR_QUERY(data, context)

    def wait_at_most(self, seconds: float) -> None:
        self._usock.settimeout(seconds)


def through_pg8000(attempt: Attempt, timeout: float) -> Any:
    settings, target = attempt.settings, attempt.target
    for key, possible in _POSSIBLE_VALUES.items():
        if settings[key] not in possible and (key != "requirepeer" or target.socket):
            raise settings.refusal(key, _NEEDS_LIBPQ)
    session = {key: os.environ.get(variable, "") for key, variable in SESSION_VARIABLES.items()}
    session = {key: value for key, value in session.items() if value.lower() != "default"}
    session |= {"options": settings["options"], "client_encoding": attempt.encoding}
    context = attempt.tls.context() if attempt.tls else False
    with ExitStack() as on_failure:
        if target.socket:
            wire = on_failure.enter_context(socket.socket(socket.AF_UNIX))
            wire.settimeout(attempt.seconds)
            wire.connect("\0" + target.socket[1:] if target.socket[0] == "@" else target.socket)
        else:
            place = target.address or target.host, int(target.port)
            wire = on_failure.enter_context(socket.create_connection(place, attempt.seconds))
            wire.setsockopt(socket.SOL_SOCKET, socket.SO_KEEPALIVE, 1)
        connection = _Connection(
            attempt,
            sock=wire,
            host=target.host or None,
            ssl_context=context,
            user=settings.user,
            password=attempt.password,
            database=settings.database,
            application_name=attempt.application,
            startup_params={key: value for key, value in session.items() if value},
        )
        on_failure.pop_all()
    connection.wait_at_most(timeout + 2)
    return connection
