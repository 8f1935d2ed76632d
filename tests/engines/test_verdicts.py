"""Verdicts on random programs, held against runs of the real Nemo and clingo."""

from collections import Counter
from importlib.util import find_spec

import pytest

import chaseterm
from tests.engines.trials import (
    KINDS,
    brute_force_stops,
    checked,
    clingo_trials,
    nemo_trials,
    shrunk,
    stops_in_nemo,
)
from tests.support.brute_force import stops_in_every_order
from tests.support.command import write
from tests.support.reading import read_facts, read_rules

pytestmark = [
    pytest.mark.engine,
    pytest.mark.skipif(not find_spec("nmo_python"), reason="nemo-python is not installed"),
]
SATISFIED_EARLY = """
a(!z), s(!z, ?y) :- s(?w, ?y), b(?y) .
b(?y) :- s(?y, ?y) .
s(?y, ?y) :- a(?y) .
s(c, c) .
"""


def claims_of(trials):
    found = list(trials)
    assert [trial for trial in found if trial.is_contradicted] == []
    return Counter(trial.claim for trial in found)


def test_nemo_contradicts_no_verdict_and_most_programs_get_one():
    claims = claims_of(trial for seed in range(80) for trial in nemo_trials(seed))
    assert claims["terminates"] >= 40 and claims["does-not-terminate"] >= 4, claims
    assert claims["unknown"] <= 0.15 * 80, claims


@pytest.mark.parametrize(
    ("kind", "claim"), [(KINDS[1], "does-not-terminate"), (KINDS[2], "safe fix")]
)
def test_nor_on_hard_programs_or_after_safe_fixes(kind, claim):
    claims = claims_of(trial for seed in range(16) for trial in nemo_trials(seed, kind))
    assert claims[claim] >= 3, claims


def test_a_fault_of_nemo_is_shrunk_and_put_to_brute_force():
    (trial,) = (trial for trial in nemo_trials(1685) if trial.is_contradicted)
    small = shrunk(trial.program)
    assert len(small.rules) == 3 and brute_force_stops(small)


def test_it_contradicts_verdicts_that_count_on_datalog_going_first():
    found = (t for seed in range(30) for t in nemo_trials(seed, KINDS[2], order="datalog-first"))
    assert any(trial.is_contradicted for trial in found)


def test_clingo_contradicts_no_verdict_on_the_skolemised_programs():
    claims = claims_of(trial for seed in range(80) for trial in clingo_trials(seed))
    assert claims["terminates"] >= 40 and claims["does-not-terminate"] >= 10, claims


@pytest.mark.parametrize(
    ("outputs", "verdict"), [("", "terminates"), ("p", "unknown"), ("p, r, s", "terminates")]
)
def test_facts_that_no_output_needs_satisfy_no_head(tmp_path, outputs, verdict):
    rules = "p(a) . r(a, a) . s(a) . r(?x, !y), p(!y), s(!y) :- p(?x) .\n"
    write(tmp_path, {"r.rls": rules + (outputs and f"@output {outputs} .")})
    assert checked(tmp_path).assessment().verdict == verdict
    assert stops_in_nemo(tmp_path) == (verdict == "terminates")


@pytest.mark.parametrize(
    "ending",
    [
        "",
        "@output o .",
        "@output r .",
        "@export o :- csv {} .",
        "@output o . o(?x) :- q(?x), ~p(?x) .",
        "@output o . o(?x), u(?x) :- q(?x) . u(?x) :- p(?x) .",
    ],
)
def test_a_cycle_that_nemo_leaves_out_is_noted(tmp_path, ending):
    rules = "p(a) . r(?x, !y), p(!y) :- p(?x) . q(b) . o(?x) :- q(?x) .\n"
    write(tmp_path, {"r.rls": rules + ending})
    report = chaseterm.check(tmp_path / "r.rls")
    assert report.verdict == "does-not-terminate"
    assert ("Nemo leaves it out" in report.diagnostics[0].message) == stops_in_nemo(tmp_path)


@pytest.mark.parametrize(
    ("text", "is_its_fault"),
    [
        (SATISFIED_EARLY, True),
        ("r(?y, !z) :- r(?x, ?y) . r(?y, ?x) :- r(?x, ?y) . r(c, d) .", False),
    ],
)
def test_where_nemo_runs_on_the_verdict_follows_brute_force(tmp_path, text, is_its_fault):
    write(tmp_path, {"r.rls": text})
    assert not stops_in_nemo(tmp_path)
    rules, facts = read_rules(text, "nemo"), read_facts(text, "nemo")
    assert stops_in_every_order(rules, facts, max_atoms=9) == is_its_fault
    assert (checked(tmp_path).assessment().verdict == "terminates") == is_its_fault
