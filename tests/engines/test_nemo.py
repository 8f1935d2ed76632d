"""Verdicts on random programs, held against runs of the real Nemo."""

from collections import Counter
from importlib.util import find_spec

import pytest

from tests.engines.nemo import is_contradicted, trials

pytestmark = [
    pytest.mark.engine,
    pytest.mark.skipif(not find_spec("nmo_python"), reason="nemo-python is not installed"),
]


def test_nemo_contradicts_no_verdict_and_no_safe_fix():
    found = [trial for seed in range(36) for trial in trials(seed)]
    assert [text for verdict, stops, text in found if is_contradicted(verdict, stops)] == []
    verdicts = Counter(verdict for verdict, _, _ in found)
    assert all(verdicts[v] >= 5 for v in ("terminates", "does-not-terminate")), verdicts
    assert verdicts["after a safe fix, terminates"] >= 2, verdicts


def test_it_contradicts_verdicts_that_count_on_datalog_going_first():
    found = (trial for seed in range(2, 90, 3) for trial in trials(seed, order="datalog-first"))
    assert any(is_contradicted(verdict, stops) for verdict, stops, _ in found)
