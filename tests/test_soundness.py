"""Whole checks, from text and data to verdict, held against a naive chase.

`python -m tests.soundness COUNT [FIRST_SEED]` runs more of them.
"""

from collections import Counter

import pytest

from tests.soundness.choices import choosing_case
from tests.soundness.dialects import DIALECTS
from tests.soundness.generator import CHASES, SOURCES
from tests.soundness.logic import SQL_NULL, terms_of
from tests.soundness.oracle import assumed_databases, objection, spelt
from tests.soundness.selection import delicate_case
from tests.soundness.trial import as_served, shrunk, tried
from tests.support.lsp import Client

pytestmark = pytest.mark.xdist_group("soundness")


@pytest.fixture(scope="module")
def trials():
    return {case: tried(case) for case in map(delicate_case, range(130))}


def cases_with(verdict, trials):
    """Those on which all agree."""
    return [case for case, t in trials.items() if t.report["verdict"] == verdict and not t.fault]


def test_the_command_the_editor_and_the_naive_chase_agree(trials):
    faulty = [case for case, trial in trials.items() if trial.fault]
    seeds = [case.seed for case in faulty]
    assert not seeds, f"the first, shrunk: {shrunk(faulty[0], trials[faulty[0]])}"


def test_rules_with_alternatives_and_negation_agree_with_a_search_of_the_branches():
    trials = [tried(choosing_case(seed)) for seed in range(8)]
    assert [str(trial) for trial in trials if trial.fault] == []
    assert {"all-branches", "weak-acyclicity"} <= {trial.report["method"] for trial in trials}


def test_the_server_agrees_with_the_command(trials):
    with Client() as client:
        for case, trial in list(trials.items())[::10]:
            verdict, underlined = as_served(case, client)
            assert verdict == trial.report["verdict"], trial
            cycles = [d for d in trial.report["diagnostics"] if d["code"].endswith("cycle")]
            assert underlined == sorted((d["line"], d["code"]) for d in cycles), trial
        assert client.log == ""


def test_a_forced_terminates_is_caught_on_every_endless_case(trials):
    endless = cases_with("does-not-terminate", trials)
    assert len(endless) > 25
    assert [case.seed for case in endless if not objection(case, "terminates")] == []


def test_a_forced_does_not_terminate_is_caught_on_every_finite_case(trials):
    """Whatever the witness: the assumed rows, or rows that are not assumed and may be endless."""
    finite = cases_with("terminates", trials)
    assert len(finite) > 25
    for case in finite:
        for facts in assumed_databases(case._replace(assume="any"), case.nulls):
            assert objection(case, "does-not-terminate", list(map(spelt, facts))), case.seed


def test_each_feature_is_in_cases_of_both_verdicts(trials):
    """Answering `unknown` would pass the other tests, and so would a generator gone dull."""
    always = [*DIALECTS, *SOURCES, *CHASES, "any", "sources", "data"]
    for verdict in ("terminates", "does-not-terminate"):
        seen = Counter()
        for case in cases_with(verdict, trials):
            seen.update([case.dialect, case.source, case.chase, case.assume])
            for part in ("negated", "comparisons", "equated"):
                seen[part] += any(getattr(rule, part) for rule in case.rules)
            seen["constants"] += bool(case.constants)
            seen["wide"] += max(case.arities.values()) >= 7
            seen["NULL"] += SQL_NULL in terms_of(case.rows)
        assert [feature for feature in (*always, *seen) if not seen[feature]] == [], verdict
