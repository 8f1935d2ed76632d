"""Why a database could not be opened, in the same plain words whichever driver said it."""

from __future__ import annotations

import re
from collections.abc import Iterator
from enum import Enum

from chaseterm.model.errors import DataError


class ConnectError(Exception):
    """`words` are chaseterm's own. `said` is the driver's, and so may repeat a secret."""

    def __init__(self, words: str, said: str = "", fault: Fault | None = None) -> None:
        super().__init__(words)
        self.words, self.said, self.fault = words, said, fault


class Fault(Enum):
    """What drivers and servers say, and what it means. The first that fits is taken."""

    NO_PASSWORD = (
        r"no password supplied|Access denied for user .*using password: NO",
        "{server} asks for the password of `{user}`, and none was given; {password_advice}",
    )
    WRONG_PASSWORD = (
        r"password authentication failed|Access denied for user .*using password: YES",
        "wrong password or user name for {server}; the password is from {password_origin}",
    )
    NO_DATABASE = (
        r'database ".*" does not exist|Unknown database',
        'the database "{database}" does not exist on {server}',
    )
    NO_USER = r'role ".*" does not exist', 'the user "{user}" does not exist on {server}'
    NO_RIGHTS = (
        r"permission denied for database|Access denied for user .* to database",
        "`{user}` has no permission to use the database `{database}`",
    )
    NOT_ADMITTED = (
        r"pg_hba\.conf|is not allowed to connect|insecure transport",
        "{server} does not admit `{user}` from this machine with `{mode}`",
    )
    NO_CLIENT_CERTIFICATE = (
        r"requires a valid client certificate|alert certificate required",
        "{server} asks for a client certificate; name one with `{certificate_setting}`",
    )
    WRONG_CLIENT_CERTIFICATE = (
        r"certificate authentication failed|alert (unknown ca|\w* ?certificate)",
        "{server} does not accept the client certificate for `{user}`",
    )
    UNREADABLE_KEY = (
        r"could not (load|read) (private key|certificate) file|does not match private key",
        "the client certificate and its key cannot be loaded: they must be PEM files that belong "
        "together, and an encrypted key needs its password",
    )
    UNREADABLE_ROOT = (
        r"could not read root certificate",
        "a file of root certificates or of revocations cannot be loaded: it must be a PEM file",
    )
    NO_TLS = (
        r"does not support SSL|Server refuses SSL|SSL is required but",
        "{server} offers no TLS (SSL), which `{mode}` demands",
    )
    WRONG_HOST = (
        r"does not match host name|could not get server's host name",
        "the certificate of {server} is for another host name, which `{mode}` forbids",
    )
    UNTRUSTED = (
        r"certificate verify failed",
        "the certificate of {server} is not signed by an authority in `{root_setting}`, "
        "or it has expired or been revoked",
    )
    TLS_VERSION = (
        r"alert protocol version|unsupported protocol|no protocols available",
        "{server} speaks none of the versions of TLS that are allowed",
    )
    NO_BINDING = (
        r"channel binding (is )?required",
        "{server} does not log in with SCRAM over TLS, which `channel_binding=require` demands",
    )
    WRONG_METHOD = (
        r"authentication method requirement",
        "{server} logs in by a method that `require_auth` forbids",
    )
    OTHER_PROTOCOL = (
        r"invalid response to SSL negotiation|expected authentication request",
        "what answers at {server} is not PostgreSQL; check the port, and the URL's scheme",
    )
    STARTING = (
        r"the database system is (starting up|shutting down|in recovery|not .*accepting)",
        "{server} is starting or stopping, and takes no connections now",
    )
    UNKNOWN_HOST = (
        r"(resolve|translate) host|Name or service not known|name resolution|nodename nor servname"
        r"|getaddrinfo failed|No address associated",
        "the host name of {server} is not known",
    )
    REFUSED = (
        r"Connection refused|actively refused|No such file or directory",
        "the connection to {server} was refused; is the server running there?",
    )
    UNREACHABLE = r"is unreachable|No route to host", "the network has no way to {server}"
    SILENT = r"timed out|timeout expired", "timed out, with no answer from {server}"

    LOCKED = (
        r"database is locked|Could not set lock|being used by another process|already open in",
        "another program has the file locked; close the database there, or let it finish writing",
    )
    FORBIDDEN = r"Permission denied", "permission to open the file, or the log beside it, is denied"
    CHANGING = r"(?!)", "another program changed the file while it was being read; try again"

    def error(self, said: str = "", **facts: str) -> ConnectError:
        # Only the server knows which account or which of its rules it went by.
        keeps = self in (Fault.WRONG_PASSWORD, Fault.NOT_ADMITTED)
        return ConnectError(self.value[1].format(**facts), said if keeps else "", self)


_OF_FILES = (Fault.LOCKED, Fault.FORBIDDEN)
NO_ANSWER = (Fault.STARTING, Fault.UNKNOWN_HOST, Fault.REFUSED, Fault.UNREACHABLE, Fault.SILENT)


class FaultError(Exception):
    """Raised where chaseterm makes a check that another driver makes by itself."""

    def __init__(self, fault: Fault) -> None:
        self.fault = fault


def login_failure(error: BaseException, said: str, **facts: str) -> ConnectError:
    """`said` is the gist of `error`, and `facts` fill the gaps in the words."""
    for cause in causes(error):
        if isinstance(cause, FaultError):
            return cause.fault.error(**facts)
        if isinstance(cause, ConnectError):
            return cause
    text = "\n".join([said, *map(str, causes(error))])
    for fault in Fault:
        if fault not in _OF_FILES and re.search(fault.value[0], text):
            return fault.error(said, **facts)
    return ConnectError(f"cannot connect to {facts['server']}", said)


def file_failure(said: str) -> str:
    """The plain words for it, if there are any."""
    return next((fault.value[1] for fault in _OF_FILES if re.search(fault.value[0], said)), said)


def causes(error: BaseException | None) -> Iterator[BaseException]:
    """A driver that fails again while it cleans up leaves the first cause far down the chain."""
    while error is not None:
        yield error
        error = error.__cause__ or error.__context__


def not_a_url(label: str) -> DataError:
    return DataError(f"{label} is not a database URL such as postgresql://user@host:5432/name")
