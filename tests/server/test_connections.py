"""A connection is none, connecting, ready or failed, and no verdict rests on other data."""

import sqlite3
from contextlib import closing

import pytest

from tests.support.command import write
from tests.support.databases import PASSWORD, Postgres, free_port
from tests.support.lsp import Client, ResponseError

SHAPED = "R(?x, ?x, ?y) -> R(?y, ?y, ?z) .\n"
TOP = {"line": 0, "character": 0}
# Harmless sample data, which must never stand in for the source that the user chose.
PROJECT = {
    "chaseterm.toml": 'files = ["a.tgd"]\n[data]\nsource = "sample"\ntimeout = 1\n',
    "sample/R.csv": "1,2,3\n",
    "a.tgd": SHAPED,
}
CANCELLED = -32802


class Watching(Client):
    """Keeps every status, and not only the last."""

    def _take(self, message):
        if message.get("method") == "chaseterm/status":
            self.received.append(message["params"])
        super()._take(message)

    def seen(self, field):
        return [status[field] for status in self.received if field in status]


@pytest.fixture(scope="module")
def postgres():
    with Postgres() as server:
        yield server


@pytest.fixture
def dangerous(postgres, tmp_path):
    write(tmp_path, PROJECT)
    name = postgres.create_database()
    postgres.execute(name, "CREATE TABLE r AS SELECT 7 AS a, 7 AS b, 8 AS c")
    return postgres.url(name, password=None)


def reloaded(root, source, password=PASSWORD):
    wanted = {"uri": root.as_uri(), "source": source, "password": password}
    return Watching(root, options={"connections": [wanted]})


def assert_fails(client, cause):
    uri = client.open("a.tgd")
    found = client.diagnostics(uri, connection="failed", verdict="unknown")
    assert any(d["code"] == "data-unavailable" and cause in d["message"] for d in found), found
    assert set(client.seen("verdict")) == {"unknown"}
    assert PASSWORD not in f"{found} {client.received} {client.log}"


@pytest.mark.database
def test_the_wanted_source_is_known_from_the_start(dangerous, tmp_path):
    with reloaded(tmp_path, dangerous) as client:
        client.status(client.open("a.tgd"), connection="ready", verdict="does-not-terminate")
        assert "terminates" not in client.seen("verdict")


@pytest.mark.database
def test_a_dead_hanging_or_refusing_database_gives_unknown(postgres, dangerous, tmp_path):
    with reloaded(tmp_path, dangerous.replace(str(postgres.port), str(free_port()))) as client:
        assert_fails(client, "refused")
    with reloaded(tmp_path, dangerous, "wrong") as client:
        assert_fails(client, "password")
    with postgres.frozen(), reloaded(tmp_path, dangerous) as client:
        assert_fails(client, "time")
        assert client.seen("connection")[0] == "connecting"


@pytest.mark.database
def test_connecting_again_starts_afresh_and_heeds_the_timeout(postgres, dangerous, tmp_path):
    with Watching(tmp_path) as client:
        uri = client.open("a.tgd")
        params = {"uri": uri, "source": dangerous, "password": PASSWORD}
        client.status(uri, verdict="terminates", data="sample")
        with postgres.frozen():
            with pytest.raises(ResponseError, match=r"in 1 s|timeout expired"):
                client.request("chaseterm/connect", params)
            client.status(uri, verdict="unknown", connection="failed")
        client.request("chaseterm/connect", params)
        client.status(uri, verdict="does-not-terminate", connection="ready")
        postgres.execute(dangerous.rpartition("/")[2], "UPDATE r SET a = 1")
        client.request("chaseterm/connect", params)
        client.status(uri, verdict="terminates", connection="ready")


@pytest.mark.database
def test_a_slow_connect_does_not_undo_a_later_disconnect(postgres, dangerous, tmp_path):
    write(tmp_path, {"chaseterm.toml": ""})
    with Watching(tmp_path) as client:
        uri = client.open("a.tgd")
        with postgres.frozen():
            params = {"uri": uri, "source": dangerous, "password": PASSWORD}
            slow = client.ask("chaseterm/connect", params)
            client.status(uri, connection="connecting", busy=True)
            client.request("chaseterm/disconnect", {"uri": uri})
        with pytest.raises(ResponseError, match=str(CANCELLED)):
            client.response(slow)
        client.change(uri, " ", TOP)
        assert client.status(uri)["connection"] == "none"


@pytest.mark.database
def test_the_verdict_follows_what_a_hover_has_read(postgres, dangerous, tmp_path):
    name = dangerous.rpartition("/")[2]
    postgres.execute(name, "UPDATE r SET a = 1")
    with reloaded(tmp_path, dangerous) as client:
        client.status(uri := client.open("a.tgd"), verdict="terminates", connection="ready")
        postgres.execute(name, "UPDATE r SET a = 7")
        text = client.on("hover", uri, TOP)["contents"]["value"]
        assert "chase stops" not in text
        client.status(uri, verdict="does-not-terminate")
        assert "starts a cycle" in client.on("hover", uri, TOP)["contents"]["value"]


@pytest.mark.parametrize("source", [None, "empty", "other.db"])
def test_data_with_no_table_says_so(tmp_path, source):
    (tmp_path / "empty").mkdir()
    with closing(sqlite3.connect(tmp_path / "other.db")) as database:
        database.execute("CREATE TABLE unrelated (a)")
    with Client(tmp_path, options={"settings": {"assume": "data"}}) as client:
        uri = client.open("a.tgd", SHAPED)
        if source:
            client.request("chaseterm/connect", {"uri": uri, "source": source})
        warning, *_ = client.diagnostics(uri, noData=True, data=source)
        assert (warning["severity"], warning["message"][:18]) == (2, "No table was found")
        client.change(uri, "R(a, b, c) .", TOP)
        assert client.status(uri)["noData"] == bool(source)


@pytest.mark.parametrize(
    ("form", "is_taken"),
    [
        ('"postgresql://{}"', True),
        ("DATABASE_URL=postgresql://{}", True),
        ("export DATABASE_URL='postgresql://{}';", True),
        ("  url: jdbc:postgresql://{}", True),
        ("{}", False),
        ("psql postgresql://{} -c x", False),
        ("<postgresql://{}>", False),
    ],
)
def test_a_pasted_url_is_taken_or_masked(tmp_path, form, is_taken):
    address = f"127.0.0.1:{free_port()}/hr"
    with Watching(tmp_path) as client:
        uri, source = client.open("a.tgd", SHAPED), form.format(f"bob:hunter2@{address}")
        with pytest.raises(ResponseError) as error:
            client.request("chaseterm/connect", {"uri": uri, "source": source})
        found = client.diagnostics(uri, connection="failed")
        assert "hunter2" not in f"{error.value} {found} {client.received} {client.log}"
        assert ("refused" in str(error.value)) == is_taken
        assert (client.statuses[uri]["data"] == f"postgresql://bob:***@{address}") == is_taken
