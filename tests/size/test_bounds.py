"""The bounds hold of a naive chase. Most here are counted, since no chase has room to run."""

import json
import sys
from itertools import islice

import pytest

import chaseterm
from chaseterm.analysis.size import chasing
from tests.size.cases import doubling, holds, stopping_cases, text_of
from tests.support.command import run, write
from tests.support.environment import corpus


@pytest.fixture
def counted_only(monkeypatch):
    monkeypatch.setattr(chasing, "chased", lambda *_: ())


def sizes(number, seed, chase="semi-oblivious", max_body=1):
    for rules, facts, atoms in islice(stopping_cases(seed, chase, max_body), number):
        text = text_of(rules, facts)
        size = chaseterm.size(text, assume="data", chase=chase)
        assert holds(size, atoms), (text, atoms)
        yield size, text


@pytest.mark.parametrize("chase", ["semi-oblivious", "oblivious"])
def test_linear_rules_are_counted_exactly(counted_only, chase):
    assert [text for size, text in sizes(60, 1, chase) if size.least != size.most] == []


@pytest.mark.parametrize(("chase", "max_body"), [("restricted", 1), ("semi-oblivious", 2)])
def test_other_counts_are_bounds(counted_only, chase, max_body):
    found = [size for size, _ in sizes(60, 2, chase, max_body)]
    assert sum(size.most is not None for size in found) >= 50
    assert sum(size.least > size.given.most for size in found) >= 10


def test_a_chase_settles_joins_and_narrows_the_restricted_size():
    assert all(size.least == size.most for size, _ in sizes(25, 3, max_body=2))
    assert sum(2 * size.least >= size.most for size, _ in sizes(25, 4, "restricted", 2)) >= 15


@pytest.mark.parametrize(
    ("text", "bounds"),
    [
        ("A(x) -> R(x, y) . R(x, y) -> B(y) .", (3, 3)),
        ("A(a) . A(b) . A(x) -> R(x, y), R(x, z) . R(x, y), R(x, z) -> y = z .", (4, 4)),
        ("% chaseterm: chase=restricted\nA(a) . A(b) . A(x) -> R(x, y) .", (4, 4)),
        ("% chaseterm: chase=restricted\nA(a) . R(a, b) . A(x) -> R(x, y) .", (2, 2)),
        ("% chaseterm: chase=restricted\nA(a) . A(x) -> R(x, y) . A(x) -> R(x, y), B(y) .", (3, 4)),
    ],
)
def test_small_examples(text, bounds):
    size = chaseterm.size(text)
    assert (size.least, size.most) == bounds


@pytest.mark.parametrize(
    ("text", "real"),
    [
        ("a(1) . a(2) . b(2) . c(?x) :- a(?x), ~b(?x) .", 4),
        ("a(1) . a(2) . c(?x) :- a(?x), ?x > 1 .", 3),
        ("a(1) . a(2) . c(?x * 0, 0) :- a(?x) . d(?x) :- c(?x, ?x) .", 4),
    ],
)
def test_guards_and_computed_values_leave_true_bounds(text, real):
    size = chaseterm.size(text, dialect="nemo")
    assert size.least <= real <= size.most <= real + 2


def test_an_endless_chase_has_no_size():
    size = chaseterm.size("P(x) -> R(x, y), P(y) .")
    assert (size.verdict, size.least, size.most, size.exit_code) == (
        "does-not-terminate",
        None,
        None,
        1,
    )


def test_a_size_past_any_float_is_exact(tmp_path):
    write(tmp_path, {"a.tgd": doubling(1100)})
    report = run("size", "a.tgd", "--format", "json", cwd=tmp_path).json
    assert report["least"] == report["most"] == 2**1102 - 3 > sys.float_info.max
    assert report["rules"][-1] == {"file": "a.tgd", "line": 1100, "least": 2**1099, "most": 2**1099}


def test_a_size_that_python_cannot_print_is_cut_off():
    squares = "".join(f"p{n}(x), p{n}(y) -> r{n}(x, y, z), p{n + 1}(z) .\n" for n in range(40))
    size = chaseterm.size(f"p0(a) . p0(b) . {squares}", budget=0.2)
    assert json.loads(size.to_json())["most"] is None and size.predicates["p5"].most == 2**32


def test_a_spent_budget_leaves_only_what_was_proven():
    size = chaseterm.size(doubling(40), budget=0)
    assert (size.verdict, size.least, size.most) == ("terminates", 0, None)
    assert "budget" in size.notes[0]


@pytest.mark.parametrize(
    ("files", "why"),
    [
        ({"r.rls": '@import a :- csv{resource="gone.csv"} . b(?x, !y) :- a(?x) .'}, "gone.csv"),
        ({"r.rls": "persons(al) . b(?x, !y) :- person(?x) ."}, "near match"),
        ({"r.rls": "a(c) . b(?y) :- a(?x), ~d(?y) ."}, "not supported"),
    ],
)
def test_what_was_not_read_leaves_no_upper_bound(tmp_path, files, why):
    size = chaseterm.size(write(tmp_path, files) / "r.rls")
    assert size.most is None and why in " ".join(size.notes), size


def test_bad_input_is_refused(tmp_path):
    write(tmp_path, {"a.tgd": "A(x) -> B(x"})
    printed = run("size", "a.tgd", cwd=tmp_path)
    assert printed.code == 2 and "a.tgd:1:" in printed.err
    assert run("size", "none.tgd", "--format", "json", cwd=tmp_path).json["least"] is None


@pytest.mark.shared
@pytest.mark.parametrize(("rules", "atoms"), [(100, 21_426), (200, 990_810), (300, 609_555_576)])
def test_the_deep_scenarios(rules, atoms):
    folder = corpus("chasebench", "deep")
    size = chaseterm.size(folder / str(rules) / "dependencies", folder / "100" / "data.tar.gz")
    assert (size.least, size.most) == (atoms, atoms)
