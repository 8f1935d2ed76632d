"""The same settings go to both drivers and to psql, on a server with SCRAM and one with TLS."""

import json
import re
import shutil
import subprocess
from contextlib import closing
from typing import NamedTuple
from urllib.parse import quote

import pytest

from chaseterm.cli import run
from chaseterm.data.options import DataOptions, TableMapping
from chaseterm.data.sources import open_source
from chaseterm.data.sql.libpq import settings
from chaseterm.data.sql.libpq.keywords import KEYWORDS
from chaseterm.model.errors import DataError
from chaseterm.model.jobs import Job
from chaseterm.model.rules import Predicate
from tests.support.databases import PASSWORD, Postgres, free_port

pytestmark = pytest.mark.database
DRIVERS = ("pg8000", "psycopg")
SEEN = """
SELECT concat_ws(' ', current_user, current_database(), current_schema(),
    CASE WHEN ssl THEN version WHEN inet_server_port() IS NULL THEN 'socket' ELSE 'plain' END,
    current_setting('TimeZone'), current_setting('DateStyle'), 'é')
FROM pg_stat_ssl WHERE pid = pg_backend_pid()"""
RULES = """
hostssl all certified 127.0.0.1/32 cert
hostssl all encrypted 127.0.0.1/32 scram-sha-256
hostnossl all bare 127.0.0.1/32 scram-sha-256
host all trusted 127.0.0.1/32 trust
host all hashed 127.0.0.1/32 md5
host all clear 127.0.0.1/32 password
host all owner,odd,emoji 127.0.0.1/32 scram-sha-256
local all all scram-sha-256
"""


def fill(server):
    users = ("certified", "encrypted", "bare", "trusted", "clear")
    server.execute(
        None,
        "CREATE DATABASE hr",
        *(f"CREATE USER {user} PASSWORD '{PASSWORD}'" for user in users),
        r"CREATE USER odd PASSWORD 'a:b\c+ пä'",
        "CREATE USER emoji PASSWORD '😀'",
        "SET password_encryption = md5",
        f"CREATE USER hashed PASSWORD '{PASSWORD}'",
    )
    server.execute(
        "hr",
        "CREATE SCHEMA app",
        "CREATE TABLE r (x text, y text)",
        "CREATE TABLE app.r AS SELECT 'a' AS x, 'b' AS y",
        f"CREATE VIEW seen AS {SEEN}",
        "CREATE VIEW app.seen AS SELECT * FROM seen",
        "GRANT SELECT ON seen TO PUBLIC",
        "ALTER DATABASE hr SET TimeZone = 'UTC'",
    )


@pytest.fixture(scope="module")
def servers(certificates):
    with Postgres() as plain, Postgres(certificates) as tls:
        fill(plain), fill(tls)
        (tls.folder / "data" / "pg_hba.conf").write_text(RULES)
        plain.execute(None, "CREATE DATABASE frozen")
        plain.execute("frozen", f"CREATE VIEW seen AS {SEEN}")
        plain.execute(None, "ALTER DATABASE frozen SET default_transaction_read_only = on")
        tls.kill(), tls.start()
        yield plain, tls


class Case(NamedTuple):
    url: str
    outcome: str  # a pattern for what the session says of itself, or after `!` for the error
    variables: str = ""  # separated by `;`
    files: tuple = ()  # names in the home folder, each with its text or a certificate's name
    as_psql: bool = True  # false where chaseterm takes more, or is stricter, or psql may be older


PLAIN, TLS = "owner:{pw}@{plain}/hr", "owner:{pw}@{tls}/hr"
NAMED = "owner:{pw}@localhost:{tls_port}/hr?hostaddr=127.0.0.1"
NO_PASSWORD, CERTIFIED = "owner@{plain}/hr", "certified@{tls}/hr"
ROOT = "sslrootcert={certs}/root.crt"
CLIENT = "sslcert={certs}/client.crt&sslkey={certs}"
SERVICE = "# ours\n[x]\nport=1\n[hr]\n host=127.0.0.1\nport={plain_port}\nuser=owner\ndbname=hr\n"
SERVICE += "password={password}\noptions=-c search_path=app\n[y]\nnonsense\n"


def pgpass(text, name=".pgpass"):
    return ((name, text),)


CASES = [
    # Passwords.
    Case(PLAIN, "owner hr public plain UTC .* é"),
    Case(NO_PASSWORD, "!asks for the password of `owner`.*PGPASSWORD"),
    Case(NO_PASSWORD, "owner hr", "PGPASSWORD={password}"),
    Case(NO_PASSWORD, "!wrong password.*from PGPASSWORD", "PGPASSWORD=wrong-one"),
    Case(PLAIN, "owner hr", "PGPASSWORD=wrong-one"),
    Case("owner:wrong-one@{tls}/hr", "!wrong password.*from the URL"),
    Case("{plain}/hr?user=owner&password={pw}", "owner hr"),
    Case("{plain}/hr?user=odd&password=a:b%5Cc+%20%D0%BF%C3%A4", "odd hr"),
    Case(
        NO_PASSWORD, "owner", files=pgpass("#*:*:*:*:no\n*:1:*:*:no\n*:*:hr:owner:{password}\r\n")
    ),
    Case(
        "odd@{plain}/hr", "odd hr", files=pgpass("127.0.0.1:{plain_port}:h\\r:*:a\\:b\\\\c+ пä:x")
    ),
    Case(
        NO_PASSWORD,
        "!wrong password.*pgpass",
        files=pgpass("*:*:*:*:wrong-one\n*:*:*:*:{password}"),
    ),
    Case(NO_PASSWORD, "!no line for", files=pgpass("\\*:*:*:*:{password}\n127.*:*:*:*:{password}")),
    Case(NO_PASSWORD, "owner", "PGPASSFILE=mine", pgpass("*:*:*:*:{password}", "mine")),
    Case(
        NO_PASSWORD + "?passfile=public", "!chmod 600", files=pgpass("*:*:*:*:{password}", "public")
    ),
    Case("trusted@{tls}/hr", "trusted hr"),
    Case("hashed:{pw}@{tls}/hr", "hashed hr"),
    Case("clear:{pw}@{tls}/hr", "clear hr"),
    Case("clear@{tls}/hr", "!asks for the password of `clear`"),
    # Which server, and which data.
    Case(
        "",
        "owner hr",
        "PGHOST=127.0.0.1;PGPORT={plain_port};PGUSER=owner;PGDATABASE=hr;PGPASSWORD={password}",
    ),
    Case("owner:{pw}@/hr", "plain", "PGHOSTADDR=127.0.0.1;PGPORT={plain_port}"),
    Case("owner:{pw}@{socket}:{plain_port}/hr?sslmode=require", "socket"),
    Case("owner:{pw}@/hr?host={socket}&port={plain_port}", "socket"),
    Case("owner:{pw}@{nothing}/hr", "!connection to 127.0.0.1:.* was refused"),
    Case("owner:{pw}@{socket}:1/hr", "!s.PGSQL.1 was refused"),
    Case("owner:{pw}@{nothing},{tls},{plain}/hr", "TLSv1.3"),
    Case("owner:{pw}@/hr?host={nothing}&host={plain}", "plain", as_psql=False),
    Case("owner:{pw}@{nothing},{plain}/hr?load_balance_hosts=random", "plain", as_psql=False),
    Case("owner:{pw}@{tls},{plain}/frozen", '!"frozen" does not exist on'),
    Case("owner:{pw}@{plain}", '!"owner" does not exist on'),
    Case("owner:{pw}@{plain}/frozen?target_session_attrs=read-only", "owner frozen"),
    Case("owner:{pw}@{plain}/frozen", "!is not read-write", "PGTARGETSESSIONATTRS=read-write"),
    Case(PLAIN + "?target_session_attrs=standby", "!is not standby"),
    Case(PLAIN + "?target_session_attrs=prefer-standby", "owner hr"),
    Case(PLAIN, "hr app", "PGOPTIONS=-c search_path=app"),
    Case(PLAIN + "?options=-c%20search_path%3Dapp", "hr app", "PGOPTIONS=-c search_path=public"),
    Case(PLAIN + "?options=-c+search_path%3Dapp", "hr app", as_psql=False),
    Case(PLAIN + "?options=", "hr public", "PGOPTIONS=-c search_path=app"),
    Case(PLAIN, '!unrecognized configuration parameter "typo"', "PGOPTIONS=-c typo=1"),
    Case(PLAIN, "Asia/Tokyo German", "PGTZ=Asia/Tokyo;PGDATESTYLE=German"),
    Case(PLAIN, "é", "PGCLIENTENCODING=LATIN1"),
    Case("?service=hr", "owner hr app", "PGUSER=odd", ((".pg_service.conf", SERVICE),)),
    Case("?options=", "owner hr public", "PGSERVICE=hr", (("pg_service.conf", SERVICE),)),
    Case("", "hr app", "PGSERVICE=hr;PGSERVICEFILE=mine", (("mine", SERVICE),)),
    Case(PLAIN, "!service `z` is defined neither", "PGSERVICE=z", ((".pg_service.conf", SERVICE),)),
    Case(PLAIN + "?service=y", "!conf:12 is not", files=((".pg_service.conf", SERVICE),)),
    Case(PLAIN + "?currentSchema=app", "!no parameter `currentSchema`; set `data.schema`"),
    Case(PLAIN + "?autocommit=true", "!no parameter `autocommit`"),
    Case(PLAIN + "?replication=database", "!`replication`", as_psql=False),
    Case(PLAIN + "?port=x", "!`port` .from the URL. must be a number"),
    Case(PLAIN, "!`connect_timeout` .from PGCONNECT_TIMEOUT", "PGCONNECT_TIMEOUT=soon"),
    Case(
        PLAIN + "?keepalives_idle=9&gssencmode=disable&application_name=a@b", "plain", as_psql=False
    ),
    # TLS.
    *(Case(PLAIN, "plain", f"PGSSLMODE={mode}") for mode in ("disable", "allow", "prefer")),
    *(
        Case(f"{PLAIN}?{ROOT}", "!offers no TLS", f"PGSSLMODE={mode}")
        for mode in ("require", "verify-ca", "verify-full")
    ),
    *(Case(TLS, "plain", f"PGSSLMODE={mode}") for mode in ("disable", "allow")),
    *(
        Case(f"{TLS}?{ROOT}", "TLSv1.3", f"PGSSLMODE={mode}")
        for mode in ("prefer", "require", "verify-ca", "verify-full")
    ),
    Case(TLS + "?sslmode=require", "TLSv1.3", "PGSSLMODE=disable"),
    Case(TLS, "!`sslmode` .from PGSSLMODE. must be one of", "PGSSLMODE=verify_full"),
    Case(PLAIN, "!offers no TLS", "PGREQUIRESSL=1"),
    Case(PLAIN + "?ssl=true", "!offers no TLS"),
    Case("encrypted:{pw}@{tls}/hr?sslmode=allow", "TLSv1.3"),
    Case("encrypted:{pw}@{tls}/hr?sslmode=disable", "!does not admit `encrypted`"),
    Case("bare:{pw}@{tls}/hr", "plain"),
    Case(TLS, "!needs a root certificate", "PGSSLMODE=verify-ca"),
    Case(TLS, "!is not signed by an authority", "PGSSLMODE=verify-full"),
    Case(TLS, "TLSv1.3", "PGSSLMODE=verify-full", ((".postgresql/root.crt", "root.crt"),)),
    Case(TLS, "!not signed by", "PGSSLMODE=require", ((".postgresql/root.crt", "other.crt"),)),
    Case(TLS, "plain", "PGSSLROOTCERT={certs}/other.crt"),
    Case(TLS, "!not signed by", "PGSSLMODE=verify-ca;PGSSLROOTCERT={certs}/other.crt"),
    Case(TLS + "?sslmode=verify-ca&sslrootcert={certs}/ca.conf", "!must be a PEM file"),
    Case(TLS + "?sslmode=require&sslrootcert=typo", "!no such file", as_psql=False),
    Case(TLS + "?sslrootcert=system", "!not signed by", as_psql=False),
    Case(TLS + "?sslrootcert=system", "TLSv1.3", "SSL_CERT_FILE={certs}/root.crt", as_psql=False),
    Case(f"{NAMED}&{ROOT}&sslmode=verify-ca&sslsni=0", "TLSv1.3"),
    Case(f"{NAMED}&{ROOT}&sslmode=verify-full", "!is for another host name"),
    Case(f"{TLS}?{ROOT}&sslmode=verify-ca", "TLSv1.3", "PGSSLCRL={certs}/empty.crl"),
    Case(f"{TLS}?{ROOT}&sslmode=verify-ca", "!been revoked", "PGSSLCRL={certs}/revoked.crl"),
    Case(
        f"{TLS}?{ROOT}&sslmode=require",
        "!revoked",
        files=((".postgresql/root.crl", "revoked.crl"),),
    ),
    Case(f"{TLS}?{ROOT}&sslmode=verify-ca", "!been revoked", "PGSSLCRLDIR={certs}/lists"),
    Case(TLS + "?ssl_max_protocol_version=tlsv1.2", "TLSv1.2"),
    Case(TLS + "?ssl_max_protocol_version=TLSv1.2", "!is below", "PGSSLMINPROTOCOLVERSION=TLSv1.3"),
    # Client certificates.
    Case(CERTIFIED + "?sslmode=require", "!asks for a client certificate"),
    Case(f"{CERTIFIED}?{CLIENT}/client.key", "certified hr"),
    Case(CERTIFIED, "certified", "PGSSLCERT={certs}/client.crt;PGSSLKEY={certs}/client.key"),
    Case(
        CERTIFIED,
        "certified hr",
        files=(
            (".postgresql/postgresql.crt", "client.crt"),
            (".postgresql/postgresql.key", "client.key"),
        ),
    ),
    Case(f"{CERTIFIED}?{CLIENT}/locked.key&sslpassword={{pw}}", "certified hr"),
    Case(f"{CERTIFIED}?{CLIENT}/locked.key&sslmode=require", "!needs its password", as_psql=False),
    Case(f"{CERTIFIED}?{CLIENT}/other.key&sslmode=require", "!belong together"),
    Case(f"{CERTIFIED}?{CLIENT}/public.key", "!chmod 600"),
    Case(f"{CERTIFIED}?{CLIENT}/client.key&sslcertmode=disable", "!asks for a client certificate"),
    Case(
        CERTIFIED + "?sslmode=require&sslcert={certs}/server.crt&sslkey={certs}/server.key",
        "!does not accept",
    ),
    # Ways of logging in.
    Case(TLS + "?channel_binding=require", "TLSv1.3"),
    Case(TLS + "?channel_binding=disable", "TLSv1.3"),
    Case(PLAIN, "!channel_binding=require", "PGCHANNELBINDING=require"),
    Case("trusted@{tls}/hr?channel_binding=require", "!channel_binding=require"),
    Case("clear:{pw}@{tls}/hr?channel_binding=require", "!channel_binding=require"),
    Case(TLS + "?require_auth=scram-sha-256", "owner hr", as_psql=False),
    Case(
        "clear:{pw}@{tls}/hr", "!`require_auth` forbids", "PGREQUIREAUTH=!password", as_psql=False
    ),
    Case("trusted@{tls}/hr?require_auth=md5,password", "!`require_auth` forbids"),
]


def seen(url, name="seen", **options):
    with closing(open_source(url, DataOptions(**options))) as source:
        try:
            return source.rows(Predicate(name, 1), 1, Job())[0][0]
        except DataError as error:
            assert "s3cr" not in str(error) and "wrong-one" not in str(error)
            return "!" + str(error).removeprefix(f"cannot read {source.label}: ")


@pytest.mark.parametrize("case", CASES, ids=lambda case: f"{case.url} {case.variables}")
def test_both_drivers_do_as_psql_does(case, servers, certificates, home, monkeypatch, capfd):
    plain, tls = servers
    blanks = {
        "pw": quote(PASSWORD, safe=""),
        "password": PASSWORD,
        "certs": certificates,
        "socket": quote(str(plain.folder), safe=""),
        "nothing": f"127.0.0.1:{free_port()}",
    }
    for name, server in (("plain", plain), ("tls", tls)):
        blanks |= {name: f"127.0.0.1:{server.port}", f"{name}_port": server.port}
    # Were a setting lost, these would still keep the test to its own server.
    monkeypatch.setenv("PGHOST", "127.0.0.1")
    monkeypatch.setenv("PGPORT", str(free_port()))
    for variable in filter(None, case.variables.split(";")):
        monkeypatch.setenv(*variable.format(**blanks).split("=", 1))
    (home / ".postgresql").mkdir()
    for name, text in case.files:
        if text.endswith((".crt", ".key", ".crl")):
            shutil.copy(certificates / text, home / name)
        else:
            (home / name).write_text(text.format(**blanks), "utf-8")
        (home / name).chmod(0o644 if name == "public" else 0o600)
    url = case.url.format(**blanks)

    pure, built_on_libpq = (seen(f"postgresql+{driver}://{url}") for driver in DRIVERS)
    assert pure == built_on_libpq
    assert pure.startswith("!") == case.outcome.startswith("!"), pure
    assert re.search(case.outcome.lstrip("!"), pure)
    assert capfd.readouterr().err == ""
    if case.as_psql:
        command = [plain.programs / "psql", "-XwAtc", "TABLE seen", f"postgresql://{url}"]
        done = subprocess.run(command, capture_output=True, stdin=subprocess.DEVNULL)
        said = done.stdout.decode("latin-1" if "LATIN1" in case.variables else "utf-8").strip()
        assert said == ("" if pure.startswith("!") else pure), done.stderr


def test_every_setting_of_libpq_is_known():
    from psycopg.pq import Conninfo

    theirs = {o.keyword.decode(): (o.envvar or b"").decode() for o in Conninfo.get_defaults()}
    assert theirs.items() <= {key: keyword.variable for key, keyword in KEYWORDS.items()}.items()


@pytest.mark.parametrize(
    "setting",
    [
        "gssencmode=require",
        "sslnegotiation=direct",
        "sslcertmode=require",
        "min_protocol_version=3.2",
        "sslkeylogfile=log",
        "scram_client_key=a",
        "requirepeer=postgres",
    ],
)
def test_what_pg8000_cannot_do_is_refused_by_name(servers, home, setting):
    _, tls = servers
    url = f"{tls.url('hr', driver='pg8000')}?sslmode=require&host={tls.folder}&{setting}"
    assert re.match(f"!`{setting.partition('=')[0]}` .* needs the driver psycopg", seen(url))


def test_a_server_of_another_kind(mariadb, home):
    for driver in DRIVERS:
        assert "is not PostgreSQL" in seen(f"postgresql+{driver}://127.0.0.1:{mariadb.port}/hr")


def test_a_password_that_only_libpq_can_send(servers, home):
    pure, other = (seen(servers[0].url("hr", "emoji", "😀", driver)) for driver in DRIVERS)
    assert "needs the driver psycopg" in pure and other.startswith("emoji hr")


@pytest.mark.parametrize("driver", DRIVERS)
def test_with_no_host_the_socket_is_used(servers, home, monkeypatch, driver):
    plain, _ = servers
    monkeypatch.setattr(settings, "SOCKET_FOLDERS", (str(home), str(plain.folder)))
    (home / ".pgpass").write_text(f"localhost:*:*:*:{PASSWORD}")
    (home / ".pgpass").chmod(0o600)
    assert "socket" in seen(f"postgresql+{driver}://owner@:{plain.port}/hr")
    assert str(settings.Settings({}, None, None).targets[0]) == "localhost:5432"


@pytest.mark.parametrize("driver", DRIVERS)
@pytest.mark.parametrize(("asked", "applied"), [("0", "8s"), ("1h", "8s"), ("3s", "3s")])
def test_options_apply_but_lift_no_safeguard(servers, home, monkeypatch, driver, asked, applied):
    lifted = "-c default_transaction_read_only=off -c row_security=on -c search_path=app"
    monkeypatch.setenv("PGOPTIONS", f"{lifted} -c statement_timeout={asked}")
    names = ("transaction_read_only", "row_security", "search_path", "statement_timeout")
    query = "SELECT " + " || ' ' || ".join(f"current_setting('{name}')" for name in names)
    url, mapping = servers[0].url("hr", driver=driver), {"q": TableMapping(query=query)}
    assert seen(url, "q", timeout=7, predicates=mapping) == f"on off app {applied}"


@pytest.mark.parametrize("driver", DRIVERS)
def test_every_command_connects_in_the_same_way(servers, home, monkeypatch, capsys, driver):
    _, tls = servers
    tls.execute("hr", f"CREATE SCHEMA for_{driver}")
    url = tls.url("hr", password=None, driver=driver)
    (home / "rules.tgd").write_text("r(x, y) -> r(y, z) .")
    commands = [
        ["check", "rules.tgd", "--data", url],
        ["check", url],
        ["shapes", url],
        ["shapes", url, "--emit-sql"],
        ["generate", "data", "--predicates", "1", "--rows", "3", "--output", url],
    ]
    for command in commands:
        assert run(command) != 0
        assert "asks for the password" in " ".join("".join(capsys.readouterr()).split())

    def verdict():
        run([*commands[0], "--format", "json"])
        return json.loads(capsys.readouterr().out)["verdict"]

    monkeypatch.setenv("PGPASSWORD", PASSWORD)
    assert verdict() == "terminates"
    monkeypatch.setenv("PGOPTIONS", "-c search_path=app")
    assert verdict() == "does-not-terminate"
    monkeypatch.setenv("PGOPTIONS", f"-c search_path=for_{driver}")
    assert run(commands[-1]) == 0
    assert tls.execute("hr", f"SELECT 1 FROM pg_tables WHERE schemaname = 'for_{driver}'")
