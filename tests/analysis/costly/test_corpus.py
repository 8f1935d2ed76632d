"""Labelled rule sets. These are samples: `python -m tests.benchmarks.oxford` runs them all."""

import pytest

import chaseterm
from tests.analysis.costly.whole_check import certified, oxford_labels
from tests.support.environment import cases, corpus

STOPS, LOOPS = "terminates", "does-not-terminate"
CHASES = ["semi-oblivious", "restricted"]


@pytest.mark.parametrize("chase", CHASES)
@pytest.mark.shared
def test_random_sets_get_their_labels(chase):
    labelled = [case for case in cases("general.jsonl")[3::12] if case[chase]]
    assert len(labelled) > 50
    for case in labelled:
        assert certified(case["rules"], chase).verdict == case[chase], case["rules"]


@pytest.mark.parametrize("name", ["00022", "00082", "00112", "00238", "00504", "00590", "00772"])
@pytest.mark.shared
def test_oxford_sets_are_decided(name):
    path = corpus("oxford", f"{name}.dlgp")
    for chase, label in oxford_labels(corpus())[path].items():
        assert certified(path, chase).verdict in ([label] if label else [STOPS, LOOPS])


@pytest.mark.parametrize(
    ("name", "verdicts"),
    [
        ("JA-1", [STOPS, STOPS]),
        ("MFC-1", [LOOPS, LOOPS]),
        ("RJA-2", [LOOPS, STOPS]),
        ("RJA-3", [LOOPS, STOPS]),
        ("RMFA-1", [LOOPS, STOPS]),
        ("datalog", [STOPS, STOPS]),
        ("non-recursive", [STOPS, STOPS]),
    ],
)
@pytest.mark.shared
def test_the_acyclicity_tests_of_rulewerk(name, verdicts):
    path = corpus("rulewerk", "acyclicity", f"{name}.rls")
    assert [certified(path, chase, order="datalog-first").verdict for chase in CHASES] == verdicts


@pytest.mark.shared
def test_what_stops_in_nemo_stops_on_its_own_facts():
    paths = sorted(corpus("nemo", "testcases", "regression", "restricted_chase").glob("*.rls"))
    assert len(paths) > 10
    verdicts = {path.name: certified(path, "restricted", "data").verdict for path in paths}
    # The files that this one imports are not in the corpus.
    assert verdicts.pop("recursive.rls") == "unknown"
    # This one stops only in some orders, and Nemo happens to take one.
    assert verdicts.pop("block3.rls") == "unknown"
    assert verdicts == dict.fromkeys(verdicts, STOPS)


@pytest.mark.parametrize(
    ("rules", "verdict"),
    [
        ("s(?x) -> s(?n), e(?x,?n), e(?n,?n) .", STOPS),
        ("l(?x,?y) -> l(?y,?z) . l(?x,?y) -> l(?y,?x) .", STOPS),
        ("boss(?a,?b) -> boss(?b,?c) .", LOOPS),
        ("e(?y,!z) :- e(?x,?y), ~stop(?y) .", LOOPS),
        ("e(?y,!z) :- e(?x,?y), ~stop(?y) . stop(?y) :- e(?x,?y), m(?x) .", LOOPS),
    ],
)
def test_the_restricted_chase_through_the_library(rules, verdict):
    assert chaseterm.check(rules, chase="restricted", assume="any").verdict == verdict
