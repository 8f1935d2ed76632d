"""Every connection setting that libpq has, up to version 18."""

from __future__ import annotations

from typing import NamedTuple

from chaseterm.data.sql.tls import VERSIONS


class Keyword(NamedTuple):
    variable: str = ""
    choices: tuple[str, ...] = ()  # the first is the default


_PROTOCOLS = ("3.0", "3.2", "latest")

KEYWORDS = {
    "service": Keyword("PGSERVICE"),
    "host": Keyword("PGHOST"),
    "hostaddr": Keyword("PGHOSTADDR"),
    "port": Keyword("PGPORT"),
    "dbname": Keyword("PGDATABASE"),
    "user": Keyword("PGUSER"),
    "password": Keyword("PGPASSWORD"),
    "passfile": Keyword("PGPASSFILE"),
    "options": Keyword("PGOPTIONS"),
    "client_encoding": Keyword("PGCLIENTENCODING"),
    "application_name": Keyword("PGAPPNAME"),
    "fallback_application_name": Keyword(),
    "connect_timeout": Keyword("PGCONNECT_TIMEOUT"),
    "target_session_attrs": Keyword(
        "PGTARGETSESSIONATTRS",
        ("any", "read-write", "read-only", "primary", "standby", "prefer-standby"),
    ),
    "load_balance_hosts": Keyword("PGLOADBALANCEHOSTS", ("disable", "random")),
    "sslmode": Keyword(
        "PGSSLMODE", ("prefer", "disable", "allow", "require", "verify-ca", "verify-full")
    ),
    "sslrootcert": Keyword("PGSSLROOTCERT"),
    "sslcrl": Keyword("PGSSLCRL"),
    "sslcrldir": Keyword("PGSSLCRLDIR"),
    "sslcert": Keyword("PGSSLCERT"),
    "sslkey": Keyword("PGSSLKEY"),
    "sslpassword": Keyword(),
    "sslcertmode": Keyword("PGSSLCERTMODE", ("allow", "disable", "require")),
    "sslsni": Keyword("PGSSLSNI", ("1", "0")),
    "ssl_min_protocol_version": Keyword("PGSSLMINPROTOCOLVERSION", ("TLSv1.2", *VERSIONS)),
    "ssl_max_protocol_version": Keyword("PGSSLMAXPROTOCOLVERSION", ("", *VERSIONS)),
    "channel_binding": Keyword("PGCHANNELBINDING", ("prefer", "disable", "require")),
    "require_auth": Keyword("PGREQUIREAUTH"),
    # pg8000 cannot do what these may ask for, and then says so.
    "sslnegotiation": Keyword("PGSSLNEGOTIATION", ("postgres", "direct")),
    "sslkeylogfile": Keyword(),
    "gssencmode": Keyword("PGGSSENCMODE", ("prefer", "disable", "require")),
    "requirepeer": Keyword("PGREQUIREPEER"),
    "min_protocol_version": Keyword("PGMINPROTOCOLVERSION", _PROTOCOLS),
    "scram_client_key": Keyword(),
    "scram_server_key": Keyword(),
    # These matter only if the server asks for a way of logging in that pg8000 says it lacks.
    "krbsrvname": Keyword("PGKRBSRVNAME"),
    "gsslib": Keyword("PGGSSLIB"),
    "gssdelegation": Keyword("PGGSSDELEGATION"),
    "oauth_issuer": Keyword(),
    "oauth_client_id": Keyword(),
    "oauth_client_secret": Keyword(),
    "oauth_scope": Keyword(),
    # These change neither what is read nor how safely, so pg8000 goes without.
    "keepalives": Keyword(),
    "keepalives_idle": Keyword(),
    "keepalives_interval": Keyword(),
    "keepalives_count": Keyword(),
    "tcp_user_timeout": Keyword(),
    "sslcompression": Keyword("PGSSLCOMPRESSION"),
    "max_protocol_version": Keyword("PGMAXPROTOCOLVERSION", _PROTOCOLS),
    # A replication connection takes no ordinary queries.
    "replication": Keyword("", ("false", "off", "no", "0")),
}

# Settings of the session that libpq takes from the environment alone.
SESSION_VARIABLES = {"datestyle": "PGDATESTYLE", "timezone": "PGTZ", "geqo": "PGGEQO"}
LOGIN_METHODS = frozenset({"none", "password", "md5", "gss", "sspi", "scram-sha-256", "oauth"})
