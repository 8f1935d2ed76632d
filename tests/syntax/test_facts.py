"""Long runs of facts, whose values are worked out many at a time."""

import random

import pytest

from chaseterm.model.facts import CompactFact
from chaseterm.model.limits import Limits
from chaseterm.syntax import bulk, detection, document
from chaseterm.syntax.dialects import dialect_named
from chaseterm.syntax.document import Document
from tests.support.editing import (
    check_document,
    check_edits_against_fresh_reading,
    check_reading,
    mutate,
)
from tests.support.samples import SAMPLES

NAMES = ["tgd", "chasebench", "dlgp", "nemo", "rulewerk", "vadalog", "paper"]
VALUES = """
    a b1 Ab a-b a_b é aé z_1 _ true false truer true:x 0 7 -7 -0 007 1a 0x1F 1.5 1.50 -0.5 4.0
    0.0001 0.00001 12345678.1234567 0.12345678901234567 1e3 "" "a" "7" "a,b" "<a>" "s:a" "a)." "%"
    "a\\"b" "a\\n" "\\u0000" "${a}" "a"@en 'a' <a> <> <a,b> <a\\u0062> <s:a> <http://s.example/a>
    <http://www.lirmm.fr/dlgp/a> s:a s:7 :a S:a rel:a odd:a none:a ?x X
""".split()  # noqa: SIM905
VALUES += ['"a, b"', '" "', '"\0"']
PREFIXES = {"s": "http://s.example/", "": "s:", "S": "http://www.lirmm.fr/", "true": "t:"}
PREFIXES |= {"rel": "r/", "odd": "http://o.example/\\u003E"}


def header(name, rng):
    if name not in ("dlgp", "nemo", "rulewerk"):
        return ""
    lines = [f"@prefix {prefix}: <{iri}> .\n" for prefix, iri in PREFIXES.items()]
    return rng.choice(["", "@base <http://b.example/> .\n"]) + "".join(lines)


def fact_lines(name, rng, count):
    values = [*rng.sample(VALUES, 5), "1", "2", "3"]
    names = rng.choices(["p", "q", "s:p", "<p>", "not", "BIND"], [20, 20, 1, 1, 1, 1], k=count)
    rows = (rng.choices(values, k=rng.randint(1, 3)) for _ in names)
    lines = [
        f"{predicate}({rng.choice([',', ', ']).join(row)}){rng.choice(['.', ' .'])}"
        for predicate, row in zip(names, rows, strict=True)
    ]
    lines.insert(rng.randrange(count), rng.choice(SAMPLES[name]))
    return lines


@pytest.fixture
def in_runs(monkeypatch):
    """Makes a short text take the path of a long one."""
    monkeypatch.setattr(bulk, "_FEW", 0)
    monkeypatch.setattr(document, "BLOCK_SIZE", 120)


@pytest.mark.parametrize("name", NAMES)
def test_each_value_in_a_run_reads_as_the_grammar_does(name, in_runs):
    run, headers = "p(1, 2) .\n" * 13, {header(name, random.Random(seed)) for seed in range(6)}
    for top in headers:
        for value in VALUES:
            read = Document(
                "a", f"{top}{run}p({value}, 1) .\np(1, {value}) .\n", dialect_named(name)
            )
            check_document(read, start=len(top + run))


@pytest.mark.parametrize("name", NAMES)
def test_random_runs_read_as_the_grammar_does(name, in_runs):
    rng = random.Random(name)
    for _ in range(12):
        text = rng.choice(["\n", "\n", "\r\n", " "]).join(fact_lines(name, rng, 40))
        for _ in range(rng.randrange(3)):
            start, end, new = mutate(rng, text)
            text = text[:start] + new + text[end:]
        check_reading(dialect_named(name), header(name, rng) + text)


@pytest.mark.parametrize("name", NAMES)
def test_edits_among_facts_leave_what_a_fresh_reading_gives(name, in_runs):
    lines = fact_lines(name, random.Random(name), 40)
    check_edits_against_fresh_reading(dialect_named(name), lines, 1, edits=20)


@pytest.mark.parametrize("limits", [Limits(arity=2), Limits(statement_length=11)])
def test_limits_hold_within_a_run(limits):
    read = Document("a", "p(1, 2) .\n" * 4000 + "p(1, 2, 3) .\n", dialect_named("tgd"), limits)
    assert [type(entry) for _, entry in read.entries()].count(CompactFact) == 4000
    assert "limit" in next(iter(read.others.values())).problems[0].message


@pytest.mark.parametrize(
    "line",
    ["p(a, b) .", "p(a-b, c) .", "p(0x1F) .", "p('a') .", 'p("a\\"b") .', "p(_:a) .", "not(a) ."],
)
def test_one_fact_among_thousands_still_shows_the_dialect(line, monkeypatch):
    run = 'p(a, <http://e.example/b>, "c", 7) .\n' * 30
    text = f"q(?x) :- p(?x) .\n{run}{line}\n{run}"
    whole = detection.detect_dialect("a.rls", text)
    monkeypatch.setattr(detection, "TOP", 100)
    assert len(detection._without_bulk_of_facts(text)) < len(text) / 4
    assert detection.detect_dialect("a.rls", text) == whole
