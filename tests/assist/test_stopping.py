"""Why the chase stops, and the pages of the methods."""

import re

import pytest

import chaseterm
from chaseterm.model.methods import METHODS
from tests.support.command import run, write
from tests.support.lsp import Client

PARENT = "Person(?x), Alive(?x) -> parent(?x, ?p), Person(?p)"
DATA = {"assume": "data"}
LONG_RING = "".join(f"p{n}(?x, ?x) -> p{(n + 1) % 500}(?x, ?y) .\n" for n in range(500))


@pytest.mark.parametrize(
    ("rules", "options", "cause"),
    [
        (
            "A(?x) -> R(?x, ?y), A(?y) .  B(b) .",
            DATA,
            "it never fires: no row of `A` follows from your data",
        ),
        (
            "A(?x) -> R(?x, ?y) .\nR(?x, ?y), On(?z) -> A(?y) .  A(a) .",
            DATA,
            "line 2 never fires: no row of `On` follows from your data",
        ),
        (
            "A(?x) -> R(?x, ?y, old) .\nR(?x, ?y, new) -> A(?y) .",
            {},
            'going round takes a row like `R(a, b, "new")`, which `R(?x, ?y, old)` on line 1 '
            "never gives",
        ),
        (
            "R(?x, ?x, ?y) -> R(?y, ?y, ?z) .\nS(?x) -> R(?x, ?u, ?v) .",
            {"assume": "sources"},
            "that takes a row like `R(a, a, b)`, and none follows from any source database",
        ),
        (f"{PARENT} .", {}, "it also needs such a value in `Alive`, where it never arrives"),
        (
            "A(?x) -> R(?x, ?y) .\nR(?x, ?y), R(?y, ?z) -> A(?y) .",
            {},
            "line 2 also needs such a value in argument 1 of `R`, where it never arrives",
        ),
        (
            "A(?x) -> R(?x, ?y), R(?y, ?z) .\nR(?x, ?y), R(?y, ?x) -> A(?y) .",
            {},
            "on any database, the body of line 2 sooner or later finds no match to go on with",
        ),
        (
            f"{PARENT}, Alive(?p) .  Person(a) .  Alive(b) .",
            DATA,
            "on your data, its body sooner or later finds no match to go on with",
        ),
        (
            "R(?x, ?y) -> R(?y, ?z), R(?z, ?y) .",
            {"chase": "restricted"},
            "the chase skips it where its head is satisfied already",
        ),
        (
            LONG_RING,
            {},
            "no row that can arise has the equalities and constants to keep it going",
        ),
    ],
    ids=lambda value: str(value)[:30],
)
def test_the_cause_is_named(rules, options, cause):
    report = chaseterm.check(rules, **options)
    assert report.verdict == "terminates"
    assert report.why.startswith("line 1")
    assert report.why.endswith(f" seems to feed on the values that it invents, but {cause}")


@pytest.mark.parametrize(
    "rules", ["A(?x) -> R(?x, ?y) .", "A(?x) -> R(?x, ?y), A(?y) .", f"{PARENT} .  broken("]
)
def test_nothing_is_said_without_a_cycle_or_without_a_proof(rules):
    assert chaseterm.check(rules).why is None


def test_the_command_and_the_editor_say_the_same(tmp_path):
    text = f"{PARENT} .\nR(?x, ?x) -> R(?x, ?y) .\n"
    why = chaseterm.check(text).why
    assert ", for one," in why
    write(tmp_path, {"a.tgd": text})
    (line,) = run("check", "a.tgd", cwd=tmp_path).out.splitlines()
    assert line.startswith("terminates") and line.endswith(f"; why: {why}")
    with Client(tmp_path) as client:
        status = client.status(client.open("a.tgd", text), verdict="terminates")
    assert status["why"] == f"L{why[1:]}."


def test_lines_of_several_files_are_told_apart(tmp_path):
    write(tmp_path, {"a.tgd": "A(?x) -> R(?x, ?y) .", "b.tgd": "R(?x, ?y), B(?y) -> A(?y) ."})
    why = run("check", "a.tgd", "b.tgd", "--format", "json", cwd=tmp_path).json["why"]
    assert re.fullmatch("line 1 of a.tgd seems .* but line 1 of b.tgd also needs .*", why)


@pytest.mark.parametrize("name", METHODS)
def test_each_method_has_a_page_whose_example_it_settles(name):
    page = run("explain", name).out
    assert METHODS[name].meaning in " ".join(page.split())
    assert f"\n{name} " in run("explain").out
    for example in re.findall(r"```tgd\n(.*?)```", page, re.DOTALL):
        report = chaseterm.check(example)
        verdict = "terminates" if "% Stops" in example else "does-not-terminate"
        assert (report.verdict, report.method) == (verdict, name)
