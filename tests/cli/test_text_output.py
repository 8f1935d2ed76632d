"""What `check` prints: each tangle once, and excerpts that can be read."""

import re

import pytest

from tests.assist.test_causes import fan
from tests.support.command import run, write
from tests.support.environment import corpus


def printed(folder, files, *arguments):
    return run("check", *files, *arguments, cwd=write(folder, files)).out


def underlined(out):
    pairs = re.findall(r"^ +\d+ \| (.*)\n +\| ( *)([-^]+)", out, re.MULTILINE)
    return [text[len(blanks) :][: len(marks)] for text, blanks, marks in pairs]


def test_a_tangle_is_told_once_with_the_rule_to_change(tmp_path):
    out = printed(tmp_path, {"a.tgd": fan(3)})
    assert out.count("[non-terminating-cycle]") == 1
    assert out.split("\n\n")[0].splitlines()[-3:] == [
        "   = this is the shortest cycle in a tangle of 7 rules, of which 3 invent values "
        "(lines 1, 2 and 3); change first:",
        " 7 | HubPart(?x) -> Hub(?x) .",
        "   | ------------------------ without it, the whole tangle is gone",
    ]


def test_a_cycle_with_two_inventors_is_told_once_and_is_no_tangle(tmp_path):
    out = printed(tmp_path, {"a.tgd": "A(x) -> r(x, y), B(y) .\nB(x) -> s(x, y), A(y) ."})
    assert (out.count("[non-terminating-cycle]"), "tangle" in out) == (1, False)


def test_a_cycle_through_a_join_is_no_tangle_for_the_rules_that_it_needs(tmp_path):
    rules = "A(x) -> r(x, y), B(y) .\nB(x) -> C(x) .\nB(x) -> D(x) .\nC(x), D(x) -> A(x) ."
    out = printed(tmp_path, {"a.tgd": rules})
    assert ("4 at fault" in out, "tangle" in out) == (True, False)


def test_components_that_share_a_rule_are_one_tangle(tmp_path):
    rules = "R(x, y) -> S(x, y) .\nS(x, y) -> T(x, z), R(z, c) .\nS(x, y) -> T(y, z), R(c, z) ."
    out = printed(tmp_path, {"a.tgd": rules})
    assert out.count("[non-terminating-cycle]") == 1
    assert underlined(out)[-1] == "R(x, y) -> S(x, y) ."


def test_a_cause_in_another_file_is_pointed_to(tmp_path):
    rules = "A(x) -> r(x, y), A(y) .\nA(x) -> B(x) .\nB(x) -> C(x) .\nC(x) -> A(x) ."
    first, rest = rules.split("\n", 1)
    more = "\nB(x) -> r(x, y), D(y) .\nD(x) -> C(x) ."
    out = printed(tmp_path, {"a.tgd": first, "b.tgd": rest + more})
    assert "(line 1 and line 4 of b.tgd); change first:\n  ::: b.tgd:1:1\n" in out


def test_the_largest_tangles_come_first_and_the_rest_are_counted(tmp_path):
    out = printed(tmp_path, {"a.tgd": "".join(fan(n, f"H{n}x") for n in range(2, 8))})
    assert re.findall(r"tangle of (\d+)", out) == ["15", "13", "11"]
    assert "\n3 more tangles not shown, of up to 9 rules;" in out


def test_where_another_chase_stops_that_is_said_first_and_its_flags_work(tmp_path):
    files = {"a.tgd": "R(x,y) -> R(y,z).\nR(x,y) -> R(y,x)."}
    note = re.search(" = (.*)", printed(tmp_path, files, "--order", "any"))[1]
    assert note.startswith("the restricted chase does stop")
    assert printed(tmp_path, files, *note.split("`")[1].split()).splitlines()[-1].startswith("term")


def test_iris_are_short_and_the_underline_follows(tmp_path):
    long = "http://example.org/" + "path/" * 20
    rule = f"<{long}has>(X, Y), <{long}Person>(Y) :- <{long}Person>(X)."
    out = printed(tmp_path, {"a.dlgp": rule})
    assert " 1 | <has>(X, Y), <Person>(Y) :- <Person>(X).\n" in out
    assert underlined(out) == ["<Person>(Y)"]
    assert f"a.dlgp:1:{rule.index(', <') + 3}\n" in out


def test_two_iris_never_look_the_same(tmp_path):
    a, b, c = (f"<http://{host}.org/v1#P>" for host in "abc")
    rules = f"r(X, Y), {b}(Y), {c}(X), <P>(X) :- {a}(X).\n{a}(X) :- {b}(X).\n"
    out = printed(tmp_path, {"a.dlgp": rules})
    assert " 1 | r(X, Y), <b.org/v1#P>(Y), <v1#P>(X), <P>(X) :- <a.org/v1#P>(X).\n" in out
    assert "a.org/v1#P(a) → b.org/v1#P(n1) → a.org/v1#P(n1)" in out


def test_strings_and_what_a_message_is_about_stay_as_written(tmp_path):
    rules = '<http://a.org/r>(Y, Z, "<http://a.org/s>") :- <http://a.org/r>(X, Y, W).'
    assert '| <r>(Y, Z, "<http://a.org/s>") :- <r>' in printed(tmp_path, {"a.dlgp": rules})
    out = printed(tmp_path, {"a.dlgp": "<http://a.org/p>(X) <http://a.org/q>(X)."})
    assert "| <p>(X) <http://a.org/q>(X).\n" in out


@pytest.mark.shared
@pytest.mark.parametrize(
    "path",
    [
        "forbackbench/StockExchange/dependencies/oneToOne-t-tgds.txt",
        "oxford/00082.dlgp",
        "graal/agosuv/G.dlp.gz",
    ],
)
def test_real_ontologies_fit_a_screen_and_say_what_to_change(path):
    out = run("check", corpus(*path.split("/"))).out
    assert len(out.splitlines()) <= 60
    assert "change first:" in out.split("\n\n")[0]
    assert not re.search(r"\| .*://", out)
