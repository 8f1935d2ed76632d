"""Passwords and TLS, on a MariaDB server with TLS and one without."""

import re
from contextlib import closing

import pytest

from chaseterm.data.sources import open_source
from chaseterm.model.errors import DataError
from chaseterm.model.jobs import Job
from chaseterm.model.rules import Predicate
from tests.support.databases import PASSWORD, Mariadb

pytestmark = pytest.mark.database
SEEN = """
CREATE VIEW seen AS SELECT IF(variable_value = '', 'plain', variable_value)
FROM information_schema.session_status WHERE variable_name = 'Ssl_version'"""


@pytest.fixture(scope="module")
def tls(certificates):
    with Mariadb(certificates) as server:
        server.execute(None, "CREATE DATABASE hr", "USE hr", SEEN)
        yield server


def seen(url):
    with closing(open_source(url)) as source:
        try:
            return source.rows(Predicate("seen", 1), 1, Job())[0][0]
        except DataError as error:
            assert "s3cr" not in str(error)
            return str(error).removeprefix(f"cannot read {source.label}: ")


def add_user(server, name, login):
    server.execute(None, f"CREATE USER {name} {login}", f"GRANT SELECT ON hr.* TO {name}")


@pytest.mark.parametrize(
    ("query", "outcome"),
    [
        ("ssl-mode=DISABLED", "^plain"),
        ("ssl_disabled=true", "^plain"),
        ("useSSL=false", "^plain"),
        ("ssl-mode=PREFERRED", "^TLS"),
        ("ssl_mode=required", "^TLS"),
        ("sslMode=REQUIRED&tls-version=TLSv1.2", "^TLSv1.2"),
        ("ssl-mode=VERIFY_CA", "needs a root certificate"),
        ("ssl-mode=VERIFY_CA&ssl-ca={}/root.crt&host=localhost", "^TLS"),
        ("ssl-mode=VERIFY_CA&ssl-ca={}/other.crt", "not signed by an authority in `ssl-ca`"),
        ("ssl-ca={}/other.crt", "not signed by"),
        ("ssl-ca={0}/root.crt&ssl-crl={0}/revoked.crl", "been revoked"),
        ("ssl-ca=typo", "`ssl-ca` names typo"),
        ("ssl-mode=VERIFY_IDENTITY", "not signed by"),
        ("ssl-mode=VERIFY_IDENTITY&ssl-ca={}/root.crt", "^TLS"),
        ("ssl-mode=VERIFY_IDENTITY&ssl-ca={}/root.crt&host=localhost", "another host name"),
        ("ssl_ca={}/root.crt&host=localhost", "another host name"),
        ("ssl_ca={}/root.crt&host=localhost&ssl_check_hostname=false", "^TLS"),
        ("ssl-mode=always", "`ssl-mode` must be one of"),
        ("serverTimezone=UTC", "no parameter `serverTimezone`"),
    ],
)
def test_tls_settings(tls, certificates, home, query, outcome):
    assert re.search(outcome, seen(f"{tls.url('hr')}?{query.format(certificates)}"))


@pytest.mark.parametrize("query", ["ssl-mode=REQUIRED", "ssl-mode=VERIFY_IDENTITY", "ssl=true"])
def test_a_server_without_tls_is_refused(mariadb, home, query):
    assert "offers no TLS" in seen(f"{mariadb.url('mysql')}?{query}")


def test_a_client_certificate(tls, certificates, home):
    add_user(tls, "certified", f"IDENTIFIED BY '{PASSWORD}' REQUIRE X509")
    url = tls.url("hr", "certified")
    assert "needs TLS or a certificate" in seen(url)
    url += f"?ssl-cert={certificates}/client.crt&ssl-key={certificates}/client.key"
    assert seen(url).startswith("TLS")


def test_passwords_beyond_ascii(tls, home):
    for name, password in (("western", "pässwörd"), ("eastern", "пароль密😀")):
        add_user(tls, name, f"IDENTIFIED BY '{password}'")
        assert seen(tls.url("hr", name, password)).startswith("TLS")
    ((hashed,),) = tls.execute(None, "SELECT PASSWORD(CONVERT('pässwörd' USING latin1))")
    add_user(tls, "old", f"IDENTIFIED BY PASSWORD '{hashed}'")
    assert seen(tls.url("hr", "old", "pässwörd")).startswith("TLS")
    assert seen(tls.url("hr", "old", "pässwört")).startswith("wrong password")


def test_other_places_for_a_password(tls, home, monkeypatch):
    url = tls.url("hr", password=None)
    assert "asks for the password of `owner`" in seen(url)
    (home / "my.cnf").write_text(f"[client]\npassword='{PASSWORD}'\nssl-mode=DISABLED\n")
    assert seen(f"{url}?read_default_file=my.cnf") == "plain"
    monkeypatch.setenv("MYSQL_PWD", PASSWORD)
    assert seen(url).startswith("TLS")


def test_a_database_that_is_missing_or_forbidden(tls, home):
    add_user(tls, "limited", f"IDENTIFIED BY '{PASSWORD}'")
    assert seen(tls.url("typo")).startswith('the database "typo" does not exist on')
    assert seen(tls.url("mysql", "limited")).endswith("no permission to use the database `mysql`")
