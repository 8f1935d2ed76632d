"""Servers that refuse, die or hang. Each failure names its cause, and none shows the password."""

import csv
import gzip
import json
import threading
import time
from contextlib import contextmanager
from urllib.parse import quote

import pytest

from chaseterm.cli import run
from chaseterm.data.options import DataOptions, TableMapping
from chaseterm.data.sources import foreign_keys_ddl, open_source
from chaseterm.model.errors import DataError
from chaseterm.model.jobs import Cancelled, Job
from chaseterm.model.rules import Predicate
from tests.data.engines import matched, shapes
from tests.support.databases import PASSWORD, free_port
from tests.support.environment import corpus

pytestmark = pytest.mark.database
R2 = Predicate("r", 2)


@contextmanager
def refused(cause):
    with pytest.raises(DataError, match=cause) as caught:
        yield
    for secret in (PASSWORD, quote(PASSWORD, safe=""), "s3cr", "wrong-one"):
        assert secret not in str(caught.value)


def slow_view(database, seconds=30):
    database.create("t", 2, [("a", "b")])
    sleep = (
        f"pg_sleep({seconds})::text = ''"
        if database.kind == "postgresql"
        else f"SLEEP({seconds}) = 0"
    )
    database.run(f"CREATE VIEW r AS SELECT * FROM t WHERE {sleep}")


def sleepers(database):
    if database.kind == "postgresql":
        query = "SELECT 1 FROM pg_stat_activity WHERE wait_event = 'PgSleep' AND datname = '{}'"
    else:
        query = (
            "SELECT 1 FROM information_schema.processlist WHERE state = 'User sleep' AND db = '{}'"
        )
    return database.run(query.format(database.name))


def wait_until(condition):
    deadline = time.monotonic() + 20
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


@contextmanager
def once_scanning(database, action):
    thread = threading.Thread(target=lambda: (wait_until(lambda: sleepers(database)), action()))
    thread.start()
    try:
        yield
    finally:
        thread.join()


def reader(database, *tables):
    user = f"reader_{database.name}"
    login = "PASSWORD" if database.kind == "postgresql" else "IDENTIFIED BY"
    database.run(f"CREATE USER {user} {login} '{PASSWORD}'")
    database.run(*(f"GRANT SELECT ON {table} TO {user}" for table in tables))
    return database.url(user=user)


def test_a_wrong_password(served):
    with refused("password authentication failed|Access denied"):
        shapes(open_source(served.url(password="wrong-one")), "r", 2)


def test_the_password_can_be_given_apart_or_unescaped(served):
    served.create("r", 1, [("a",)])
    assert shapes(open_source(served.url(password=None), password=PASSWORD), "r", 1) == {(1,)}
    source = open_source(served.spec.replace(quote(PASSWORD, safe=""), PASSWORD))
    assert shapes(source, "r", 1) == {(1,)}
    assert "s3cr" not in source.label and "t-pw" not in source.label


def test_nothing_listens(served):
    with refused("(?i)refused"):
        shapes(open_source(served.spec.replace(str(served.server.port), str(free_port()))), "r", 2)


def test_a_table_without_permission_is_never_called_empty(served):
    served.create("r", 2, [("a", "a")])
    served.create("allowed", 1, [("a",)])
    source = open_source(reader(served, "allowed"))
    assert shapes(source, "allowed", 1) == {(1,)}
    assert R2 in source.resolve([R2], Job())
    if served.kind == "postgresql":
        with refused("permission denied for table r"):
            matched(source, "r", (1, 1))
    else:  # MariaDB does not even say that it exists
        found = source.matching(R2, [(1, 1)], Job())
        assert found.doubtful == {(1, 1)} and "permission" in found.doubt


def test_rows_hidden_by_a_policy_are_not_taken_for_absent(make_database):
    database = make_database("pg8000")
    database.create("r", 2, [("a", "a")])
    database.run("ALTER TABLE r ENABLE ROW LEVEL SECURITY")
    with refused("row-level security"):
        matched(open_source(reader(database, "r")), "r", (1, 1))


def test_a_scan_that_takes_too_long_is_stopped(served):
    slow_view(served)
    source = served.open(timeout=1)
    assert R2 in source.resolve([R2], Job())  # which therefore reads no row
    with refused(r"timed out.*data\.timeout"):
        matched(source, "r", (1, 1), (1, 2))
    wait_until(lambda: not sleepers(served))


def test_cancelling_stops_the_scan_on_the_server_too(served):
    slow_view(served)
    source, job = served.open(), Job()
    with once_scanning(served, job.cancel), pytest.raises(Cancelled):
        source.shapes(R2, (), job)
    wait_until(lambda: not sleepers(served))
    assert shapes(source, "t", 2) == {(1, 2)}


def test_a_server_that_hangs(served):
    served.create("r", 2, [("a", "a")])
    source = served.open(timeout=1)
    source.resolve([R2], Job())
    with served.server.frozen(), refused("timed out"):
        matched(source, "r", (1, 1))
    assert matched(source, "r", (1, 1)) == {(1, 1)}


def test_a_server_that_dies_in_mid_scan(served):
    slow_view(served)
    source = served.open()
    try:
        with once_scanning(served, served.server.kill), refused("cannot read (public.)?r in"):
            shapes(source, "r", 2)
    finally:
        served.server.kill()
        served.server.start()
    assert shapes(source, "t", 2) == {(1, 2)}


def test_a_function_in_a_query_cannot_write(served):
    served.create("r", 1, [("a",)])
    served.run("CREATE SEQUENCE counter")
    call = "nextval('counter')" if served.kind == "postgresql" else "NEXTVAL(counter)"
    source = served.open(predicates={"q": TableMapping(query=f"SELECT {call} AS n FROM r")})
    with refused("(?i)read.only transaction"):
        shapes(source, "q", 1, ["1"])


def test_answers_are_kept_until_a_refresh(served):
    served.create("r", 2, [("a", "b")])
    source = served.open()
    first = source.shapes(R2, ["a", "k"], Job())
    served.run("INSERT INTO r VALUES ('k', 'k')")
    later = source.matching(R2, [(1, 1), ("a", 1)], Job())
    assert (dict(later.counts), later.read_at) == ({("a", 1): 1}, first.read_at)
    source.refresh()
    assert matched(source, "r", (1, 1)) == {(1, 1)}


def test_tables_of_other_schemas(served):
    schema = f"hr_{served.name}"
    served.run(
        f"CREATE SCHEMA {schema}",
        f"CREATE TABLE {schema}.staff (x TEXT)",
        f"INSERT INTO {schema}.staff VALUES ('a')",
    )
    assert shapes(served.open(schema=schema), "staff", 1) == {(1,)}
    assert shapes(served.open(predicates={"p": TableMapping(f"{schema}.staff")}), "p", 1) == {(1,)}
    with refused("no tables in the schema `typo`"):
        shapes(served.open(schema="typo"), "staff", 1)
    if served.kind == "postgresql":
        with refused(f"{schema}.staff is a near match"):
            shapes(served.open(), "staff", 1)


def test_a_libpq_url_works_with_the_pure_python_driver(make_database):
    database = make_database("pg8000")
    database.create("r", 1, [("a",)])
    assert shapes(open_source(f"{database.spec}?sslmode=disable&connect_timeout=5"), "r", 1)
    with refused("(?i)ssl"):
        shapes(open_source(f"{database.spec}?sslmode=require"), "r", 1)


def test_foreign_keys_come_out_as_ddl(served):
    served.run(
        "CREATE TABLE emp (id INT PRIMARY KEY, boss INT NOT NULL, mentor INT, "
        "FOREIGN KEY (boss) REFERENCES emp (id))"
    )
    assert foreign_keys_ddl(served.spec, DataOptions()).splitlines() == [
        'CREATE TABLE "emp" (',
        '  "id" TEXT NOT NULL,',
        '  "boss" TEXT NOT NULL,',
        '  "mentor" TEXT,',
        '  PRIMARY KEY ("id"),',
        '  FOREIGN KEY ("boss") REFERENCES "emp" ("id")',
        ");",
    ]


@pytest.mark.shared
def test_lubm_has_the_same_shapes_in_postgresql_as_in_its_files(make_database):
    folder, database = corpus("chasebench", "LUBM", "data", "001"), make_database("psycopg")
    for path in folder.iterdir():
        raw = gzip.decompress(path.read_bytes()) if path.suffix == ".gz" else path.read_bytes()
        rows = list(csv.reader(raw.decode().splitlines()))
        database.create(path.name.partition(".")[0], len(rows[0]), rows)

    def counted(source):
        tables = source.tables(Job())
        return {t.predicate: source.shapes(t.predicate, (), Job()).counts for t in tables}

    in_files = counted(open_source(str(folder)))
    assert sum(map(len, in_files.values())) == 31
    assert counted(database.open()) == in_files


def test_the_command_never_says_terminates_on_data_that_it_could_not_read(
    served, tmp_path, monkeypatch, capsys
):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "chaseterm.toml").write_text("data.timeout = 1")
    slow_view(served)
    served.create("allowed", 1)
    failures = [
        ("t(x, y) -> t(y, z) .", served.url(password="wrong-one"), "password"),
        ("t(x, y) -> t(y, z) .", reader(served, "allowed"), "permission"),
        ("t(x, y, w) -> t(y, z, w) .", served.spec, "2 columns"),
        ("r(x, y) -> r(y, z) .", served.spec, "timed out"),
    ]
    for rule, url, cause in failures:
        (tmp_path / "rules.tgd").write_text(rule)
        code = run(["check", "rules.tgd", "--data", url, "--format", "json"])
        out, err = capsys.readouterr()
        report = json.loads(out)
        assert code in (2, 3) and report["verdict"] == "unknown"
        assert any(
            d["code"] == "data-unavailable" and cause in d["message"] for d in report["diagnostics"]
        ), report
        assert "s3cr" not in out + err and "wrong-one" not in out + err
