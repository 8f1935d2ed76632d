import pytest

from tests.support.lsp import ResponseError, at, covered

TOP = {"line": 0, "character": 0}
INVENTS = 'Employee(?é) -> reportsTo(?é, ?m, "🙂") .'
CARRIES = "reportsTo(?e, ?m, ?k) -> Employee(?m) ."


def explain(client, uri, position=TOP, width=0):
    params = {"textDocument": {"uri": uri}, "position": position, "width": width}
    return client.request("chaseterm/explain", params)


def test_each_edge_leads_to_its_rule(client):
    text = f"{INVENTS} {CARRIES}"
    found = explain(client, client.open("a.tgd", text), at(text, "?k"))
    rules = [found["rules"][edge["rule"]] for edge in found["edges"]]
    assert [covered(text, rule["range"]) for rule in rules] == [INVENTS, CARRIES]
    assert [edge["special"] for edge in found["edges"]] == [True, False]
    assert found["title"] == "The semi-oblivious chase never ends on some databases."


def test_steps_tell_nulls_from_constants(client):
    first = explain(client, client.open("a.tgd", f"{INVENTS}\n{CARRIES}"))["steps"][0]
    assert first["invents"] == ["n1"]
    assert [tuple(value.values()) for value in first["added"][0]["values"]] == [
        ("a", False),
        ("n1", True),
        ('"🙂"', False),
    ]


def test_a_cycle_is_followed_into_a_closed_file(client, tmp_path):
    closed = tmp_path / "s.t-tgds.txt"
    closed.write_text(CARRIES)
    uri = client.open("s.st-tgds.txt", INVENTS)
    assert [(rule["uri"], rule["label"]) for rule in explain(client, uri)["rules"]] == [
        (uri, "s.st-tgds.txt:1"),
        (closed.as_uri(), "s.t-tgds.txt:1"),
    ]


def test_a_cycle_that_is_all_in_another_file_names_it(client, tmp_path):
    (tmp_path / "s.t-tgds.txt").write_text("R(?x, ?y) -> R(?y, ?z) .")
    uri = client.open("s.st-tgds.txt", "S(?x) -> T(?x) .")
    assert [rule["label"] for rule in explain(client, uri)["rules"]] == ["s.t-tgds.txt:1"]


def test_the_answer_is_about_the_latest_text(client):
    uri = client.open("a.tgd", f"{INVENTS}\n{CARRIES}")
    assert len(explain(client, uri, width=1)["nodes"]) > len(explain(client, uri)["nodes"])
    client.change(uri, INVENTS)
    assert explain(client, uri) is None


def test_a_document_that_is_not_open_has_no_cycle(client, tmp_path):
    assert explain(client, (tmp_path / "closed.tgd").as_uri()) is None


def test_a_request_without_a_position_is_refused(client):
    with pytest.raises(ResponseError, match="position"):
        client.request("chaseterm/explain", {"textDocument": {"uri": client.open("a.tgd", "")}})
