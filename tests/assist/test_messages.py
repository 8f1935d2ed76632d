"""Hovers, typos, and the pages that explain each code."""

import csv
import re

import pytest

import chaseterm
from chaseterm.assist.diagnostics.likely_typo import is_slip, typos_of
from chaseterm.assist.editing.hover import hover
from chaseterm.model.answers import CODES
from chaseterm.model.choices import Choices
from chaseterm.model.jobs import Job
from chaseterm.workspace.loading import load_paths, rule_set_of_text
from chaseterm.workspace.options import Options
from tests.support.command import run
from tests.support.environment import corpus


def hovered(text, **options):
    """`$` marks the cursor."""
    rule_set = rule_set_of_text(text.replace("$", ""), Options(Choices(**options)))
    rule_set.settle(Job())
    return hover(rule_set, rule_set.files[0].document, text.index("$")).markdown.splitlines()


def test_hover_tells_given_shapes_from_derived_and_dangerous_ones():
    text = "R(a,b,c). R(d,e,f). S(a,b).\nS(x,y) -> R(x,x,y).\n$R(x,x,y) -> R(y,y,z)."
    assert [line for line in hovered(text, assume="data") if line.startswith("- ")] == [
        "- `R(a, b, c)` from the data: 2 facts",
        "- `R(a, a, b)` derived by line 2 and line 3; **starts a cycle**",
    ]


def test_hover_shows_the_constants_that_start_a_cycle():
    lines = hovered('$R(?x, "k") -> R(?z, "k"), S(?x, ?z) .')
    assert '- `R(a, "k")` derived by line 1; **starts a cycle**' in lines
    assert "- `R(a, b)` may be in the data" in lines


@pytest.mark.parametrize(
    ("text", "kind"),
    [
        (
            "R(?x, ?y) -> S(?y, $?z) .",
            "**existential**: the rule invents a new value for each `?y`",
        ),
        ("R(?x, $?y) -> S(?y, ?z) .", "**frontier**"),
        ("R($?x, ?y) -> S(?y, ?z) .", "only in the body"),
    ],
)
def test_hover_names_the_kind_of_a_variable(text, kind):
    assert kind in hovered(text)[0]


def test_hover_follows_a_value():
    lines = hovered("A(x) -> R(x, $z) .\nR(x, y) -> B(y) .\nR(x, y) -> C(x) .")
    assert [line for line in lines if line.startswith("- ")] == [
        "- argument 2 of `R`, here",
        "- `B`, by line 2",
    ]


def test_markup_in_a_name_stays_text():
    lines = hovered('$"a`<b>[c](d)"(?x, "`*") -> B(?x) .')
    assert lines[0].startswith('**`` "a`<b>[c](d)"/2 ``**')


@pytest.mark.parametrize(
    ("typed", "meant", "slip"),
    [
        ("persno", "person", True),
        ("persn", "person", True),
        ("Name", "name", True),
        ("nane", "name", True),
        ("y", "x", False),
        ("name2", "name1", False),
        ("name1", "name", False),
        ("name'", "name", False),
        ("zPrime", "xPrime", False),
        ("partB", "partA", False),
        ("child", "parent", False),
    ],
)
def test_slips(typed, meant, slip):
    assert is_slip(typed, meant, shortest=3) == slip


@pytest.mark.parametrize(
    ("text", "lines"),
    [
        ("R(?boss, ?e) -> R(?e, ?bos) .", [1]),
        ("R(?boss, ?e) -> S(?e, ?bos) .", []),
        ("R(boss, e) -> exists bos: R(e, bos) .", []),
        ("A(x) -> Person(x) .\nPerson(x) -> R(x, y) .\nR(x, y) -> Persn(y) .", [3]),
        ("R(?x) -> S(x) .", [1]),
    ],
)
def test_likely_typos(text, lines):
    assert [d.line for d in chaseterm.check(text).diagnostics if d.code == "likely-typo"] == lines


@pytest.mark.parametrize(
    ("text", "start"),
    [
        ("A(x) -> R(x, y) . R(x, y) -> A(y) .", "the semi-oblivious chase never ends on some"),
        ("% chaseterm: assume=sources\nR(x, y) -> R(y, z) .", "this cycle is harmless on any"),
        ("A(x) -> R(x, y), A(y) . R(x, y) -> x = y .", "the semi-oblivious chase may never end"),
        ("A(?x) -> B(?x .", "expected"),
        ("A(x) -> R(x) . A(x) -> R(x, x) .", "`R` has 2 arguments here"),
        ("A(x) -> Person(x) . Person(x) -> B(x) . B(x) -> Persn(x) .", "did you mean `Person`?"),
        ("r(?y) :- n(?x), ~c(?y) . @output r .", "the verdict cannot be `terminates`: "),
        ('p(X) :- q(X, "a").', "the dialect is a guess"),
    ],
)
def test_a_message_leads_with_its_conclusion(text, start):
    assert {d.message[: len(start)] for d in chaseterm.check(text).diagnostics} == {start}


@pytest.mark.shared
@pytest.mark.usefixtures("without_asides")
def test_the_corpus_has_no_likely_typos():
    rows = csv.DictReader(corpus("MANIFEST.tsv").read_text().splitlines(), delimiter="\t")
    small = [row["path"] for row in rows if row["rules"] and 0 < int(row["rules"]) <= 1000]
    found = {path: typos_of(load_paths([str(corpus(path))], Options())) for path in small}
    assert len(found) > 200
    assert {path: typos for path, typos in found.items() if typos} == {}


@pytest.mark.parametrize("code", CODES)
def test_each_explanation_is_true(code):
    example, instead = (
        {d.code for d in chaseterm.check(text, dialect=dialect).diagnostics}
        for dialect, text in re.findall(r"```(\w+)\n(.*?)```", run("explain", code).out, re.DOTALL)
    )
    assert code in example
    assert instead == set()
