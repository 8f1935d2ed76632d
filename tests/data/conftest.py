import os

import pytest

from tests.data.engines import Duck, Maria, Pg, Spark, Sqlite
from tests.support.databases import Mariadb, Postgres, make_certificates, spark_cluster

SERVERS = [
    pytest.param(name, marks=pytest.mark.database) for name in ("psycopg", "pg8000", "mariadb")
]


@pytest.fixture(scope="package")
def postgres():
    with Postgres() as server:
        yield server


@pytest.fixture(scope="package")
def mariadb():
    with Mariadb() as server:
        yield server


@pytest.fixture(scope="package")
def certificates(tmp_path_factory):
    return make_certificates(tmp_path_factory.mktemp("certificates"))


@pytest.fixture
def home(tmp_path, monkeypatch):
    """An empty home, as the working folder too, and no variable that a client reads."""
    for name in [name for name in os.environ if name.startswith(("PG", "MYSQL_"))]:
        monkeypatch.delenv(name)
    for name in ("HOME", "APPDATA", "PGSYSCONFDIR"):
        monkeypatch.setenv(name, str(tmp_path))
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture(scope="package")
def spark(tmp_path_factory):
    with spark_cluster(tmp_path_factory.mktemp("spark")) as session:
        yield session


@pytest.fixture
def make_database(request, tmp_path):
    def make(kind):
        if kind in ("sqlite", "duckdb"):
            return (Sqlite if kind == "sqlite" else Duck)(tmp_path / f"data.{kind}")
        if kind == "spark":
            return Spark(request.getfixturevalue("spark"))
        if kind == "mariadb":
            return Maria(request.getfixturevalue("mariadb"))
        return Pg(request.getfixturevalue("postgres"), kind)

    return make


@pytest.fixture(
    params=["sqlite", "duckdb", *SERVERS, pytest.param("spark", marks=pytest.mark.database)]
)
def database(request, make_database):
    """An empty database, of each kind in turn."""
    return make_database(request.param)


@pytest.fixture(params=SERVERS)
def served(request, make_database):
    return make_database(request.param)
