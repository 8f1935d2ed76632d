"""Verdicts on random programs, held against runs of the real Nemo."""

from collections import Counter
from importlib.util import find_spec

import pytest

from tests.engines.nemo import checked, is_contradicted, stops_in_nemo, trials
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


def test_nemo_contradicts_no_verdict_and_no_safe_fix():
    found = [trial for seed in range(36) for trial in trials(seed)]
    assert [text for verdict, stops, text in found if is_contradicted(verdict, stops)] == []
    verdicts = Counter(verdict for verdict, _, _ in found)
    assert all(verdicts[v] >= 5 for v in ("terminates", "does-not-terminate")), verdicts
    assert verdicts["after a safe fix, terminates"] >= 2, verdicts


def test_it_contradicts_verdicts_that_count_on_datalog_going_first():
    found = (trial for seed in range(2, 90, 3) for trial in trials(seed, order="datalog-first"))
    assert any(is_contradicted(verdict, stops) for verdict, stops, _ in found)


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
