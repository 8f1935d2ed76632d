"""`fix`, `simplify` and `chase`."""

import codecs
import gzip
import os
import random

import pytest

import chaseterm
from chaseterm.syntax.dialects.tgd import TGD
from tests.support import brute_force
from tests.support.command import run, spawn, write
from tests.support.environment import corpus
from tests.support.reading import read_facts

SPLITTABLE = "% é\r\nR(?x, ?y) -> R(?x, ?z), Q(?y) . % why\r\n"
SPLIT = "% é\r\nR(?x, ?y) -> R(?x, ?z) .\r\nR(?x, ?y) -> Q(?y) . % why\r\n"
ENDLESS = "R(?x, ?y) -> R(?y, ?z) .\n"


@pytest.mark.parametrize(
    "saved",
    [
        lambda text: text.encode(),
        lambda text: text.encode("cp1252"),
        lambda text: codecs.BOM_UTF8 + text.encode(),
        lambda text: codecs.BOM_UTF16_BE + text.encode("utf-16-be"),
        lambda text: gzip.compress(text.encode(), mtime=0),
    ],
)
def test_fix_keeps_encoding_line_ends_comments_and_mode(tmp_path, saved):
    path = write(tmp_path, {"a.tgd": saved(SPLITTABLE)}) / "a.tgd"
    path.chmod(0o640)
    mode = path.stat().st_mode
    assert run("fix", path).code == 0
    assert (path.read_bytes(), path.stat().st_mode) == (saved(SPLIT), mode)


def test_fix_keeps_the_authors_prefix(tmp_path):
    text = "@prefix : <http://e/>\n@prefix ex: <http://e/>\nex:r(Y, Z) :- ex:r(X, Y).\n"
    path = write(tmp_path, {"a.dlgp": text}) / "a.dlgp"
    assert run("fix", "--unsafe", path).code == 0
    assert path.read_text() == text.replace("ex:r(Y, Z)", "ex:r_new(Y, Z)")


def test_fix_says_why_it_leaves_sql_alone(tmp_path):
    text = "CREATE TABLE e (id INT PRIMARY KEY, boss INT NOT NULL REFERENCES e (id));"
    assert "never rewritten" in run("fix", write(tmp_path, {"a.sql": text}) / "a.sql").err


def test_fix_changes_the_meaning_only_when_asked(tmp_path):
    path = write(tmp_path, {"a.tgd": ENDLESS}) / "a.tgd"
    assert run("fix", path).code == 1
    preview = run("fix", path, "--unsafe", "--diff")
    assert "+R(?x, ?y) -> R_new(?y, ?z) .\n" in preview.out
    assert path.read_text() == ENDLESS
    assert run("fix", path, "--unsafe").code == 0
    assert path.read_text() == "R(?x, ?y) -> R_new(?y, ?z) .\n"


def test_fix_as_a_filter():
    assert spawn("fix", "-", input=SPLITTABLE.encode())[:2] == (0, SPLIT)


@pytest.mark.parametrize(
    ("fault", "code"), [(OSError(28, "No space left"), 2), (KeyboardInterrupt(), 130)]
)
def test_fix_loses_nothing_when_writing_fails(tmp_path, monkeypatch, fault, code):
    def fail(_):
        raise fault

    monkeypatch.setattr(os, "fsync", fail)
    assert run("fix", write(tmp_path, {"a.tgd": SPLITTABLE})).code == code
    assert [(p.name, p.read_bytes()) for p in tmp_path.iterdir()] == [
        ("a.tgd", SPLITTABLE.encode())
    ]


def test_fix_leaves_bad_input_alone(tmp_path):
    result = run("fix", "--unsafe", "a.tgd", cwd=write(tmp_path, {"a.tgd": ENDLESS + "A("}))
    assert (result.code, result.err[:18]) == (2, "error: a.tgd:2:2: ")
    assert (tmp_path / "a.tgd").read_text() == ENDLESS + "A("


@pytest.mark.shared
def test_fix_mends_stock_exchange_in_one_line():
    path = corpus("forbackbench", "StockExchange", "dependencies", "oneToOne-t-tgds.txt")
    result = run("fix", "--unsafe", "--diff", path)
    assert result.code == 0
    assert [line[0] for line in result.out.splitlines()[2:] if line[0] in "+-"] == ["-", "+"]


def test_simplify(tmp_path):
    write(tmp_path, {"a.tgd": "R(x, y) -> S(y, y, z) .", "d.tgd": "R(a, b) ."})
    distinct = "R_1_2(?x1, ?x2) -> S_1_1_2(?x2, ?z1) ."
    equal = "R_1_1(?x1) -> S_1_1_2(?x1, ?z1) ."
    assert run("simplify", "a.tgd", "--data", "d.tgd", cwd=tmp_path).out.splitlines() == [distinct]
    assert run("simplify", "a.tgd", cwd=tmp_path).out.splitlines() == [equal]
    assert run("simplify", "a.tgd", "--static", cwd=tmp_path).out.splitlines() == [distinct, equal]


@pytest.mark.parametrize("static", [[], ["--static"]])
def test_simplified_rules_are_simple_and_have_the_same_verdict(tmp_path, static):
    rng = random.Random(5)
    for _ in range(50):
        rules = brute_force.random_rules(rng, max_body=1)
        text = "".join(f"{TGD.print_rule(rule, {})}\n" for rule in rules)
        simplified = run("simplify", write(tmp_path, {"a.tgd": text}), *static).out
        report = chaseterm.check(simplified, budget=0)
        expected = chaseterm.check(text, budget=0).verdict
        assert (report.rule_class, report.verdict) == ("simple-linear", expected), text


def test_simplify_refuses_a_join_with_its_place(tmp_path):
    result = run("simplify", "a.tgd", cwd=write(tmp_path, {"a.tgd": "\nA(x), B(x) -> C(x) ."}))
    assert (result.code, result.err[:16]) == (2, "error: a.tgd:2:1")


@pytest.mark.parametrize(
    ("chase", "atoms"), [("restricted", 3), ("semi-oblivious", 4), ("oblivious", 5)]
)
def test_chase_variants(tmp_path, chase, atoms):
    files = {"a.tgd": "R(x, y) -> S(x, z) . S(a, _n1) .", "d/R.csv": "a,1\na,2\n"}
    result = run("chase", "a.tgd", "--data", "d", "--chase", chase, cwd=write(tmp_path, files))
    assert (result.code, len(set(read_facts(result.out)))) == (0, atoms)


def test_chase_stops_at_its_bound(tmp_path):
    result = run("chase", write(tmp_path, {"a.tgd": ENDLESS + "R(a, b) ."}), "--max-atoms", 3)
    assert result[:2] == (3, 'R("a", "b") .\nR("b", _n1) .\nR(_n1, _n2) .\n')
